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
_TINY = 10 ** (FLOOR_DB / 10)


def local_maxima(values: Reals) -> Indices:
    """Indices of the peaks, counting an end that stands above its neighbour."""
    rising = values[1:] > values[:-1]
    return np.flatnonzero(np.concatenate(([True], rising)) & np.concatenate((~rising, [True])))


def polish_maxima(
    function: Callable[[Reals], Reals], grid: Reals, values: Reals, rounds: int = 3
) -> tuple[Reals, Reals]:
    """Places and heights of the peaks of a smooth function that was sampled on an even grid."""
    indices = local_maxima(values)
    places, heights, step = grid[indices], values[indices], grid[1] - grid[0]
    every = np.arange(len(indices))
    for _ in range(rounds):
        middle = np.clip(places, grid[0] + step, grid[-1] - step)
        before, at, after = function(np.concatenate((middle - step, middle, middle + step))).reshape(3, -1)
        curvature = before - 2 * at + after
        shift = np.divide(before - after, 2 * curvature, out=np.zeros_like(at), where=curvature < 0)
        vertex = middle + step * np.clip(shift, -1, 1)
        tried = np.array([heights, function(vertex)])
        best = tried.argmax(axis=0)
        places, heights = np.where(best, vertex, places), tried[best, every]
        step /= 8
    return places, heights


def _power_db(power: Reals) -> Reals:
    return 10 * np.log10(np.maximum(power, _TINY))


class Pattern:
    """Angles are degrees from the axis, and levels are dB relative to the highest peak."""

    def __init__(self, model: ArrayModel, weights: Complexes) -> None:
        self.model, self.weights = model, weights
        self.field = model.field(weights)
        samples = max(_MIN_SAMPLES, int(_SAMPLES_PER_WAVELENGTH * model.aperture) | 1)
        self.grid = np.linspace(*model.span, samples)
        self._grid_power = self.power(self.grid)
        self.peak_angles, peak_power = polish_maxima(self.power, self.grid, self._grid_power)
        self.top_power = float(peak_power.max())
        if not self.top_power > 0:
            raise InputError("the excitation radiates nothing")
        self.peak_db = _power_db(peak_power / self.top_power)
        self.grid_db = _power_db(self._grid_power / self.top_power)

    def power(self, theta: Reals) -> Reals:
        field = self.field(theta)
        return field.real**2 + field.imag**2

    def scaled(self, factor: float) -> "Pattern":
        """Of the same weights times a positive factor, which changes no level."""
        other = copy(self)
        other.weights, other.field = self.weights * factor, lambda theta: self.field(theta) * factor
        other.top_power, other._grid_power = self.top_power * factor**2, self._grid_power * factor**2
        return other

    def level_db(self, theta: Reals) -> Reals:
        return _power_db(self.power(theta) / self.top_power)

    @cached_property
    def dips(self) -> Reals:
        """The angles of the minima."""
        return polish_maxima(lambda theta: -self.power(theta), self.grid, -self._grid_power)[0]

    @cached_property
    def trace(self) -> tuple[Reals, Reals]:
        """Angles and levels to draw: the grid, with every null at its true depth."""
        places = np.searchsorted(self.grid, self.dips)
        return np.insert(self.grid, places, self.dips), np.insert(self.grid_db, places, self.level_db(self.dips))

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
        places, heights = polish_maxima(excess, grid, excess(grid), rounds=3 if is_floor else 2)
        worst = int(np.argmax(heights))
        return float(-sign * _power_db(sign * heights[worst])), float(places[worst])
