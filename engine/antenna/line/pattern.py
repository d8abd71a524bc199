"""The pattern of one excitation, with its peaks and dips found on continuous angle."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from engine.antenna.line.noise import CLEARANCE
from engine.antenna.line.sectors import Sector, flat
from engine.antenna.pattern import Pattern, power_db
from engine.common import Complexes, Indices, InputError, Reals, acosd, cosd

if TYPE_CHECKING:
    from engine.antenna.line.model import LineModel

_SAMPLES_PER_WAVELENGTH = 64
_MIN_SAMPLES = 3601
_LINE_SAMPLES, _WELL_SAMPLED = 129, 64
# Levels that differ by less are equal but for rounding.
_RIPPLE_DB = 1e-9
_SIDES = np.array([[-1], [0], [1]])


def local_maxima(values: Reals) -> Indices:
    """Indices of the peaks, counting an end that stands above its neighbour."""
    rising = values[1:] > values[:-1]
    return np.flatnonzero(np.concatenate(([True], rising)) & np.concatenate((~rising, [True])))


def polished(
    function: Callable[[Reals], Reals], grid: Reals, values: Reals, at: Indices, signs: Reals | float = 1.0
) -> tuple[Reals, Reals]:
    """Places and values of a smooth function's turning points, near the samples `at` of an even grid.

    A sign of 1 seeks a peak, and −1 a dip. Each round takes the vertex of a parabola, on an eighth of the last step.
    """
    places, heights, step = grid[at], signs * values[at], grid[1] - grid[0]
    inner = np.minimum(np.maximum(at, 1), len(grid) - 2)
    middle, samples = grid[inner], signs * values[inner + _SIDES]
    for remaining in (2, 1, 0):
        before, here, after = samples
        curvature = before + after - 2 * here
        shift = (before - after) / -np.maximum(np.maximum(-2 * curvature, np.abs(before - after)), 1e-300)
        middle = np.where(curvature < 0, middle + step * shift, places)
        if remaining:
            step /= 8
            middle = np.minimum(np.maximum(middle, grid[0] + step), grid[-1] - step)
        offsets = step * _SIDES if remaining else np.zeros((1, 1))
        samples = signs * function((middle + offsets).ravel()).reshape(len(offsets), -1)
        found = samples[len(offsets) // 2]
        places, heights = np.where(found > heights, middle, places), np.maximum(found, heights)
    return places, signs * heights


class LinePattern(Pattern["LineModel", Sector, float]):
    """Angles are degrees from the axis. `grid_db` are the levels on an even `grid`."""

    def __init__(self, model: "LineModel", weights: Complexes) -> None:
        self.model, self.weights = model, weights
        self.field = model.strength(weights)
        samples = max(_MIN_SAMPLES, int(_SAMPLES_PER_WAVELENGTH * model.aperture) | 1)
        self.grid = model.evenly(samples)
        grid_power = self.power(self.grid)
        peaks, dips = local_maxima(grid_power), local_maxima(-grid_power)
        signs = np.repeat((1.0, -1.0), (len(peaks), len(dips)))
        turns, powers = polished(self.power, self.grid, grid_power, np.concatenate((peaks, dips)), signs)
        self.peaks, self.dips = turns[: len(peaks)], turns[len(peaks) :]
        self.top_power = float(powers[: len(peaks)].max())
        if not self.top_power > 0:
            raise InputError("the excitation radiates nothing")
        levels, self.grid_db = power_db(powers / self.top_power), power_db(grid_power / self.top_power)
        self.peak_db, self._dip_db = levels[: len(peaks)], levels[len(peaks) :]

    @cached_property
    def trace(self) -> tuple[Reals, Reals]:
        """Angles and levels to draw: the grid, with every null at its true depth."""
        places = np.searchsorted(self.grid, self.dips)
        return np.insert(self.grid, places, self.dips), np.insert(self.grid_db, places, self._dip_db)

    def _against(self, top_power: float) -> Self:
        other, shift_db = super()._against(top_power), 10 * np.log10(self.top_power / top_power)
        other.grid_db, other._dip_db = self.grid_db + shift_db, self._dip_db + shift_db
        return other

    @property
    def clearance_db(self) -> float:
        return CLEARANCE * self.model.element.noise_db if self.model.element else 0.0

    def nearest_index(self, theta: float) -> int:
        first, second = self.grid[:2].tolist()
        return min(max(round((theta - first) / (second - first)), 0), len(self.grid) - 1)

    def uphill(self, theta: float) -> int:
        """The grid's highest sample in the lobe that holds an angle."""
        index = self.nearest_index(theta)
        for direction in (1, -1):
            levels = self.grid_db[index::direction]
            falls = np.flatnonzero(np.maximum.accumulate(levels) - levels > self.clearance_db)
            index += direction * int(np.argmax(levels[: falls[0] if len(falls) else None]))
        return index

    def top_near(self, theta: float) -> float:
        return float(self.peaks[np.argmin(np.abs(self.peaks - self.grid[self.uphill(theta)]))])

    def first_minimum(self, index: int, direction: int) -> float:
        """Walk downhill from a grid point to the first minimum, or to the end of the angles."""
        levels = self.grid_db[index::direction]
        rises = np.flatnonzero(levels - np.minimum.accumulate(levels) > _RIPPLE_DB + self.clearance_db)
        if not len(rises):
            return float(self.grid[0 if direction < 0 else -1])
        lowest = self.grid[index + direction * np.argmin(levels[: rises[0]])]
        return float(self.dips[np.argmin(np.abs(self.dips - lowest))])

    def stray_lobe(self, tops: Sequence[float], holes: Sequence[Sector] = ()) -> tuple[float, float] | None:
        is_stray = np.ones(len(self.peaks), bool)
        for index in map(self.uphill, tops):
            is_stray &= (self.peaks < self.first_minimum(index, -1)) | (self.peaks > self.first_minimum(index, 1))
        for hole in holes:
            is_stray &= ~hole.covers(self.peaks)
        return max(zip(self.peak_db[is_stray].tolist(), self.peaks[is_stray].tolist(), strict=True), default=None)

    def lobe_over(self, top: float, level_db: float, wider: float, ends_at_dips: bool = True) -> Sector:
        index, ends = self.uphill(top), []
        for way in (-1, 1):
            angles, is_under = self.grid[index::way], self.grid_db[index::way] < min(level_db, self.grid_db[index] - 1)
            end = float(angles[is_under.argmax() if is_under.any() else -1])
            ends.append(way * min(way * end, way * self.first_minimum(index, way)) if ends_at_dips else end)
        middle = cosd(self.grid[index])
        start, stop = acosd(middle + (1 + wider) * (cosd(ends) - middle)).tolist()
        return flat(start, stop, 0.0)

    def above(self, level_db: float) -> Reals:
        return self.grid[self.grid_db > level_db][:: max(int(len(self.grid) / (40 * max(self.model.aperture, 1))), 1)]

    def _worst_against(self, line: Sector, is_floor: bool) -> tuple[float, float]:
        sign, step = -1.0 if is_floor else 1.0, self.grid[1] - self.grid[0]
        if line.start_db == line.stop_db and line.stop - line.start > _WELL_SAMPLED * step:
            # Under a level line the worst is at an end or at a turning point, and those are known.
            turns = self.dips if is_floor else self.peaks
            places = np.concatenate(([line.start, line.stop], turns[line.covers(turns)]))
            margins = sign * (line.start_db - self.level_db(places))
            return float(margins.min()), float(places[np.argmin(margins)])

        def excess(theta: Reals) -> Reals:
            return sign * self.power(theta) / (self.top_power * 10 ** (line.at(theta) / 10))

        samples = max(_LINE_SAMPLES, int((line.stop - line.start) / step))
        grid = np.linspace(line.start, line.stop, samples)
        places, heights = polished(excess, grid, values := excess(grid), local_maxima(values))
        worst = int(np.argmax(heights))
        return float(-sign * power_db(sign * heights[worst])), float(places[worst])
