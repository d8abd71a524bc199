"""The intent of a shape as a mask: all of it for a design that has none, and else what the design's leaves open."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.antenna import lowest_db
from engine.antenna.line import Sector, clipped, flat, open_gaps
from engine.common import acosd, cosd, to_db
from engine.design import LEVELLED_SHAPES
from engine.intent.intent import RIPPLE_DB, Intent
from engine.intent.limits import Limits
from engine.intent.line.curves import Curve
from engine.intent.line.template import LineTemplate

# The edges leave the shape itself a little margin, so that it is not reported as a near miss.
_SPARE_DB = 0.3
_CURVE_PIECES = 8
_WIDENINGS = (1.15, 1.4, 2.0)
_SAMPLES = 4001


def _beam_edges(template: LineTemplate, beam: float, level_db: float | None) -> tuple[float, float, float]:
    """Where a lobe of the shape falls to the sidelobe level on each side, and the level of the lobes next to it."""
    edges, neighbours = [], []
    for sign in (1, -1):
        theta = acosd(cosd(beam) + sign * np.linspace(0, min(12 / max(template.ideal.aperture, 1), 2), _SAMPLES))
        levels = to_db(template.field(theta))
        rises = np.flatnonzero((np.diff(levels) > 1e-9) & (levels[:-1] < -6))
        dip = int(rises[0]) if len(rises) else _SAMPLES - 1
        beyond = levels[dip:]
        falls = np.flatnonzero(np.diff(beyond) < 0)
        neighbours.append(float(beyond[falls[0]]) if len(falls) else 0.0)
        edges.append((theta[: dip + 1], levels[: dip + 1]))
    if level_db is None:
        level_db = max((level for level in neighbours if level < -6), default=-13.0)
    low, high = (float(theta[np.argmax(levels <= level_db - _SPARE_DB) or -1]) for theta, levels in edges)
    return low, high, level_db


def _round_beams(template: LineTemplate) -> list[Sector]:
    design = template.design
    target = design.target
    levels: list[float | None] = [target.sidelobe_db if target.shape in LEVELLED_SHAPES else None] * 2
    if target.shape == "asymmetric":
        levels = [*template.sidelobe_levels]
    beams = sorted(template.beams)
    before = [_beam_edges(template, beam, levels[0]) for beam in beams]
    after = [_beam_edges(template, beam, levels[1]) for beam in beams]
    lines = [flat(0.0, before[0][0], before[0][2]), flat(after[-1][1], 180.0, after[-1][2])]
    if target.shape == "dual":
        lines.append(flat(after[0][1], before[1][0], after[0][2]))
    return lines


def _round_curve(template: LineTemplate, curve: Curve) -> tuple[list[Sector], list[Sector]]:
    target = template.design.target
    pieces = 1 if target.shape == "flat-top" else _CURVE_PIECES
    corners = np.linspace(curve.start, curve.stop, pieces + 1)
    levels = to_db(curve.magnitude(corners))
    middle = [(*angles, *ends) for angles, ends in zip(pairwise(corners), pairwise(levels), strict=True)]
    floors = [Sector(a, b, c - RIPPLE_DB, d - RIPPLE_DB) for a, b, c, d in middle if a < b]
    ceilings = [Sector(a, b, c + RIPPLE_DB, d + RIPPLE_DB) for a, b, c, d in middle if a < b and pieces > 1]
    # Kaiser's estimate of the transition that an equiripple filter of this length needs.
    transition = max(-target.sidelobe_db + 2, 20) / 22 / max(template.ideal.aperture, 1)
    low, high = acosd([cosd(curve.start) + transition, cosd(curve.stop) - transition])
    if target.shape != "custom":
        return [*ceilings, flat(0.0, low, target.sidelobe_db), flat(high, 180.0, target.sidelobe_db)], floors
    for start, stop in ((0.0, low), (high, 180.0)):
        for a, b in pairwise(np.linspace(start, stop, _CURVE_PIECES + 1)):
            ceilings.append(flat(a, b, float(to_db(curve.magnitude(np.linspace(a, b, 64)).max())) + RIPPLE_DB))
    return ceilings, floors


def _round_grating_lobes(ceilings: list[Sector], template: LineTemplate) -> list[Sector]:
    """A uniform array repeats its beam whatever the weights, so no ceiling is drawn across the repeats."""
    spacing = template.ideal.spacing
    if spacing is None or spacing < 0.4:
        return ceilings
    lit = [template.curve.start, template.curve.stop] if template.curve else template.beams
    before = [line.stop for line in ceilings if line.start < line.stop <= min(lit) and line.stop_db < -6]
    after = [line.start for line in ceilings if max(lit) <= line.start < line.stop and line.start_db < -6]
    # Where the beam runs into the axis, its hidden side is as wide as the one that shows.
    centre = float(np.mean(cosd(lit)))
    high = cosd(max(before)) if before else 2 * centre - cosd(min(after, default=180))
    low = cosd(min(after)) if after else 2 * centre - high
    for turn in (sign * order for order in range(1, int(2 * spacing) + 2) for sign in (1, -1)):
        start, stop = acosd([high + turn / spacing, low + turn / spacing])
        if start < stop:
            ceilings = [*clipped(ceilings, (0, start)), *clipped(ceilings, (stop, 180))]
    return ceilings


def _where_open(
    ceilings: list[Sector], own: tuple[Sector, ...], lit: list[float], span: tuple[float, float]
) -> list[Sector]:
    """The parts of the shape's ceilings that the design leaves open. Ceilings on both sides set the beam's width."""
    covered = [line for line in own if min(line.start_db, line.stop_db) < -3]
    for gap in open_gaps(covered, span):
        # A side on which the shape has no ceiling either, as beyond an endfire beam, needs none.
        is_closed = (
            gap.start > span[0] or not any(line.start < line.stop <= min(lit) for line in ceilings),
            gap.stop < span[1] or not any(max(lit) <= line.start < line.stop for line in ceilings),
        )
        if all(is_closed) and gap.covers(np.array(lit)).any():
            covered.append(gap)
    return [part for gap in open_gaps(covered, span) for part in clipped(ceilings, (gap.start, gap.stop))]


def eased(own: Limits, limits: Limits, intent: Intent, template: LineTemplate) -> Iterator[Limits]:
    """Where ceilings were added to a design's own mask: the same with an ever wider main lobe, and then with none."""
    if not own.has_mask or not (added := list(limits.mask[len(own.mask) :])):
        return
    lit = [intent.top.start, intent.top.stop] if intent.top else template.beams
    before = max((line.stop for line in added if line.stop <= min(lit)), default=min(lit))
    after = min((line.start for line in added if line.start >= max(lit)), default=max(lit))
    ends = cosd([min(lit), max(lit)])
    for factor in _WIDENINGS:
        low, high = acosd(ends + factor * (cosd([before, after]) - ends))
        kept = [part for span in ((0, low), (min(lit), max(lit)), (high, 180)) for part in clipped(added, span)]
        yield replace(limits, mask=(*own.mask, *kept))
    yield replace(limits, mask=own.mask)


def with_intent(limits: Limits, intent: Intent, template: LineTemplate, span: tuple[float, float]) -> Limits:
    """The limits that `optimal` aims at."""
    if limits.floors:
        return limits if intent.null is None else replace(limits, zeros=(*limits.zeros, intent.null))
    if limits.has_mask and intent.sidelobe_db is None and intent.top is None:
        return limits
    ceilings, floors = _round_curve(template, template.curve) if template.curve else (_round_beams(template), [])
    ceilings = _round_grating_lobes(ceilings, template)
    if limits.has_mask:
        corners = np.array([end for line in floors for end in np.linspace(line.start, line.stop, 9)])
        if np.any(lowest_db(limits.mask, corners) < Limits(floors=tuple(floors)).floor_db(corners)):
            return limits  # The design's own mask wants another beam, and has the last word.
        lit = [intent.top.start, intent.top.stop] if intent.top else list(template.beams)
        ceilings = _where_open(ceilings, limits.mask, lit, span)
    return replace(limits, mask=limits.mask + clipped(ceilings, span), floors=clipped(floors, span))
