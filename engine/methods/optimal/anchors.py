"""The equalities of a programme: where the field is pinned, where it peaks, and its point nulls."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.antenna import Direction
from engine.common import Complexes, Reals
from engine.methods.optimal.specification import Specification
from engine.solvers import Subspace, solve_equations


@dataclass(frozen=True)
class Anchor:
    """The field is `value` at `direction` and, if `is_peak`, its magnitude is stationary there."""

    direction: Direction
    value: complex = 1.0
    is_peak: bool = True


def _real_rows(rows: Complexes) -> Reals:
    """Re(rows·w), acting on w's real and imaginary parts."""
    return np.hstack([rows.real, -rows.imag])


def anchored_space(spec: Specification, anchors: Sequence[Anchor]) -> Subspace | None:
    model = spec.problem.model
    fixed = model.free_manifold(model.joined([anchor.direction for anchor in anchors], spec.problem.zeros))
    turned = [model.slopes(anchor.direction) * np.conj(anchor.value) for anchor in anchors if anchor.is_peak]
    slopes = _real_rows(model.free(np.vstack([np.empty((0, model.size)), *turned])))
    size, lengths = np.abs(fixed).max(), np.linalg.norm(slopes, axis=1)
    slopes = slopes[lengths > 1e-12 * size] / lengths[lengths > 1e-12 * size, None] * size
    values = np.zeros(len(fixed), complex)
    values[: len(anchors)] = [anchor.value for anchor in anchors]
    equations = np.vstack([_real_rows(fixed), _real_rows(-1j * fixed), slopes])
    return solve_equations(equations, np.concatenate([values.real, values.imag, np.zeros(len(slopes))]))
