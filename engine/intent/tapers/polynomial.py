"""Dolph-Chebyshev, Legendre and Gegenbauer arrays: the pattern is a polynomial in u·cos(ψ/2).

After Tu and Ng, "Flexible array beampattern synthesis using hypergeometric functions". Their terminating
hypergeometric series cancels badly at high order, so the same polynomials are evaluated by their recurrence.
"""

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from engine.common import Reals

_CHEBYSHEV_ALPHA = 1e-7


def _polynomial(order: int, alpha: float, x: Reals | float) -> Reals:
    from scipy.special import eval_chebyt, eval_gegenbauer

    return eval_chebyt(order, x) if alpha < _CHEBYSHEV_ALPHA else eval_gegenbauer(order, alpha, x)


def _largest_root(order: int, alpha: float) -> float:
    """The top eigenvalue of the Gegenbauer polynomial's Jacobi matrix."""
    if order == 1:
        return 0.0
    k = np.arange(1, order)
    beside = np.sqrt(k * (k + 2 * alpha - 1) / (4 * (k + alpha) * (k + alpha - 1)))
    return float(eigvalsh_tridiagonal(np.zeros(order), beside, select="i", select_range=(order - 1, order - 1))[0])


def scale_factor(count: int, alpha: float, sidelobe_db: float) -> float:
    """The u at which the polynomial stands `sidelobe_db` above its first sidelobe; α = 0 is Dolph-Chebyshev."""
    order, ratio = count - 1, 10 ** (-sidelobe_db / 20)
    if order < 2 or alpha < _CHEBYSHEV_ALPHA:
        return float(np.cosh(np.arccosh(ratio) / max(order, 1)))
    from scipy.optimize import brentq

    # The first sidelobe is at the largest root of the derivative, a Gegenbauer polynomial of α + 1.
    wanted = ratio * abs(_polynomial(order, alpha, _largest_root(order - 1, alpha + 1)))
    reach = np.arccosh(ratio) + 1
    while _polynomial(order, alpha, np.cosh(reach / order)) < wanted:
        reach *= 1.5
    bracket = _largest_root(order, alpha), np.cosh(reach / order)
    return float(brentq(lambda x: _polynomial(order, alpha, x) - wanted, *bracket, xtol=1e-16))


def polynomial_taper(count: int, alpha: float, sidelobe_db: float) -> Reals:
    """The weights whose pattern is the polynomial, from `count` samples of it."""
    if count < 3:
        return np.ones(count)
    half_psi = np.pi * np.arange(count) / count
    samples = _polynomial(count - 1, alpha, scale_factor(count, alpha, sidelobe_db) * np.cos(half_psi))
    weights = np.fft.fft(samples * np.exp(1j * (count - 1) * half_psi)).real
    weights += weights[::-1].copy()
    return weights / np.abs(weights).max()
