"""What a method returns: a solution, and the charts of its own tab."""

from dataclasses import dataclass, field
from typing import Any

from engine.analysis.notice import Notice
from engine.analysis.pattern import Pattern
from engine.chart import Chart, Series
from engine.numeric import Complexes, Reals, to_db
from engine.problem import Problem

CHART_FLOOR_DB = -100.0


@dataclass(frozen=True)
class Solution:
    weights: Complexes
    details: dict[str, Any] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()


def level_series(label: str, problem: Problem, theta: Reals, level_db: Reals) -> Series:
    return Series(label, problem.design.convert(theta), level_db.clip(CHART_FLOOR_DB))


def pattern_series(label: str, problem: Problem, weights: Complexes) -> Series:
    return level_series(label, problem, *Pattern(problem.model, weights).trace)


def target_series(problem: Problem) -> Series:
    return level_series("Target", problem, problem.fit_grid, to_db(problem.wanted_magnitude(problem.fit_grid)))


def pattern_chart(title: str, series: list[Series]) -> Chart:
    return Chart(title, "Angle (°)", "Level (dB)", tuple(series))
