"""Steerable least squares: Chen, Yin and Jiao, PIER M 59 (2017), equation 22.

Equation 22, W = (Gᴴ·D⁻ˡ·G)⁻¹·Gᴴ·Dᵐ·P, is least squares with row weights P^(−l/2) and target P^(l+m+1).
"""

import numpy as np

from engine.common import Chart, Complexes, Progress, nth_portion
from engine.intent import Problem
from engine.methods.base import Solution, pattern_chart, pattern_series
from engine.methods.fitting import first_element_phase, fit, floored_target

_FAMILY = range(6)


def steerable_weights(problem: Problem, l: float, m: float, progress: Progress) -> Complexes:
    target = floored_target(problem)
    wanted = (target ** (l + m + 1)).astype(complex)
    if problem.design.method.phase_reference == "first":
        wanted *= first_element_phase(problem, problem.fit_grid)
    if len(problem.template.beams) > 1:
        # A magnitude alone would lose the opposite signs of a difference beam's lobes.
        wanted *= np.exp(1j * np.angle(problem.template.field(problem.fit_grid)))
    return fit(problem, problem.fit_grid, wanted, target ** (-l / 2), progress)


def solve(problem: Problem, progress: Progress) -> Solution:
    method = problem.design.method
    return Solution(steerable_weights(problem, method.l, method.m, progress), {"samples": len(problem.fit_grid)})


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
