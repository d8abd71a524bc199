"""Weighted least squares that stays accurate when the row weights span twenty orders of magnitude.

Problem
    minimise ‖weights·(rows·x − values)‖² + ridge²·‖x‖²

Outline
    The normal equations lose the light rows to rounding. Householder QR does not, with the heaviest rows first and
    the columns pivoted. The ridge is appended as rows. What is left is a triangle, which other constraints can reuse.
    Rows that are their own conjugates when reversed are real in other coordinates, at a quarter of the work.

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
    if (len(values) + columns) * columns**2 <= _ONE_BLOCK_WORK:
        heaviest, damping = np.argsort(-weights, kind="stable"), ridge * np.eye(columns)
        matrix = np.vstack([rows(heaviest) * weights[heaviest, None], damping])
        right = np.r_[(values * weights)[heaviest], np.zeros(columns)].astype(complex)
        projected, upper, order = qr_multiply(matrix, right, mode="right", pivoting=True, conjugate=True)
        return Triangle(upper, projected, order)
    # Pivoting is slow at this size. Its job is to keep near-parallel neighbours apart, which a shuffle also does.
    order = np.random.default_rng(0).permutation(columns)
    triangle = _by_blocks(
        lambda part: rows(part)[:, order], values[:, None].astype(complex), weights, columns, ridge, progress
    )
    return Triangle(triangle[:, :columns], triangle[:, columns], order)


def solve_mirrored(
    rows: Rows, values: Complexes, weights: Reals, columns: int, ridge: float, progress: Progress
) -> Complexes:
    """The answer to the same problem, where each row is the conjugate of its own reverse."""
    order = np.random.default_rng(0).permutation(columns)

    def real_rows(part: Indices) -> Reals:
        found = rows(part)
        return (found.real + found.imag)[:, order]

    triangle = _by_blocks(real_rows, np.column_stack([values.real, values.imag]), weights, columns, ridge, progress)
    parts = (solve_upper(triangle[:, :columns], triangle[:, columns:]) @ [1, 1j])[np.argsort(order)]
    return (0.5 - 0.5j) * parts + (0.5 + 0.5j) * parts[::-1]


def _by_blocks(
    rows: Rows, sides: Complexes, weights: Reals, columns: int, ridge: float, progress: Progress
) -> Complexes:
    """The triangle, with the right-hand sides beside it."""
    heaviest, triangle = np.argsort(-weights, kind="stable"), np.empty((0, columns + sides.shape[1]))
    for start in range(0, len(sides), _BLOCK_ROWS):
        progress(start / len(sides), "Fitting")
        part = heaviest[start : start + _BLOCK_ROWS]
        stack = [triangle, np.hstack([rows(part), sides[part]]) * weights[part, None]]
        if start + _BLOCK_ROWS >= len(sides):
            stack.append(ridge * np.eye(columns, triangle.shape[1]))
        triangle = qr(np.vstack(stack), mode="raw", overwrite_a=True, check_finite=False)[1]
    return triangle[:columns]
