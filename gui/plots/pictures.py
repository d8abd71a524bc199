"""Plots as PNG and SVG files."""

from pathlib import Path
from typing import Any, cast

from PySide6.QtCore import QBuffer, QRect, QRectF, QSize
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from engine import InputError
from engine.files import write_atomically
from gui.plots.base import ThemedPlot

_PNG_SCALE = 2


def paint_plot(plot: QWidget, painter: QPainter, area: QRectF) -> None:
    """Items that are cached as pixels on screen are drawn afresh, so that a vector picture stays one."""
    if not isinstance(plot, ThemedPlot):
        cast(Any, plot).paint_on(painter)
        return
    cached = {item: item.cacheMode() for item in plot.scene().items() if item.cacheMode() != item.CacheMode.NoCache}
    for item in cached:
        item.setCacheMode(item.CacheMode.NoCache)
    plot.render(painter, area, plot.viewport().rect())
    for item, mode in cached.items():
        item.setCacheMode(mode)


def save_picture(plot: QWidget, path: Path) -> None:
    size: QSize = plot.size()
    area, buffer = QRectF(0, 0, size.width(), size.height()), QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        generator.setOutputDevice(buffer)
        generator.setResolution(plot.logicalDpiX())
        generator.setSize(size)
        generator.setViewBox(QRect(0, 0, size.width(), size.height()))
        generator.setTitle(plot.accessibleName())
        with QPainter(generator) as painter:
            paint_plot(plot, painter, area)
    elif path.suffix.lower() == ".png":
        image = QImage(size * _PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_SCALE)
        with QPainter(image) as painter:
            paint_plot(plot, painter, area)
        image.save(buffer, "PNG")  # type: ignore[call-overload]
    else:
        raise InputError(f"{path.name}: end the name with .png or .svg")
    write_atomically(path, bytes(buffer.data().data()))
