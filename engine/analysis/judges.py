"""The table of geometries: how each one's patterns are measured and judged."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from engine.analysis.aims import Aim
from engine.analysis.band import BandResponse
from engine.analysis.line import aims, band, measured, metrics, warnings
from engine.analysis.line.shape_charts import shape_charts
from engine.analysis.metrics import Metrics
from engine.analysis.notice import Notice
from engine.analysis.sphere.aims import sky_aims
from engine.analysis.sphere.cuts import compare_cut, principal_cuts, sky_band
from engine.analysis.sphere.metrics import measure_sky
from engine.analysis.sphere.warnings import sky_warnings
from engine.antenna import ArrayModel, MeasuredCut
from engine.antenna.line import LineModel
from engine.antenna.sphere import SkyModel
from engine.common import Chart, Complexes, Progress
from engine.design import Design
from engine.intent import Problem
from engine.intent.line import LineProblem
from engine.intent.sphere import SkyProblem


@dataclass(frozen=True)
class Judge:
    """`aims` are what the ideal pattern achieves of the intent; if strict, one that it misses is no excuse."""

    problem: type[Problem]
    measure: Callable[[Any, Any], Metrics]
    warnings: Callable[[Any, Any, Any], list[Notice]]
    aims: Callable[[Any, Any, Any, bool], list[Aim]]
    band: Callable[[Any, Complexes, str, Progress], BandResponse]
    compare: Callable[[Any, MeasuredCut, Any, Any], Any]
    shape_charts: Callable[[Any, Progress], tuple[Chart, ...]]


_JUDGES: dict[type[ArrayModel], Judge] = {
    LineModel: Judge(LineProblem, metrics.measure, warnings.warnings_for, aims.aims_of, band.band_response,
                     measured.compare, shape_charts),
    SkyModel: Judge(SkyProblem, measure_sky, sky_warnings, sky_aims, sky_band, compare_cut, principal_cuts),
}  # fmt: skip


def judge_of(problem: Problem) -> Judge:
    return _JUDGES[type(problem.model)]


def problem_of(design: Design, model: ArrayModel) -> Problem:
    return _JUDGES[type(model)].problem.of(design, model)
