"""The lab sheet's plots. They need widgets, so they are recorded on the window's thread and played back on another."""

from dataclasses import dataclass

from PySide6.QtCore import QCoreApplication, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPicture

from engine import Result
from gui.look import LIGHT, Theme
from gui.plots import CartesianPlot, PatternPlot, PolarPlot, View, marked, natural_floor, paint_plot, scene_of
from gui.state import Document

PLOT_HEIGHT, PLOT_SHARES = 290, (0.72, 0.28)
_PAGE_WIDTH = 682
# The plots are laid out larger and shrunk, so that their labels match the page's small type.
_ZOOM = 1.25


@dataclass(frozen=True)
class RecordedPlots:
    pictures: list[QPicture]
    markers: tuple[float, ...]


def _recorded(plot: PatternPlot, size: QSize, result: Result, markers: tuple[float, ...]) -> QPicture:
    plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    plot.resize(size)
    plot.show()
    scene = scene_of(result, [], LIGHT, View(natural_floor(result.design), has_target=False))
    scene.markers = marked(result, markers, scene.floor_db)
    plot.display(scene)
    for _ in range(2):  # The axes measure their labels as they paint, and then lay themselves out again.
        plot.grab()
        QCoreApplication.sendPostedEvents(plot.getPlotItem())
    picture = QPicture()
    with QPainter(picture) as painter:
        paint_plot(plot, painter, QRectF(plot.rect()))
    picture.setBoundingRect(plot.rect())
    plot.hide()
    plot.deleteLater()
    return picture


def recorded_plots(result: Result, markers: tuple[float, ...]) -> RecordedPlots:
    document, theme = Document(result.design), Theme()
    pictures = [
        _recorded(plot, QSize(round(_PAGE_WIDTH * share * _ZOOM), round(PLOT_HEIGHT * _ZOOM)), result, markers)
        for plot, share in zip((CartesianPlot(document, theme), PolarPlot(document, theme)), PLOT_SHARES, strict=True)
    ]
    return RecordedPlots(pictures, markers)
