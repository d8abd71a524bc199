"""The cut that is dragged on the map, as fields."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from engine import InputError
from engine.design import Bearing
from gui.look import Label, tooltip
from gui.plots import CutChoice
from gui.state import Document
from gui.widgets import Typed, TypedEditor, row_of

_TIPS = {
    "az": "The azimuth through which the cut goes. Left blank, it follows the beam.",
    "el": "The elevation through which the cut goes. Left blank, it follows the beam.",
    "heading": "0° leaves that direction along azimuth, and 90° along elevation.",
}


class CutControls(QWidget):
    refused = Signal(str)

    def __init__(self, document: Document, cut: CutChoice) -> None:
        super().__init__()
        self._document, self._cut = document, cut
        self.editors = {
            name: TypedEditor(Typed(key=f"cut.{name}", label=name, blank="0" if name == "heading" else "beam"))
            for name in _TIPS
        }
        for name, editor in self.editors.items():
            editor.setObjectName(f"cut.{name}")
            editor.setAccessibleName(f"Cut {name}")
            editor.setToolTip(tooltip(_TIPS[name]))
            editor.setButtonSymbols(TypedEditor.ButtonSymbols.NoButtons)
            editor.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
            editor.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 7)
            editor.committed.connect(partial(self._commit, name))
            editor.abandoned.connect(self._refresh)
        az, el, turn = self.editors.values()
        self.setLayout(
            row := row_of(
                Label("Cut at az, el", wrap=False), az, el, Label("turned by", wrap=False), turn, stretch=False
            )
        )
        row.setContentsMargins(0, 0, 0, 0)
        cut.changed.connect(self._refresh)
        self._refresh()

    def fit(self, width: int) -> None:
        """Where there is no room for the words, the fields' tips must do."""
        for label in self.findChildren(Label):
            label.setVisible(width > self.fontMetrics().horizontalAdvance("0") * 50)

    def _refresh(self) -> None:
        pair = Bearing.of(self._cut.through, digits=4).pair if self._cut.through else (None, None)
        for editor, value in zip(self.editors.values(), (*pair, self._cut.heading_deg), strict=True):
            editor.display(value)

    def _commit(self, name: str) -> None:
        try:
            value, pair = self.editors[name].value(), list(Bearing.of(self._cut.circle.through).pair)
            if name == "heading":
                self._cut.choose(self._cut.through, value or 0.0)
            else:
                pair[name == "el"] = value
                self._cut.choose(None if value is None else Bearing.typed("az_el", pair).vector, self._cut.heading_deg)
        except InputError as error:
            self.refused.emit(f"The cut was not changed: {error.reason}.")
        self._refresh()
