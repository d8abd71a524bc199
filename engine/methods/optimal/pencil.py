"""Pencil, dual and difference beams. With the peaks held in place, these are convex."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.antenna import Region
from engine.common import Complexes, InputError, Progress, SolverError, nth_portion, portion
from engine.methods.optimal.anchors import Anchor
from engine.methods.optimal.field_programme import FieldProgramme
from engine.methods.optimal.specification import FINE_TOLERANCE, PROVEN_DB, Answer, Specification, better

# What the solver may exceed a ceiling by, with a little to spare.
_SAFETY_DB = 0.003
_LOBE_ROUNDS = 6
# Margins this close count as equal. Over this floor on efficiency, little is left to gain among them.
_EQUAL_MARGIN_DB, _THRIFTY_FLOOR = 0.005, 0.25


def _anchors(spec: Specification) -> list[Anchor]:
    problem = spec.problem
    beams = problem.beams
    if len(beams) == 1 or np.abs(beams[0] - beams[1]).max() < 1e-6:
        return [Anchor(beams[0])]
    return list(map(Anchor, beams, np.exp(1j * np.angle(problem.template.field(beams)))))


def _difference_anchors(spec: Specification, offset: float) -> list[Anchor]:
    """A zero at the look angle between two lobes of opposite sign; a lobe beyond the axis is left out."""
    lobes = [Anchor(direction, sign, False) for direction, sign in spec.problem.twin_lobes(offset)]
    if not lobes:
        raise InputError("the array is too short to form the two lobes of a difference beam", "target.shape")
    return [*lobes, Anchor(spec.problem.look, 0, False)]


def _difference(
    spec: Specification, moving: Sequence[Region], fixed: Sequence[Region], norm: Complexes | None, progress: Progress
) -> Answer:
    """Levels are relative to the lobes' tops, whose place is not known: follow them until they settle."""
    problem = spec.problem
    offset = float(np.abs(problem.model.offsets(np.array(problem.template.beams), problem.look)).max())
    for attempt in range(_LOBE_ROUNDS):
        anchors = _difference_anchors(spec, offset)
        share = nth_portion(progress, attempt, _LOBE_ROUNDS)
        answer = FieldProgramme(spec, anchors, moving, fixed).solve(share, norm)
        pattern = problem.model.pattern(answer.weights)
        if pattern.top_power < 1 + spec.tolerance:
            break
        tops = [pattern.top_near(anchor.direction) for anchor in anchors[:-1]]
        offset, before = float(np.mean(np.abs(problem.model.offsets(np.array(tops), problem.look)))), offset
        if abs(offset - before) < 0.005 * before:
            break
    return replace(answer, bound_db=None)


def solve_beam(
    spec: Specification,
    progress: Progress,
    moving: Sequence[Region],
    fixed: Sequence[Region] = (),
    norm: Complexes | None = None,
) -> Answer:
    if spec.problem.intent.null is not None:
        return _difference(spec, moving, fixed, norm, progress)
    return FieldProgramme(spec, _anchors(spec), moving, fixed).solve(progress, norm)


def _widest(spec: Specification, progress: Progress) -> Answer:
    """An optimum seeks out whatever its own search for peaks is blind to, so a quick search is checked afterwards."""
    answer, problem = solve_beam(spec, progress, spec.ceilings), spec.problem
    if not problem.has_quick_search or problem.near is not None or not np.isfinite(answer.bound_db or np.nan):
        return answer
    answer = spec.measured(answer)
    if (answer.bound_db or 0) - answer.value_db > PROVEN_DB - _SAFETY_DB:
        thorough = replace(spec, tolerance=spec.tolerance / 2, is_thorough=True)
        with suppress(SolverError):
            return better(answer, spec.measured(solve_beam(thorough, portion(progress, 1, 1), spec.ceilings)))
    return answer


def _radiation_factor(spec: Specification) -> Complexes:
    """The matrix R for which ‖R·w‖² is the radiated power, on the scale where directivity is |F|²/‖R·w‖²."""
    if (matrix := spec.problem.model.power_matrix()) is None:
        raise InputError("directivity needs patterns over the whole sphere; aim for efficiency", "method.goal")
    values, vectors = np.linalg.eigh(matrix)
    return np.sqrt(np.maximum(values, 0))[:, None] * vectors.conj().T


def _efficiency_norm(spec: Specification) -> Complexes:
    model = spec.problem.model
    return np.linalg.norm(model.manifold(np.array([spec.beam]))[0, model.live]) * np.eye(model.size, dtype=complex)


def _may_waste(spec: Specification, widest: Answer) -> bool:
    """Whether only a low floor on efficiency has kept the weights from hiding power out of view."""
    problem = spec.problem
    is_proven = widest.bound_db is not None and np.isfinite(widest.bound_db)
    return problem.prefers_efficiency and is_proven and problem.near is None and spec.min_efficiency < _THRIFTY_FLOOR


def _most_efficient(spec: Specification, widest: Answer, progress: Progress) -> Answer:
    """Among excitations with all but the same margin."""
    kept = widest.value_db - (
        _EQUAL_MARGIN_DB if not 0 <= widest.value_db < 2 * _EQUAL_MARGIN_DB else widest.value_db / 4
    )
    with suppress(SolverError, InputError):
        found = solve_beam(
            spec,
            progress,
            (),
            [each.lowered(kept) for each in spec.ceilings],
            _efficiency_norm(spec),
        )
        answer = spec.measured(replace(widest, weights=found.weights))
        if (widest.bound_db or 0) - answer.value_db < PROVEN_DB - _SAFETY_DB and (
            answer.value_db >= 0 or widest.value_db < 0
        ):
            return answer
    return widest


def solve_pencil(spec: Specification, progress: Progress) -> tuple[Answer, str]:
    """The answer, and the goal that it serves: a mask that cannot be met gets the largest margin whatever the goal."""
    problem = spec.problem
    goal, fine = problem.design.method.goal, replace(spec, tolerance=FINE_TOLERANCE, is_thorough=True)
    if spec.ceilings:
        widest = _widest(spec, progress if goal == "margin" else portion(progress, 0, 0.5))
        if widest.value_db < 0 <= (widest.bound_db or -1) and problem.near is None:
            widest = _widest(fine, portion(progress, 0.5, 1))
        if goal == "margin" and _may_waste(spec, widest):
            return _most_efficient(spec, widest, portion(progress, 0.5, 1)), goal
        if goal == "margin" or not widest.value_db > 5 * _SAFETY_DB:
            return widest, "margin"
    if goal == "directivity":
        norm = _radiation_factor(spec)
    else:
        norm, goal = _efficiency_norm(spec), "efficiency"
    held = [each.lowered(_SAFETY_DB) for each in spec.ceilings]
    return solve_beam(fine, portion(progress, 0.5, 1), (), held, norm), goal
