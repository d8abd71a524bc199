"""Second-order cones in bulk, with Nesterov and Todd's scaling.

A vector has three rows (a head, and a tail's real and imaginary parts) and a column for each cone |tail| ≤ head.
A long cone is a slice of columns that all carry a copy of its one head, so every formula is elementwise and only
`Layout` knows the difference. At these sizes the cost is the number of NumPy calls, which shapes the formulas.

Symbols, beside those of `cone`
    J     diag(1, −1, −1); uᵀ·J·u is positive inside the cone, and its root is u's size
    u∘v   the Jordan product (u·v, head(u)·tail(v) + head(v)·tail(u)), whose identity is (1, 0)
    unit  the scaling point, (s/size(s) + J·z/size(z)) / 2γ, with γ chosen to give it size 1
    gain  √(size(z)/size(s)); W⁻¹ is the boost that takes `unit` to the identity, times this

Reference: Vandenberghe, "The CVXOPT linear and quadratic cone program solvers" (2010), section 4.2.
"""

from dataclasses import dataclass

import numpy as np

from engine.common import Reals

ConeVector = Reals
_ALL, _TAIL, _SIGNS = np.array([[1.0, 1, 1], [0, 1, 1], [1, -1, -1]])
_J = _SIGNS[:, None]


@dataclass(frozen=True)
class Layout:
    long: tuple[slice, ...]

    def _summed(self, signs: Reals, terms: ConeVector) -> Reals:
        sums = signs.dot(terms)
        for cone in self.long:
            sums[cone] = signs[0] * terms[0, cone.start] + signs[1] * terms[1:, cone].sum()
        return sums

    def inner(self, first: ConeVector, second: ConeVector) -> Reals:
        return self._summed(_ALL, first * second)

    def minkowski(self, first: ConeVector, second: ConeVector) -> Reals:
        """The heads' product less the tails'."""
        return self._summed(_SIGNS, first * second)

    def tail_length(self, vector: ConeVector) -> Reals:
        return np.sqrt(self._summed(_TAIL, vector * vector))

    def product(self, first: ConeVector, second: ConeVector) -> ConeVector:
        """The cones' Jordan product."""
        result = first[0] * second + second[0] * first
        result[0] = self.inner(first, second)
        return result

    def clipped(self, vector: ConeVector, low: float, high: float) -> ConeVector:
        """With its eigenvalues, head ± |tail|, moved towards a range; a large one by no more than the range's top."""
        length = self.tail_length(vector)
        larger, smaller = (
            np.maximum(each.clip(low, high), each - high) for each in (vector[0] + length, vector[0] - length)
        )
        result = vector * ((larger - smaller) / (2 * length + 1e-300))
        result[0] = (larger + smaller) / 2
        return result

    def counted_once(self, vector: ConeVector) -> ConeVector:
        """The vector with the copies of long cones' heads set to zero, for a sum over all columns."""
        if not self.long:
            return vector
        vector = vector.copy()
        for cone in self.long:
            vector[0, cone.start + 1 : cone.stop] = 0
        return vector


class Boost:
    """The hyperbolic rotation that takes a unit vector to (1, 0), times a gain: a reflection in disguise."""

    def __init__(self, layout: Layout, unit: ConeVector, gain: Reals) -> None:
        self._inner, self._axis, self._signs = layout.inner, _J * unit, _J * gain
        self._axis[0] += 1
        self._scaled_axis = self._axis * (gain / self._axis[0])

    def __call__(self, vector: ConeVector) -> ConeVector:
        return self._scaled_axis * self._inner(self._axis, vector) - self._signs * vector


class Scaling:
    """The map W for which W·z = W⁻¹·s = λ. `shrink` is W⁻¹, and `from_lam` takes λ on to the identity."""

    def __init__(self, layout: Layout, s: ConeVector, z: ConeVector) -> None:
        self._layout = layout
        s_size, z_size = np.sqrt(layout.minkowski(s, s)), np.sqrt(layout.minkowski(z, z))
        self._size = s_size * z_size
        twice_gamma = np.sqrt(2 + 2 * layout.inner(s, z) / self._size)
        self.unit = s / (s_size * twice_gamma) + _J * z / (z_size * twice_gamma)
        self.gain = np.sqrt(z_size / s_size)
        self.shrink = Boost(layout, self.unit, self.gain)
        self.lam = self.shrink(s)
        per_root = self._size**-0.5
        self.from_lam = Boost(layout, self.lam * per_root, per_root)

    def divide(self, vector: ConeVector) -> ConeVector:
        """The u for which λ∘u = vector."""
        head = self._layout.minkowski(self.lam, vector) / self._size
        result = (vector - head * self.lam) / self.lam[0]
        result[0] = head
        return result
