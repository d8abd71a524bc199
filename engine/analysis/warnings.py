"""What the user should know before trusting a result, and what to do about it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.analysis.metrics import Metrics
from engine.analysis.pattern import Pattern
from engine.array.model import ArrayModel
from engine.numeric import Complexes, cosd, quadrature
from engine.problem import Problem
from engine.target.template import LEVELLED_SHAPES

MARGIN_SLACK_DB = 0.005
_SIDELOBE_SLACK_DB = 0.5
_POINT_NULL_DB = -100.0
_SUPERGAIN_LIMIT = 5.0
_POOR_FIT = 0.3
_HIGH_SIDELOBE_DB = -8.0


@dataclass(frozen=True)
class Notice:
    code: str
    message: str


def supergain_ratio(model: ArrayModel, weights: Complexes) -> float:
    """Σ|w|² over the power that isotropic elements radiate with these weights: about 1 for an ordinary array."""
    theta, steps = quadrature(0, 180, model.aperture)
    power = np.abs(ArrayModel.ideal(model.positions).field(weights)(theta)) ** 2
    return float(np.vdot(weights, weights).real / (steps @ (power * np.sin(np.radians(theta))) / 2))


def _grating_lobes(problem: Problem, metrics: Metrics) -> Iterator[Notice]:
    if angles := metrics.grating_lobes_deg:
        listed = ", ".join(f"{angle:.1f}°" for angle in angles[:4]) + (" and more" if len(angles) > 4 else "")
        limit = 1 / (1 + abs(cosd(problem.look)))
        yield Notice("grating-lobe", f"Grating lobe at {listed}. Keep the spacing under {limit:.2f} λ, or steer less.")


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


def _open_mask(problem: Problem, pattern: Pattern, metrics: Metrics) -> Iterator[Notice]:
    """The optimum makes free use of angles that no ceiling covers."""
    sidelobe = metrics.shape_sidelobe_db
    if problem.follows_shape or metrics.grating_lobes_deg or sidelobe is None or sidelobe < _HIGH_SIDELOBE_DB:
        return
    if problem.limits.ceiling_db(pattern.peak_angles[pattern.peak_db == sidelobe]).min() >= 0:
        yield Notice("open-mask", f"A sidelobe reaches {sidelobe:z.1f} dB where the mask is open. Add a ceiling there.")


def _misses(problem: Problem, metrics: Metrics) -> Iterator[str]:
    design = problem.design
    if metrics.margin_db is not None and metrics.margin_db < -MARGIN_SLACK_DB:
        what = "mask" if problem.limits.has_mask else "null level"
        ideally = " even by the ideal weights," * bool(design.hardware)
        yield f"The {what} is missed{ideally} by {-metrics.margin_db:.2f} dB at {metrics.mask_worst_deg:.1f}°."
    for null, level in zip(design.target.nulls, metrics.null_levels_db, strict=True):
        if null.at_deg is not None and level is not None and level > _POINT_NULL_DB:
            yield f"The point null at {null.at_deg:g}° reaches only {level:.1f} dB."
    if not problem.follows_shape or design.method.name == "manual":
        return
    sidelobe, asked = metrics.shape_sidelobe_db, design.target.sidelobe_db
    if design.target.shape == "asymmetric":
        asked = max(asked, design.target.right_sidelobe_db)
    levelled = design.target.shape in (*LEVELLED_SHAPES, "asymmetric")
    if levelled and sidelobe is not None and sidelobe > asked + _SIDELOBE_SLACK_DB:
        yield f"Sidelobes reach {sidelobe:.1f} dB, not the {asked:g} dB asked for."
    if len(problem.template.beams) == 1 and not problem.template.curve and not problem.limits.floors:
        if abs(metrics.peak_deg - design.look_deg) > (metrics.hpbw_deg or 180) / 4:
            yield f"The beam points at {metrics.peak_deg:.1f}°, not at {design.look_deg:g}°."
    elif metrics.fit_error is not None and metrics.fit_error > _POOR_FIT:
        yield f"The pattern is far from the shape (fit error {metrics.fit_error:.2f})."


def _next_step(problem: Problem) -> str:
    design = problem.design
    if design.method.name == "taper" and design.target.nulls:
        return "A classical taper places no nulls; use the qp or optimal method."
    if design.method.name == "taper" and design.target.shape in ("taylor", "bayliss"):
        return "Raise n-bar, or use the optimal method."
    return "" if design.method.name == "optimal" else "The optimal method gets as close as this array can."


def doubt_warnings(doubts: tuple[str, ...]) -> list[Notice]:
    return [Notice("data-assumed", f"Check the imported data. {' '.join(doubts)}")] if doubts else []


def warnings_for(problem: Problem, pattern: Pattern, metrics: Metrics) -> list[Notice]:
    notices = [*_grating_lobes(problem, metrics), *_superdirective(problem, pattern, metrics)]
    notices += _open_mask(problem, pattern, metrics)
    if misses := list(_misses(problem, metrics)):
        notices.append(Notice("target-missed", " ".join([*misses[:4], _next_step(problem)]).strip()))
    if problem.model.span != (0, 180):
        low, high = sorted(map(problem.design.convert, problem.model.span))
        message = f"The element data cover {low:g}° to {high:g}° only; nothing is solved or scored outside them."
        notices.append(Notice("partial-coverage", message))
    return notices + doubt_warnings(problem.model.doubts)
