"""The margin that a design really has: by its own method, on continuous direction, at its worst look and frequency."""

from collections.abc import Collection

import numpy as np

from engine.analysis import mask_margin
from engine.antenna import ArrayModel
from engine.bench import MeasuredParts
from engine.common import InputError, Progress, SolverError, nth_portion
from engine.design import Design
from engine.files import build_model
from engine.jobs import solve
from engine.layout.brief import each_look
from engine.results import DesignData, Result

_FREQUENCIES = 7


def ideal_result(design: Design, model: ArrayModel, progress: Progress) -> Result:
    return solve(design, progress, draft=True, data=DesignData(model, MeasuredParts(), None))


def _margin_db(design: Design, progress: Progress) -> float:
    """A design that cannot be solved has no margin at all."""
    try:
        result = ideal_result(design, build_model(design, progress), progress)
    except (InputError, SolverError):
        return -np.inf
    problem, band = result.problem, design.band
    hertz = np.linspace(band.low_hz, band.high_hz, _FREQUENCIES) if band else ()
    others = (problem.at_frequency(each, design.get("band.steering")).pattern(result.weights) for each in hertz)
    return min((mask_margin(pattern, problem.own_limits) or (np.inf,))[0] for pattern in (result.pattern, *others))


class MarginJudge:
    """It solves no design twice."""

    def __init__(self) -> None:
        self._known: dict[Design, float] = {}

    def worst_db(self, design: Design, looks: Collection[int] | None, progress: Progress) -> float:
        """`looks` picks some of `each_look`."""
        designs = [each for index, each in enumerate(each_look(design)) if looks is None or index in looks]
        for number, each in enumerate(designs):
            if each not in self._known:
                (share := nth_portion(progress, number, len(designs), "Checking"))(0, "")
                self._known[each] = _margin_db(each, share)
        return min(self._known[each] for each in designs)
