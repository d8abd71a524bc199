"""The specification drawn on a pattern plot: null sectors, mask, beam, and where the pattern breaks them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF, QTransform

from engine import Design
from engine.design.target import limit_ends
from engine.numeric import Reals
from gui.plots.grips import MASK, NULLS, Grip, beam_angles
from gui.plots.scene import Scene
from gui.theme import Colours, tint

TOP_DB = 5.0
Projection = Callable[[Reals, Reals], tuple[Reals, Reals]]


@dataclass(frozen=True)
class Canvas:
    """A painter in pixels that takes the design's angles and levels in dB."""

    painter: QPainter
    view: QTransform
    project: Projection
    is_curved: bool

    def points(self, angles: Any, levels: Any) -> QPolygonF:
        angles, levels = np.array(angles, float, ndmin=1), np.array(levels, float, ndmin=1)
        x, y = self.project(angles, levels if len(levels) == len(angles) else levels.repeat(len(angles)))
        return self.view.map(pg.functions.arrayToQPolygonF(x, y))

    def _along(self, span: Any, ends: Any) -> tuple[Reals, Reals]:
        count = 2 + int(abs(span[1] - span[0]) / 3) * self.is_curved
        if count == 2:
            return np.array(span), np.array(ends)
        share = np.arange(count) / (count - 1)
        return span[0] + share * (span[1] - span[0]), ends[0] + share * (ends[1] - ends[0])

    def line(self, span: Any, ends: Any, colour: Any, width: float = 1, style: Any = Qt.PenStyle.SolidLine) -> None:
        self.painter.setPen(QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap))
        self.painter.drawPolyline(self.points(*self._along(span, ends)))

    def area(self, angles: Reals, lower: Any, upper: Any, colour: QColor) -> None:
        outline = np.concatenate((lower, (upper + 0 * angles)[::-1]))
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(colour)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        self.painter.drawPolygon(self.points(np.concatenate((angles, angles[::-1])), outline))
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def beyond(self, span: Any, ends: Any, level: float, colour: QColor) -> None:
        self.area(*self._along(span, ends), level, colour)

    def handles(self, angles: Any, levels: Any, edge: str, fill: str, radius: float = 4) -> None:
        self.painter.setPen(QPen(QColor(edge), 1.5))
        self.painter.setBrush(QColor(fill))
        for point in self.points(angles, levels).toList():
            self.painter.drawEllipse(point, radius, radius)

    def text(self, angle: float, level: float, words: str, colour: str, offset: tuple[float, float] = (0, 0)) -> None:
        centre = self.points(angle, level).toList()[0] + QPointF(*offset)
        self.painter.setPen(QColor(colour))
        self.painter.drawText(QRectF(centre.x() - 150, centre.y() - 12, 300, 24), Qt.AlignmentFlag.AlignCenter, words)


class Layer(pg.GraphicsObject):
    """Covers the view, and hands a canvas to a function whenever it is painted."""

    def __init__(self, draw: Callable[[Canvas], None], project: Projection, is_curved: bool, depth: int) -> None:
        super().__init__()
        self._draw, self._project, self._is_curved = draw, project, is_curved
        self.setZValue(depth)

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, option: Any, widget: Any) -> None:
        box = self.getViewBox()
        view = self.itemTransform(box)[0]
        painter.save()
        # Work in the view's own pixels, so that an export scales lines and text with everything else.
        painter.setTransform(view.inverted()[0], True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw(Canvas(painter, view, self._project, self._is_curved))
        painter.restore()


def draw_regions(canvas: Canvas, design: Design, scene: Scene, colours: Colours, active: Grip | None) -> None:
    """What lies under the curves."""
    floor, convert = scene.floor_db, design.convert
    for start, stop in scene.uncovered:
        canvas.beyond((convert(start), convert(stop)), (floor, floor), TOP_DB, tint(colours.muted, 70))
        canvas.text(convert((start + stop) / 2), floor / 3, "no data", colours.muted)
    if scene.band:
        canvas.area(convert(scene.band[0]), scene.band[1], scene.band[2], tint(colours.built, 40))
    for line, is_floor in scene.implied_mask:
        span, ends = (convert(line.start), convert(line.stop)), (line.start_db, line.stop_db)
        canvas.beyond(span, ends, floor if is_floor else TOP_DB, tint(colours.mask, 14))
        canvas.line(span, ends, colours.mask, 1, Qt.PenStyle.DashLine)
    for row, segment in enumerate(design.target.mask):
        is_active = Grip(MASK, row).is_on(active)
        for limit, outside in ((segment.max_db, TOP_DB), (segment.min_db, floor)):
            if limit is not None:
                span = (segment.from_deg, segment.to_deg)
                canvas.beyond(span, limit_ends(limit), outside, tint(colours.mask, 42 if is_active else 24))
                canvas.line(span, limit_ends(limit), colours.mask, 1.5)
    for row, null in enumerate(design.target.nulls):
        is_active = Grip(NULLS, row).is_on(active)
        if null.level_db is None:
            canvas.line(null.span, (floor, TOP_DB), colours.null, 1 + is_active, Qt.PenStyle.DashLine)
            continue
        canvas.beyond(null.span, (floor, floor), TOP_DB, tint(colours.null, 22))
        canvas.beyond(null.span, (null.level_db,) * 2, TOP_DB, tint(colours.null, 75 if is_active else 45))
        canvas.line(null.span, (null.level_db,) * 2, colours.null, 2.5)
    for angle in beam_angles(design).values():
        canvas.line((angle, angle), (floor, TOP_DB), tint(colours.accent, 130), 1, Qt.PenStyle.DashLine)


def _draw_handles(canvas: Canvas, design: Design, floor: float, colours: Colours, active: Grip) -> None:
    if active.key == MASK:
        segment = design.target.mask[active.row]
        for limit in (segment.max_db, segment.min_db):
            if limit is not None:
                canvas.handles((segment.from_deg, segment.to_deg), limit_ends(limit), colours.mask, colours.base)
        return
    null = design.target.nulls[active.row]
    level = max(null.level_db or floor, floor)
    canvas.handles(null.span, level / 2, colours.null, colours.base)
    if null.level_db is not None:
        canvas.handles(sum(null.span) / 2, level, colours.null, colours.base)


def draw_marks(canvas: Canvas, design: Design, scene: Scene, colours: Colours, active: Grip | None) -> None:
    """What lies over the curves."""
    for theta, level, limit in scene.violations:
        canvas.area(design.convert(theta), limit, level, tint(colours.error, 115))
    if scene.worst is not None:
        canvas.handles(design.convert(scene.worst[0]), scene.worst[1], colours.error, colours.error, 2.5)
    for key, angle in beam_angles(design).items():
        is_active = Grip(key).is_on(active)
        canvas.handles(angle, TOP_DB / 2, colours.accent, colours.accent if is_active else colours.base, 5)
    if active and active.key in (NULLS, MASK) and active.row < len(design.get(active.key)):
        _draw_handles(canvas, design, scene.floor_db, colours, active)
