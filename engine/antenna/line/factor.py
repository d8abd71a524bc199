"""The array factor Σ wₙ·exp(+j2π·xₙ·u) at any u in −1…1, fast and exact to rounding, for any positions."""

import math

import numpy as np

from engine.antenna.exponentials import phases
from engine.common import Complexes, Reals

# The most work for which each series is worth building, its cells to a radian of the farthest element's phase, and
# the terms that then leave an error under 2e-16. Finer cells cost more to build and less to evaluate.
_SERIES = ((2_000, 16, 9), (100_000, 4, 12), (np.inf, 1, 18))
_FACTORIALS = np.array([math.factorial(order) for order in range(18)], float)
_FEW_POINTS = 512


class ArrayFactor:
    """A piecewise Taylor series in u, so that a point costs the same for 2 elements as for 2,048.

    Positions are in wavelengths; keep them centred, since the farthest one sets the number of cells.
    """

    def __init__(self, positions: Reals, weights: Complexes) -> None:
        radians = int(2 * np.pi * np.abs(positions).max()) + 1
        _, density, count = next(row for row in _SERIES if radians * len(positions) <= row[0])
        self._cells = radians * density
        width = 2 / self._cells
        terms = (2j * np.pi * width * positions[:, None]) ** np.arange(count) * (weights[:, None] / _FACTORIALS[:count])
        # A cell's centre is a coarse step plus a fine one, which turns most exponentials into one matrix product.
        fine = min(self._cells, int(np.sqrt(self._cells * count / 4)) + 1)
        coarse = -(-self._cells // fine)
        centres = np.concatenate((np.arange(coarse) * (fine * width), (np.arange(fine) + 0.5) * width - 1))
        steps = phases(centres, positions)
        outer = (terms.T[:, None, :] * steps[:coarse]).reshape(-1, len(positions))
        self._series = (outer @ steps[coarse:].T).reshape(count, -1)[::-1, : self._cells].copy()

    def __call__(self, u: Reals) -> Complexes:
        place = (u + 1) * (self._cells / 2)
        cell = np.minimum(place.astype(int), self._cells - 1)
        step = (place - cell - 0.5).astype(complex)
        rows = iter(self._series.take(cell, axis=1) if len(u) <= _FEW_POINTS else (r.take(cell) for r in self._series))
        total = next(rows)
        for coefficients in rows:
            total *= step
            total += coefficients
        return total
