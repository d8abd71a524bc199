"""The current design, its undo stack and its file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine import Design, InputError, save_design
from engine.design.array_edits import with_changes

# Figures that change faster than this cannot be read, and redrawing them would take frames from the plots.
READABLE_MS = 120
_UNDO_LIMIT = 500
Edit = Callable[[Design], Design]


class _Step(QUndoCommand):
    def __init__(self, label: str, show: Callable[[Design], None], before: Design, after: Design) -> None:
        super().__init__(label)
        self._show, self._before, self._after = show, before, after

    def redo(self) -> None:
        self._show(self._after)

    def undo(self) -> None:
        self._show(self._before)


class Document(QObject):
    """An edit that is not valid changes nothing, and its error goes back to the caller to be shown in place.

    `edited` follows every change at once. `changed` is for fields and tables, and comes less often during a drag.
    """

    edited = Signal()
    changed = Signal()
    replaced = Signal()
    renamed = Signal()
    drag_finished = Signal()
    drag_refused = Signal(str)

    def __init__(self, design: Design, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.design = design
        self.path: Path | None = None
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_LIMIT)
        self._before_drag: Design | None = None
        self._later = QTimer(self, singleShot=True, interval=READABLE_MS)
        self._later.timeout.connect(self.changed)

    @property
    def is_dragging(self) -> bool:
        return self._before_drag is not None

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    @property
    def name(self) -> str:
        return self.path.name if self.path else self.design.title or "Untitled"

    def _show(self, design: Design) -> None:
        self._before_drag = None
        self._set(design)

    def _set(self, design: Design) -> None:
        if design != self.design:
            self.design = design
            self.edited.emit()
            if not self.is_dragging:
                self.changed.emit()
            elif not self._later.isActive():
                self._later.start()

    def apply(self, label: str, edit: Edit) -> InputError | None:
        self.finish_drag("Drag")
        try:
            design = edit(self.design)
        except InputError as error:
            return error
        if design != self.design:
            self.undo_stack.push(_Step(label, self._show, self.design, design))
        return None

    def edit(self, label: str, changes: dict[str, Any]) -> InputError | None:
        return self.apply(label, lambda design: with_changes(design, changes))

    def start_drag(self) -> None:
        self._before_drag = self.design

    def drag(self, edit: Edit) -> None:
        """Show an edit of the design as it was when the drag began."""
        if self._before_drag is None:
            return
        try:
            design = edit(self._before_drag)
        except InputError as error:
            self.drag_refused.emit(error.reason)
        else:
            self._set(design)

    def finish_drag(self, label: str) -> None:
        """Record the whole drag as one undo step."""
        before, self._before_drag = self._before_drag, None
        if before is None:
            return
        if self._later.isActive():
            self._later.stop()
            self.changed.emit()
        if before != self.design:
            self.undo_stack.push(_Step(label, self._show, before, self.design))
        self.drag_finished.emit()

    def abandon_drag(self) -> None:
        self.drag(lambda before: before)
        self.finish_drag("")

    def replace(self, design: Design, path: Path | None, is_saved: bool = True) -> None:
        self.undo_stack.clear()
        if is_saved:
            self.undo_stack.setClean()
        else:
            self.undo_stack.resetClean()
        self.path, self.design, self._before_drag = path, design, None
        self.replaced.emit()
        self.edited.emit()
        self.changed.emit()
        self.renamed.emit()

    def save(self, path: Path) -> None:
        save_design(self.design, path)
        self.path = path
        self.undo_stack.setClean()
        self.renamed.emit()
