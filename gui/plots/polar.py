"""The pattern as a half disc, with the array upright and its last element at the top."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from engine.common import Reals
from gui.look import Theme
from gui.plots.canvas import Canvas, Layer
from gui.plots.grips import Spot
from gui.plots.overlay import TOP_DB
from gui.plots.pattern_plot import REACH_PIXELS, PatternPlot
from gui.state import Document

_LABEL_PIXELS = (46, 32, 18)


class PolarPlot(PatternPlot):
    is_curved = True

    def __init__(self, document: Document, theme: Theme) -> None:
        self._grid: Layer | None = None
        self._grid_look: object = None
        super().__init__(document, theme, "Polar pattern")
        self._grid = Layer(self.box, self._draw_grid, self.project, lambda: True)
        self._grid.setCacheMode(Layer.CacheMode.DeviceCoordinateCache)
        self._grid.setZValue(-1)
        self.hideAxis("left")
        self.hideAxis("bottom")
        self.getPlotItem().layout.setContentsMargins(0, 0, 0, 0)
        self.setMinimumWidth(150)
        self.box.sigResized.connect(self._fit)

    def _radius_pixels(self) -> float:
        left, right, top = _LABEL_PIXELS
        return max(min(self.box.width() - left - right, self.box.height() / 2 - top), 10)

    def _fit(self) -> None:
        """Keep the disc round, and centred between the margins that its labels need."""
        radius = self._radius_pixels()
        width, height = self.box.width() / radius, self.box.height() / radius
        self.box.setRange(QRectF(0.5 - width / 2, -height / 2, width, height), padding=0)

    def project(self, angles: Reals, levels: Reals) -> tuple[Reals, Reals]:
        radius = np.maximum(levels - self.shown.floor_db, 0) / (TOP_DB - self.shown.floor_db)
        theta = np.radians(self.document.design.convert(angles))
        return radius * np.sin(theta), radius * np.cos(theta)

    def spot_at(self, point: QPointF) -> Spot:
        radius, depth = float(np.hypot(point.x(), point.y())), TOP_DB - self.shown.floor_db
        theta = (float(np.degrees(np.arctan2(point.x(), point.y()))) + 90) % 360 - 90
        reach = REACH_PIXELS / self._radius_pixels()
        angle_reach = float(np.degrees(reach / max(radius, 0.3)))
        return Spot(
            self.document.design.convert(theta), self.shown.floor_db + radius * depth, angle_reach, reach * depth
        )

    def visible_angles(self) -> tuple[float, float, int]:
        return (*self.document.design.angle_range, int(np.pi * self._radius_pixels()))

    def _draw_grid(self, canvas: Canvas) -> None:
        colours, design, floor = self.theme.colours, self.document.design, self.shown.floor_db
        step = 20 * int(np.ceil(-floor / 120))
        peak = self.shown.peak_level
        for index, mark in enumerate(range(int(peak // 10 * 10), int(floor + peak), -step)):
            canvas.line(design.angle_range, (mark - peak,) * 2, colours.grid)
            words = f"{mark}" if index else f"{mark} {self.shown.unit}"
            canvas.text(design.convert(0.0), mark - peak, words, colours.muted, (-17 - 4 * bool(peak and not index), 0))
        for theta in range(0, 181, 30):
            angle = design.convert(float(theta))
            canvas.line((angle, angle), (floor, TOP_DB), colours.grid)
            outward = (15 * np.sin(np.radians(theta)) + 4, -9 * np.cos(np.radians(theta)))
            canvas.text(angle, TOP_DB, f"{angle:g}°", colours.muted, outward)

    def redraw_curves(self) -> None:
        look = (self.theme.colours, self.document.design.angles, self.shown.floor_db, self.shown.peak_level)
        if self._grid and look != self._grid_look:
            self._grid_look = look
            self._grid.update()
        super().redraw_curves()
