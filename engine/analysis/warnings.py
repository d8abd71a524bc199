"""What the user should know before trusting a result, and what to do about it."""

from collections.abc import Iterator

import numpy as np

from engine.analysis.grating import lobe_warnings
from engine.analysis.metrics import Metrics
from engine.analysis.notice import MARGIN_SLACK_DB, Notice
from engine.analysis.pattern import Pattern
from engine.array.model import ArrayModel
from engine.numeric import Complexes, quadrature, to_db
from engine.problem import Problem
from engine.target.curves import Curve
from engine.target.intent import BALANCE_DB, NULL_DB, POINTING_WIDTHS, RIPPLE_DB, SIDELOBE_SLACK_DB

_POINT_NULL_DB = -100.0
_SUPERGAIN_LIMIT = 5.0
_POOR_FIT = 0.3


def supergain_ratio(model: ArrayModel, weights: Complexes) -> float:
    """Σ|w|² over the power that isotropic elements radiate with these weights: about 1 for an ordinary array."""
    theta, steps = quadrature(0, 180, model.aperture)
    power = np.abs(ArrayModel.ideal(model.positions).field(weights)(theta)) ** 2
    return float(np.vdot(weights, weights).real / (steps @ (power * np.sin(np.radians(theta))) / 2))


def _superdirective(problem: Problem, pattern: Pattern, metrics: Metrics) -> Iterator[Notice]:
    if metrics.taper_efficiency < 0.5 and supergain_ratio(problem.model, pattern.weights) > _SUPERGAIN_LIMIT:
        cures = {
            "optimal": "Raise the least taper efficiency",
            "manual": "Check the phases",
            "taper": "Check the shape",
        }
        yield Notice(
            "superdirective",
            f"Superdirective: the taper efficiency is {metrics.taper_efficiency:.2g}, so small errors will ruin the "
            f"pattern. {cures.get(problem.design.method.name, 'Add regularisation')} or widen the spacing.",
        )


def _limit_misses(problem: Problem, metrics: Metrics) -> Iterator[str]:
    design = problem.design
    if metrics.margin_db is not None and metrics.margin_db < -MARGIN_SLACK_DB:
        what = "mask" if problem.limits.has_mask else "null level"
        ideally = " even by the ideal weights," * bool(design.hardware)
        yield f"The {what} is missed{ideally} by {-metrics.margin_db:.2f} dB at {metrics.mask_worst_deg:.1f}°."
    for null, level in zip(design.target.nulls, metrics.null_levels_db, strict=True):
        if null.at_deg is not None and level is not None and level > _POINT_NULL_DB:
            yield f"The point null at {null.at_deg:g}° reaches only {level:.1f} dB."


def _ripple_db(top: Curve, pattern: Pattern) -> float:
    """From peak to peak against the curve, over the drawn top."""
    inside = (pattern.grid >= top.start) & (pattern.grid <= top.stop)
    return float(np.ptp(pattern.grid_db[inside] - to_db(top.magnitude(pattern.grid[inside])))) if inside.any() else 0.0


def _intent_misses(problem: Problem, pattern: Pattern, metrics: Metrics) -> Iterator[str]:
    """Where `optimal` has a limit for a part of the intent, the margin already speaks for it."""
    design, intent, sidelobe = problem.design, problem.intent, metrics.shape_sidelobe_db
    asked = intent.sidelobe_db if problem.follows_shape else None
    if sidelobe is not None and asked is not None and sidelobe > asked + SIDELOBE_SLACK_DB:
        yield f"Sidelobes reach {sidelobe:.1f} dB, not the {asked:g} dB asked for."
    if intent.null is not None and (level := pattern.level_db(np.array([intent.null]))[0]) > NULL_DB:
        yield f"The difference null reaches only {level:.1f} dB."
    for beam, level in zip(intent.equal_beams, pattern.level_db(np.array(intent.equal_beams)), strict=True):
        if level < -BALANCE_DB:
            yield f"The beam at {design.convert(beam):zg}° is {-level:.1f} dB down."
    is_off = abs(metrics.peak_deg - design.look_deg) > (metrics.hpbw_deg or 180) * POINTING_WIDTHS
    if intent.pointing is not None and is_off and metrics.peak_deg not in metrics.grating_lobes_deg:
        yield f"The beam points at {metrics.peak_deg:.1f}°, not at {design.look_deg:g}°."
    if intent.pointing is None and (metrics.fit_error or 0) > _POOR_FIT:
        yield f"The pattern is far from the shape (fit error {metrics.fit_error:.2f})."
    elif intent.top and not problem.limits.floors and (ripple := _ripple_db(intent.top, pattern)) > 2 * RIPPLE_DB:
        yield f"The top strays from its curve by {ripple:.1f} dB from peak to peak."


def _next_step(problem: Problem, metrics: Metrics) -> str:
    design = problem.design
    if design.method.name == "optimal" or problem.conflicts:
        return ""
    if design.method.name == "taper" and design.target.nulls:
        return "A classical taper places no nulls; use the qp or optimal method."
    is_plain = problem.model.spacing and problem.model.live.all() and problem.model.element is None
    if design.method.name == "taper" and design.target.shape in ("taylor", "bayliss") and is_plain:
        return "" if metrics.grating_lobes_deg else "The optimal method can hold the level exactly."
    return "" if metrics.grating_lobes_deg else "The optimal method gets as close as this array can."


def doubt_warnings(doubts: tuple[str, ...]) -> list[Notice]:
    return [Notice("data-assumed", f"Check the imported data. {' '.join(doubts)}")] if doubts else []


def warnings_for(problem: Problem, pattern: Pattern, metrics: Metrics) -> list[Notice]:
    notices = [Notice("limits-conflict", f"The limits contradict each other. {problem.conflicts}")] * bool(
        problem.conflicts
    )
    notices += [*lobe_warnings(problem, pattern, metrics), *_superdirective(problem, pattern, metrics)]
    misses = list(_limit_misses(problem, metrics))
    misses += _intent_misses(problem, pattern, metrics) if problem.design.method.name != "manual" else []
    if misses:
        notices.append(Notice("target-missed", " ".join([*misses[:4], _next_step(problem, metrics)]).strip()))
    if problem.model.span != (0, 180):
        low, high = sorted(map(problem.design.convert, problem.model.span))
        message = f"The element data cover {low:g}° to {high:g}° only; nothing is solved or scored outside them."
        notices.append(Notice("partial-coverage", message))
    return notices + doubt_warnings(problem.model.doubts)
