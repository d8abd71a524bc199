"""An editable table bound to one list of the design."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QVBoxLayout, QWidget

from engine import Design
from engine.design.array_edits import with_changes
from engine.readers.table import Table, parse_table
from gui.document import Document, Edit
from gui.widgets import typed
from gui.widgets.form import length_unit
from gui.widgets.labels import ErrorLabel, plain, tooltip
from gui.widgets.layout import button, row_of
from gui.widgets.tables import Index, Role, TableView, TextModel


@dataclass(frozen=True)
class Column:
    title: str
    parse: Callable[[str], Any] = typed.parse_number
    show: Callable[[Any], str] = typed.show_number
    is_wide: bool = False


@dataclass(frozen=True)
class Records:
    """How a list's entries and a table's rows turn into one another. `adders` make a new entry for each button."""

    key: str
    name: str
    columns: Sequence[Column]
    to_cells: Callable[[Any], Sequence[Any]]
    from_cells: Callable[[list[Any]], Any]
    adders: dict[str, Callable[[Design], Any]] = field(default_factory=dict)
    paste: Callable[[Design, Table], Design] | None = None
    arrange: Callable[[list[Any]], list[Any]] = list
    tip: str = ""


def keyed(*names: str) -> dict[str, Any]:
    """`to_cells` and `from_cells` for entries whose keys are the columns."""
    return {
        "to_cells": lambda entry: [getattr(entry, name) for name in names],
        "from_cells": lambda cells: {name: cell for name, cell in zip(names, cells, strict=True) if cell is not None},
    }


class _EditableModel(TextModel):
    def __init__(self, commit: Callable[[int, int, str], None]) -> None:
        super().__init__()
        self._commit = commit

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if value != self.cell(index.row(), index.column()):
            self._commit(index.row(), index.column(), value)
        return True


class RecordTable(QWidget):
    def __init__(self, document: Document, records: Records, visible_rows: int = 4) -> None:
        super().__init__()
        self._document, self._records = document, records
        self._shown: object = None
        self.view = TableView(records.name, _EditableModel(self._set_cell))
        self.view.verticalHeader().show()
        self.view.setMinimumHeight(self.view.verticalHeader().defaultSectionSize() * (visible_rows + 1) + 6)
        self.view.setSizePolicy(self.view.sizePolicy().horizontalPolicy(), self.view.sizePolicy().Policy.Ignored)
        self.view.setToolTip(tooltip(records.tip))
        self.error = ErrorLabel()
        buttons = [button(label, partial(self._add, make)) for label, make in records.adders.items()]
        if records.adders:
            buttons.append(button("Remove", self._remove, "Remove the selected rows, or else the last one."))
        if records.paste:
            buttons.append(button("Paste", self._paste, "Replace the table with cells copied from a spreadsheet."))
        self.buttons = row_of(*buttons)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(self.view, 1)
        layout.addLayout(self.buttons)
        layout.addWidget(self.error)
        document.changed.connect(self._refresh)
        self._refresh()

    def _entries(self) -> list[Any]:
        return list(self._document.design.get(self._records.key) or ())

    def _refresh(self) -> None:
        entries, records, unit = self._entries(), self._records, length_unit(self._document.design)
        self.error.report("")
        if (entries, unit) == self._shown:
            return
        self._shown = (entries, unit)

        def cell(row: int, column: int) -> str:
            value = records.to_cells(entries[row])[column]
            return "" if value is None else records.columns[column].show(value)

        self.view.cells.fill([column.title.format(unit=unit) for column in records.columns], len(entries), cell)
        if any(column.is_wide for column in records.columns):
            self.view.share_width([5 if column.is_wide else 3 for column in records.columns])

    def _apply(self, verb: str, edit: Edit, typed_text: str = "") -> None:
        error = self._document.apply(f"{verb} {self._records.name.lower()}", edit)
        self.error.report(typed_text + plain(error, self._records.key) if error else "")

    def _store(self, design: Design, entries: list[Any]) -> Design:
        return with_changes(design, {self._records.key: self._records.arrange(entries)})

    def _set_cell(self, row: int, column: int, text: str) -> None:
        def edit(design: Design) -> Design:
            entries, records = self._entries(), self._records
            cells = list(records.to_cells(entries[row]))
            cells[column] = records.columns[column].parse(text) if text.strip() else None
            entries[row] = records.from_cells(cells)
            return self._store(design, entries)

        self._apply("Edit", edit, f"“{text}” was not taken. ")

    def _add(self, make: Callable[[Design], Any]) -> None:
        self._apply("Add to", lambda design: self._store(design, [*self._entries(), make(design)]))
        self.view.scrollToBottom()

    def _remove(self) -> None:
        entries = self._entries()
        doomed = set(self.view.selected_rows() or [len(entries) - 1])
        kept = [entry for row, entry in enumerate(entries) if row not in doomed]
        self._apply("Remove from", lambda design: self._store(design, kept))

    def _paste(self) -> None:
        if paste := self._records.paste:
            self._apply("Paste", lambda design: paste(design, parse_table(QGuiApplication.clipboard().text())))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self._paste()
        elif event.key() == Qt.Key.Key_Delete and self._records.adders and self.view.selected_rows():
            self._remove()
        else:
            super().keyPressEvent(event)
