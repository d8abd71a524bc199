"""The lab sheet's plots. They need widgets, so they are recorded on the window's thread and played back on another."""

from dataclasses import dataclass
from typing import Any, cast

from PySide6.QtCore import QCoreApplication, QRectF, Qt
from PySide6.QtGui import QPainter, QPicture
from PySide6.QtWidgets import QWidget

from engine import Result
from engine.common import GreatCircle, place_words
from gui.look import LIGHT, Theme
from gui.plots import (
    CartesianCut,
    CartesianPlot,
    CutChoice,
    HeatMap,
    PolarPlot,
    Scene,
    SkyScene,
    ThemedPlot,
    View,
    marked,
    natural_floor,
    paint_plot,
    scene_of,
    sky_scene,
)
from gui.state import Document

PLOT_HEIGHT = 290
_LINE_SHARES, _SKY_SHARES = (0.72, 0.28), (0.52, 0.48)
_PAGE_WIDTH = 682
# The plots are laid out larger and shrunk, so that their labels match the page's small type.
_ZOOM = 1.25


@dataclass(frozen=True)
class RecordedPlots:
    pictures: list[QPicture]
    shares: tuple[float, ...]
    markers: tuple[float, ...]
    caption: str = ""


def _recorded(plot: QWidget, share: float, scene: Scene | SkyScene) -> QPicture:
    plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    plot.resize(round(_PAGE_WIDTH * share * _ZOOM), round(PLOT_HEIGHT * _ZOOM))
    plot.show()
    cast(Any, plot).display(scene)
    # The axes measure their labels as they paint, and then lay themselves out again.
    for item in [plot.getPlotItem()] * 2 if isinstance(plot, ThemedPlot) else ():
        plot.grab()
        QCoreApplication.sendPostedEvents(item)
    picture = QPicture()
    with QPainter(picture) as painter:
        paint_plot(plot, painter, QRectF(plot.rect()))
    picture.setBoundingRect(plot.rect())
    plot.hide()
    plot.deleteLater()
    return picture


def recorded_plots(result: Result, markers: tuple[float, ...], circle: GreatCircle | None = None) -> RecordedPlots:
    """`circle` is the cut of a planar or conformal array; by default, along azimuth through the beam."""
    design, theme = result.design, Theme()
    document, view = Document(design), View(natural_floor(design), has_target=False)
    if design.array.is_line:
        scene = scene_of(result, [], LIGHT, view)
        scene.markers = marked(result, markers, scene.floor_db)
        plots = CartesianPlot(document, theme), PolarPlot(document, theme)
        return RecordedPlots(list(map(_recorded, plots, _LINE_SHARES, [scene] * 2)), _LINE_SHARES, markers)
    cut, sky = CutChoice(document), sky_scene(result, [], LIGHT, view, False)
    if circle := circle or design.measured_circle:
        cut.choose(circle.through, circle.heading_deg)
    views: tuple[QWidget, ...] = HeatMap(document, theme, cut), CartesianCut(document, theme, cut)
    caption = f"The cut is the dashed line: through {place_words(cut.circle.through)}, turned by {cut.heading_deg:g}°."
    return RecordedPlots(list(map(_recorded, views, _SKY_SHARES, [sky] * 2)), _SKY_SHARES, (), caption)
