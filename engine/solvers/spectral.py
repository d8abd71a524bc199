"""Spectral factorisation: the polynomials whose squared magnitude on the unit circle is a given one."""

import numpy as np

from engine.errors import SolverError
from engine.numeric import Complexes
from engine.progress import Progress

_ON_CIRCLE = 1e-5
_EXHAUSTIVE_ROOTS = 12
_RESTARTS = 24
_SEARCH_WORK = 3e7


def _roots(coefficients: Complexes) -> Complexes:
    """Lowest power first. `eig` lets other threads run, where `eigvals` and `numpy.roots` would not."""
    companion = np.eye(len(coefficients) - 1, k=-1, dtype=complex)
    companion[0] = -coefficients[-2::-1] / coefficients[-1]
    return np.linalg.eig(companion)[0]


def inner_roots(autocorrelation: Complexes) -> Complexes:
    """One root of each mirrored pair of R(z) = Σ rₖ·zᵏ, given r₀ … rₙ.

    Where R dips just under zero, a double root has split along the circle; joining the two again changes the
    polynomial only locally, so deep nulls elsewhere survive.
    """
    significant = np.flatnonzero(np.abs(autocorrelation) > 1e-13 * abs(autocorrelation[0]))[-1]
    lags, missing = autocorrelation[: significant + 1], np.zeros(len(autocorrelation) - 1 - significant)
    if significant == 0:
        return missing.astype(complex)
    roots = _roots(np.concatenate([lags[:0:-1].conj(), lags]))
    roots = roots[np.argsort(np.abs(roots))]
    inside = int(np.sum(np.abs(roots[:significant]) < 1 - _ON_CIRCLE))
    circle = roots[inside : len(roots) - inside]
    circle = circle[np.argsort(np.angle(circle))]
    pairs = min(
        (np.roll(circle, turn).reshape(-1, 2) for turn in (0, 1)), key=lambda p: np.abs(p[:, 0] - p[:, 1]).sum()
    )
    if not np.isfinite(roots).all():
        raise SolverError("the spectral factorisation failed")
    return np.concatenate([missing, roots[:inside], np.exp(1j * np.angle(pairs.sum(axis=1)))])


def _dynamic_range(samples: Complexes) -> np.ndarray:
    sizes = np.abs(np.fft.fft(samples, axis=-1))
    return sizes.max(axis=-1) / np.maximum(sizes.min(axis=-1), 1e-100)


def flattest_polynomial(roots: Complexes, progress: Progress) -> Complexes:
    """The coefficients of least dynamic range among the polynomials got by mirroring roots in the unit circle."""
    count = len(roots) + 1
    # Half a step round keeps the samples off roots at ±1.
    turn = np.exp(1j * np.pi / count * np.arange(count))
    z = np.exp(1j * np.pi / count) * np.exp(2j * np.pi * np.arange(count) / count)
    logs = np.log(np.subtract.outer(z, roots) + 1e-300).sum(axis=1)
    samples = np.exp(logs - logs.real.max())
    free = roots[np.abs(roots) < 1 - 0.01 / count, None]
    mirrors = (1 - free.conj() * z) / (z - free)
    if len(free) <= _EXHAUSTIVE_ROOTS:
        choices = samples[None]
        for mirror in mirrors:
            choices = np.concatenate([choices, choices * mirror])
    else:
        random, restarts = np.random.default_rng(0), int(np.clip(_SEARCH_WORK / (20 * mirrors.size), 2, _RESTARTS))
        found = []
        for restart in range(restarts):
            progress(restart / restarts, "Choosing among equivalent excitations")
            found.append(_descend(samples, mirrors, random.random(len(free)) < 0.5))
        choices = np.array(found)
    return np.fft.fft(choices[np.argmin(_dynamic_range(choices))]) / turn


def _descend(samples: Complexes, mirrors: Complexes, is_mirrored: np.ndarray) -> Complexes:
    """Mirror one root at a time while that helps."""
    samples = samples * mirrors[is_mirrored].prod(axis=0)
    moves = np.where(is_mirrored[:, None], mirrors.conj(), mirrors)
    while True:
        ranges = _dynamic_range(samples * moves)
        best = int(np.argmin(ranges))
        if ranges[best] > 0.999 * _dynamic_range(samples):
            return samples
        samples = samples * moves[best]
        moves[best] = moves[best].conj()
