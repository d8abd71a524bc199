"""The one way in: Design → manifold and target → method → weights → Result."""

import time

import numpy as np

from engine.analysis.metrics import measure
from engine.analysis.pattern import Pattern
from engine.analysis.warnings import MARGIN_SLACK_DB, warnings_for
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
    started, method = time.perf_counter(), METHODS[design.method.name]
    with threads_for(design.array.size):
        problem = Problem.of(design, progress)
        solution = method.solve(problem, portion(progress, 0, 0.7))
        pattern = Pattern(problem.model, _normalised(solution.weights))
        metrics = measure(pattern, problem)
        details = (problem.template.details() if problem.follows_shape else {}) | solution.details
        needs_advice = method.advise is not None and (metrics.mask_margin_db or 0) < -MARGIN_SLACK_DB
        if method.advise and needs_advice and not draft:
            details |= method.advise(problem, portion(progress, 0.7, 0.85))
        notices = (*warnings_for(problem, pattern, metrics, details.get("advice", "")), *solution.notices)
    seconds = time.perf_counter() - started
    return Result(design, pattern.weights, metrics, details, notices, seconds, problem, pattern, draft and needs_advice)


def study(result: Result, progress: Progress = silent) -> tuple[Chart, ...]:
    """The charts of the method's own tab."""
    with threads_for(result.design.array.size):
        return METHODS[result.design.method.name].study(result.problem, progress)
