"""The one way in: Design → manifold and target → method → weights → Result."""

import time

import numpy as np

from engine.analysis.metrics import measure
from engine.analysis.pattern import Pattern
from engine.analysis.warnings import warnings_for
from engine.design.model import Design
from engine.errors import SolverError
from engine.methods.base import Chart
from engine.methods.table import METHODS
from engine.numeric import Complexes
from engine.problem import Problem
from engine.progress import Progress, portion, silent
from engine.result import Result
from engine.threads import threads_for


def _normalised(weights: Complexes) -> Complexes:
    largest = np.abs(weights).max()
    if not 0 < largest < np.inf:
        raise SolverError("The method found no usable excitation for this array and target.")
    scaled = weights.astype(complex) / largest
    # Rounding noise would give a real weight a phase of 1e-14°, or one of −180° beside +180°.
    scaled.imag[np.abs(scaled.imag) < 1e-15 * np.abs(scaled.real)] = 0
    scaled.flags.writeable = False
    return scaled


def synthesize(design: Design, *, progress: Progress = silent, draft: bool = False) -> Result:
    """Solve a design.

    `progress(fraction, stage)` is called during long work, and may raise `Cancelled` to stop it. A `draft` leaves
    out the slow refinements. Raises `InputError` for a job that cannot be done, and `SolverError` if a solver fails.

    >>> design = Design.from_dict({"array": {"count": 10, "spacing": 0.5}})
    >>> round(synthesize(design).metrics.directivity_dbi, 6)
    10.0
    """
    started = time.perf_counter()
    with threads_for(design.array.size):
        problem = Problem.of(design, progress)
        solution = METHODS[design.method.name].solve(problem, portion(progress, 0, 0.8))
        pattern = Pattern(problem.model, _normalised(solution.weights))
        metrics = measure(pattern, problem)
        notices = (*warnings_for(problem, pattern, metrics), *solution.notices)
    details = (problem.template.details() if problem.follows_shape else {}) | solution.details
    return Result(design, pattern.weights, metrics, details, notices, time.perf_counter() - started, problem, pattern)


def study(result: Result, progress: Progress = silent) -> tuple[Chart, ...]:
    """The charts of the method's own tab."""
    with threads_for(result.design.array.size):
        return METHODS[result.design.method.name].study(result.problem, progress)
