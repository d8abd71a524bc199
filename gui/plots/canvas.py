"""Painting in a plot's own units, on layers that cover its view."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPaintEngine, QPainter, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QGraphicsItem

from engine.common import Reals

_BOLD_WIDTH = 1.9
_TRIANGLE = ((0, -1.1), (0.95, 0.55), (-0.95, 0.55))
# Beyond this many pixels of ink a curve is a solid block, which neither smoothing nor thickness improves.
_DENSE_PIXELS = 45_000
_FEW_POINTS = 8
_MOST_KEPT = 4000
_PROBE = np.array([37.0, 37.0]), np.array([-3.0, -1e4])
Projection = Callable[[Reals, Reals], tuple[Reals, Reals]]


@dataclass(frozen=True)
class Curve:
    """In the plot's own coordinates."""

    x: Reals
    y: Reals
    colour: str
    style: Qt.PenStyle = Qt.PenStyle.SolidLine
    is_bold: bool = False


def _polygon(x: Reals, y: Reals) -> QPolygonF:
    if len(x) > _FEW_POINTS:
        return pg.functions.arrayToQPolygonF(x, y)
    return QPolygonF(list(map(QPointF, x.tolist(), y.tolist())))


@dataclass(frozen=True)
class Canvas:
    """A painter in pixels that takes the design's angles and levels in dB. `kept` are outlines from earlier frames."""

    painter: QPainter
    view: QTransform
    project: Projection
    is_curved: bool
    kept: dict[tuple, QPolygonF] = field(default_factory=dict)

    def points(self, angles: Any, levels: Any) -> QPolygonF:
        angles, levels = np.array(angles, float, ndmin=1), np.array(levels, float, ndmin=1)
        x, y = self.project(angles, levels if len(levels) == len(angles) else levels.repeat(len(angles)))
        return self.view.map(_polygon(x, y))

    def _along(self, span: Any, ends: Any) -> tuple[Reals, Reals]:
        count = 2 + int(abs(span[1] - span[0]) / 3) * self.is_curved
        if count == 2:
            return np.array(span), np.array(ends)
        share = np.arange(count) / (count - 1)
        return span[0] + share * (span[1] - span[0]), ends[0] + share * (ends[1] - ends[0])

    def _band(self, angles: Reals, lower: Any, upper: Any) -> QPolygonF:
        return self.points(np.concatenate((angles, angles[::-1])), np.concatenate((lower, (upper + 0 * angles)[::-1])))

    def _outline(self, span: Any, ends: Any, level: float | None = None) -> QPolygonF:
        """Along a line or, with a `level`, round the band between the two."""
        if (key := (*span, *ends, level)) not in self.kept:
            along = self._along(span, ends)
            self.kept[key] = self.points(*along) if level is None else self._band(*along, level)
        return self.kept[key]

    def _fill(self, outline: QPolygonF, colour: QColor) -> None:
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(colour)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        self.painter.drawPolygon(outline)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def line(self, span: Any, ends: Any, colour: Any, width: float = 1, style: Any = Qt.PenStyle.SolidLine) -> None:
        self.painter.setPen(QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap))
        self.painter.drawPolyline(self._outline(span, ends))

    def area(self, angles: Reals, lower: Any, upper: Any, colour: QColor) -> None:
        self._fill(self._band(angles, lower, upper), colour)

    def beyond(self, span: Any, ends: Any, level: float, colour: QColor) -> None:
        self._fill(self._outline(span, ends, level), colour)

    def handles(self, angles: Any, levels: Any, edge: str, fill: str, radius: float = 4) -> None:
        self.painter.setPen(QPen(QColor(edge), 1.5))
        self.painter.setBrush(QColor(fill))
        for point in self.points(angles, levels).toList():
            self.painter.drawEllipse(point, radius, radius)

    def text(self, angle: float, level: float, words: str, colour: str, offset: tuple[float, float] = (0, 0)) -> None:
        centre = self.points(angle, level).toList()[0] + QPointF(*offset)
        self.painter.setPen(QColor(colour))
        self.painter.drawText(QRectF(centre.x() - 150, centre.y() - 12, 300, 24), Qt.AlignmentFlag.AlignCenter, words)

    def curve(self, curve: Curve) -> None:
        """Qt strokes a wide, smooth path fifty times slower than a hairline, so on screen a few hairlines make one."""
        painter, view, width = self.painter, self.view, _BOLD_WIDTH if curve.is_bold else 1.0
        x, y = curve.x * view.m11() + view.dx(), curve.y * view.m22() + view.dy()
        line, ratio = _polygon(x, y), painter.device().devicePixelRatioF()
        if painter.paintEngine().type() != QPaintEngine.Type.Raster:
            painter.setPen(QPen(QColor(curve.colour), width, curve.style, j=Qt.PenJoinStyle.RoundJoin))
            painter.drawPolyline(line)
            return
        is_dense = np.hypot(x[1:] - x[:-1], y[1:] - y[:-1]).sum() * ratio > _DENSE_PIXELS
        spread = 0 if is_dense else (width * ratio - 1) / 2 / ratio
        offsets = [(0.0, 0.0)] if spread == 0 or width * ratio > 2.5 else []
        offsets += [(spread * dx, spread * dy) for dx, dy in _TRIANGLE] if spread else []
        painter.setPen(QPen(QColor(curve.colour), 0, curve.style))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not is_dense)
        for dx, dy in offsets:
            painter.drawPolyline(line.translated(dx, dy))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)


class Layer(QGraphicsItem):
    """Hands a canvas to a function whenever it is painted.

    It lies in the box's pixels and not among its data, so no change of range can leave it out of view.
    """

    def __init__(
        self, box: pg.ViewBox, draw: Callable[[Canvas], None], project: Projection, is_curved: Callable[[], bool]
    ) -> None:
        super().__init__(box)
        self._box, self._draw, self._project, self._is_curved = box, draw, project, is_curved
        self._area, self.is_blank = box.rect(), False
        self._axes: object = None
        self._kept: dict[tuple, QPolygonF] = {}
        box.sigResized.connect(self._follow)
        box.sigRangeChanged.connect(self._follow)

    def _follow(self, *_: object) -> None:
        self.prepareGeometryChange()
        self._area = self._box.rect()
        self.update()

    def boundingRect(self) -> QRectF:
        return self._area

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        if self.is_blank:
            return
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        view = self._box.childTransform()
        # Where two points land tells whether the axes still mean the same.
        axes = view, np.ravel(self._project(*_PROBE)).tolist()
        if axes != self._axes or len(self._kept) > _MOST_KEPT:
            self._axes, self._kept = axes, {}
        self._draw(Canvas(painter, view, self._project, self._is_curved(), self._kept))
        painter.restore()
