"""The equalities of a programme: where the field is pinned, where it peaks, and its point nulls."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.antenna import Direction
from engine.common import Complexes, Reals
from engine.methods.optimal.specification import Specification

# A smaller slope, against the field, is rounding: the pattern cannot change that way.
_NO_SLOPE = 1e-12
# So weak a second polarisation adds nothing to a peak.
_NO_OTHER = 1e-4


@dataclass(frozen=True)
class Anchor:
    """The field is `value` at `direction` and, if `is_peak`, its magnitude is stationary there."""

    direction: Direction
    value: complex = 1.0
    is_peak: bool = True


def anchor_equations(
    spec: Specification, anchors: Sequence[Anchor], parts_of: Callable[[Complexes], Reals], is_real: bool
) -> tuple[Reals, Reals]:
    """Rows on the weights' real parts, and their values."""
    model = spec.problem.model
    pinned, others, turned = [], [], []
    for anchor in anchors:
        # A field of two parts is held in the polarisation that is strongest there, with nothing of the other.
        mixes = model.beam_mixes(anchor.direction)
        rows = mixes @ model.manifolds(np.array([anchor.direction]))[:, 0]
        pinned.append(rows[0])
        others += [row for row in rows[1:] if np.linalg.norm(model.free(row)) > _NO_OTHER * np.linalg.norm(rows[0])]
        if anchor.is_peak:
            slopes = np.array([part.slopes(anchor.direction) for part in model.parts])
            turned.append(np.tensordot(mixes[0], slopes, 1) * np.conj(anchor.value))
    fixed = np.vstack([*pinned, *others, spec.problem.zero_rows()])
    slopes = parts_of(np.vstack([np.empty((0, model.size), complex), *turned]))
    size, lengths = np.abs(model.free(fixed)).max(initial=0), np.linalg.norm(slopes, axis=1)
    slopes = slopes[lengths > _NO_SLOPE * size] / lengths[lengths > _NO_SLOPE * size, None] * size
    values = np.zeros(len(fixed), complex)
    values[: len(anchors)] = [anchor.value for anchor in anchors]
    imaginary = slice(0 if is_real else None)
    equations = np.vstack([parts_of(fixed), parts_of(-1j * fixed)[imaginary], slopes])
    return equations, np.r_[values.real, values.imag[imaginary], np.zeros(len(slopes))]
