"""The pattern of one excitation, with its peaks and dips found on continuous angle."""

from collections.abc import Callable
from copy import copy
from functools import cached_property

import numpy as np

from engine.array.model import ArrayModel
from engine.errors import InputError
from engine.numeric import FLOOR_DB, Complexes, Indices, Reals
from engine.target.limits import Line

_SAMPLES_PER_WAVELENGTH = 64
_MIN_SAMPLES = 3601
_LINE_SAMPLES, _WELL_SAMPLED = 129, 64
_SIDES = np.array([[-1], [0], [1]])
_TINY = 10 ** (FLOOR_DB / 10)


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


def _power_db(power: Reals) -> Reals:
    return 10 * np.log10(np.maximum(power, _TINY))


class Pattern:
    """Angles are degrees from the axis, and levels are dB relative to the highest peak."""

    def __init__(self, model: ArrayModel, weights: Complexes) -> None:
        self.model, self.weights = model, weights
        self.field = model.field(weights)
        samples = max(_MIN_SAMPLES, int(_SAMPLES_PER_WAVELENGTH * model.aperture) | 1)
        self.grid = np.linspace(*model.span, samples)
        grid_power = self.power(self.grid)
        peaks, dips = local_maxima(grid_power), local_maxima(-grid_power)
        signs = np.repeat((1.0, -1.0), (len(peaks), len(dips)))
        turns, powers = polished(self.power, self.grid, grid_power, np.concatenate((peaks, dips)), signs)
        self.peak_angles, self.dips = turns[: len(peaks)], turns[len(peaks) :]
        self.top_power = float(powers[: len(peaks)].max())
        if not self.top_power > 0:
            raise InputError("the excitation radiates nothing")
        levels, self.grid_db = _power_db(powers / self.top_power), _power_db(grid_power / self.top_power)
        self.peak_db, self._dip_db = levels[: len(peaks)], levels[len(peaks) :]

    def power(self, theta: Reals) -> Reals:
        field = self.field(theta)
        return field.real**2 + field.imag**2

    def scaled(self, factor: float) -> "Pattern":
        """Of the same weights times a positive factor, which changes no level."""
        other = copy(self)
        other.weights, other.field = self.weights * factor, lambda theta: self.field(theta) * factor
        other.top_power = self.top_power * factor**2
        return other

    def level_db(self, theta: Reals) -> Reals:
        return _power_db(self.power(theta) / self.top_power)

    @cached_property
    def trace(self) -> tuple[Reals, Reals]:
        """Angles and levels to draw: the grid, with every null at its true depth."""
        places = np.searchsorted(self.grid, self.dips)
        return np.insert(self.grid, places, self.dips), np.insert(self.grid_db, places, self._dip_db)

    def worst_against(self, line: Line, is_floor: bool = False) -> tuple[float, float]:
        """The least margin to a limit, in dB, and its angle."""
        sign, step = -1.0 if is_floor else 1.0, self.grid[1] - self.grid[0]
        if line.start_db == line.stop_db and line.stop - line.start > _WELL_SAMPLED * step:
            # Under a level line the worst is at an end or at a turning point, and those are known.
            turns = self.dips if is_floor else self.peak_angles
            places = np.concatenate(([line.start, line.stop], turns[line.covers(turns)]))
            margins = sign * (line.start_db - self.level_db(places))
            return float(margins.min()), float(places[np.argmin(margins)])

        def excess(theta: Reals) -> Reals:
            return sign * self.power(theta) / (self.top_power * 10 ** (line.at(theta) / 10))

        samples = max(_LINE_SAMPLES, int((line.stop - line.start) / step))
        grid = np.linspace(line.start, line.stop, samples)
        places, heights = polished(excess, grid, values := excess(grid), local_maxima(values))
        worst = int(np.argmax(heights))
        return float(-sign * _power_db(sign * heights[worst])), float(places[worst])
