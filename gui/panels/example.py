"""What an example is about and, for a paper's, the published figures beside ours."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter, QWidget

from engine import Cancelled
from engine.jobs import Case, beside_ours, cases
from gui.look import Label
from gui.state import Job, Kind, Session, describe
from gui.widgets import TableView, scrolling, stack

_HEADERS = ("Quantity", "Case", "Published", "Ours")
_AS_SHIPPED = "Ours are for the example as opened, read as the paper reads them. The manual explains each difference."
_NO_FIGURES = "The paper prints no figure for this example."


class ExamplePanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.printed: list[Case] = []
        self.title, self.notes, self._remark = Label(tone="heading"), Label(), Label(tone="muted")
        self.table = TableView("Published figures")
        self.table.cells.text_columns = (0, 1)
        parts = QSplitter(Qt.Orientation.Horizontal)
        parts.addWidget(scrolling(stack(QWidget(), self.title, self.notes, self._remark, margin=4)))
        parts.addWidget(self.table)
        parts.setSizes([280, 560])
        stack(self, parts, margin=4, grow=parts)

    def refresh(self) -> None:
        self._session.worker.drop(Kind.EXAMPLE)
        self.table.cells.fill_rows(_HEADERS, [])
        if (example := self._session.document.example) is None:
            self.printed = []
            return
        folder = example.path.parent.name
        self.printed = cases(folder[0], example.path.stem)
        self.title.setText(example.design.title)
        self.notes.setText(example.design.notes)
        self._remark.say(_AS_SHIPPED if self.printed else _NO_FIGURES * folder.endswith(")"), "muted")
        self.table.setVisible(bool(self.printed))
        if self.isVisible():
            self._request()

    def _request(self) -> None:
        if (example := self._session.document.example) and self.printed and not self.table.cells.rowCount():
            work = partial(beside_ours, example.design, self.printed)
            self._session.worker.submit(Job(Kind.EXAMPLE, work, self._show, self._fail))

    def _show(self, rows: list[list[str]]) -> None:
        self.table.cells.fill_rows(_HEADERS, rows)
        self.table.fit_columns(20, {1: 12})

    def _fail(self, error: Exception) -> None:
        self._remark.say("Cancelled." if isinstance(error, Cancelled) else describe(error), "error")

    def showEvent(self, event: QShowEvent) -> None:
        self._request()
