"""What the Cartesian and polar plots share: curves, the drawn specification, and editing it with the mouse."""

from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QMenu

from engine.numeric import Reals
from gui.document import Document, Edit
from gui.plots import grips
from gui.plots.base import ThemedPlot
from gui.plots.curve_item import CurveItem
from gui.plots.grips import Grip, Spot
from gui.plots.overlay import Canvas, Layer, draw_marks, draw_regions
from gui.plots.scene import Scene
from gui.plots.traces import visible_part
from gui.theme import Theme

REACH_PIXELS = 6
_RESULT_WAIT_MS = 45
_STALE_OPACITY = 0.35
_ADDITIONS = {"sector": "null sector", "point": "point null", "max_db": "mask ceiling", "min_db": "mask floor"}
_CURSORS = {
    "start": Qt.CursorShape.SizeHorCursor,
    "stop": Qt.CursorShape.SizeHorCursor,
    "level": Qt.CursorShape.SizeVerCursor,
    "body": Qt.CursorShape.OpenHandCursor,
}


class PatternPlot(ThemedPlot):
    """`pointed` carries the pointer's Spot, or None when it has left."""

    pointed = Signal(object)
    refused = Signal(str)
    is_curved = False

    def __init__(self, document: Document, theme: Theme, name: str) -> None:
        self.document, self.shown = document, Scene()
        self.hovered: Grip | None = None
        self.selected: Grip | None = None
        self.cursor_angle: float | None = None
        self._held: tuple[Grip, Spot] | None = None
        self.curves: list[CurveItem] = []
        self._opacity = 1.0
        super().__init__(theme, name)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.box.disableAutoRange()
        self._layers = [
            Layer(draw, self.project, self.is_curved, z) for draw, z in ((self.draw_under, -5), (self.draw_over, 50))
        ]
        for layer in self._layers:
            self.box.addItem(layer, ignoreBounds=True)
        # In a drag the new pattern usually follows at once, and one paint then serves for it and for the handle.
        self._repaint = QTimer(self, singleShot=True, interval=_RESULT_WAIT_MS)
        self._repaint.timeout.connect(self.viewport().update)
        self.box.sigResized.connect(self.redraw_curves)
        document.edited.connect(self.design_changed)

    def project(self, angles: Reals, levels: Reals) -> tuple[Reals, Reals]:
        """The design's angles and levels in dB, as the plot's own coordinates."""
        raise NotImplementedError

    def spot_at(self, point: QPointF) -> Spot:
        """The inverse of `project`."""
        raise NotImplementedError

    def visible_angles(self) -> tuple[float, float, int]:
        """The angles in view, and how many pixels they span."""
        raise NotImplementedError

    def pixel_of(self, angle: float, level: float) -> QPoint:
        x, y = self.project(np.array([angle], float), np.array([level], float))
        return self.mapFromScene(self.box.mapViewToScene(QPointF(x[0], y[0])))

    def _spot(self, pixel: QPoint) -> Spot:
        return self.spot_at(self.box.mapSceneToView(self.mapToScene(pixel)))

    def design_changed(self) -> None:
        if self._held is None:
            self.hovered = self.selected = None
        if not self.document.is_dragging:
            self.viewport().update()
        elif not self._repaint.isActive():
            self._repaint.start()

    def display(self, scene: Scene) -> None:
        self.shown = scene
        self.redraw_curves()

    def mark_stale(self, is_stale: bool) -> None:
        self._opacity = _STALE_OPACITY if is_stale else 1.0
        for curve in self.curves:
            curve.setOpacity(self._opacity)

    def redraw_curves(self) -> None:
        traces, convert = self.shown.traces, self.document.design.convert
        while len(self.curves) > len(traces):
            self.box.removeItem(self.curves.pop())
        while len(self.curves) < len(traces):
            self.curves.append(CurveItem())
            self.curves[-1].setOpacity(self._opacity)
            self.box.addItem(self.curves[-1], ignoreBounds=True)
        start, stop, pixels = self.visible_angles()
        low, high = sorted((convert(start), convert(stop)))
        for curve, trace in zip(self.curves, traces, strict=True):
            theta, level = visible_part(trace, low, high, pixels)
            curve.show_curve(*self.project(convert(theta), level), trace.colour, trace.style, trace.is_bold)
        self._repaint.stop()
        # Through the scene, as the curves' own updates go; asking the viewport as well would paint twice.
        self._layers[0].update()

    def draw_under(self, canvas: Canvas) -> None:
        draw_regions(canvas, self.document.design, self.shown, self.theme.colours, self.hovered or self.selected)

    def draw_over(self, canvas: Canvas) -> None:
        colours = self.theme.colours
        draw_marks(canvas, self.document.design, self.shown, colours, self.hovered or self.selected)
        if self.cursor_angle is not None and self._held is None:
            canvas.line((self.cursor_angle,) * 2, (self.shown.floor_db, 0), colours.muted, 1, Qt.PenStyle.DotLine)

    def _is_inside(self, spot: Spot) -> bool:
        start, stop, _ = self.visible_angles()
        within_levels = self.shown.floor_db - spot.level_reach <= spot.level <= 8
        return start - spot.angle_reach <= spot.angle <= stop + spot.angle_reach and within_levels

    def _grip(self, spot: Spot) -> Grip | None:
        return grips.grip_at(self.document.design, spot, self.shown.floor_db) if self._is_inside(spot) else None

    def _apply(self, label: str, edit: Edit) -> None:
        if error := self.document.apply(label, edit):
            self.refused.emit(error.reason)

    def _add(self, kind: str, spot: Spot) -> None:
        self._apply(f"Add {_ADDITIONS[kind]}", lambda design: grips.added(design, kind, spot))
        self.selected = self._grip(spot)

    def _remove(self, grip: Grip) -> None:
        self._apply(f"Delete {grip.noun}", lambda design: grips.removed(design, grip))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        spot = self._spot(event.position().toPoint())
        self.selected = self.hovered = self._grip(spot)
        self.viewport().update()
        if self.selected and event.button() == Qt.MouseButton.LeftButton:
            self._held = (self.selected, spot)
            self.document.start_drag()
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        spot = self._spot(event.position().toPoint())
        if self._held:
            grip, origin = self._held
            self.document.drag(lambda design: grips.dragged(design, grip, origin, spot))
        else:
            self.hovered = self._grip(spot)
            self.viewport().setCursor(_CURSORS[self.hovered.part] if self.hovered else Qt.CursorShape.CrossCursor)
            super().mouseMoveEvent(event)
        self.pointed.emit(spot if self._is_inside(spot) else None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held is None:
            super().mouseReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self.document.finish_drag(f"Drag {self._held[0].noun}")
            self._held = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        spot = self._spot(event.position().toPoint())
        if self._grip(spot):
            self.mousePressEvent(event)
        elif self._is_inside(spot) and event.button() == Qt.MouseButton.LeftButton:
            self._add("max_db" if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else "sector", spot)

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered = None
        self.pointed.emit(None)
        super().leaveEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        grip = self.selected or self.hovered
        if event.key() == Qt.Key.Key_Escape and self._held:
            self.document.abandon_drag()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and grip and self._held is None:
            self._remove(grip)
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        spot, menu = self._spot(event.pos()), QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for kind, noun in _ADDITIONS.items():
            menu.addAction(f"Add a {noun} here", partial(self._add, kind, spot))
        if (grip := self._grip(spot)) and grip.key in (grips.NULLS, grips.MASK):
            menu.addSeparator()
            menu.addAction(f"Delete this {grip.noun}", partial(self._remove, grip))
        menu.popup(event.globalPos())
