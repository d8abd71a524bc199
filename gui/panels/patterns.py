"""The two pattern plots, kept in step with the session and with each other."""

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QSplitter

from gui.panels.beams import BrowsedBeam
from gui.pins import Pins
from gui.plots.cartesian import CartesianPlot
from gui.plots.grips import Spot
from gui.plots.polar import PolarPlot
from gui.plots.scene import natural_floor, scene_of
from gui.plots.traces import Trace
from gui.session import Session
from gui.theme import Theme

# Fading the curves for a solve that ends within a few frames would only flicker.
_STALE_AFTER_MS = 150


class PatternsPanel(QSplitter):
    read_out = Signal(str)

    def __init__(self, session: Session, pins: Pins, theme: Theme) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._session, self._pins, self._theme = session, pins, theme
        self._chosen_floor = 0
        self._floor = natural_floor(session.document.design)
        self._show_target = True
        self._beam: BrowsedBeam | None = None
        self.cartesian, self.polar = CartesianPlot(session.document, theme), PolarPlot(session.document, theme)
        self.plots = (self.cartesian, self.polar)
        for index, plot in enumerate(self.plots):
            self.addWidget(plot)
            self.setStretchFactor(index, (3, 1)[index])
            plot.pointed.connect(self._point)
        self.setCollapsible(0, False)
        self.setSizes([720, 280])
        self._fade = QTimer(self, singleShot=True, interval=_STALE_AFTER_MS)
        self._fade.timeout.connect(self._mark_staleness)
        session.changed.connect(self._watch_staleness)
        for signal in (session.result_arrived, pins.changed, theme.changed, session.document.drag_finished):
            signal.connect(self.redraw)

    def choose_floor(self, floor_db: int) -> None:
        """0 follows the design."""
        self._chosen_floor = floor_db
        self.redraw()

    def show_target(self, is_shown: bool) -> None:
        self._show_target = is_shown
        self.redraw()

    def show_beam(self, beam: BrowsedBeam | None) -> None:
        if beam or self._beam:
            self._beam = beam
            self.redraw()

    def redraw(self) -> None:
        document = self._session.document
        # The scale must not move under the pointer.
        if not document.is_dragging:
            self._floor = self._chosen_floor or natural_floor(document.design)
        scene = scene_of(self._session.result, self._pins.items, self._theme.colours, self._floor, self._show_target)
        if beam := self._beam:
            scene.traces.append(
                Trace(beam.label, *beam.pattern.trace, self._theme.colours.good, is_bold=True, pattern=beam.pattern)
            )
        self._fade.stop()
        for plot in self.plots:
            plot.mark_stale(False)
            plot.display(scene)
        self._watch_staleness()
        self._read_out()

    def _watch_staleness(self) -> None:
        if self._session.is_stale and not self._fade.isActive():
            self._fade.start()
        elif not self._session.is_stale:
            self._mark_staleness()

    def _mark_staleness(self) -> None:
        for plot in self.plots:
            plot.mark_stale(self._session.is_stale)

    def _point(self, spot: Spot | None) -> None:
        design = self._session.document.design
        angle = spot.snapped(float(np.clip(spot.angle, *design.angle_range))) if spot else None
        for plot in self.plots:
            plot.cursor_angle = angle
            if not self._session.document.is_dragging:
                plot.viewport().update()
        self._read_out()

    def _read_out(self) -> None:
        design, result, angle = self._session.document.design, self._session.result, self.cartesian.cursor_angle
        if angle is None or result is None:
            self.read_out.emit("")
            return
        theta, (low, high) = design.convert(angle), result.problem.model.span
        level = f"{result.real_pattern.level_db(np.array([theta]))[0]:z.2f} dB" if low <= theta <= high else "no data"
        self.read_out.emit(f"{angle:g}°   {level}" + "\nas built" * bool(result.bench))
