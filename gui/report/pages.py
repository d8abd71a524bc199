"""Text, tables and plots flowing down PDF pages. Nothing is read as markup."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPdfWriter, QPen, QTextLayout, QTextOption

from engine.common import Progress
from gui.look import LIGHT

_FOOTER = 24
_ROW = 17


def _wrapping() -> QTextOption:
    option = QTextOption()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    return option


class Pages:
    def __init__(self, writer: QPdfWriter, painter: QPainter, footer: str, progress: Progress) -> None:
        self._progress = progress
        self._writer, self.painter, self._footer = writer, painter, footer
        self.width, self._bottom = float(writer.width()), writer.height() - _FOOTER
        self._y, self._number = 0.0, 1
        self._draw_footer()

    def _style(self, size: int, colour: str = LIGHT.text, is_bold: bool = False) -> QFontMetricsF:
        font = QFont()
        font.setPixelSize(size)
        font.setBold(is_bold)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        # In a PDF, shaping lifts a combining mark, such as the hat of a unit vector, into the line above.
        font.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)
        self.painter.setFont(font)
        self.painter.setPen(QColor(colour))
        return QFontMetricsF(font, self._writer)

    def _draw_footer(self) -> None:
        metrics, strip = self._style(9, LIGHT.muted), QRectF(0, self._bottom + 10, self.width, _FOOTER - 10)
        self.painter.drawText(strip, metrics.elidedText(self._footer, Qt.TextElideMode.ElideLeft, self.width - 60))
        self.painter.drawText(strip, Qt.AlignmentFlag.AlignRight, f"Page {self._number}")

    def need(self, height: float) -> bool:
        """Start a new page unless this much room is left; says whether it did."""
        if self._y + height <= self._bottom or self._y == 0:
            return False
        self._progress(self._number / (self._number + 10), f"Writing page {self._number + 1}")
        self._writer.newPage()
        self._y, self._number = 0.0, self._number + 1
        self._draw_footer()
        return True

    def take(self, height: float) -> QRectF:
        self.need(height)
        self._y += height
        return QRectF(0, self._y - height, self.width, height)

    def text(self, words: str, size: int = 11, colour: str = LIGHT.text, is_bold: bool = False) -> None:
        """A paragraph, which may run on over pages."""
        spacing = self._style(size, colour, is_bold).lineSpacing()
        layout = QTextLayout(" ".join(words.split()), self.painter.font(), self._writer)
        layout.setTextOption(_wrapping())
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(self.width)
        layout.endLayout()
        for index in range(layout.lineCount()):
            area = self.take(spacing)
            self._style(size, colour, is_bold)
            layout.lineAt(index).draw(self.painter, area.topLeft())
        self._y += 3

    def heading(self, words: str, rows_kept: int = 3) -> None:
        self._y += 8
        self.need(22 + _ROW * rows_kept)
        self.text(words, 13, LIGHT.accent, True)

    def _row(self, cells: Sequence[str], shares: Sequence[float], is_header: bool, is_shaded: bool) -> None:
        area = self.take(_ROW * (1 + max(cell.count("\n") for cell in cells) * 0.8))
        if is_shaded:
            self.painter.fillRect(area, QColor(LIGHT.window))
        self._style(11, is_bold=is_header)
        left = 0.0
        for column, (cell, share) in enumerate(zip(cells, shares, strict=True)):
            side = Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft
            box = QRectF(left + 4, area.top(), self.width * share - 8, area.height())
            self.painter.drawText(box, side | Qt.AlignmentFlag.AlignVCenter, cell)
            left += self.width * share
        if is_header:
            self.painter.setPen(QPen(QColor(LIGHT.muted), 0.7))
            self.painter.drawLine(QLineF(area.bottomLeft(), area.bottomRight()))

    def table(self, headers: Sequence[str], rows: Sequence[Sequence[str]], first_share: float | None = None) -> None:
        """The header is repeated on every page."""
        metrics = self._style(11, is_bold=True)
        widths = [
            max(60.0, 10 + metrics.horizontalAdvance(max("\n".join(column).split("\n"), key=len)))
            for column in zip(headers, *rows, strict=True)
        ]
        shares = [width / sum(widths) for width in widths]
        if first_share:
            shares = [first_share] + [(1 - first_share) / (len(headers) - 1)] * (len(headers) - 1)
        for index, cells in enumerate(rows):
            if self.need(_ROW) or index == 0:
                self._row(headers, shares, True, False)
            self._row(cells, shares, False, index % 2 == 1)
