"""Pencil, dual and difference beams. With the peaks held in place, these are convex."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.analysis.lobes import top_of
from engine.analysis.pattern import Pattern
from engine.array.model import ArrayModel
from engine.errors import InputError
from engine.methods.optimal.anchors import Anchor
from engine.methods.optimal.field_programme import FieldProgramme, tightened
from engine.methods.optimal.specification import FINE_TOLERANCE, Answer, Specification
from engine.numeric import Complexes, acosd, blocks, cosd, quadrature
from engine.progress import Progress, nth_portion, portion
from engine.target.limits import Line

# What the solver may exceed a ceiling by, with a little to spare.
_SAFETY_DB = 0.003
_LOBE_ROUNDS = 6


def _anchors(spec: Specification) -> list[Anchor]:
    problem = spec.problem
    beams = np.clip(problem.template.beams, *problem.model.span)
    if len(beams) == 1 or abs(beams[0] - beams[1]) < 1e-6:
        return [Anchor(float(beams[0]))]
    turns = np.exp(1j * np.angle(problem.template.field(beams)))
    return [Anchor(float(theta), turn) for theta, turn in zip(beams, turns, strict=True)]


def _difference_anchors(spec: Specification, offset: float) -> list[Anchor]:
    """A zero at the look angle between two lobes of opposite sign; a lobe beyond the axis is left out."""
    look, (low, high) = spec.problem.look, spec.problem.model.span
    places = [(sign, cosd(look) + sign * offset) for sign in (1, -1)]
    lobes = [Anchor(float(acosd(u)), sign, False) for sign, u in places if cosd(high) <= u <= cosd(low)]
    if not lobes:
        raise InputError("the array is too short to form the two lobes of a difference beam", "target.shape")
    return [*lobes, Anchor(look, 0, False)]


def _difference(
    spec: Specification, moving: Sequence[Line], fixed: Sequence[Line], norm: Complexes | None, progress: Progress
) -> Answer:
    """Levels are relative to the lobes' tops, whose place is not known: follow them until they settle."""
    problem = spec.problem
    offset = float(np.abs(cosd(problem.template.beams) - cosd(problem.look)).max())
    for attempt in range(_LOBE_ROUNDS):
        anchors = _difference_anchors(spec, offset)
        share = nth_portion(progress, attempt, _LOBE_ROUNDS)
        answer = FieldProgramme(spec, anchors, moving, fixed).solve(share, norm)
        pattern = Pattern(problem.model, answer.weights)
        if pattern.top_power < 1 + spec.tolerance:
            break
        tops = [top_of(pattern, anchor.theta) for anchor in anchors[:-1]]
        offset, before = float(np.mean(np.abs(cosd(tops) - cosd(problem.look)))), offset
        if abs(offset - before) < 0.005 * before:
            break
    return replace(answer, bound_db=None)


def solve_beam(
    spec: Specification,
    progress: Progress,
    moving: Sequence[Line],
    fixed: Sequence[Line] = (),
    norm: Complexes | None = None,
) -> Answer:
    if spec.problem.intent.null is not None:
        return _difference(spec, moving, fixed, norm, progress)
    return FieldProgramme(spec, _anchors(spec), moving, fixed).solve(progress, norm)


def _power_matrix(model: ArrayModel) -> Complexes:
    if model.element and model.element.power_matrix:
        return model.element.power_matrix()
    if model.element and model.element.ring_power is None:
        raise InputError("directivity needs patterns over the whole sphere; aim for efficiency", "method.goal")
    theta, steps = quadrature(0, 180, model.aperture + (100 if model.element else 0))
    steps = steps * np.sin(np.radians(theta)) / 2
    if model.element and model.element.ring_power:
        steps *= model.element.ring_power(theta)
    bare, gram = replace(model, element=None), np.zeros((model.size, model.size), complex)
    for part in blocks(len(theta), model.size):
        rows = bare.manifold(theta[part])
        gram += (rows.conj().T * steps[part]) @ rows
    return gram


def _radiation_factor(spec: Specification) -> Complexes:
    """The matrix R for which ‖R·w‖² is the radiated power, on the scale where directivity is |F|²/‖R·w‖²."""
    values, vectors = np.linalg.eigh(_power_matrix(spec.problem.model))
    return np.sqrt(np.maximum(values, 0))[:, None] * vectors.conj().T


def solve_pencil(spec: Specification, progress: Progress) -> tuple[Answer, str]:
    """The answer, and the goal that it serves: a mask that cannot be met gets the largest margin whatever the goal."""
    problem = spec.problem
    goal, fine = problem.design.method.goal, replace(spec, tolerance=FINE_TOLERANCE)
    if spec.ceilings:
        widest = solve_beam(spec, progress if goal == "margin" else portion(progress, 0, 0.5), spec.ceilings)
        if widest.value_db < 0 <= (widest.bound_db or -1) and problem.near is None:
            widest = solve_beam(fine, portion(progress, 0.5, 1), spec.ceilings)
        if goal == "margin" or not widest.value_db > 5 * _SAFETY_DB:
            return widest, "margin"
    if goal == "directivity":
        norm = _radiation_factor(spec)
    else:
        row = problem.model.manifold(np.array([spec.beam]))[0, problem.model.live]
        norm, goal = np.linalg.norm(row) * np.eye(problem.model.size, dtype=complex), "efficiency"
    return solve_beam(fine, portion(progress, 0.5, 1), (), tightened(spec.ceilings, _SAFETY_DB), norm), goal
