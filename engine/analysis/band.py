"""The pattern across a band: where the beam goes, and what is left of the nulls."""

from dataclasses import dataclass, field

import numpy as np

from engine.analysis.lobes import beam_angle
from engine.analysis.metrics import mask_margin, null_levels, worst_null
from engine.analysis.notice import MARGIN_SLACK_DB, Notice
from engine.analysis.pattern import Pattern
from engine.design.bench import Band
from engine.numeric import Complexes, Reals, acosd, cosd
from engine.problem import Problem
from engine.progress import Progress

_FREQUENCIES = 41
_MAP_COLUMNS = 900


@dataclass(frozen=True, eq=False)
class BandResponse:
    """A value for each frequency. `squint_deg` is the beam's move from its place at the design frequency.

    `null_db` is the worst of all nulls. `map_db` has a row for each frequency, over the angles of the array's span.
    `patterns` are those at the band's ends and quarters.
    """

    frequencies_hz: list[float]
    squint_deg: list[float]
    null_db: list[float | None]
    mask_margin_db: list[float | None]
    map_db: Reals = field(repr=False)
    patterns: dict[float, Pattern] = field(repr=False)


def band_response(problem: Problem, weights: Complexes, steering: str, progress: Progress) -> BandResponse:
    design = problem.design
    assert design.band is not None and design.array.frequency_hz is not None
    frequencies = np.linspace(design.band.low_hz, design.band.high_hz, _FREQUENCIES).tolist()
    centre = beam_angle(Pattern(problem.model, weights), problem.look)
    squints, nulls, margins, rows, patterns = [], [], [], [], {}
    for index, frequency in enumerate(frequencies):
        progress(index / len(frequencies), "Sweeping the band")
        pattern = Pattern(problem.at_frequency(frequency, steering), weights)
        expected = centre if steering == "delay" else float(acosd(cosd(centre) * design.array.frequency_hz / frequency))
        squints.append(design.convert(beam_angle(pattern, expected)) - design.convert(centre))
        nulls.append(worst_null(null_levels(pattern, problem)))
        margins.append(found[0] if (found := mask_margin(pattern, problem.limits)) else None)
        if index % (_FREQUENCIES // 4) == 0 and 2 * index + 1 != _FREQUENCIES:
            patterns[frequency] = pattern
        starts = np.arange(_MAP_COLUMNS) * len(pattern.grid) // _MAP_COLUMNS
        rows.append(np.maximum.reduceat(pattern.grid_db, starts))
    return BandResponse(frequencies, squints, nulls, margins, np.array(rows), patterns)


def band_warnings(band: Band, response: BandResponse) -> tuple[Notice, ...]:
    pairs = zip(response.mask_margin_db, response.frequencies_hz, strict=True)
    margin, frequency = min(((m, f) for m, f in pairs if m is not None), default=(0.0, 0.0))
    if margin >= -MARGIN_SLACK_DB:
        return ()
    cure = "Narrow the band or ease the levels." if band.hold else "The optimal method can hold them over the band."
    return (Notice("band-missed", f"The limits are missed by {-margin:.2f} dB at {frequency / 1e9:.6g} GHz. {cure}"),)
