"""Sums of plane waves between any places on a line and any cosines, by FFT, with no matrix of samples by places.

Problem
    Products with A = gains·exp(+j2π·cosines·placesᵀ), with its adjoint, and the Gram matrix Aᴴ·W·A.

Outline
    Each place is spread over an even grid by a Kaiser-Bessel window, the grid is transformed, and the same window
    reads the spectrum at each cosine. Both windows' own spectra are divided out. The error is that of rounding the
    phases. On the grid a Gram matrix is Toeplitz, so one sum fills it.

Reference: Lee and Greengard, "The type 3 nonuniform FFT and its applications" (2005).
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.common import Complexes, Progress, Reals, blocks

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Both grids are twice as fine as they must be, for which this window leaves an error near 1e-14.
_WIDTH = 16
_SHAPE = 2.33 * _WIDTH
_GRID_STEP = 0.25


def _windows(places: Reals, count: int) -> "csr_array":
    """A row for each place: its window over a ring of so many steps."""
    from scipy.sparse import csr_array
    from scipy.special import i0

    steps = np.ceil(places - _WIDTH / 2).astype(int)[:, None] + np.arange(_WIDTH)
    heights = i0(_SHAPE * np.sqrt(np.maximum(1 - ((steps - places[:, None]) * (2 / _WIDTH)) ** 2, 0)))
    starts = np.arange(len(places) + 1) * _WIDTH
    return csr_array((heights.ravel() / i0(_SHAPE), steps.ravel() % count, starts), (len(places), count))


def _window_spectrum(turns: Reals) -> Reals:
    root = np.sqrt(_SHAPE**2 - (np.pi * _WIDTH * turns) ** 2)
    return _WIDTH * np.sinh(root) / root / np.i0(_SHAPE)


def _times(matrix: "csr_array", columns: Complexes) -> Complexes:
    """As real pairs, which saves a complex copy of the matrix."""
    return (matrix @ np.ascontiguousarray(columns, complex).view(float)).view(complex)


class LineWaves:
    """Places are in wavelengths, in order and centred. Products take and give columns."""

    def __init__(self, places: Reals, cosines: Reals, gains: Complexes) -> None:
        from scipy.fft import next_fast_len

        self._places, self._cosines, self._gains = places, cosines, gains
        reach = int(np.abs(places).max() / _GRID_STEP) + _WIDTH // 2 + 1
        self._steps, self._ring = np.arange(-reach, reach + 1), next_fast_len(4 * reach)
        self._spread = _windows(places / _GRID_STEP + reach, len(self._steps))
        self._read = _windows(cosines * (_GRID_STEP * self._ring), self._ring)
        self._grid_scale = 1 / _window_spectrum(self._steps / self._ring)[:, None]
        self._sample_scale = (gains / _window_spectrum(cosines * _GRID_STEP))[:, None]

    def times(self, weights: Complexes) -> Complexes:
        ring = np.zeros((self._ring, weights.shape[1]), complex)
        ring[self._steps] = _times(self._spread.T, weights) * self._grid_scale
        return _times(self._read, np.fft.ifft(ring, axis=0, norm="forward")) * self._sample_scale

    def _on_grid(self, values: Complexes) -> Complexes:
        return np.fft.fft(_times(self._read.T, values), axis=0)[self._steps] * self._grid_scale

    def adjoint_times(self, values: Complexes) -> Complexes:
        return _times(self._spread, self._on_grid(values * self._sample_scale.conj()))

    def _lags(self, powers: Reals, step: float, count: int) -> Complexes:
        """Σ powers·exp(−j2π·cosines·lag), for lags of 1 − count to count − 1 steps."""
        lags = np.arange(count) * step
        turned = powers * np.exp(-2j * np.pi * self._cosines * lags[-1] / 2)
        centred = LineWaves(lags - lags[-1] / 2, self._cosines, np.ones(len(powers)))
        sums = centred.adjoint_times(turned[:, None])[:, 0]
        return np.r_[sums[:0:-1].conj(), sums]

    def gram(self, powers: Reals, progress: Progress) -> Complexes:
        count, gap = len(self._places), np.ptp(self._places) / max(len(self._places) - 1, 1)
        unevenness = np.ptp(self._places - gap * np.arange(count))
        if unevenness <= 8 * np.spacing(np.abs(self._places).max()):
            lags = self._lags(powers * np.abs(self._gains) ** 2, gap, count)
            return sliding_window_view(lags.conj(), count)[::-1].copy()
        lags = self._lags(powers * np.abs(self._sample_scale[:, 0]) ** 2, _GRID_STEP, len(self._steps))
        toeplitz, gram = sliding_window_view(lags.conj(), len(self._steps))[::-1], np.empty((count, count), complex)
        heights, firsts = self._spread.data.reshape(count, _WIDTH), self._spread.indices[::_WIDTH]
        for part in blocks(count, 16 * len(self._steps)):
            progress(part.start / count, "Fitting")
            rows = [
                np.einsum("i,ij", own, toeplitz[first : first + _WIDTH].view(float)).view(complex)
                for own, first in zip(heights[part], firsts[part], strict=True)
            ]
            gram[part] = _times(self._spread, np.transpose(rows)).T
        return gram
