"""Level against angle. The wheel zooms the angles, and a drag on empty space pans them."""

import re

import numpy as np
from PySide6.QtCore import QPointF

from engine.numeric import Reals
from gui.document import Document
from gui.plots.grips import Spot
from gui.plots.legend import draw_legend
from gui.plots.overlay import TOP_DB, Canvas
from gui.plots.pattern_plot import REACH_PIXELS, PatternPlot
from gui.plots.scene import Scene
from gui.theme import Theme

_ANGLE_LABELS = {"axis": "Angle from the array axis, θ (°)", "broadside": "Angle from broadside (°)"}
_FULL_LEGEND_ENTRIES = 5
_ANGLE_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 45)


class CartesianPlot(PatternPlot):
    def __init__(self, document: Document, theme: Theme) -> None:
        self._convention = ""
        super().__init__(document, theme, "Cartesian pattern")
        self.box.setMouseEnabled(True, False)
        self.box.sigXRangeChanged.connect(self._rescale)
        self.box.sigResized.connect(self._rescale)
        document.replaced.connect(self.reset_zoom)
        self.design_changed()

    def project(self, angles: Reals, levels: Reals) -> tuple[Reals, Reals]:
        return angles, np.maximum(levels, self.shown.floor_db)

    def spot_at(self, point: QPointF) -> Spot:
        width, height = self.box.viewPixelSize()
        return Spot(point.x(), point.y(), REACH_PIXELS * width, REACH_PIXELS * height)

    def visible_angles(self) -> tuple[float, float, int]:
        low, high = self.box.viewRange()[0]
        return low, high, int(self.box.width())

    def design_changed(self) -> None:
        super().design_changed()
        if self.document.design.angles != self._convention:
            self._convention = self.document.design.angles
            self.label_axes(left="Level (dB)", bottom=_ANGLE_LABELS[self._convention])
            self.reset_zoom()

    def reset_zoom(self) -> None:
        low, high = self.document.design.angle_range
        self.box.setLimits(xMin=low, xMax=high, minXRange=0.05)
        self.box.setXRange(low, high, padding=0)

    def _rescale(self) -> None:
        start, stop, pixels = self.visible_angles()
        step = next((step for step in _ANGLE_STEPS if step * pixels / (stop - start) >= 42), 90)
        self.getAxis("bottom").setTickSpacing(levels=[(step, 0)])
        self.redraw_curves()

    def display(self, scene: Scene) -> None:
        if self.box.viewRange()[1] != [scene.floor_db, TOP_DB]:
            self.box.setYRange(scene.floor_db, TOP_DB, padding=0)
            self.getAxis("left").setTickSpacing(levels=[(10 * int(np.ceil(-scene.floor_db / 100)), 0)])
        super().display(scene)

    def draw_over(self, canvas: Canvas) -> None:
        # A long legend keeps only the start of each name; the comparison table has the rest.
        is_short = len(self.shown.traces) > _FULL_LEGEND_ENTRIES
        entries = [
            (re.split(r",| l=", trace.label)[0] if is_short else trace.label, trace.colour, trace.style, trace.is_bold)
            for trace in reversed(self.shown.traces)
        ]
        start, stop, _ = self.visible_angles()
        on_left = self.document.design.look_deg >= (start + stop) / 2
        if len(entries) > 1:
            draw_legend(canvas.painter, self.box.rect(), entries, self.theme.colours, on_left)
        super().draw_over(canvas)
