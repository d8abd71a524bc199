"""The array factor Σ wₙ·exp(+j2π·xₙ·u) at any u in −1…1, fast and exact to rounding, for any positions."""

import math

import numpy as np

from engine.numeric import Complexes, Reals

# Within a cell no element's phase moves by more than one radian, so 18 Taylor terms leave 1/18! = 2e-16.
_TERMS = 18
_FACTORIALS = np.array([math.factorial(order) for order in range(_TERMS)], float)
_FEW_POINTS = 256


def phases(u: Reals, positions: Reals, is_rough: bool = False) -> Complexes:
    """exp(+j2π·u·x), directions by elements. Rough ones are good to 3e-7, and several times faster."""
    if is_rough:
        turns = np.multiply.outer(u, positions)
        turns -= np.rint(turns)
        angle = turns.astype("float32") * np.float32(2 * np.pi)
        return np.stack((np.cos(angle), np.sin(angle)), axis=-1).view("complex64")[..., 0]
    angle = np.multiply.outer(2 * np.pi * u, positions)
    result = np.empty(angle.shape, complex)
    np.cos(angle, out=result.real)
    np.sin(angle, out=result.imag)
    return result


class ArrayFactor:
    """A piecewise Taylor series in u, so that a point costs the same for 2 elements as for 2,048.

    Positions are in wavelengths; keep them centred, since the farthest one sets the number of cells.
    """

    def __init__(self, positions: Reals, weights: Complexes) -> None:
        self._cells = int(2 * np.pi * np.abs(positions).max()) + 1
        width = 2 / self._cells
        terms = weights[:, None] * (2j * np.pi * width * positions[:, None]) ** np.arange(_TERMS) / _FACTORIALS
        # A cell's centre is a coarse step plus a fine one, which turns most exponentials into one matrix product.
        fine = min(self._cells, int(np.sqrt(self._cells * _TERMS / 4)) + 1)
        coarse = -(-self._cells // fine)
        outer = phases(np.arange(coarse) * fine * width, positions).T
        inner = phases(-1 + (np.arange(fine) + 0.5) * width, positions)
        table = inner @ (outer[:, :, None] * terms[:, None, :]).reshape(len(positions), -1)
        self._series = table.reshape(fine, coarse, _TERMS).transpose(2, 1, 0).reshape(_TERMS, -1)
        self._parts = np.ascontiguousarray(self._series.T).view(float).reshape(-1, _TERMS, 2)

    def __call__(self, u: Reals) -> Complexes:
        place = (u + 1) * (self._cells / 2)
        cell = np.minimum(place.astype(int), self._cells - 1)
        offset = place - cell - 0.5
        if len(u) <= _FEW_POINTS:
            powers = np.vander(offset, _TERMS, increasing=True)[:, None, :]
            return (powers @ self._parts.take(cell, axis=0)).view(complex).ravel()
        step = offset.astype(complex)
        total = self._series[-1].take(cell)
        for coefficients in self._series[-2::-1]:
            total *= step
            total += coefficients.take(cell)
        return total
