"""What the user should know before trusting a planar or conformal result, and what to do about it."""

from collections.abc import Iterator

import numpy as np

from engine.analysis.cures import (
    POOR_FIT,
    SUPERGAIN_LIMIT,
    conflict_warnings,
    limit_misses,
    subarray_cure,
    superdirective,
)
from engine.analysis.notice import Notice, doubt_warnings
from engine.analysis.sphere.lattice import grating_diagram
from engine.analysis.sphere.metrics import SkyMetrics, bare_model
from engine.antenna.sphere import SkyPattern
from engine.common import degrees_between, from_az_el, place_words
from engine.intent import BALANCE_DB, NULL_DB, POINTING_WIDTHS, SIDELOBE_SLACK_DB, TWIN_DB
from engine.intent.sphere import SkyProblem

_HIGH_LOBE_DB = -6.0


def _lobe_warnings(problem: SkyProblem, pattern: SkyPattern, metrics: SkyMetrics) -> Iterator[Notice]:
    if metrics.grating_lobes_deg:
        places = [from_az_el(*angles) for angles in metrics.grating_lobes_deg]
        listed = "; ".join(map(place_words, places[:3])) + " and more" * (len(places) > 3)
        diagram, array = grating_diagram(problem.design.array), problem.design.array
        cure = (
            "Steer less, or use smaller subarrays."
            if array.channel_count < array.size
            else "Steer less, or move the elements closer."
        )
        if not array.is_flat and problem.model.element is None and places[0] @ problem.look < 0:
            cure = "Isotropic elements radiate as much behind the array; choose the cosine element."
        words = f"A grating lobe reaches {pattern.level_db(np.array(places)).max():z.1f} dB at {listed}."
        yield Notice("grating-lobe", " ".join(filter(None, (words, diagram.words() if diagram else "", cure))))
    elif metrics.shape_sidelobe_db is not None and metrics.shape_sidelobe_db >= _HIGH_LOBE_DB:
        place = pattern.peaks[np.argmin(np.abs(pattern.peak_db - metrics.shape_sidelobe_db))]
        words = f"A sidelobe reaches {metrics.shape_sidelobe_db:z.1f} dB at {place_words(place)}"
        if (
            not problem.follows_shape
            and problem.limits.ceiling_db(place[None])[0] >= 0
            and not subarray_cure(problem, pattern)
        ):
            yield Notice("open-mask", f"{words}, where the mask is open. Add a ceiling there.")
        else:
            yield Notice("high-lobe", f"{words}, and rivals the beam.")


def _intent_misses(problem: SkyProblem, pattern: SkyPattern, metrics: SkyMetrics) -> Iterator[str]:
    intent, sidelobe = problem.intent, metrics.shape_sidelobe_db
    # Under `optimal` the margin speaks, and a grating lobe has its own warning.
    if (
        intent.sidelobe_db is not None
        and sidelobe is not None
        and problem.follows_shape
        and not metrics.grating_lobes_deg
    ):
        yield from [f"Sidelobes reach {sidelobe:z.1f} dB, not the {intent.sidelobe_db:g} dB asked for."] * (
            sidelobe > intent.sidelobe_db + SIDELOBE_SLACK_DB
        )
    if intent.null is not None:
        null, *twins = pattern.level_db(np.array([intent.null, *map(pattern.top_near, problem.beams)]))
        yield from [f"The difference null reaches only {null:.1f} dB."] * bool(null > NULL_DB)
        yield from [f"One lobe of the difference beam is {np.ptp(twins):.1f} dB under the other."] * bool(
            np.ptp(twins) > TWIN_DB
        )
    for beam in intent.equal_beams:
        if (level := pattern.level_db(np.array([beam]))[0]) < -BALANCE_DB:
            yield f"The beam at {place_words(beam)} is {-level:.1f} dB down."
    if intent.pointing is not None and pattern.level_db(np.array([intent.pointing]))[0] < -12 * POINTING_WIDTHS**2:
        is_outgrown = any(degrees_between(from_az_el(*each), metrics.peak) < 0.1 for each in metrics.grating_lobes_deg)
        yield from [f"The beam points at {place_words(metrics.peak)}, not at {place_words(intent.pointing)}."] * (
            not is_outgrown
        )
    if intent.pointing is None and (metrics.fit_error or 0) > POOR_FIT:
        yield f"The pattern is far from the shape (fit error {metrics.fit_error:.2f})."


def _next_step(problem: SkyProblem) -> str:
    name = problem.design.method.name
    if problem.conflicts:
        return ""
    if name == "optimal":
        return "Widen the main lobe, ease the levels, lower the least taper efficiency, or add elements."
    if name == "taper" and problem.design.target.nulls:
        return "A classical taper places no nulls; use the qp or optimal method."
    return "The optimal method gets as close as this array can."


def sky_warnings(problem: SkyProblem, pattern: SkyPattern, metrics: SkyMetrics) -> list[Notice]:
    notices = [*conflict_warnings(problem), *_lobe_warnings(problem, pattern, metrics)]
    if metrics.taper_efficiency < 0.5:
        radiated = bare_model(problem.model).mean_power(pattern.weights)
        notices += [superdirective(problem, metrics)] * bool(
            np.vdot(pattern.weights, pattern.weights).real > SUPERGAIN_LIMIT * radiated
        )
    misses = list(limit_misses(problem, metrics))
    misses += _intent_misses(problem, pattern, metrics) if problem.design.method.name != "manual" else []
    if misses:
        notices.append(
            Notice(
                "target-missed", " ".join([*misses[:4], subarray_cure(problem, pattern) or _next_step(problem)]).strip()
            )
        )
    return notices + doubt_warnings(problem.model.doubts)
