"""Classical weights of a uniform array for a beam at broadside."""

from functools import lru_cache

import numpy as np

from engine.common import Complexes, InputError, Reals
from engine.intent.tapers.asymmetric import asymmetric_taper
from engine.intent.tapers.polynomial import polynomial_taper

FIXED_ALPHA = {"chebyshev": 0.0, "legendre": 0.5}
# SciPy's name, and whether the window ends in zeros, which would waste the two outer elements.
_WINDOWS = {
    "triangular": ("triang", False),
    "cosine": ("cosine", False),
    "hann": ("hann", True),
    "hamming": ("hamming", False),
    "blackman": ("blackman", True),
    "blackman-harris": ("blackmanharris", False),
}
_UNIFORM_SIDELOBE_DB = -13.2615
# Bayliss's quartic fits, in the sidelobe level, of A and the first four zeros.
_BAYLISS_FITS = np.array(
    [
        [0.30387530, -0.05042922, -0.00027989, -0.00000343, -0.00000002],
        [0.98583020, -0.03338850, 0.00014064, 0.00000190, 0.00000001],
        [2.00337487, -0.01141548, 0.00041590, 0.00000373, 0.00000001],
        [3.00636321, -0.00683394, 0.00029281, 0.00000161, 0.0],
        [4.00518423, -0.00501795, 0.00021735, 0.00000088, 0.0],
    ]
)


def _bayliss(count: int, sidelobe_db: float, nbar: int) -> Reals:
    spread, *first_zeros = _BAYLISS_FITS @ sidelobe_db ** np.arange(5)
    ideal = np.r_[first_zeros, np.hypot(spread, np.arange(5, nbar + 1))]
    zeros = ideal[: nbar - 1] * (nbar + 0.5) / ideal[nbar - 1]
    halves = np.arange(nbar) + 0.5
    terms = [
        (-1) ** index * half**2 * np.prod((1 - (half / zeros) ** 2) / (1 - (half / np.delete(halves, index)) ** 2))
        for index, half in enumerate(halves)
    ]
    return np.sin(2 * np.pi * np.outer((np.arange(count) - (count - 1) / 2) / count, halves)) @ terms


def _window(shape: str, count: int, sidelobe_db: float, nbar: int) -> Reals:
    # These modules take most of a second to import, which a command that needs neither should not pay.
    from scipy.optimize import brentq
    from scipy.signal import windows

    if shape == "taylor":
        return windows.taylor(count, nbar, -sidelobe_db, norm=False)
    if shape == "taylor-one-parameter":
        excess = 10 ** ((_UNIFORM_SIDELOBE_DB - sidelobe_db) / 20)
        return windows.kaiser(count, brentq(lambda beta: np.sinh(beta) / beta - excess, 1e-9, 50))
    name, ends_in_zeros = _WINDOWS[shape]
    return getattr(windows, name)(count + 2)[1:-1] if ends_in_zeros else getattr(windows, name)(count)


@lru_cache(maxsize=64)
def broadside_taper(shape: str, count: int, sidelobe_db: float, alpha: float, nbar: int, far_db: float) -> Complexes:
    """The weights of a shape. `far_db` is the level of the asymmetric shape beyond the beam. Do not modify them."""
    if shape in ("difference", "bayliss"):
        if count < 2:
            raise InputError("a difference beam needs at least 2 elements", "target.shape")
        return (
            np.sign(np.arange(count) - (count - 1) / 2) if shape == "difference" else _bayliss(count, sidelobe_db, nbar)
        )
    if shape == "asymmetric":
        return asymmetric_taper(count, sidelobe_db, far_db)
    if shape == "uniform" or count == 1:
        return np.ones(count)
    if shape == "dual":
        # The sidelobes of the two beams can add in phase.
        return polynomial_taper(count, 0.0, sidelobe_db - 20 * np.log10(2))
    if shape in ("chebyshev", "legendre", "gegenbauer"):
        return polynomial_taper(count, FIXED_ALPHA.get(shape, alpha), sidelobe_db)
    return _window(shape, count, sidelobe_db, nbar)
