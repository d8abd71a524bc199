"""A measured cut against the predicted pattern."""

from dataclasses import dataclass, field

import numpy as np

from engine.analysis import lobes
from engine.analysis.metrics import Metrics
from engine.analysis.pattern import Pattern
from engine.design.bench import Measurement
from engine.errors import InputError
from engine.numeric import Reals, to_db
from engine.problem import Problem
from engine.progress import Progress
from engine.readers.cache import patterns_of
from engine.readers.reading import Cut

_TOP_DB = -3.0
_LEAST_LIKENESS = 0.8
_SEARCH_DEG = 20.0
_ALIGNMENT_SAMPLES = 2000


@dataclass(frozen=True, eq=False)
class Comparison:
    """Measured figures, with angles in the design's convention; None where the cut does not reach.

    `peak_deg` has only an offset that the user gave, since an alignment would hide a pointing error. The levels, and
    the curve `theta` (from the axis) against `level_db`, have both offsets.
    """

    angle_offset_deg: float
    level_offset_db: float
    peak_deg: float
    sidelobe_db: float | None
    null_levels_db: tuple[float | None, ...]
    assumptions: tuple[str, ...]
    theta: Reals = field(repr=False)
    level_db: Reals = field(repr=False)
    cut: Cut = field(repr=False)
    doubts: tuple[str, ...] = field(repr=False)


def _top(theta: Reals, levels: Reals, near: float) -> tuple[float, float]:
    """The angle and level of the beam, by a parabola through its top, which steadies a noisy or coarse cut."""
    candidates = np.flatnonzero(levels > levels.max() - 1)
    peak = int(candidates[np.argmin(np.abs(theta[candidates] - near))])
    low = np.flatnonzero(levels < levels.max() + _TOP_DB)
    first, last = low[low < peak].max(initial=-1) + 1, low[low > peak].min(initial=len(levels)) - 1
    peak = first + int(np.argmax(levels[first : last + 1]))
    near_top = first + np.flatnonzero(levels[first : last + 1] > levels[peak] - 1)
    part = slice(max(min(near_top[0], peak - 1), 0), max(near_top[-1], peak + 1) + 1)
    if len(theta[part]) >= 3:
        bend, slope, level = np.polyfit(theta[part] - theta[peak], levels[part], 2)
        if bend < 0 and theta[part][0] <= (vertex := theta[peak] - slope / (2 * bend)) <= theta[part][-1]:
            return float(vertex), float(level - slope**2 / (4 * bend))
    return float(theta[peak]), float(levels[peak])


def _best_shift(cut: Cut, pattern: Pattern) -> float | None:
    """The shift in θ at which the two magnitudes are most alike; None where they are never much alike."""
    step = len(cut.theta) // _ALIGNMENT_SAMPLES + 1
    theta, sizes = cut.theta[::step], np.abs(cut.values[::step])
    predicted, best, reach = 10 ** (pattern.grid_db / 20), 0.0, _SEARCH_DEG
    for count in (401 + 4 * int(min(pattern.model.aperture, 300)), 41, 41):
        shifts = best + np.linspace(-reach, reach, count)
        trials = np.interp(theta + shifts[:, None], pattern.grid, predicted)
        likeness = trials @ sizes / np.linalg.norm(trials, axis=1) - 1e-12 * np.abs(shifts) * sizes.sum()
        best, reach = float(shifts[np.argmax(likeness)]), 2 * reach / (count - 1)
    is_alike = likeness.max() > _LEAST_LIKENESS * np.linalg.norm(sizes) and abs(best) < _SEARCH_DEG
    return round(best, 3) if is_alike else None


def _highest(levels: Reals) -> float | None:
    return float(levels.max()) if len(levels) else None


def compare(
    problem: Problem, settings: Measurement, pattern: Pattern, metrics: Metrics, progress: Progress
) -> Comparison:
    design = problem.design
    reading = patterns_of(settings.cut, design.array.frequency_hz, design.angles, progress)
    if len(reading.cuts) != 1:
        raise InputError(f"one cut is needed, and {len(reading.cuts)} were read; choose its columns", "measurement.cut")
    cut, sign = reading.cuts[0], -1 if design.angles == "broadside" else 1
    given = sign * (settings.angle_offset_deg or 0.0)
    shift = _best_shift(cut, pattern) if settings.angle_offset_deg is None else given
    doubts = (*reading.frequency_doubts(design.array.frequency_hz), *reading.doubts)
    if shift is None:
        shift, doubts = 0.0, (*doubts, f"No shift within {_SEARCH_DEG:g}° makes the cut resemble the prediction.")
    beam, levels = design.convert(metrics.peak_deg), to_db(cut.values)
    peak, top_db = _top(cut.theta, levels, beam - shift)
    offset_db = -top_db if settings.level_offset_db is None else settings.level_offset_db
    theta, levels = cut.theta + shift, levels + offset_db
    theta, levels = theta[(theta >= 0) & (theta <= 180)], levels[(theta >= 0) & (theta <= 180)]
    if len(theta) < 2:
        raise InputError("this moves the whole cut out of view", "measurement.angle_offset_deg")
    wanted = lobes.wanted_lobes(
        pattern, problem.limits, problem.template, lobes.main_lobe(pattern, problem.limits, beam)
    )
    nulls = []
    for null in design.target.nulls:
        start, stop = sorted(map(design.convert, null.span))
        ends = [np.interp(end, theta, levels) for end in (start, stop) if theta[0] <= end <= theta[-1]]
        nulls.append(_highest(np.r_[levels[(theta >= start) & (theta <= stop)], ends]))
    sidelobe = _highest(levels[~np.any([lobe.holds(theta) for lobe in wanted], axis=0)])
    figures = (sign * shift + 0.0, offset_db, design.convert(peak + given), sidelobe, tuple(nulls))
    return Comparison(*figures, tuple(reading.assumptions), theta, levels, cut, doubts)
