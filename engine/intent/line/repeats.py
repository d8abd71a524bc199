"""Directions in which the array repeats its beam at full strength, so that no weights can hold a ceiling there."""

from collections.abc import Sequence

import numpy as np

from engine.antenna.line import LineModel, LinePattern, Sector, flat
from engine.common import acosd, cosd
from engine.intent.limits import Limits

# How far, in lobes, the region round a repeat may reach where the mask leaves the beam's side open.
_WIDEST_SIDE = 4.0


def _sides(model: LineModel, limits: Limits, beam: float) -> tuple[float, float]:
    """How far in cos θ the beam's own gap in the ceilings reaches, towards 0° and towards 180°."""
    lines = [line for line in limits.mask if max(line.start_db, line.stop_db) < -3]
    before = [float(cosd(line.stop) - cosd(beam)) for line in lines if line.stop <= beam]
    after = [float(cosd(beam) - cosd(line.start)) for line in lines if line.start >= beam]
    widest = _WIDEST_SIDE / max(model.aperture, 1)
    # A side that the axis hides is as wide as the other.
    return min(min(before or after or [widest]), widest), min(min(after or before or [widest]), widest)


def repeats(model: LineModel, beams: Sequence[float], limits: Limits, is_loose: bool) -> list[Sector]:
    """The regions round them. With `is_loose`, also round lobes that only come close, as on an irregular array."""
    regions = []
    widest_gap = np.diff(model.positions[model.live]).max(initial=0)
    for beam in np.clip(beams, *model.span):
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
            matched = LinePattern(model, row.conj())
            places = cosd(matched.peaks[matched.peak_db > matched.level_db(np.array([beam]))[0] - 3])
            places = places[np.abs(places - cosd(beam)) * model.aperture > 1]
        else:
            continue
        before, after = _sides(model, limits, float(beam))
        edges = zip(acosd(places + before), acosd(places - after), strict=True)
        regions += [flat(float(start), float(stop), 0) for start, stop in edges]
    return [line for line in regions if line.start < line.stop and not line.covers(np.array(beams)).any()]
