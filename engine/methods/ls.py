"""Plain least squares: Chen, Yin and Jiao, PIER M 59 (2017), equation 9."""

from engine.common import Chart, Progress
from engine.intent import Problem
from engine.methods.base import Solution, pattern_chart, pattern_series, target_series
from engine.methods.sls import steerable_weights


def solve(problem: Problem, progress: Progress) -> Solution:
    return Solution(steerable_weights(problem, 0, 0, progress), {"samples": len(problem.fit_grid)})


def study(problem: Problem, progress: Progress) -> tuple[Chart, ...]:
    own = pattern_series("Least squares", problem, steerable_weights(problem, 0, 0, progress))
    return (pattern_chart("Against the target", [own, target_series(problem)]),)
