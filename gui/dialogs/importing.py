"""The one import dialog: what a file is to be used as, how it is read, and a preview."""

import re
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QProgressBar, QWidget

from engine.design.base import explain
from engine.design.source import Source
from engine.imports import USES, Import, prepare_import
from gui.dialogs.import_options import ImportOptions
from gui.plots.chart import ChartPlot
from gui.session import Session, describe
from gui.theme import Theme
from gui.widgets.fields import ChoiceEditor
from gui.widgets.labels import Label
from gui.widgets.layout import heading, scrolling, stack
from gui.worker import Job, Kind

# What a choice makes doubtful, and so is guessed afresh.
_DEPENDS = {"axis": ("broadside", "polarisation"), "broadside": ("polarisation",), "sources": ("axis",)}


def source_of(paths: list[Path]) -> Source:
    """Files in the order of the numbers in their names, so that element10 follows element9."""

    def natural(path: Path) -> list[Any]:
        return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]+)", path.name.lower()))]

    return Source(files=tuple(str(path.absolute()) for path in sorted(paths, key=natural)))


class ImportDialog(QDialog):
    def __init__(self, session: Session, theme: Theme, source: Source, use: str | None, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._source = session, source
        self.prepared: Import | None = None
        names = [Path(name).name for name in source.files]
        self.setWindowTitle(f"Import {names[0]}" + f" to {names[-1]} ({len(names)} files)" * (len(names) > 1))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.use, self.options, self.plot = ChoiceEditor({}), scrolling(QWidget()), ChartPlot(theme, "Preview")
        self.use.setAccessibleName("Use as")
        self.summary, self.doubts, self.notes = Label(), Label(tone="warning"), Label(tone="muted")
        self._progress = QProgressBar(textVisible=False)
        self._progress.setFixedHeight(5)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.accept_button = buttons.addButton("&Import", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._import)
        buttons.rejected.connect(self.reject)
        columns = QHBoxLayout()
        columns.addWidget(
            stack(QWidget(), heading("Use as"), self.use, heading("Read with"), self.options, grow=self.options), 2
        )
        columns.addWidget(stack(QWidget(), self.summary, self.plot, self.doubts, self.notes, grow=self.plot), 3)
        body = QWidget()
        body.setLayout(columns)
        stack(self, body, self._progress, buttons, margin=8, grow=body)
        self.use.committed.connect(lambda: self._read(self.use.value()))
        session.worker.progressed.connect(self._show_progress)
        self.finished.connect(lambda: session.worker.drop(Kind.READ))
        self.resize(940, 560)
        self._read(use)

    def _show_progress(self, fraction: float, stage: str) -> None:
        if self.prepared is None:
            self._progress.setValue(round(100 * fraction))

    def _read(self, use: str | None) -> None:
        self.prepared = None
        self.accept_button.setEnabled(False)
        self.summary.say("Reading…", "muted")
        work = partial(prepare_import, self._session.document.design, self._source, use)
        self._session.worker.submit(Job(Kind.READ, work, self._show, self._fail))

    def _choose(self, key: str, value: Any) -> None:
        keys = {name: each for name, each in self._source if name != key and name not in _DEPENDS.get(key, ())}
        try:
            self._source = Source.model_validate(keys | ({} if value is None else {key: value}))
        except ValidationError as error:
            self._fail(explain(error))
        else:
            self._read(self.use.value())

    def _fail(self, error: Exception) -> None:
        self.summary.say(describe(error), "error")

    def _show(self, prepared: Import) -> None:
        self.prepared, reading = prepared, prepared.reading
        self._progress.reset()
        self.use.offer(
            {key: use.label for key, use in USES.items() if reading.kind in use.kinds or key == prepared.use}
        )
        self.use.display(prepared.use)
        focused = self.focusWidget()
        focus_name = focused.objectName() if focused else ""
        options = ImportOptions(reading)
        options.chosen.connect(self._choose, Qt.ConnectionType.QueuedConnection)
        self.options.takeWidget().deleteLater()
        self.options.setWidget(options)
        if focus_name and (again := options.findChild(QWidget, focus_name)):
            again.setFocus()
        title = f"{reading.kind}: {prepared.chart.title}" if prepared.chart else prepared.error
        self.summary.say(title, "" if prepared.chart else "error")
        self.plot.display(prepared.chart)
        self.plot.getPlotItem().setOpacity(1 if prepared.chart else 0)
        self.doubts.setText("\n".join(f"⚠ {words}" for words in reading.doubts))
        self.notes.setText(" ".join(words for words in reading.assumptions if words not in reading.doubts))
        self.accept_button.setEnabled(prepared.design is not None)

    def _import(self) -> None:
        if self.prepared and (design := self.prepared.design):
            self._session.document.apply(f"Import {Path(self._source.files[0]).name}", lambda _: design)
            self._session.solve()  # The same file may have new contents.
            self.accept()
