"""Finds the answer, and says exactly what is proven about it."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from engine.analysis import Notice, taper_efficiency
from engine.common import InputError, Progress, SolverError, portion
from engine.intent import Problem
from engine.methods.base import Solution
from engine.methods.fitting import null_space
from engine.methods.optimal.attempt import Attempt, leanest
from engine.methods.optimal.pencil import most_efficient
from engine.methods.optimal.revision import best_attempt
from engine.methods.optimal.specification import GAIN_WORTH, Specification

# The solver places each peak between samples, and can read it this much too low.
_PEAK_PLACING_DB = 0.002
# About a quarter of a dB, which is a pixel or two on the plot. A map's colours allow twice that.
_DRAG_TOLERANCE = 0.03
_GOAL_WORDS = {"margin": "margin", "directivity": "directivity", "efficiency": "gain", "eirp": "EIRP"}
_MOST_NAMED = 3
_AMPLE_DB, _COSTLY_DB = 1.0, 1.5
# A cost is told to a tenth of a decibel.
_COST_TOLERANCE = 0.012


def _off_look_deg(found: Attempt) -> float:
    spec = found.spec
    return 0.0 if spec.peak is None else found.pattern.model.degrees_between(spec.peak, spec.problem.look)


def _efficiency(found: Attempt) -> float:
    return taper_efficiency(found.pattern, found.spec.beam) * 10 ** (found.pattern.level_at(found.spec.beam) / 10)


def _conditions(found: Attempt, is_fitted: bool) -> list[str]:
    """Those that an excitation must keep to, for the proof to speak of it."""
    spec, problem, conditions = found.spec, found.spec.problem, []
    if problem.intent.pointing is not None and not problem.limits.floors:
        conditions.append("the peak on the look" if spec.peak is None else f"the peak at {problem.place(spec.peak)}")
    if len(problem.model.parts) > 1 and not problem.limits.floors:
        conditions.append("its polarisation the strongest that the array has there")
    is_traded = found.goal == "margin" and spec.trade and not problem.limits.floors
    efficiency = _efficiency(found) if is_traded else spec.min_efficiency
    conditions.append(f"a taper efficiency of at least {efficiency:.2f}" if efficiency > 0.005 else "any efficiency")
    if spec.references is not None and problem.drive:
        conditions.append(f"a weight range of {problem.drive.range_db:.1f} dB (its phases are a local choice)")
    conditions += ["the beam inside the dashed opening"] * is_fitted
    conditions += ["your own limits met" if problem.added_ceilings else "no lobe in the opening over the level"] * bool(
        spec.guards
    )
    if spec.purity:
        places = zip(spec.purity[::-1], ("in view", "on the look"), strict=False)
        conditions.append(
            "the cross-polar field " + " and ".join(f"under {each.ends_db[1]:.1f} dB {at}" for each, at in places)
        )
    return conditions + ["the spared lobes no higher"] * bool(spec.spared)


def _optimality(found: Attempt, asked: Problem) -> dict[str, Any]:
    answer, spec = found.answer, found.spec
    if found.goal == "taper":
        words = "These are the steered taper's weights: no optimum that was found has lobes as low for its gain."
        return {"is_local": True, "optimality_gap_db": None, "optimality": words}
    if answer.bound_db is None:
        words = "A local optimum: this problem is not convex, so a better answer may exist."
        return {"is_local": True, "optimality_gap_db": None, "optimality": words}
    if np.isnan(answer.bound_db):
        return {"is_local": False, "optimality_gap_db": 0.0, "optimality": "The constraints leave only this answer."}
    if np.isinf(answer.bound_db):
        words = "Stopped early: still more margin is possible, at levels that no hardware holds."
        return {"is_local": False, "optimality_gap_db": None, "optimality": words}
    gap = max(answer.bound_db - answer.value_db, 0.0) + _PEAK_PLACING_DB
    *others, last = _conditions(found, spec.problem.limits != asked.limits)
    words = f"Proven within {np.ceil(gap * 1000) / 1000:.3f} dB of the best {_GOAL_WORDS[found.goal]} "
    if found.goal != "margin" and spec.ceilings:
        words += "that meets the limits, " if found.goal == asked.design.method.goal else "for this margin, "
    words += f"with {', '.join(others)}{' and ' * bool(others)}{last}."
    is_traded = found.goal == "margin" and spec.trade == GAIN_WORTH and not asked.limits.floors
    if is_traded and _efficiency(found) > 1.01 * spec.min_efficiency:
        words += f" More margin would cost over {1 / GAIN_WORTH:g} dB of gain for each decibel."
    return {"is_local": False, "optimality_gap_db": float(gap), "optimality": words}


def _notices(found: Attempt) -> tuple[Notice, ...]:
    spec, problem, pattern = found.spec, found.spec.problem, found.pattern
    method, notices = problem.design.method, []
    if found.goal != method.goal and (spec.problem.is_phase_only or problem.limits.floors):
        words = f"Shaped and phase-only beams are solved for the largest margin, not for {_GOAL_WORDS[method.goal]}."
        notices.append(Notice("goal-not-used", words))
    if method.min_efficiency and found.answer.bound_db is None:
        weights = found.answer.weights
        if np.vdot(weights, weights).real > 1.01 * spec.most_power(spec.beam) * pattern.top_power:
            notices.append(Notice("target-missed", "The least taper efficiency was not reached; lower it."))
    if method.pointing_deg is None and (degrees := _off_look_deg(found)):
        words = f"The peak is {degrees:.2f}° off the look, as the steered taper's is: held on it, the lobes are higher."
        notices.append(Notice("peak-moved", f"{words} Set pointing_deg = 0 to hold it there."))
    if spec.spared:
        lobes = sorted(
            (pattern.worst_against(lobe.lowered(lobe.ends_db[0])) for lobe in spec.spared), key=lambda lobe: lobe[0]
        )
        listed = "; ".join(f"{-down_db:z.1f} dB at {problem.place(place)}" for down_db, place in lobes[:_MOST_NAMED])
        which = "A lobe" if len(lobes) == 1 else f"{len(lobes)} lobes"
        words = f"{which} cannot be removed ({listed}), so the limits are held as well as they can be everywhere else."
        notices.append(Notice("lobe-spared", words))
    return tuple(notices)


def _cost_of_margin(found: Attempt, progress: Progress) -> tuple[Notice, ...]:
    """Where margin beyond the limits has taken much gain, how much."""
    spec, problem, method = found.spec, found.spec.problem, found.spec.problem.design.method
    is_chosen = method.goal != "margin" or method.min_efficiency is not None or problem.intent.pointing is None
    if (
        is_chosen
        or problem.near is not None
        or problem.limits.floors
        or spec.problem.is_phase_only
        or not spec.ceilings
    ):
        return ()
    if _efficiency(found) > 10 ** (-_COSTLY_DB / 10) or (margin_db := spec.margin_db(found.answer.weights)) < _AMPLE_DB:
        return ()
    with suppress(InputError, SolverError):
        # Held at samples alone, and with any range, the limits leave more gain than they really do.
        rough = most_efficient(
            replace(spec, tolerance=_COST_TOLERANCE, is_sampled=True, references=None), 0.0, progress
        )
        most = (problem.model.most_field(spec.beam) * np.linalg.norm(rough.weights)) ** -2
        if 10 * np.log10(most / _efficiency(found)) < _COSTLY_DB - 0.1:
            return ()
        cost_db = 10 * np.log10(
            _efficiency(leanest(replace(spec, tolerance=_COST_TOLERANCE), 0.0, progress)) / _efficiency(found)
        )
        words = f"The margin of {margin_db:.1f} dB costs {cost_db:.1f} dB of gain. Aim for efficiency to just meet"
        return (Notice("costly-margin", f"{words} the limits, or set a least taper efficiency."),) * int(
            cost_db > _COSTLY_DB
        )
    return ()


def optimal_attempt(problem: Problem, progress: Progress) -> Attempt:
    problem.check_optimal_size()
    if problem.limits.zeros or problem.limits.cross_zeros or problem.model.element:
        null_space(problem)
        if np.isfinite(problem.limits.floor_db(problem.zeros)).any():
            raise InputError("a point null lies under the mask's floor, which no pattern can meet", "target.nulls")
    spec = Specification(problem)
    spec = spec if problem.near is None else replace(spec, tolerance=_DRAG_TOLERANCE * (1 + problem.has_quick_search))
    return best_attempt(spec, progress)


def solve(problem: Problem, progress: Progress) -> Solution:
    try:
        found = optimal_attempt(problem, progress)
    except SolverError as error:
        cure = "move the nulls away from the beam" if problem.design.target.nulls else "steer less; or try qp"
        raise SolverError(f"No optimum was found: {error}. Ease the deepest level, or {cure}.") from None
    details = {
        "goal": problem.design.method.goal if found.goal == "taper" else found.goal,
        "min_efficiency": found.spec.min_efficiency,
        **_optimality(found, problem),
    }
    limits = replace(found.spec.problem.limits, spared=found.spec.spared)
    notices = _notices(found) + _cost_of_margin(found, portion(progress, 1, 1))
    return Solution(found.answer.weights, details, notices, found.pattern, limits)
