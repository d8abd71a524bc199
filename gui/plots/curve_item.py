"""A curve that paints fast at any thickness."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPaintEngine, QPainter, QPen, QTransform

from engine.numeric import Reals

_BOLD_WIDTH = 1.9
_TRIANGLE = ((0, -1.1), (0.95, 0.55), (-0.95, 0.55))
# Beyond this many pixels of ink a curve is a solid block, which neither smoothing nor thickness improves.
_DENSE_PIXELS = 45_000


class CurveItem(pg.PlotCurveItem):
    """Qt strokes a wide, smooth path fifty times slower than a hairline, so on screen a few hairlines make one."""

    def show_curve(self, x: Reals, y: Reals, colour: str, style: Qt.PenStyle, is_bold: bool) -> None:
        pen = pg.mkPen(QColor(colour), width=_BOLD_WIDTH if is_bold else 1.0, style=style)
        self.setData(x, y, pen=pen, antialias=True, connect="all", skipFiniteCheck=True)

    def boundingRect(self) -> QRectF:
        """The whole view: the plots repaint whole, and measuring the data at every frame would be wasted."""
        return self.viewRect() or QRectF()

    def paint(self, painter: QPainter, option: Any, widget: Any) -> None:
        if self.xData is None or len(self.xData) < 2:
            return
        if painter.paintEngine().type() != QPaintEngine.Type.Raster:
            super().paint(painter, option, widget)
            return
        view, ratio = painter.transform(), painter.device().devicePixelRatioF()
        x, y = self.xData * view.m11() + view.dx(), self.yData * view.m22() + view.dy()
        line = pg.functions.arrayToQPolygonF(x, y)
        pen = QPen(self.opts["pen"])
        width = pen.widthF() * ratio
        is_dense = np.hypot(np.diff(x), np.diff(y)).sum() * ratio > _DENSE_PIXELS
        pen.setWidthF(0)
        painter.setPen(pen)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not is_dense)
        painter.setTransform(QTransform())
        spread = 0 if is_dense else (width - 1) / 2 / ratio
        offsets = [(0.0, 0.0)] if spread == 0 or width > 2.5 else []
        offsets += [(spread * dx, spread * dy) for dx, dy in _TRIANGLE] if spread else []
        for dx, dy in offsets:
            painter.setTransform(QTransform.fromTranslate(dx, dy))
            painter.drawPolyline(line)
        painter.setTransform(view)
