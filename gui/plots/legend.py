"""A compact legend, painted as plain text."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from gui.look import Colours, tint

_SWATCH = 20
_MARGIN = 5


def draw_legend(
    painter: QPainter,
    area: QRectF,
    entries: list[tuple[str, str, Qt.PenStyle, bool]],
    colours: Colours,
    on_left: bool,
    is_low: bool = False,
) -> None:
    """Each entry is a label, a colour, a dash style, and whether the curve is bold."""
    painter.save()
    metrics = painter.fontMetrics()
    width = _SWATCH + 3 * _MARGIN + max(metrics.horizontalAdvance(entry[0]) for entry in entries)
    left = area.left() + _MARGIN if on_left else area.right() - width - _MARGIN
    box = QRectF(left, area.top() + _MARGIN, width, metrics.height() * len(entries) + _MARGIN)
    if is_low:
        box.moveBottom(area.bottom() - _MARGIN)
    painter.setPen(QColor(colours.grid))
    painter.setBrush(tint(colours.base, 220))
    painter.drawRoundedRect(box, 3, 3)
    for index, (label, colour, style, is_bold) in enumerate(entries):
        middle = QPointF(left + _MARGIN, box.top() + _MARGIN / 2 + (index + 0.5) * metrics.height())
        painter.setPen(QPen(QColor(colour), 2 if is_bold else 1.2, style))
        painter.drawLine(middle, middle + QPointF(_SWATCH, 0))
        painter.setPen(QColor(colours.text))
        painter.drawText(middle + QPointF(_SWATCH + _MARGIN, (metrics.ascent() - metrics.descent()) / 2), label)
    painter.restore()
