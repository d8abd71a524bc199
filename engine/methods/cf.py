"""Least squares with a corrected sampling step: Alijani and Neshati, IJE B 32(11) (2019).

The step is CF times the Nyquist step Δ = λ/(2L). The conjugate transpose stands in for equation 8's plain one.
"""

from collections.abc import Iterator

import numpy as np

from engine.common import Chart, Complexes, Progress, Series, nth_portion
from engine.intent import Problem
from engine.methods.base import Solution
from engine.methods.fitting import fit

_SEARCH_RANGE = (4.0, 0.25)
_SEARCH_WORK = 4e9
_EXACT = 1e-7
_AS_GOOD = 1.02


def _nyquist_steps(problem: Problem) -> float:
    return float(np.radians(problem.model.view_deg) * 2 * (problem.model.aperture or 1))


def sample_count(problem: Problem, factor: float) -> int:
    """M = round(π/(Δ·CF) + 1)."""
    return max(round(_nyquist_steps(problem) / factor + 1), 2)


def _weights(problem: Problem, samples: int, progress: Progress) -> Complexes:
    directions = problem.model.evenly(samples)
    return fit(problem, directions, problem.wanted_field(directions), np.ones(len(directions)), progress)


def _trials(problem: Problem, progress: Progress) -> Iterator[tuple[int, float, Complexes]]:
    """Sample counts, fewest first, scored between the samples: on them, the error vanishes as they get fewer."""
    directions, steps = problem.model.quadrature(100)
    wanted = problem.wanted_field(directions)
    work = len(problem.model.evenly(sample_count(problem, 1))) * problem.model.size**2
    factors = np.geomspace(*_SEARCH_RANGE, int(np.clip(_SEARCH_WORK / 8 / work, 5, 96)))
    if work > _SEARCH_WORK:
        factors = np.array([3.0, 2.0, 1.5, 1.0])
    counts = sorted({sample_count(problem, factor) for factor in factors})
    for index, samples in enumerate(counts):
        share = nth_portion(progress, index, len(counts), "Searching the correction factor")
        share(0, "")
        weights = _weights(problem, samples, share)
        residual = np.abs(problem.model.field(weights)(directions) - wanted)
        yield samples, float(np.sqrt(steps @ residual**2 / (steps @ np.abs(wanted) ** 2))), weights


def _factor_of(problem: Problem, samples: int) -> float:
    return _nyquist_steps(problem) / (samples - 1)


def _chosen(trials: list[tuple[int, float, Complexes]]) -> tuple[int, float, Complexes]:
    good_enough = max(min(error for _, error, _ in trials) * _AS_GOOD, _EXACT)
    return next(trial for trial in trials if trial[1] <= good_enough)


def solve(problem: Problem, progress: Progress) -> Solution:
    factor = problem.design.method.correction_factor
    if factor is not None:
        samples = sample_count(problem, factor)
        return Solution(
            _weights(problem, samples, progress),
            {"samples": len(problem.model.evenly(samples)), "correction_factor": factor},
        )
    trials = []
    for trial in _trials(problem, progress):
        trials.append(trial)
        if trial[1] <= _EXACT:
            break
    samples, _, weights = _chosen(trials)
    return Solution(
        weights, {"samples": len(problem.model.evenly(samples)), "correction_factor": _factor_of(problem, samples)}
    )


def study(problem: Problem, progress: Progress) -> tuple[Chart, ...]:
    trials = list(_trials(problem, progress))
    factors = np.array([_factor_of(problem, samples) for samples, _, _ in trials])
    errors = np.log10(np.maximum([error for _, error, _ in trials], 1e-16))
    marker = problem.design.method.correction_factor or _factor_of(problem, _chosen(trials)[0])
    return (
        Chart("Error against CF", "Correction factor", "log₁₀ of the error", (Series("", factors, errors),), marker),
    )
