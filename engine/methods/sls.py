"""Plain and steerable least squares: Chen, Yin and Jiao, PIER M 59 (2017), equations 9 and 22.

Equation 22, W = (Gᴴ·D⁻ˡ·G)⁻¹·Gᴴ·Dᵐ·P, is least squares with row weights P^(−l/2) and target P^(l+m+1).
"""

import numpy as np

from engine.chart import Chart
from engine.methods.base import Solution, pattern_chart, pattern_series, target_series
from engine.methods.fitting import fit, floored_target
from engine.numeric import Complexes, cosd
from engine.problem import Problem
from engine.progress import Progress, nth_portion

_FAMILY = range(6)


def first_element_phase(problem: Problem) -> Complexes:
    """What turns a real target referred to element 1 into one referred to the centre."""
    return np.exp(2j * np.pi * problem.model.positions[0] * cosd(problem.fit_grid))


def steerable_weights(problem: Problem, l: float, m: float, progress: Progress) -> Complexes:
    target = floored_target(problem)
    wanted = (target ** (l + m + 1)).astype(complex)
    if problem.design.method.phase_reference == "first":
        wanted *= first_element_phase(problem)
    if len(problem.template.beams) > 1:
        # A magnitude alone would lose the opposite signs of a difference beam's lobes.
        wanted *= np.exp(1j * np.angle(problem.template.field(problem.fit_grid)))
    return fit(problem, problem.fit_grid, wanted, target ** (-l / 2), progress)


def solve_plain(problem: Problem, progress: Progress) -> Solution:
    return Solution(steerable_weights(problem, 0, 0, progress), {"samples": len(problem.fit_grid)})


def solve(problem: Problem, progress: Progress) -> Solution:
    method = problem.design.method
    return Solution(steerable_weights(problem, method.l, method.m, progress), {"samples": len(problem.fit_grid)})


def study_plain(problem: Problem, progress: Progress) -> tuple[Chart, ...]:
    own = pattern_series("Least squares", problem, steerable_weights(problem, 0, 0, progress))
    return (pattern_chart("Against the target", [own, target_series(problem)]),)


def study(problem: Problem, progress: Progress) -> tuple[Chart, ...]:
    method = problem.design.method
    members = [(f"l = {l}", l, method.m) for l in _FAMILY] + [(f"m = {m}", method.l, m) for m in _FAMILY]
    series = []
    for index, (label, l, m) in enumerate(members):
        share = nth_portion(progress, index, len(members), "The l and m families")
        share(0, "")
        role = "result" * ((l, m) == (problem.design.method.l, problem.design.method.m))
        series.append(pattern_series(label, problem, steerable_weights(problem, l, m, share), role))
    return (
        pattern_chart(f"The l family, m = {method.m:g}", series[: len(_FAMILY)]),
        pattern_chart(f"The m family, l = {method.l:g}", series[len(_FAMILY) :]),
    )
