"""The base of the tabs under the plots."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from gui.state import Session


class ResultView(QWidget):
    """Refreshes when a result arrives, but only while it can be seen."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.refresh)
        session.changed.connect(self.schedule)
        session.document.drag_finished.connect(self.schedule)

    def refresh(self) -> None:
        raise NotImplementedError

    def schedule(self) -> None:
        if not self.isVisible():
            return
        if not self.session.document.is_dragging:
            self._timer.start(0)
        else:
            self.session.document.in_turn(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
