"""The scale of a map of levels."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from gui.look import Theme

_BAR_WIDTH, _MARGIN = 12, 10


class ColourBar(QWidget):
    def __init__(self, theme: Theme, colours: Sequence[str]) -> None:
        super().__init__()
        self._theme, self._colours, self._floor_db = theme, colours, -80.0
        self.setFixedWidth(_BAR_WIDTH + self.fontMetrics().horizontalAdvance("-300 dB") + 6)
        self.setAccessibleName("Colour scale")

    def display(self, floor_db: float) -> None:
        self._floor_db = floor_db
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        bar, line = QRectF(0, _MARGIN, _BAR_WIDTH, self.height() - 2 * _MARGIN), self.fontMetrics().height()
        gradient = QLinearGradient(bar.bottomLeft(), bar.topLeft())
        for index, colour in enumerate(self._colours):
            gradient.setColorAt(index / (len(self._colours) - 1), QColor(colour))
        steps = 4 if bar.height() > 6 * line else 2
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self._theme.colours.base))
            painter.fillRect(bar, gradient)
            painter.setPen(QColor(self._theme.colours.muted))
            for step in range(steps + 1):
                place = QRectF(_BAR_WIDTH + 4, bar.top() + bar.height() * step / steps - line / 2, self.width(), line)
                words = f"{self._floor_db * step / steps:g}" if step else "0 dB"
                painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, words)
