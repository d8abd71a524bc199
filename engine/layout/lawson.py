"""Nearly minimax weights by Lawson's reweighted least squares: rough, but quick enough to rank many layouts.

Each round solves  min Σ λ·|rows·w − wanted|²  with the pins held, and multiplies each λ by its row's error. The
weighted error rises towards the least largest one (Lawson's thesis, UCLA, 1961).
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.common import Complexes, Reals
from engine.layout.brief import Brief
from engine.layout.budget import Budget
from engine.layout.judging import ideal_result
from engine.layout.lobe_rows import LobeRows, lobe_rows

# The pins' weight against the largest row's, and the share of λ that is spread evenly, so that no row is forgotten.
_PINNED, _EVEN = 30.0, 0.02
# A shaped beam follows its present field to about a dB.
_RIPPLE = 0.12
# Against the matrix's mean diagonal. It keeps the weights efficient.
_RIDGE = 1e-4


@dataclass(frozen=True)
class Fit:
    """One look. The `pins` are the beams, their slopes and the point nulls."""

    rows: Complexes
    wanted: Complexes
    pins: Complexes
    values: Complexes

    @classmethod
    def of(cls, lobes: LobeRows, reference: Complexes) -> Self:
        """`reference` are the best weights of the whole array, whose beams are to be kept."""
        problem, model, floors = lobes.problem, lobes.problem.model, lobes.problem.own_limits.floors
        reference = reference / np.abs(lobes.beams @ reference).max()
        zeros = problem.zero_rows(*[problem.intent.null] * (problem.intent.null is not None)) / model.element_scale
        rows, wanted, pins = lobes.ceilings, np.zeros(len(lobes.ceilings)), zeros
        if floors:
            lit = model.manifold(model.samples(floors).directions) / (_RIPPLE * model.element_scale)
            rows, wanted = np.vstack([rows, lit]), np.r_[wanted, lit @ reference]
        else:
            slopes = np.vstack([model.slopes(beam) for beam in problem.beams])
            slopes *= 0.1 * np.linalg.norm(lobes.beams[0]) / (np.linalg.norm(slopes, axis=1, keepdims=True) + 1e-30)
            pins = np.vstack([zeros, lobes.beams, slopes])
        scale = _PINNED * float(np.abs(rows).max(initial=1))
        return cls(rows.astype("complex64"), wanted.astype("complex64"), pins * scale, pins @ reference * scale)

    def equations(self, shares: Reals, sizes: Reals) -> tuple[Complexes, Complexes]:
        """The normal equations. `sizes` are the elements behind each weight."""
        weighted = self.rows.conj().T * shares.astype("float32")
        matrix = (weighted @ self.rows).astype(complex)
        matrix[np.diag_indices(len(matrix))] += _RIDGE * np.trace(matrix).real / sizes.sum() * sizes + 1e-9
        return matrix + self.pins.conj().T @ self.pins, weighted @ self.wanted + self.pins.conj().T @ self.values

    def reweighted(self, shares: Reals, weights: Complexes) -> tuple[Reals, float]:
        """The next λ; and the margin in dB, between what the weighted error proves and what the largest achieves."""
        errors = np.abs(self.rows @ weights.astype("complex64") - self.wanted) + 1e-12
        missed = float(np.linalg.norm(self.pins @ weights - self.values)) ** 2
        margin, shares = -5 * np.log10((shares @ errors**2 + missed) * (errors.max() ** 2 + missed)), shares * errors
        return (1 - _EVEN) * shares / shares.sum() + _EVEN / len(shares), float(margin)

    @property
    def even(self) -> Reals:
        return np.full(len(self.rows), 1 / len(self.rows))


def fits_of(brief: Brief, budget: Budget) -> list[Fit]:
    fits = []
    for look, lobes in zip(brief.looks, lobe_rows(brief, brief.problems, 1.6), strict=True):
        budget.spend(0)
        whole = look.edited({"array.subarrays": None, "array.subarray_size": None, "array.subarray_feed": None})
        model = replace(brief.model, groups=None, feed=None)
        fits.append(Fit.of(lobes, ideal_result(whole, model, budget.tick).weights))
    return fits
