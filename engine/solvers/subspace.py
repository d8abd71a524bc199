"""The solutions of linear equations that may be dependent, or nearly so.

Of rows = U·Σ·Vᴴ, the leading columns of V give the solution of least norm, and the others span the rest.

Reference: Golub and Van Loan, "Matrix Computations", section 5.5.
"""

from dataclasses import dataclass

import numpy as np

from engine.common import Complexes

# Directions this weak count as free: holding them would cost a degree of freedom for what is only rounding.
_RANK_TOLERANCE = 1e-13
# A larger miss, against the values, is a contradiction.
_CONSISTENCY = 1e-7


@dataclass(frozen=True)
class Subspace:
    """All x = origin + basis·y. The basis is orthonormal and orthogonal to the origin; None stands for the identity."""

    origin: Complexes
    basis: Complexes | None

    @property
    def size(self) -> int:
        return len(self.origin) if self.basis is None else self.basis.shape[1]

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
    if not len(rows):
        return Subspace(np.zeros(rows.shape[1], rows.dtype), None)
    return None if (found := least_solution(rows, values, True)) is None else Subspace(found[0], found[1].conj().T)
