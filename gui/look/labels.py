"""Labels that never read their text as markup, since much of it comes from users' files."""

from html import escape

from PySide6.QtCore import Qt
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


class ErrorLabel(Label):
    """Takes no room until it has something to say."""

    def __init__(self) -> None:
        super().__init__(tone="error")
        self.hide()

    def report(self, reason: str) -> None:
        self.setText(f"✕ {capitalised(reason)}" if reason else "")
        self.setVisible(bool(reason))
