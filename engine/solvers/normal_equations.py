"""Large weighted least squares from quick products, where it can show that it is accurate.

Problem
    minimise ‖weights·(A·x − values)‖² + ridge²·‖x‖², with x in a subspace

Outline
    The Cholesky factor of the normal equations is only a guide: each step corrects x by the residual of the true
    problem. A second problem, whose answer is zero, takes the same steps from a random start. If it does not reach
    zero, the factor has lost some direction to rounding, and there is no answer. One factor serves every subspace.

Reference: Björck, "Stability analysis of the method of seminormal equations for linear least squares problems" (1987).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.linalg import solve_triangular

from engine.common import Complexes, Progress, Reals, portion, scipy_on_one_thread
from engine.solvers.subspace import Subspace

_MOST_STEPS = 30
_TOLERANCE = 1e-10
# What is left of the error after a step must be less than this share, for a small step to mean a small error.
_LEAST_GAIN = 0.5
# SciPy's LAPACK keeps the interpreter lock, so it gets only so many columns at a time.
_COLUMNS = 32
_POWER_STEPS = 4


class Products(Protocol):
    """A matrix A, known by what it does to columns."""

    def times(self, weights: Complexes) -> Complexes: ...

    def adjoint_times(self, values: Complexes) -> Complexes: ...

    def gram(self, powers: Reals, progress: Progress) -> Complexes:
        """Aᴴ·diag(powers)·A."""


def _random_column(size: int) -> Complexes:
    column = np.random.default_rng(0).normal(size=(size, 2)).view(complex)
    return column / np.linalg.norm(column)


@dataclass(frozen=True, eq=False)
class Whitening:
    """Coordinates y = upper·x, in which xᴴ·Gram·x is ‖y‖², for the x that lie along a subspace."""

    upper: Complexes
    space: Subspace

    def _solved(self, columns: Complexes, trans: str) -> Complexes:
        parts = np.array_split(columns, columns.shape[1] // _COLUMNS + 1, axis=1)
        with scipy_on_one_thread():
            return np.hstack([solve_triangular(self.upper, part, trans, check_finite=False) for part in parts])

    @cached_property
    def _held(self) -> Complexes:
        held = self.space.held.conj().T
        return np.linalg.qr(self._solved(held, "C"))[0] if held.size else held

    def _along(self, y: Complexes) -> Complexes:
        return y - self._held @ (self._held.conj().T @ y)

    def times(self, y: Complexes) -> Complexes:
        """The x of these coordinates."""
        return self.space.along(self._solved(self._along(y), "N"))

    def adjoint_times(self, x: Complexes) -> Complexes:
        return self._along(self._solved(self.space.along(x), "C"))


@dataclass(frozen=True, eq=False)
class NormalEquations:
    """upperᴴ·upper is Aᴴ·diag(powers)·A + ridge², but for rounding."""

    products: Products
    powers: Reals
    ridge: float
    upper: Complexes

    def _gradient(self, x: Complexes, values: Complexes | float) -> Complexes:
        misses = (self.products.times(x) - values) * self.powers[:, None]
        return self.products.adjoint_times(misses) + self.ridge**2 * x

    def condition(self) -> float:
        """The Gram matrix's largest eigenvalue over its least, by power iteration: too low by a small factor."""
        whitening = Whitening(self.upper, Subspace.whole(len(self.upper)))
        high = low = _random_column(len(self.upper))
        for _ in range(_POWER_STEPS):
            high = self._gradient(high / np.linalg.norm(high), 0.0)
            low = whitening.times(whitening.adjoint_times(low / np.linalg.norm(low)))
        return float(np.linalg.norm(high) * np.linalg.norm(low))

    def solve(self, values: Complexes, space: Subspace, progress: Progress) -> Complexes | None:
        """None where the steps do not prove the answer."""
        if space.size == 0:
            return space.origin
        whitening, sides = Whitening(self.upper, space), np.column_stack([values, np.zeros(len(values))])
        x, left = np.column_stack([space.origin, space.along(_random_column(len(self.upper)))]).astype(complex), 1.0
        for attempt in range(_MOST_STEPS):
            progress(attempt / _MOST_STEPS, "Fitting")
            step = whitening.times(whitening.adjoint_times(self._gradient(x, sides)))
            x -= step
            before, left = left, float(np.linalg.norm(x[:, 1]))
            if not left <= max(_LEAST_GAIN * before, _TOLERANCE):
                return None
            if left <= _TOLERANCE and np.linalg.norm(step[:, 0]) <= _TOLERANCE * np.linalg.norm(x[:, 0]):
                return x[:, 0]
        return None


def factor_normal_equations(
    products: Products, weights: Reals, ridge: float, progress: Progress
) -> NormalEquations | None:
    """None where rounding leaves them indefinite."""
    powers = weights**2
    gram = products.gram(powers, portion(progress, 0, 0.5))
    gram[np.diag_indices(len(gram))] += ridge**2
    progress(0.5, "Fitting")
    try:
        # Transposed, the factor is in the order that LAPACK reads without a copy.
        return NormalEquations(products, powers, ridge, np.linalg.cholesky(gram.T).T)
    except np.linalg.LinAlgError:
        return None
