"""The markers' levels on every curve, and their differences from the first."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QSizePolicy

from engine import InputError
from engine.results import figure
from gui.look import Label, capitalised
from gui.panels.result_view import ResultView
from gui.plots import MEASURED, CartesianPlot, Trace
from gui.state import Session
from gui.widgets import TableView, Typed, TypedEditor, button, row_of, stack

_HINT = "Press M over a plot, or right-click it. A marker can be dragged."


def _level(trace: Trace, theta: float) -> float | None:
    if not trace.theta[0] <= theta <= trace.theta[-1]:
        return None
    level = (
        trace.pattern.level_db(np.array([theta]))[0] if trace.pattern else np.interp(theta, trace.theta, trace.level_db)
    )
    return float(level) + trace.shift_db


def _header(label: str, unit: str) -> str:
    name, *rest = label.split(", ")
    return f"{name}\n" + "".join(f"{part} " for part in rest if part in ("as built", "aligned")) + f"({unit})"


class MarkersPanel(ResultView):
    def __init__(self, session: Session, plot: CartesianPlot) -> None:
        super().__init__(session)
        self._plot, self._markers = plot, session.document.markers
        self.table, self._hint = TableView("Markers"), Label(_HINT, "muted", wrap=False)
        self.table.setSelectionBehavior(TableView.SelectionBehavior.SelectRows)
        self.angle = TypedEditor(Typed(key="markers", label="Marker", step=0, blank="Add at (°)"))
        self.angle.setAccessibleName("Add a marker at an angle")
        self.angle.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 12)
        self.angle.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.angle.committed.connect(self._add_typed)
        self._hint.setMinimumWidth(1)
        controls = row_of(
            self.angle,
            button("Next peak", self.add_peak, "Mark the highest peak that has no marker yet."),
            button("Remove", self._remove, "Remove the selected markers, or else the last one."),
            button("Copy", lambda: self.table.copy(everything=True)),
            self._hint,
        )
        stack(self, self.table, controls, margin=4, grow=self.table)
        plot.displayed.connect(self.schedule)

    def _add_typed(self) -> None:
        design = self.session.document.design
        try:
            if (angle := self.angle.value()) is None:
                return
            if not design.angle_range[0] <= angle <= design.angle_range[1]:
                raise InputError("the angle should lie from {:g}° to {:g}°".format(*design.angle_range))
        except InputError as error:
            self._hint.say(f"✕ {capitalised(error.reason)}", "error")
            return
        self._hint.say(_HINT, "muted")
        if self._markers.add(design.convert(angle)):
            self.angle.display(None)

    def add_peak(self) -> None:
        if (result := self.session.result) and result.design.array.is_line:
            pattern, marked = result.real_pattern, np.array(self._markers.angles)
            peaks = pattern.peaks[np.argsort(-pattern.peak_db.round(6), kind="stable")]
            width = np.degrees(0.2 / max(pattern.model.aperture, 1))
            if free := [peak for peak in peaks[:100].tolist() if np.all(np.abs(marked - peak) > width)]:
                self._markers.add(free[0])

    def _remove(self) -> None:
        self._markers.remove(self.table.selected_rows() or [len(self._markers.angles) - 1])

    def refresh(self) -> None:
        scene, convert, angles = self._plot.shown, self.session.document.design.convert, self._markers.angles
        traces = sorted(scene.traces, key=lambda trace: trace.is_bold)[::-1]
        traces = [trace for trace in traces if trace.pattern or trace.label.startswith(MEASURED)]
        names = [_header(trace.label, scene.unit) for trace in traces]
        rows, first = [], _level(traces[0], angles[0]) if traces and angles else None
        for number, theta in enumerate(angles, 1):
            levels = [_level(trace, theta) for trace in traces] or [None]
            own, *others = (figure(None if each is None else each + scene.peak_level, ".2f") for each in levels)
            step = None if levels[0] is None or first is None else levels[0] - first
            deltas = [figure(convert(theta) - convert(angles[0]), "+.2f"), figure(step, "+.2f")]
            rows.append(
                [str(number), figure(convert(theta), ".2f"), own, *(deltas if number > 1 else ["", ""]), *others]
            )
        own_name, *other_names = names or ["Level"]
        self.table.cells.fill_rows(
            ["Marker", "Angle\n(°)", own_name, "Δ from 1\n(°)", "Δ from 1\n(dB)", *other_names], rows
        )
        self.table.fit_columns()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Delete and self.table.selected_rows():
            self._remove()
        else:
            super().keyPressEvent(event)
