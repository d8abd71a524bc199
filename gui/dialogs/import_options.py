"""The choices that apply to one reading of a file, as a form. What was guessed is marked."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QListWidget, QListWidgetItem, QWidget

from engine import InputError
from engine.readers.reading import Reading
from engine.readers.sphere import DIRECTIONS
from gui.widgets import typed
from gui.widgets.fields import ChoiceEditor
from gui.widgets.labels import Label, tooltip

_ANGLE_UNITS = {"deg": "Degrees", "rad": "Radians"}
_VALUES = {
    "db": "Level in dB",
    "linear": "Linear field",
    "power": "Linear power",
    "db-phase": "dB and phase",
    "linear-phase": "Magnitude and phase",
    "real-imag": "Real and imaginary",
}
_CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "axis": ("Array axis", {name: name for name in DIRECTIONS}),
    "broadside": ("Broadside", {name: name for name in DIRECTIONS}),
    "polarisation": (
        "Polarisation",
        {"in-plane": "In the cut's plane", "normal": "Normal to the cut", "rhcp": "RHCP", "lhcp": "LHCP"},
    ),
    "plane": ("Cut", {"horizontal": "Horizontal", "vertical": "Vertical"}),
    "phase_origin": ("Phase origin", {"common": "Common to all", "element": "Each element's own"}),
    "values": ("Values", _VALUES),
    "angle_unit": ("Angle unit", _ANGLE_UNITS),
    "phase_unit": ("Phase unit", _ANGLE_UNITS),
    "length_unit": ("Length unit", {"wavelength": "Wavelengths", "m": "m", "mm": "mm", "in": "in"}),
    "angles": ("Angles from", {"axis": "The array axis", "broadside": "Broadside"}),
}
_PATTERN_KEYS = ("values", "angle_unit", "angles")


class ImportOptions(QWidget):
    """`chosen` carries a key of the source and its new value."""

    chosen = Signal(str, object)

    def __init__(self, reading: Reading) -> None:
        super().__init__()
        self._reading, self._form = reading, QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        offers = reading.offers
        if reading.frequencies_hz and reading.kind not in ("feko-layout", "hfss-sources"):
            self._choice("frequency_hz", "Frequency", {hz: typed.show_frequency(hz) for hz in reading.frequencies_hz})
        if "sources" in offers:
            self._sources(offers["sources"])
        if "columns" in offers:
            self._columns(offers["columns"], offers.get("wanted_columns"))
        for key, (label, options) in _CHOICES.items():
            is_pattern_table = key in _PATTERN_KEYS and "columns" in offers and "wanted_columns" not in offers
            if offers.get(key) or reading.given(key) or is_pattern_table:
                self._choice(key, label, {value: options[value] for value in offers.get(key) or options})
        if "columns" in offers and "wanted_columns" not in offers:
            zero = typed.show_number(reading.source.zero_deg) if reading.source.zero_deg else ""
            editor = self._text("zero_deg", "Zero is at (°)", zero, "0", lambda text: text and typed.parse_number(text))
            editor.setToolTip(tooltip("The file's angle for broadside, or for the axis where angles are from it."))
        for column, labels in offers.get("where", {}).items():
            self._filter(column, labels)
        if reading.kind == "table":
            self._choice("decimal", "Decimal mark", {None: "As the file shows", "point": "Point", "comma": "Comma"})
        if reading.source.files[0].lower().endswith((".xlsx", ".xlsm")):
            self._text("sheet", "Sheet", reading.source.sheet or "", "the first with numbers", str)

    def _add(self, key: str, label: str, editor: QWidget) -> None:
        is_guess = key in self._reading.choices and not getattr(self._reading.source, key)
        editor.setObjectName(key)
        editor.setAccessibleName(label)
        self._form.addRow(Label(label[:24] + " (guessed)" * is_guess, wrap=False), editor)

    def _choice(self, key: str, label: str, options: dict[Any, str]) -> None:
        editor = ChoiceEditor(options)
        editor.display(self._reading.given(key))
        editor.committed.connect(lambda: self.chosen.emit(key, editor.value()))
        self._add(key, label, editor)

    def _text(self, key: str, label: str, text: str, blank: str, parse: Any) -> QLineEdit:
        editor = QLineEdit(text, placeholderText=blank)

        def commit() -> None:
            try:
                if editor.text() != text:
                    self.chosen.emit(key, parse(editor.text()) or None)
            except InputError:
                editor.setText(text)

        editor.editingFinished.connect(commit)
        self._add(key, label, editor)
        return editor

    def _columns(self, titles: list[str], wanted: tuple[str, ...] | None) -> None:
        numbered = {number: f"{number}: {title}" for number, title in enumerate(titles, 1)}
        if wanted is None:
            self._choice("angle_column", "Angle column", numbered)
        text = typed.show_elements(self._reading.given("value_columns") or ())
        editor = self._text("value_columns", "Value columns", text, ", ".join(wanted or ()), typed.parse_elements)
        editor.setToolTip(tooltip("Column numbers, in order:\n" + "\n".join(list(numbered.values())[:30])))

    def _filter(self, column: int, labels: list[str]) -> None:
        editor, where = ChoiceEditor({label: label for label in labels}), dict(self._reading.choices.get("where", ()))
        editor.display(where.get(column))
        editor.committed.connect(lambda: self.chosen.emit("where", list((where | {column: editor.value()}).items())))
        self._add("where", self._reading.offers["columns"][column - 1], editor)

    def _sources(self, has_file: dict[str, bool]) -> None:
        editor, chosen = QListWidget(), self._reading.given("sources") or ()
        for name, is_present in has_file.items():
            item = QListWidgetItem(name + " (no file)" * (not is_present), editor)
            item.setCheckState(Qt.CheckState.Checked if name in chosen else Qt.CheckState.Unchecked)
        editor.itemChanged.connect(partial(self._tick, editor, list(has_file)))
        self._add("sources", "Sources", editor)

    def _tick(self, editor: QListWidget, names: list[str], _: QListWidgetItem) -> None:
        ticked = [name for row, name in enumerate(names) if editor.item(row).checkState() == Qt.CheckState.Checked]
        self.chosen.emit("sources", ticked)
