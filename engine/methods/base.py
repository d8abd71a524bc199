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


def level_series(label: str, problem: Problem, theta: Reals, level_db: Reals, role: str = "") -> Series:
    return Series(label, problem.design.convert(theta), level_db.clip(CHART_FLOOR_DB), role=role)


def pattern_series(label: str, problem: Problem, weights: Complexes, role: str = "result") -> Series:
    return level_series(label, problem, *Pattern(problem.model, weights).trace, role)


def target_series(problem: Problem) -> Series:
    levels = to_db(problem.wanted_magnitude(problem.fit_grid))
    return level_series("Target", problem, problem.fit_grid, levels, "reference")


def pattern_chart(title: str, series: list[Series]) -> Chart:
    return Chart(title, "Angle (°)", "Level (dB)", tuple(series))
