"""A plot's axes and grid, kept as pixels while only its layer changes."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QGraphicsView

from gui.plots.canvas import Layer


class Backdrop:
    def __init__(self, plot: QGraphicsView, layer: Layer) -> None:
        self._plot, self._layer = plot, layer
        self._pixels, self._look = QPixmap(), object()

    def forget(self) -> None:
        self._look = object()

    def _record(self) -> None:
        view = self._plot.viewport()
        self._pixels = QPixmap(view.size() * view.devicePixelRatioF())
        self._pixels.setDevicePixelRatio(view.devicePixelRatioF())
        self._layer.is_blank = True
        try:
            with QPainter(self._pixels) as painter:
                self._plot.render(painter, QRectF(view.rect()), view.rect())
        finally:
            self._layer.is_blank = False

    def paint(self, look: object) -> None:
        """The whole plot, in its paint event. The axes are drawn afresh only when `look` or the size has changed."""
        view = self._plot.viewport()
        if (look := (look, view.size(), view.devicePixelRatioF())) != self._look:
            self._look = look
            self._record()
        with QPainter(view) as painter:
            painter.drawPixmap(0, 0, self._pixels)
            painter.setTransform(self._layer.deviceTransform(self._plot.viewportTransform()))
            painter.setClipRect(self._layer.boundingRect())
            self._layer.paint(painter, None)
