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


def worst_margin_db(design: Design, looks: Collection[int] | None, progress: Progress) -> float:
    """`looks` picks some of `each_look`. A design that cannot be solved at one of them has no margin at all."""
    designs, band, margins = each_look(design), design.band, []
    model, chosen = build_model(design, progress), range(len(designs)) if looks is None else looks
    for number, index in enumerate(chosen):
        progress(number / len(chosen), "Checking")
        try:
            result = ideal_result(designs[index], model, nth_portion(progress, number, len(chosen), "Checking"))
        except (InputError, SolverError):
            return -np.inf
        problem = result.problem
        hertz = np.linspace(band.low_hz, band.high_hz, _FREQUENCIES) if band else ()
        others = (problem.at_frequency(each, design.get("band.steering")).pattern(result.weights) for each in hertz)
        margins += [(mask_margin(pattern, problem.own_limits) or (np.inf,))[0] for pattern in (result.pattern, *others)]
    return min(margins)
