"""The power programme, with its peak pinned to 1 where that is needed to reach its own bound."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.common import Complexes, InputError, Progress, SolverError, nth_portion, portion
from engine.methods.optimal.line.power_programme import PowerProgramme
from engine.methods.optimal.specification import PROVEN_DB, Answer, Specification, better

_PINS = 3


def _pins(spec: Specification, weights: Complexes) -> Iterator[float]:
    """Where the peak may lie: the highest lobe, the floor's highest point and its flanks."""
    pattern = spec.problem.model.pattern(weights)
    yield float(pattern.highest)
    ends = [
        (level, theta)
        for f in spec.problem.limits.floors
        for theta, level in ((f.start, f.start_db), (f.stop, f.stop_db))
    ]
    corner = max(ends)[1]
    for side in (0.4, -0.4):
        yield float(spec.problem.model.beside(np.array([corner]), np.array([side]))[0])


def solve_globally(spec: Specification, progress: Progress) -> Answer:
    relaxed = PowerProgramme(spec).solve(portion(progress, 0, 0.4))
    best, bound = spec.measured(relaxed), relaxed.bound_db or 0.0
    for index, pin in enumerate(_pins(spec, relaxed.weights)):
        if bound - best.value_db < PROVEN_DB / 2:
            break
        share = nth_portion(portion(progress, 0.4, 1), index, _PINS)
        with suppress(SolverError, InputError):
            best = better(best, spec.measured(PowerProgramme(spec, pin).solve(share, 10 ** (-bound / 10))))
    return replace(best, bound_db=bound)
