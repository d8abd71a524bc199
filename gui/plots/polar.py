"""The pattern as a half disc, with the array upright and its last element at the top."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from engine.numeric import Reals
from gui.document import Document
from gui.plots.grips import Spot
from gui.plots.overlay import TOP_DB, Canvas, Layer
from gui.plots.pattern_plot import REACH_PIXELS, PatternPlot
from gui.theme import Theme

_LABEL_PIXELS = (32, 32, 18)


class PolarPlot(PatternPlot):
    is_curved = True

    def __init__(self, document: Document, theme: Theme) -> None:
        self._grid: Layer | None = None
        self._grid_look: object = None
        super().__init__(document, theme, "Polar pattern")
        self._grid = Layer(self._draw_grid, self.project, True, -10)
        self._grid.setCacheMode(Layer.CacheMode.DeviceCoordinateCache)
        self.box.addItem(self._grid, ignoreBounds=True)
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
        for level in range(0, int(floor), -step):
            canvas.line(design.angle_range, (level, level), colours.grid)
            canvas.text(design.convert(0.0), level, f"{level}" if level else "0 dB", colours.muted, (-17, 0))
        for theta in range(0, 181, 30):
            angle = design.convert(float(theta))
            canvas.line((angle, angle), (floor, TOP_DB), colours.grid)
            outward = (15 * np.sin(np.radians(theta)) + 4, -9 * np.cos(np.radians(theta)))
            canvas.text(angle, TOP_DB, f"{angle:g}°", colours.muted, outward)

    def redraw_curves(self) -> None:
        look = (self.theme.colours, self.document.design.angles, self.shown.floor_db)
        if self._grid and look != self._grid_look:
            self._grid_look = look
            self._grid.update()
        super().redraw_curves()
