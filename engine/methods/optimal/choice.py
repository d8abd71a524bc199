"""Chooses the programme for a mask, and says how much is proven about its answer."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.analysis import Notice
from engine.common import InputError, Progress, SolverError, portion
from engine.intent import Problem
from engine.methods.base import Solution
from engine.methods.fitting import null_space
from engine.methods.optimal.pencil import solve_pencil
from engine.methods.optimal.phase_only import solve_phase_only
from engine.methods.optimal.shaped import solve_shaped
from engine.methods.optimal.specification import Answer, Specification

# The solver places each peak between samples, and can read it this much too low.
_PEAK_PLACING_DB = 0.002
# About a quarter of a dB, which is a pixel or two on the plot. A map's colours allow twice that.
_DRAG_TOLERANCE = 0.03


def _best_answer(spec: Specification, progress: Progress) -> tuple[Answer, str]:
    """The answer, and the goal that it serves."""
    if spec.like is None and spec.problem.model.changes_with_frequency and spec.problem.design.get("band.hold"):
        first = _answer(spec, portion(progress, 0, 0.5))[0]
        return _answer(replace(spec, like=first.weights), portion(progress, 0.5, 1))
    return _answer(spec, progress)


def _answer(spec: Specification, progress: Progress) -> tuple[Answer, str]:
    if spec.problem.design.method.phase_only:
        return solve_phase_only(spec, progress), "margin"
    if spec.problem.limits.floors:
        return solve_shaped(spec, progress), "margin"
    return solve_pencil(spec, progress)


def _optimality(spec: Specification, answer: Answer, goal: str) -> dict[str, Any]:
    if answer.bound_db is None:
        words = "A local optimum: this problem is not convex, so a better answer may exist."
        return {"is_local": True, "optimality_gap_db": None, "optimality": words}
    if np.isnan(answer.bound_db):
        return {"is_local": False, "optimality_gap_db": 0.0, "optimality": "The constraints leave only this answer."}
    if np.isinf(answer.bound_db):
        words = "Stopped early: still more margin is possible, at levels that no hardware holds."
        return {"is_local": False, "optimality_gap_db": None, "optimality": words}
    gap = max(answer.bound_db - answer.value_db, 0.0) + _PEAK_PLACING_DB
    where = " outside the grating lobes" * bool(spec.grating_lobes)
    words = f"Proven within {np.ceil(gap * 1000) / 1000:.3f} dB of the best {goal}{where}."
    return {"is_local": False, "optimality_gap_db": float(gap), "optimality": words}


def _notices(spec: Specification, answer: Answer, goal: str) -> tuple[Notice, ...]:
    method, notices = spec.problem.design.method, []
    if goal != method.goal and (method.phase_only or spec.problem.limits.floors):
        words = f"Shaped and phase-only beams are solved for the largest margin, not for {method.goal}."
        notices.append(Notice("goal-not-used", words))
    if method.min_efficiency and answer.bound_db is None:
        pattern = spec.problem.model.pattern(answer.weights)
        if np.vdot(answer.weights, answer.weights).real > 1.01 * spec.most_power(spec.beam) * pattern.top_power:
            notices.append(Notice("target-missed", "The least taper efficiency was not reached; lower it."))
    return tuple(notices)


def optimal_answer(problem: Problem, progress: Progress) -> tuple[Specification, Answer, str]:
    """Where the peak cannot be held at the beam, lobes that rival it are let go, and it is tried again."""
    problem.check_optimal_size()
    if problem.limits.zeros or problem.model.element:
        null_space(problem)
        if np.isfinite(problem.limits.floor_db(problem.zeros)).any():
            raise InputError("a point null lies under the mask's floor, which no pattern can meet", "target.nulls")
    spec = Specification(problem)
    spec = spec if problem.near is None else replace(spec, tolerance=_DRAG_TOLERANCE * (1 + problem.has_quick_search))
    try:
        return spec, *_best_answer(spec, progress)
    except (InputError, SolverError):
        if (loose := replace(spec, is_loose=True)).grating_lobes == spec.grating_lobes:
            raise
    return loose, *_best_answer(loose, progress)


def solve(problem: Problem, progress: Progress) -> Solution:
    try:
        spec, answer, goal = optimal_answer(problem, progress)
    except SolverError as error:
        cure = "move the nulls away from the beam" if problem.design.target.nulls else "steer less; or try qp"
        raise SolverError(f"No optimum was found: {error}. Ease the deepest level, or {cure}.") from None
    details = {"goal": goal, "min_efficiency": spec.min_efficiency, **_optimality(spec, answer, goal)}
    return Solution(answer.weights, details, _notices(spec, answer, goal), answer.pattern)
