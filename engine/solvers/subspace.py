"""The solutions of linear equations that may be dependent, or nearly so.

Of rows = U·Σ·Vᴴ, the leading columns of V give the solution of least norm, and the others span the rest.

Reference: Golub and Van Loan, "Matrix Computations", section 5.5.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from engine.common import Complexes, Progress

# Directions this weak count as free: holding them would cost a degree of freedom for what is only rounding.
_RANK_TOLERANCE = 1e-13
# A larger miss, against the values, is a contradiction.
_CONSISTENCY = 1e-7
# Above the rounding of a long array's phases, which has full rank.
_SPAN_TOLERANCE = 1e-11
_SPAN_STEP = 64


@dataclass(frozen=True)
class Subspace:
    """All x = origin + basis·y. The basis is orthonormal, and orthogonal to the origin.

    The `held` rows are orthonormal too, and span the `equations`.
    """

    origin: Complexes
    held: Complexes
    equations: Complexes

    @classmethod
    def whole(cls, size: int) -> Self:
        return cls(np.zeros(size, complex), np.empty((0, size), complex), np.empty((0, size), complex))

    @property
    def size(self) -> int:
        return len(self.origin) - len(self.held)

    @cached_property
    def basis(self) -> Complexes | None:
        """None stands for the identity."""
        return np.linalg.svd(self.equations)[2][len(self.held) :].conj().T if len(self.equations) else None

    def along(self, columns: Complexes) -> Complexes:
        """Their projection on the basis, found without it."""
        return columns - self.held.conj().T @ (self.held @ columns)

    def reduce(self, rows: Complexes) -> Complexes:
        return rows if self.basis is None else rows @ self.basis

    def expand(self, y: Complexes) -> Complexes:
        return self.origin + (y if self.basis is None else self.basis @ y)


def least_solution(rows: Complexes, values: Complexes, has_rest: bool = False) -> tuple[Complexes, Complexes] | None:
    """That of least norm, and orthonormal rows that span the equations' or, with `has_rest`, all that they leave.

    None where the equations contradict one another.
    """
    if not len(rows):
        return np.zeros(rows.shape[1], rows.dtype), np.eye(rows.shape[1], dtype=rows.dtype) if has_rest else rows
    left, singular, right = np.linalg.svd(rows, has_rest)
    rank = int(np.sum(singular > _RANK_TOLERANCE * singular[0]))
    origin = right[:rank].conj().T @ (left[:, :rank].conj().T @ values / singular[:rank])
    if np.abs(rows @ origin - values).max() > _CONSISTENCY * np.abs(values).max():
        return None
    return origin, right[rank:] if has_rest else right[:rank]


def solve_equations(rows: Complexes, values: Complexes) -> Subspace | None:
    """The solutions of rows·x = values, real or complex; None where the equations contradict one another."""
    return None if (found := least_solution(rows, values)) is None else Subspace(*found, rows)


def column_span(matrix: Complexes, progress: Progress) -> Complexes:
    """Orthonormal columns that span those of a matrix of low rank, from random combinations until none is new."""
    span, random, most = np.empty((len(matrix), 0), complex), np.random.default_rng(0), min(matrix.shape)
    while span.shape[1] < most:
        progress(span.shape[1] / most, "")
        mixes = matrix @ random.normal(size=(matrix.shape[1], min(_SPAN_STEP, most - span.shape[1])))
        new = mixes - span @ (span.conj().T @ mixes)
        if np.linalg.norm(new) <= _SPAN_TOLERANCE * np.linalg.norm(mixes):
            break
        # What is left may be little more than rounding, so it is made orthogonal to the span again at unit size.
        new = np.linalg.qr(new)[0]
        span = np.hstack([span, np.linalg.qr(new - span @ (span.conj().T @ new))[0]])
    return span
