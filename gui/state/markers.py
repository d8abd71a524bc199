"""The angles that the user has marked on the pattern."""

from collections.abc import Collection

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from engine.design import MAX_MARKERS
from gui.state.steps import Step


class Markers(QObject):
    """`angles` are from the axis. Each change is an undo step; a move becomes one when it is settled."""

    changed = Signal()
    refused = Signal(str)

    def __init__(self, undo_stack: QUndoStack) -> None:
        super().__init__(undo_stack)
        self._undo_stack = undo_stack
        self.angles: tuple[float, ...] = ()
        self._settled: tuple[float, ...] = ()

    def show(self, angles: tuple[float, ...]) -> None:
        self.angles = self._settled = angles
        self.changed.emit()

    def _record(self, label: str, angles: tuple[float, ...]) -> None:
        if angles != self._settled:
            self._undo_stack.push(Step(label, self.show, self._settled, angles))

    def add(self, theta: float) -> bool:
        if len(self.angles) == MAX_MARKERS:
            self.refused.emit(f"There are {MAX_MARKERS} markers at most; remove one first.")
            return False
        self._record("Add marker", (*self.angles, min(max(theta, 0.0), 180.0)))
        return True

    def remove(self, rows: Collection[int]) -> None:
        self._record("Delete marker", tuple(theta for row, theta in enumerate(self.angles) if row not in rows))

    def move(self, row: int, theta: float) -> None:
        self.angles = tuple(min(max(theta, 0.0), 180.0) if at == row else old for at, old in enumerate(self.angles))
        self.changed.emit()

    def abandon(self) -> None:
        self.show(self._settled)

    def settle(self) -> None:
        self._record("Move marker", self.angles)
