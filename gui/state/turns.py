"""Updates that can wait during a drag. They take turns, so that no frame pays for more than one."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

# With four in the queue, each follows about seven times a second; figures that change faster cannot be read.
_TURN_MS = 30


class Turns(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: dict[Callable[[], object], None] = {}
        self._timer = QTimer(self, singleShot=True, interval=_TURN_MS)
        self._timer.timeout.connect(self._next)

    def queue(self, update: Callable[[], object]) -> None:
        self._waiting[update] = None
        if not self._timer.isActive():
            self._timer.start()

    def _next(self) -> None:
        if self._waiting:
            del self._waiting[update := next(iter(self._waiting))]
            update()
        if self._waiting:
            self._timer.start()

    def flush(self) -> None:
        while self._waiting:
            self._next()
