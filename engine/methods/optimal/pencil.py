"""Pencil, dual and difference beams. With the peaks held in place, these are convex."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.antenna import Region
from engine.common import InputError, Progress, SolverError, nth_portion, portion
from engine.methods.optimal.anchors import Anchor
from engine.methods.optimal.field_programme import FieldProgramme
from engine.methods.optimal.specification import FINE_TOLERANCE, Answer, Specification

# What the solver may exceed a ceiling by, with a little to spare.
_SAFETY_DB = 0.003
_LOBE_ROUNDS = 6


def _anchors(spec: Specification) -> list[Anchor]:
    problem = spec.problem
    beams = problem.beams
    if len(beams) == 1 or np.abs(beams[0] - beams[1]).max() < 1e-6:
        return [Anchor(spec.beam, is_peak=not spec.is_peak_free)]
    return list(map(Anchor, beams, np.exp(1j * np.angle(problem.template.field(beams)))))


def _even_twins(spec: Specification, solved: Callable[[list[Anchor], int], Answer]) -> Answer:
    """Two lobes of one height, at one distance from the null; a lobe beyond the axis is left out."""
    problem = spec.problem
    offset = float(np.abs(problem.model.offsets(np.array(problem.template.beams), problem.look)).max())
    for attempt in range(_LOBE_ROUNDS):
        if not (lobes := [Anchor(direction, sign, False) for direction, sign in problem.twin_lobes(offset)]):
            raise InputError("the array is too short to form the two lobes of a difference beam", "target.shape")
        pattern = problem.model.pattern((answer := solved(lobes, attempt)).weights)
        if pattern.top_power < 1 + spec.tolerance:
            break
        tops = [pattern.top_near(anchor.direction) for anchor in lobes]
        offset, before = float(np.mean(np.abs(problem.model.offsets(np.array(tops), problem.look)))), offset
        if abs(offset - before) < 0.005 * before:
            break
    return answer


def _uneven_twins(spec: Specification, solved: Callable[[list[Anchor], int], Answer]) -> Answer:
    """Each lobe where the steered taper has it, and as strong: far from broadside, the elements favour the inner."""
    problem = spec.problem
    taper = problem.model.pattern(problem.steered_taper())
    tops = problem.model.joined([taper.top_near(beam) for beam in problem.beams])
    fields = taper.field(tops)
    stronger = int(np.argmax(np.abs(fields)))
    shares = -np.abs(fields / fields[stronger]) * np.where(np.arange(len(tops)) == stronger, -1, 1)
    lobes = [Anchor(top, share, False) for top, share in zip(tops, shares, strict=True)]
    try:
        return solved(lobes, _LOBE_ROUNDS - 1)
    except (InputError, SolverError):
        return solved([lobes[stronger]], _LOBE_ROUNDS - 1)


def solve_beam(
    spec: Specification,
    progress: Progress,
    moving: Sequence[Region],
    fixed: Sequence[Region] = (),
    goal: str = "margin",
) -> Answer:
    """A difference beam's levels are relative to its lobes' tops, whose places are not known: they are followed."""
    if spec.problem.intent.null is None:
        return FieldProgramme(spec, _anchors(spec), moving, fixed, goal=goal).solve(progress)

    def solved(lobes: list[Anchor], attempt: int) -> Answer:
        programme = FieldProgramme(spec, [*lobes, Anchor(spec.problem.look, 0, False)], moving, fixed, goal=goal)
        return replace(programme.solve(nth_portion(progress, attempt, _LOBE_ROUNDS)), bound_db=None)

    if not spec.has_uneven_twins:
        return _even_twins(spec, solved)
    return _uneven_twins(spec, solved)


def _for_goal(spec: Specification, goal: str, margin_db: float, progress: Progress) -> Answer:
    """The best for a goal other than the margin, of which so much is kept."""
    return solve_beam(_finely(spec), progress, (), [each.lowered(margin_db) for each in spec.ceilings], goal)


def most_efficient(spec: Specification, margin_db: float, progress: Progress) -> Answer:
    return solve_beam(spec, progress, (), [each.lowered(margin_db) for each in spec.ceilings], "efficiency")


def _finely(spec: Specification) -> Specification:
    return replace(spec, tolerance=FINE_TOLERANCE, is_thorough=True)


def solve_pencil(spec: Specification, progress: Progress) -> tuple[Answer, str]:
    """The answer, and the goal that it serves: a mask that cannot be met gets the largest margin whatever the goal.

    Gain is never bought with a limit that could have been met.
    """
    goal, later = spec.problem.design.method.goal, portion(progress, 0.5, 1)
    if not spec.ceilings:
        goal = "efficiency" if goal == "margin" else goal
        return _for_goal(spec, goal, 0, progress), goal
    widest = traded = solve_beam(spec, portion(progress, 0, 0.5), spec.ceilings)
    enough_db = 0.0 if goal == "margin" else 5 * _SAFETY_DB
    reach_db = (traded.value_db if traded.bound_db is None else traded.bound_db) + spec.most_traded_db
    # The shape's own ceiling is better met by a wider opening.
    if traded.value_db < enough_db <= reach_db and spec.problem.near is None and spec.problem.own_limits.ceilings:
        with suppress(SolverError):
            spendthrift = replace(spec if spec.trade else _finely(spec), is_spendthrift=True)
            widest = solve_beam(spendthrift, later, spec.ceilings)
    if goal == "margin" and (widest is traded or not spec.trade or widest.value_db < 5 * _SAFETY_DB):
        return widest if widest.value_db >= 0 or not spec.trade else traded, goal
    if not widest.value_db >= 5 * _SAFETY_DB:
        return widest if widest.value_db >= 0 else traded, "margin"
    if goal != "margin":
        return _for_goal(spec, goal, _SAFETY_DB, later), goal
    with suppress(SolverError, InputError):
        return _for_goal(spec, "efficiency", _SAFETY_DB, later), "efficiency"
    return widest, goal
