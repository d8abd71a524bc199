"""Level against angle, or against u. The wheel zooms, and a drag on empty space pans."""

import numpy as np
from PySide6.QtCore import QPointF, Qt

from engine.analysis.line import REACH
from engine.common import Reals, acosd, cosd
from gui.look import Theme, tint
from gui.plots.canvas import Canvas, Curve
from gui.plots.grips import Spot
from gui.plots.legend import Entry, Legend
from gui.plots.overlay import TOP_DB
from gui.plots.pattern_plot import REACH_PIXELS, PatternPlot
from gui.plots.scene import Scene
from gui.plots.traces import extremes
from gui.state import Document

_ANGLE_LABELS = {"axis": "Angle from the array axis, θ (°)", "broadside": "Angle from broadside (°)"}
_U_LABELS = {"axis": "u = cos θ, with θ from the array axis", "broadside": "u = sin θ, with θ from broadside"}
ANGLE_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 45)
_U_STEPS = (0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1)
_U_SHOWN = 2.25


class CartesianPlot(PatternPlot):
    def __init__(self, document: Document, theme: Theme) -> None:
        self._axes: object = None
        self._levels: object = None
        self.is_in_u = False
        super().__init__(document, theme, "Cartesian pattern")
        self.legend = Legend(self)
        self.box.setMouseEnabled(True, False)
        self.box.sigXRangeChanged.connect(self._rescale)
        self.box.sigResized.connect(self._rescale)
        document.replaced.connect(self.reset_zoom)
        self.design_changed()

    def show_u(self, is_in_u: bool) -> None:
        self.is_in_u = self.is_curved = is_in_u
        self.design_changed()

    def project(self, angles: Reals, levels: Reals) -> tuple[Reals, Reals]:
        x = cosd(self.document.design.convert(angles)) if self.is_in_u else angles
        return x, np.maximum(levels, self.shown.floor_db)

    @property
    def rightwards(self) -> int:
        return -1 if self.is_in_u and self.document.design.angles == "axis" else 1

    def _angle_at(self, x: float) -> float:
        return self.document.design.convert(float(acosd(x))) if self.is_in_u else x

    def spot_at(self, point: QPointF) -> Spot:
        width, height = (REACH_PIXELS * size for size in self.box.viewPixelSize())
        if self.is_in_u and abs(point.x()) > 1 + width:
            # Far past the end of the angles, so that nothing can be grabbed or added in the invisible region.
            return Spot(self.document.design.convert(90 - 180 * np.sign(point.x())), point.y(), 1, height)
        reach = abs(self._angle_at(point.x() + width) - self._angle_at(point.x() - width)) / 2
        return Spot(self._angle_at(point.x()), point.y(), max(reach, 1e-6), height)

    def visible_angles(self) -> tuple[float, float, int]:
        low, high = sorted(map(self._angle_at, self.box.viewRange()[0]))
        return low, high, int(self.box.width())

    def design_changed(self) -> None:
        super().design_changed()
        if (axes := (self.document.design.angles, self.is_in_u)) != self._axes:
            self._axes = axes
            self._label()
            self.reset_zoom()

    @property
    def surroundings(self) -> object:
        return super().surroundings, self.legend.placed

    def _label(self) -> None:
        labels = _U_LABELS if self.is_in_u else _ANGLE_LABELS
        self.label_axes(left=self.shown.level_label, bottom=labels[self.document.design.angles])

    def reset_zoom(self) -> None:
        low, high = (-REACH, REACH) if self.is_in_u else self.document.design.angle_range
        self.box.setLimits(xMin=low, xMax=high, minXRange=0.001 if self.is_in_u else 0.05)
        self.box.setXRange(*((-_U_SHOWN, _U_SHOWN) if self.is_in_u else (low, high)), padding=0)

    def _rescale(self) -> None:
        start, stop = self.box.viewRange()[0]
        steps = _U_STEPS if self.is_in_u else ANGLE_STEPS
        step = next((step for step in steps if step * self.box.width() / (stop - start) >= 42), 90)
        self.getAxis("bottom").setTickSpacing(levels=[(step, 0)])
        self.redraw_curves()

    def display(self, scene: Scene) -> None:
        entries = [Entry(trace.label, trace.colour, trace.style, trace.is_bold) for trace in reversed(scene.traces)]
        self.legend.display(entries if len(entries) > 1 else [], self.document.is_dragging)
        super().display(scene)
        top = TOP_DB + max([0.0, *(trace.shift_db for trace in scene.traces)])
        if (levels := (scene.floor_db, top, scene.peak_level, scene.level_label)) != self._levels:
            self._levels, step, peak = levels, 10 * int(np.ceil(-scene.floor_db / 100)), scene.peak_level
            self.box.setYRange(scene.floor_db, top, padding=0)
            marks = range(int((peak + top) // step) * step, int(np.ceil(scene.floor_db + peak)) - 1, -step)
            self.getAxis("left").setTicks([[(mark - peak, str(mark)) for mark in marks]])
            self._label()

    def _draw_invisible(self, canvas: Canvas) -> None:
        """`canvas` takes u."""
        colours, floor, (low, high) = self.theme.colours, self.shown.floor_db, self.box.viewRange()[0]
        for start, stop in ((low, -1), (1, high)):
            if start < stop:
                canvas.beyond((start, stop), (floor, floor), TOP_DB, tint(colours.muted, 40))
                canvas.text(1.3 * np.sign(start + stop), floor / 8, "invisible", colours.muted)
        for u, levels in self.shown.invisible.sides if self.shown.invisible else ():
            part = slice(*np.searchsorted(u, (low, high)))
            picks = part.start + extremes(levels[part], int(self.box.width()) // 6)
            canvas.curve(Curve(u[picks], levels[picks].clip(floor, TOP_DB + 1), colours.muted))
        for repeat in self.shown.invisible.repeats[:40] if self.shown.invisible else ():
            if not low < repeat < high:
                continue
            colour = colours.error if abs(repeat) <= 1 else colours.warning
            canvas.line((repeat, repeat), (floor, 0), colour, 1, Qt.PenStyle.DashLine)
            half = canvas.painter.fontMetrics().horizontalAdvance("grating") / 2 * self.box.viewPixelSize()[0]
            canvas.text(min(max(repeat, low + half), high - half), TOP_DB / 2, "grating", colour)

    def draw_under(self, canvas: Canvas) -> None:
        if self.is_in_u:
            self._draw_invisible(Canvas(canvas.painter, canvas.view, lambda u, levels: (u, levels), False))
        super().draw_under(canvas)
