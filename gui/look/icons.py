"""The tool bar's icons: line drawings on a grid of 24, in the theme's colours."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from gui.look.theme import Colours

ICON_SIZE = 20
# Each command's outline, and the part of it that takes the accent.
_PATHS = {
    "Open": ("M3 19V5h6l2 2.5h8V11", "M3 19l3-8h16l-3 8z"),
    "Save": ("M4 4h13l3 3v13H4z", "M8 4v5h7V4M8 20v-6h8v6"),
    "Undo": ("M5 9h9a5.5 5.5 0 0 1 0 11h-4", "M9 4L4 9l5 5"),
    "Redo": ("M19 9h-9a5.5 5.5 0 0 0 0 11h4", "M15 4l5 5-5 5"),
    "Pin": ("M12 15v7", "M8 3h8M9.5 3v6L6 15h12l-3.5-6V3"),
    "Run all methods": ("M2 20c4 0 5-8 10-8s6 8 10 8", "M2 15c2-4 3 2 5 1 2-2 2-13 5-13s3 11 5 13c2 1 3-5 5-1"),
    "Marker": ("M2 21c4 0 6-8 10-8s6 8 10 8", "M7.5 3h9L12 11z"),
    "Import": ("M4 14v6h16v-6", "M12 3v12M7.5 10.5L12 15l4.5-4.5"),
    "Export": ("M4 14v6h16v-6", "M12 15V3M7.5 7.5L12 3l4.5 4.5"),
    "Lab sheet": ("M5 2.5h10l4 4v15H5z", "M8.5 10h7M8.5 14h7M8.5 18h4"),
}
_SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" fill="none" stroke-width="1.7" stroke-linecap="round" '
    'stroke-linejoin="round"><path stroke="{}" d="{}"/><path stroke="{}" d="{}"/></svg>'
)


def icon(name: str, colours: Colours) -> QIcon:
    outline, accent = _PATHS[name]
    renderer, result = QSvgRenderer(_SVG.format(colours.text, outline, colours.accent, accent).encode()), QIcon()
    for scale in (1, 2, 3):
        pixmap = QPixmap(ICON_SIZE * scale, ICON_SIZE * scale)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        result.addPixmap(pixmap)
    return result
