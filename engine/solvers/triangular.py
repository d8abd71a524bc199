"""Triangular solves in steps short enough not to hold the interpreter lock, which SciPy's LAPACK calls keep."""

import numpy as np
from scipy.linalg import solve_triangular

from engine.common import Complexes

# Larger steps are a little faster, and hold the lock for longer.
_STEP = 128


def solve_upper(upper: Complexes, values: Complexes) -> Complexes:
    result = np.array(values, dtype=np.result_type(upper, values))
    for start in reversed(range(0, len(upper), _STEP)):
        part = slice(start, start + _STEP)
        result[part] = solve_triangular(upper[part, part], result[part], check_finite=False)
        result[:start] -= upper[:start, part] @ result[part]
    return result
