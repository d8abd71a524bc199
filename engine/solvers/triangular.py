"""Triangular factors and solves in steps too short to stall the window: SciPy's LAPACK keeps the interpreter lock."""

import numpy as np
from scipy.linalg import lapack, solve_triangular

from engine.common import Complexes, Reals

# Larger steps are a little faster, and hold the lock for longer.
_STEP = 128
_FACTOR_STEP = 192


def solve_upper(upper: Complexes, values: Complexes) -> Complexes:
    result = np.array(values, dtype=np.result_type(upper, values))
    for start in reversed(range(0, len(upper), _STEP)):
        part = slice(start, start + _STEP)
        result[part] = solve_triangular(upper[part, part], result[part], check_finite=False)
        result[:start] -= upper[:start, part] @ result[part]
    return result


def cholesky_in_place(matrix: Reals) -> bool:
    """Of its lower triangle; False if it is indefinite. What lies above the diagonal is neither read nor kept."""
    if len(matrix) <= 2 * _FACTOR_STEP:
        return not lapack.dpotrf(matrix.T, overwrite_a=True, clean=False)[1]
    for start in range(0, len(matrix), _FACTOR_STEP):
        part, below = slice(start, start + _FACTOR_STEP), slice(start + _FACTOR_STEP, None)
        panel = matrix[start:, part] - matrix[start:, :start] @ matrix[part, :start].T
        corner, failed = lapack.dpotrf(panel[:_FACTOR_STEP], lower=True)
        if failed:
            return False
        matrix[part, part] = corner
        matrix[below, part] = panel[_FACTOR_STEP:] @ lapack.dtrtri(corner, lower=True)[0].T
    return True


def solve_cholesky(lower: Reals, values: Reals) -> Reals:
    return lapack.dpotrs(lower.T, values)[0] if values.size else values
