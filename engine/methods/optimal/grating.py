"""Directions in which the array repeats its beam at full strength, so that no weights can hold a ceiling there."""

import numpy as np

from engine.analysis.pattern import Pattern
from engine.numeric import acosd, cosd
from engine.problem import Problem
from engine.target.limits import Line, flat

# How far, in lobes, the region round a repeat may reach where the mask leaves the beam's side open.
_WIDEST_SIDE = 4.0


def _sides(problem: Problem, beam: float) -> tuple[float, float]:
    """How far in cos θ the beam's own gap in the ceilings reaches, towards 0° and towards 180°."""
    lines = [line for line in problem.limits.mask if max(line.start_db, line.stop_db) < -3]
    before = [float(cosd(line.stop) - cosd(beam)) for line in lines if line.stop <= beam]
    after = [float(cosd(beam) - cosd(line.start)) for line in lines if line.start >= beam]
    widest = _WIDEST_SIDE / max(problem.model.aperture, 1)
    # A side that the axis hides is as wide as the other.
    return min(min(before or after or [widest]), widest), min(min(after or before or [widest]), widest)


def repeats(problem: Problem, is_loose: bool) -> list[Line]:
    """The regions round them. With `is_loose`, also round lobes that only come close, as on an irregular array."""
    model, regions = problem.model, []
    widest_gap = np.diff(model.positions[model.live]).max(initial=0)
    for beam in np.clip(problem.template.beams, *model.span):
        if widest_gap * (1 + abs(cosd(beam)) + 2 * is_loose / max(model.aperture, 1)) < 1 - 1e-9:
            continue
        row = model.manifold(np.array([beam]))[0] * model.live
        if model.spacing and not model.is_embedded and not is_loose:
            orders = np.arange(-int(2 * model.spacing), int(2 * model.spacing) + 1)
            places = cosd(beam) + orders[orders != 0] / model.spacing
            places = places[(places <= cosd(model.span[0]) + 1e-9) & (places >= cosd(model.span[1]) - 1e-9)]
            places = places[
                np.linalg.norm(model.manifold(acosd(places)) * model.live, axis=1) > 0.999 * np.linalg.norm(row)
            ]
        elif is_loose and row.any():
            matched = Pattern(model, row.conj())
            places = cosd(matched.peak_angles[matched.peak_db > matched.level_db(np.array([beam]))[0] - 3])
            places = places[np.abs(places - cosd(beam)) * model.aperture > 1]
        else:
            continue
        before, after = _sides(problem, float(beam))
        edges = zip(acosd(places + before), acosd(places - after), strict=True)
        regions += [flat(float(start), float(stop), 0) for start, stop in edges]
    return [
        line for line in regions if line.start < line.stop and not line.covers(np.array(problem.template.beams)).any()
    ]
