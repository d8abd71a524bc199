"""The equalities of a programme: where the field is pinned, where it peaks, and its point nulls."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.methods.fitting import live_rows
from engine.methods.optimal.specification import Specification
from engine.numeric import Complexes, Reals
from engine.solvers.subspace import Subspace, solve_equations


@dataclass(frozen=True)
class Anchor:
    """The field is `value` at θ and, if `is_peak`, its magnitude is stationary there."""

    theta: float
    value: complex = 1.0
    is_peak: bool = True


def _real_rows(rows: Complexes) -> Reals:
    """Re(rows·w), acting on w's real and imaginary parts."""
    return np.hstack([rows.real, -rows.imag])


def anchored_space(spec: Specification, anchors: Sequence[Anchor]) -> Subspace | None:
    problem, (low, high) = spec.problem, spec.problem.model.span
    step = 0.002 / (problem.model.aperture + 1)
    peaks = [anchor for anchor in anchors if anchor.is_peak and low + step < anchor.theta < high - step]
    theta = [anchor.theta for anchor in anchors] + list(problem.limits.zeros)
    rows = live_rows(problem, np.array(theta + [anchor.theta + side for side in (step, -step) for anchor in peaks]))
    fixed, (after, before) = rows[: len(theta)], rows[len(theta) :].reshape(2, len(peaks), rows.shape[1])
    slopes = _real_rows((after - before) * np.conj([anchor.value for anchor in peaks])[:, None])
    size, lengths = np.abs(fixed).max(), np.linalg.norm(slopes, axis=1)
    slopes = slopes[lengths > 1e-12 * size] / lengths[lengths > 1e-12 * size, None] * size
    values = np.zeros(len(theta), complex)
    values[: len(anchors)] = [anchor.value for anchor in anchors]
    equations = np.vstack([_real_rows(fixed), _real_rows(-1j * fixed), slopes])
    return solve_equations(equations, np.concatenate([values.real, values.imag, np.zeros(len(slopes))]))
