"""Plots, and the handles that are dragged on them."""

from gui.plots.base import ThemedPlot
from gui.plots.cartesian import CartesianPlot
from gui.plots.chart import ChartPlot
from gui.plots.colour_bar import ColourBar
from gui.plots.geometry import GeometryView
from gui.plots.grips import Spot
from gui.plots.pattern_plot import PatternPlot
from gui.plots.pictures import paint_plot, save_picture
from gui.plots.polar import PolarPlot
from gui.plots.scene import MEASURED, Scene, View, in_dbi, marked, natural_floor, pin_look, scene_of
from gui.plots.traces import Trace
