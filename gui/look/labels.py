"""Labels that never read their text as markup, since much of it comes from users' files."""

from html import escape

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent, QTextLayout
from PySide6.QtWidgets import QLabel, QWidget


def tooltip(text: str) -> str:
    """Text for a tool tip, which wraps and shows `<b>` as it is written."""
    return f"<p>{escape(text).replace(chr(10), '<br>')}</p>" if text else ""


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the rest alone."""
    return text[:1].upper() + text[1:]


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


class Label(QLabel):
    """`tone` is one of the theme's: muted, good, warning, error or heading."""

    def __init__(self, text: str = "", tone: str = "", wrap: bool = True, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setText(text)
        self.setProperty("tone", tone)

    def say(self, text: str, tone: str) -> None:
        self.setText(text)
        if tone != self.property("tone"):
            self.setProperty("tone", tone)
            self.style().polish(self)


class ElidedLabel(Label):
    """Ends in an ellipsis where its lines run out. `text()` stays whole."""

    resized = Signal()

    def _lines(self) -> list[str]:
        lines = []
        for paragraph in self.text().splitlines():
            layout, units = QTextLayout(paragraph, self.font()), paragraph.encode("utf-16-le", "replace")
            layout.beginLayout()
            while (line := layout.createLine()).isValid():
                line.setLineWidth(self.width())
                lines.append(units[2 * line.textStart() :][: 2 * line.textLength()].decode("utf-16-le", "replace"))
            layout.endLayout()
        return lines

    @property
    def _room(self) -> int:
        return max(self.height() // self.fontMetrics().lineSpacing(), 1)

    @property
    def overflows(self) -> bool:
        return len(self._lines()) > self._room

    def shown_lines(self) -> list[str]:
        if len(lines := self._lines()) <= self._room:
            return lines
        *whole, last = lines[: self._room]
        return [*whole, self.fontMetrics().elidedText(f"{last.rstrip()} …", Qt.TextElideMode.ElideRight, self.width())]

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resized.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        lines, metrics = self.shown_lines(), self.fontMetrics()
        first = (self.height() - len(lines) * metrics.lineSpacing()) // 2 + metrics.ascent()
        with QPainter(self) as painter:
            for row, line in enumerate(lines):
                painter.drawText(QPointF(0, first + row * metrics.lineSpacing()), line)


class ErrorLabel(Label):
    """Takes no room until it has something to say."""

    def __init__(self) -> None:
        super().__init__(tone="error")
        self.hide()

    def report(self, reason: str) -> None:
        self.setText(f"✕ {capitalised(reason)}" if reason else "")
        self.setVisible(bool(reason))
