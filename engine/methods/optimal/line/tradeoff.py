"""The least sidelobe level for each beamwidth, on this array with these nulls, and where the methods fall."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.analysis import MARGIN_SLACK_DB, mask_margin
from engine.analysis.line import measure
from engine.antenna.line import LinePattern, clipped, flat
from engine.common import Chart, Complexes, InputError, Progress, Series, SolverError, acosd, cosd, nth_portion
from engine.intent import Intent, Limits
from engine.intent.line import LineProblem
from engine.methods.optimal.pencil import solve_beam
from engine.methods.optimal.specification import Specification

# Half-widths of the main lobe, in units of λ/L in cos θ: from about −13 dB to −65 dB.
_HALF_WIDTHS = (0.75, 0.95, 1.15, 1.35, 1.55, 1.8, 2.1, 2.45, 2.8)


_LOWEST_DB = -55.0


def _point(problem: LineProblem, weights: Complexes) -> tuple[float, float, bool] | None:
    """Beamwidth, sidelobe level, and whether the null sectors are met."""
    sectors = Limits(sectors=problem.limits.sectors)
    scored = replace(problem, own_limits=sectors, limits=sectors)
    metrics = measure(LinePattern(problem.model, weights), scored)
    if metrics.hpbw_deg is None or metrics.shape_sidelobe_db is None:
        return None
    return metrics.hpbw_deg, metrics.shape_sidelobe_db, (metrics.margin_db or 0) > -MARGIN_SLACK_DB - 0.01


def _frontier(problem: LineProblem, progress: Progress) -> Series:
    pencil = problem.design.edited({"target.shape": "uniform", "target.mask": [], "method.goal": "margin"})
    problem = replace(problem, design=pencil, template=replace(problem.template, design=pencil))
    limits = replace(problem.own_limits, mask=(), floors=())
    problem = replace(problem, intent=Intent(pointing=problem.look), own_limits=limits, limits=limits)
    points = []
    for index, half_width in enumerate(_HALF_WIDTHS):
        share = nth_portion(progress, index, len(_HALF_WIDTHS), "Tracing the trade")
        low, high = acosd(cosd(problem.look) + np.array([1, -1]) * half_width / max(problem.model.aperture, 0.5))
        sides = clipped([flat(0, low, -30), flat(high, 180, -30)], problem.model.span)
        with suppress(InputError, SolverError):
            answer = sides and solve_beam(Specification(problem), share, sides, problem.limits.sectors)
            if answer and (point := _point(problem, answer.weights)):
                points.append(point[:2])
        if points and points[-1][1] < _LOWEST_DB:
            break
    best = [point for point in points if not any(x < point[0] and y < point[1] for x, y in points)]
    widths, levels = np.array(sorted(best)).reshape(-1, 2).T
    return Series("Best pencil beam", widths, levels, role="reference")


def _shaped_point(problem: LineProblem, weights: Complexes) -> tuple[float, float, bool] | None:
    """Ripple, sidelobe level, and whether the null sectors are met."""
    pattern = LinePattern(problem.model, weights)
    metrics, margin = measure(pattern, problem), mask_margin(pattern, Limits(sectors=problem.limits.sectors))
    if metrics.ripple_db is None or metrics.shape_sidelobe_db is None:
        return None
    return metrics.ripple_db, metrics.shape_sidelobe_db, margin is None or margin[0] > -MARGIN_SLACK_DB - 0.01


def trade_chart(problem: LineProblem, others: dict[str, tuple[str, Complexes]], progress: Progress) -> Chart:
    """`others` are each method's label and weights. One that misses a null is starred: it can lie under the curve."""
    series, is_shaped = [], problem.design.is_shaped
    with suppress(InputError):
        series += [] if is_shaped else [_frontier(problem, progress)]
    for name, (label, weights) in others.items():
        if point := (_shaped_point if is_shaped else _point)(problem, weights):
            series.append(Series(label + "*" * (not point[2]), np.array(point[:1]), np.array(point[1:2]), True, name))
    note = " (* misses a null)" * any(each.label.endswith("*") for each in series)
    title, x_label = ("Ripple", "Ripple, peak to peak (dB)") if is_shaped else ("Width", "Half-power width (°)")
    return Chart(f"{title} against sidelobes{note}", x_label, "Peak sidelobe (dB)", tuple(series))
