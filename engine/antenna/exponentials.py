"""Complex exponentials in bulk, which are most of the cost of a manifold."""

import numpy as np

from engine.common import Complexes, Reals

_STEPS = 4096
_CIRCLE = np.exp(2j * np.pi * np.fft.fftfreq(_STEPS))
# Under this many entries NumPy's own sine and cosine cost less than the calls that the table needs.
_FEW_PHASES = 1000


def phases(u: Reals, positions: Reals, is_rough: bool = False) -> Complexes:
    """exp(+j2π·u·x), directions by elements. Rough ones are good to 3e-7, and several times faster."""
    return phasors(np.multiply.outer(u, positions, dtype=float), is_rough)


def phasors(turns: Reals, is_rough: bool = False) -> Complexes:
    """exp(+j2π·turns), which it overwrites: the nearest step of a table, turned on by a short series."""
    if is_rough:
        turns -= np.rint(turns)
        angle, result = turns.astype("float32") * np.float32(2 * np.pi), np.empty(turns.shape, "complex64")
        result.real, result.imag = np.cos(angle), np.sin(angle)
        return result
    if turns.size < _FEW_PHASES:
        return np.exp(2j * np.pi * turns)
    turns *= _STEPS
    steps, result = np.rint(turns), np.empty(turns.shape, complex)
    turns -= steps
    turns *= 2 * np.pi / _STEPS
    square = turns * turns
    result.real, result.imag = 1 + square * (square * (1 / 24) - 0.5), turns * (1 - square * (1 / 6))
    result *= _CIRCLE.take(steps.astype("int64") & (_STEPS - 1))
    return result


def powers(first: Reals, step: Reals, count: int) -> Complexes:
    """exp(+j2π·(first + k·step)), with a row for each k under `count`. Each doubling costs one product an entry."""
    found, (start, turn) = np.empty((count, len(step)), complex), phasors(np.array([first, step]))
    found[0], done = start, 1
    while done < count:
        np.multiply(found[: min(done, count - done)], turn, out=found[done : 2 * done])
        done, turn = 2 * done, turn * turn
    return found
