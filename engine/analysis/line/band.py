"""A line across a band."""

import numpy as np

from engine.analysis.band import BandResponse
from engine.analysis.line.lobes import beam_angle
from engine.analysis.line.metrics import null_levels
from engine.analysis.metrics import mask_margin, worst_null
from engine.antenna.line import LinePattern
from engine.common import Complexes, Progress, acosd, cosd
from engine.intent.line import LineProblem

_FREQUENCIES = 41
_MAP_COLUMNS = 900


def band_response(problem: LineProblem, weights: Complexes, steering: str, progress: Progress) -> BandResponse:
    design = problem.design
    assert design.band is not None and design.array.frequency_hz is not None
    frequencies = np.linspace(design.band.low_hz, design.band.high_hz, _FREQUENCIES).tolist()
    centre = beam_angle(LinePattern(problem.model, weights), problem.look)
    squints, nulls, margins, rows, patterns = [], [], [], [], {}
    for index, frequency in enumerate(frequencies):
        progress(index / len(frequencies), "Sweeping the band")
        pattern = LinePattern(problem.at_frequency(frequency, steering), weights)
        expected = centre if steering == "delay" else float(acosd(cosd(centre) * design.array.frequency_hz / frequency))
        squints.append(design.convert(beam_angle(pattern, expected)) - design.convert(centre))
        nulls.append(worst_null(null_levels(pattern, problem)))
        margins.append(found[0] if (found := mask_margin(pattern, problem.limits)) else None)
        if index % (_FREQUENCIES // 4) == 0 and 2 * index + 1 != _FREQUENCIES:
            patterns[frequency] = pattern
        starts = np.arange(_MAP_COLUMNS) * len(pattern.grid) // _MAP_COLUMNS
        rows.append(np.maximum.reduceat(pattern.grid_db, starts))
    return BandResponse(frequencies, squints, nulls, margins, np.array(rows), patterns)
