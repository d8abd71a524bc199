"""The metrics and warnings of a planar or conformal array, its grating lobes, and cuts through its pattern."""

from engine.analysis.sphere.lattice import grating_diagram
from engine.analysis.sphere.metrics import SkyMetrics
