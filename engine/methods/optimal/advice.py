"""What would meet a mask that this array cannot: a wider main lobe, or more elements."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from engine.array.model import ArrayModel
from engine.errors import InputError, SolverError
from engine.methods.optimal.solve import MAX_OPTIMAL_ELEMENTS, best_answer
from engine.methods.optimal.specification import Specification
from engine.problem import Problem
from engine.progress import Progress, portion
from engine.target.limits import Line, clipped

_ANGLE_STEP = 0.05
_MOST_GROWTH = 4


def _meets(problem: Problem, progress: Progress) -> bool:
    spec = Specification(replace(problem, design=problem.design.edited({"method.goal": "margin"})))
    try:
        return spec.margin_db(best_answer(spec, progress)[0].weights) >= 0
    except (InputError, SolverError):
        return False


def _least(test: Callable[[int, Progress], bool], first_try: int, most: int, progress: Progress) -> int | None:
    """The least whole number from 1 to `most` that passes: double until one does, then bisect."""
    low, high, step = 0, None, 0
    while high is None or high - low > 1:
        if high is None and low >= most:
            return None
        trial = min(max(2 * low, first_try), most) if high is None else (low + high) // 2
        low, high = (
            (low, trial) if test(trial, portion(progress, 1 - 0.8**step, 1 - 0.8 ** (step + 1))) else (trial, high)
        )
        step += 1
    return high


def _main_gap(spec: Specification) -> tuple[float, float]:
    """The angles round the beam that no sidelobe ceiling of the mask covers."""
    problem = spec.problem
    lit = [end for line in problem.limits.floors for end in (line.start, line.stop)] or problem.template.beams
    before = [line.stop for line in problem.limits.mask if line.stop <= min(lit) and line.stop_db < -3]
    after = [line.start for line in problem.limits.mask if line.start >= max(lit) and line.start_db < -3]
    return max(before, default=problem.model.span[0]), min(after, default=problem.model.span[1])


def _widened(problem: Problem, gap: tuple[float, float], by: float) -> Problem:
    mask: list[Line] = []
    for line in problem.limits.mask:
        keep = (0, gap[0] - by) if line.stop <= gap[0] else (gap[1] + by, 180) if line.start >= gap[1] else (0, 180)
        mask += clipped([line], keep)
    return replace(problem, limits=replace(problem.limits, mask=tuple(mask)))


def _grown(problem: Problem, extra: int) -> Problem:
    """The same array, carried on at its mean spacing."""
    model = problem.model
    spacing = model.aperture / (model.size - 1) if model.size > 1 else 0.5
    ideal = ArrayModel.ideal(np.r_[model.positions, model.positions[-1] + spacing * np.arange(1, extra + 1)])
    grown = replace(
        ideal, live=np.r_[model.live, np.ones(extra, bool)], element=model.element, element_at=model.element_at
    )
    return replace(problem, model=grown, template=replace(problem.template, ideal=ideal))


def advise(problem: Problem, progress: Progress) -> dict[str, Any]:
    """`main_lobe_needed_deg` and `elements_needed`, each None where it would not help, and the `advice` in words."""
    model, design = problem.model, problem.design
    gap, lobe, count, options = _main_gap(Specification(problem)), None, None, []
    room = max(gap[0] - model.span[0], model.span[1] - gap[1])
    steps = _least(
        lambda steps, share: _meets(_widened(problem, gap, steps * _ANGLE_STEP), share),
        max(int((gap[1] - gap[0]) / 8 / _ANGLE_STEP), 1),
        int(min(room * 0.9, 2 * (gap[1] - gap[0]) + 200 / max(model.aperture, 1)) / _ANGLE_STEP),
        portion(progress, 0, 0.5, "Finding a main lobe that meets the mask"),
    )
    if steps:
        edges = np.clip([gap[0] - steps * _ANGLE_STEP, gap[1] + steps * _ANGLE_STEP], *model.span)
        low, high = np.sort(design.convert(edges))
        lobe = [float(np.floor(round(low * 100, 6)) / 100), float(np.ceil(round(high * 100, 6)) / 100)]
        options.append(f"a main lobe {lobe[1] - lobe[0]:.2f}° wide ({lobe[0]:g}° to {lobe[1]:g}°)")
    if not (model.is_embedded or model.coupling is not None or design.method.amplitudes):
        extra = _least(
            lambda extra, share: _meets(_grown(problem, extra), share),
            max(model.size // 4, 1),
            min(MAX_OPTIMAL_ELEMENTS - model.size, _MOST_GROWTH * model.size + 16),
            portion(progress, 0.5, 1, "Finding a count that meets the mask"),
        )
        if extra:
            count = model.size + extra
            options.append(f"{count} elements at this spacing")
    words = f"It can be met with {', or with '.join(options)}." if options else "Ease the levels, or move the nulls."
    return {"main_lobe_needed_deg": lobe, "elements_needed": count, "advice": words}
