"""Weighted least squares that stays accurate when the row weights span twenty orders of magnitude.

Problem
    minimise ‖weights·(rows·x − values)‖² + ridge²·‖x‖²

Outline
    The normal equations lose the light rows to rounding. Householder QR does not, with the heaviest rows first and
    the columns pivoted. The ridge is appended as rows. What is left is a triangle, which other constraints can reuse.

Reference: Cox and Higham, "Stability of Householder QR factorization for weighted least squares problems" (1998).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr, qr_multiply

from engine.common import Complexes, Indices, Progress, Reals, silent
from engine.solvers.triangular import solve_upper

Rows = Callable[[Indices], Complexes]
# Larger problems are reduced block by block, which bounds memory and lets a cancel through.
_ONE_BLOCK_WORK = 2e8
_BLOCK_ROWS = 2048


@dataclass(frozen=True)
class Triangle:
    """A least squares problem reduced to min ‖upper·x[order] − values‖."""

    upper: Complexes
    values: Complexes
    order: Indices

    @property
    def rows(self) -> Complexes:
        return self.upper[:, np.argsort(self.order)]

    def solve(self) -> Complexes:
        return solve_upper(self.upper, self.values)[np.argsort(self.order)]


def reduce_rows(
    rows: Rows, values: Complexes, weights: Reals, columns: int, ridge: float, progress: Progress = silent
) -> Triangle:
    """Reduce min ‖weights·(rows·x − values)‖² + ridge²·‖x‖². `rows` makes the rows with the given indices."""
    heaviest = np.argsort(-weights, kind="stable")
    damping = ridge * np.eye(columns)
    if (len(values) + columns) * columns**2 <= _ONE_BLOCK_WORK:
        matrix = np.vstack([rows(heaviest) * weights[heaviest, None], damping])
        right = np.r_[(values * weights)[heaviest], np.zeros(columns)].astype(complex)
        projected, upper, order = qr_multiply(matrix, right, mode="right", pivoting=True, conjugate=True)
        return Triangle(upper, projected, order)
    # Pivoting is slow at this size. Its job is to keep near-parallel neighbours apart, which a shuffle also does.
    order = np.random.default_rng(0).permutation(columns)
    triangle = np.empty((0, columns + 1), complex)
    for start in range(0, len(values), _BLOCK_ROWS):
        progress(start / len(values), "Fitting")
        part = heaviest[start : start + _BLOCK_ROWS]
        stack = [triangle, np.column_stack([rows(part)[:, order], values[part]]) * weights[part, None]]
        if start + _BLOCK_ROWS >= len(values):
            stack.append(np.column_stack([damping, np.zeros(columns)]))
        triangle = qr(np.vstack(stack), mode="raw", overwrite_a=True, check_finite=False)[1]
    return Triangle(triangle[:columns, :columns], triangle[:columns, columns], order)
