"""The working set of a cone programme, and the primal-dual point on it. The symbols are those of `cone`.

G is in two parts: the heads' `slope`, which acts on t alone, and the tails, which each kind of set keeps its own way.
`forward` is G·x and `backward` is Gᵀ·z.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from engine.common import Indices, Reals
from engine.solvers.cone_algebra import ConeVector, Layout, Scaling
from engine.solvers.cones import Cones, Rows
from engine.solvers.thrift import Thrift

Inverse = Callable[[Reals], Reals]
# The first t over the least that is feasible. Less starts nearer the optimum, and nearer the boundary.
_FIRST_ROOM = 1.2
# A start this far from the least squares point towards an earlier answer saves a step. Closer ones hug the boundary.
_WARM_SHARE = 0.5


def _offsets(cones: Cones) -> ConeVector:
    return np.array([cones.level, cones.offset.real, cones.offset.imag])


def _central_dual(s: ConeVector, length: Reals, mu: float) -> ConeVector:
    """μ·s⁻¹, which puts a cone on the central path."""
    z = s * (-mu / (s[0] * s[0] - length * length))
    z[0] *= -1
    return z


class WorkingSet(ABC):
    """`x` is (y, t) in the set's own coordinates; `s` are the slacks and `z` the duals.

    `residual` is how far the cones' values are from their slacks, and None while there is no such distance.
    `aimed` is the x that the whole of the last step would have reached.
    """

    # Which of the first cones have t in their tails.
    _moves_t: Indices
    has_costly_factor = True

    def __init__(self, long: Sequence[Cones], short: Cones, near: Reals | None, thrift: Thrift) -> None:
        ends = np.cumsum([0, *(len(cone.offset) for cone in long)]).tolist()
        self.layout, self._first_short = Layout(tuple(map(slice, ends, ends[1:]))), ends[-1]
        self.count = len(long) + len(short.offset)
        first = Cones.joined([*long, short])
        self._slope, self._offset, self.thrift, self._price = (
            np.asarray(first.slope, float),
            _offsets(first),
            thrift,
            0.0,
        )
        self.x = self.aimed = self._begin(first, 1 / np.maximum(np.abs(first.slope + first.level), 1e-30))
        slope = self._slope
        moving = (slope > 0) & (self._offset[0] == 0) & ~self._moves_t
        if moving.any():
            starts = [self.x]
            if near is not None:
                towards = np.append(self._x_of(near), 1.0) - self.x
                starts.append(self.x + _WARM_SHARE * towards)
            needs = [
                (self.layout.tail_length(self.forward(x) + self._offset)[moving] / slope[moving]).max() for x in starts
            ]
            self.x = starts[np.argmin(needs)]
            self.x[-1] = max(_FIRST_ROOM * min(needs), 1e-12)
        values = self.values()
        self.s, length = values.copy(), self.layout.tail_length(values)
        self.s[0] = np.maximum(values[0], 1.1 * length + 1e-9 * np.abs(values[0]))
        self.residual = None if np.array_equal(values[0], self.s[0]) else values - self.s
        self.z = _central_dual(self.s, length, 1.0)
        self.z /= np.abs(slope) @ self.layout.counted_once(self.z)[0]

    @abstractmethod
    def _begin(self, first: Cones, scales: Reals) -> Reals:
        """Takes the first cones, and gives the x with t = 1 for which their tails times the scales are shortest."""

    @abstractmethod
    def _extend(self, rows: Rows) -> None: ...

    @abstractmethod
    def _x_of(self, y: Reals) -> Reals: ...

    @property
    @abstractmethod
    def y(self) -> Reals: ...

    @abstractmethod
    def _pull(self, x: Reals) -> Reals:
        """Half the gradient of the thrift's r²."""

    @abstractmethod
    def _reach(self) -> float:
        """Any two feasible points lie within twice this of one another."""

    @abstractmethod
    def forward(self, x: Reals) -> ConeVector: ...

    @abstractmethod
    def backward(self, vector: ConeVector) -> Reals: ...

    @abstractmethod
    def _newton_inverse(self, scaling: Scaling, is_rough: bool) -> Inverse: ...

    def newton_inverse(self, scaling: Scaling, is_rough: bool) -> Inverse:
        """Of Gᵀ·W⁻²·G, with the thrift's price set anew. Raises FloatingPointError if that is indefinite."""
        if self.thrift.rate:
            self._price = self.thrift.rate * max(self.t, 0) / float(self.thrift.least + self.x @ self._pull(self.x))
        return self._newton_inverse(scaling, is_rough)

    @property
    def t(self) -> float:
        return float(self.x[-1])

    def gap(self) -> float:
        return float(np.vdot(self.layout.counted_once(self.s), self.z))

    def gradient(self) -> Reals:
        """Of t + ½·price·r², at the price that the last Newton matrix set."""
        gradient = self._price * self._pull(self.x) if self._price else np.zeros(len(self.x))
        gradient[-1] += 1
        return gradient

    def values(self) -> ConeVector:
        return self.forward(self.x) + self._offset

    def lower_bound(self, multipliers: ConeVector) -> tuple[float, float]:
        """What the tails m of any multipliers prove about t, since m·tail + |m|·head ≥ 0 at every feasible point.

        A Newton step makes the terms in y cancel. What rounding leaves of them is charged at its worst. With a
        thrift the terms in y come to its gradient instead, which r² bounds since it is convex. Returns a line of
        `Bounds`.
        """
        multipliers[0] = self.layout.tail_length(multipliers)
        factors = self.backward(multipliers)
        x, stray, square = self.x, factors[:-1], 0.0
        if self.thrift.rate:
            x, pull = self.aimed, self._pull(self.aimed)
            stray, square = stray - self._price * pull[:-1], self.thrift.least + float(x @ pull)
        leftover = factors[:-1] @ x[:-1] + 2 * np.linalg.norm(stray) * self._reach()
        constant = np.vdot(self.layout.counted_once(multipliers), self._offset) + leftover
        if not factors[-1] > 0:
            return 0.0, 0.0
        slope = float(self._price / 2 / factors[-1])
        return float(-constant / factors[-1]) + slope * square, slope

    def add(self, cones: Cones, lift: float, mu: float, slack: float) -> None:
        """New cones start on the central path at μ, with at least a relative `slack`.

        The point first steps back from the boundary by the share `lift`, so that violated cones can move it.
        """
        self.s[0] *= 1 + lift
        self.z[0] *= 1 + lift
        self.x[-1] *= 1 + lift
        self._extend(cones.rows)
        self._slope = np.concatenate((self._slope, cones.slope))
        self._offset = np.concatenate((self._offset, _offsets(cones)), axis=1)
        values = self.values()
        s = values[:, -len(cones.offset) :].copy()
        head, length = s[0], np.hypot(s[1], s[2])
        s[0] = length + np.maximum(
            np.abs(head - length), slack * np.minimum(np.abs(head), cones.slope * self.t + slack)
        )
        self.s = np.concatenate((self.s, s), axis=1)
        self.z = np.concatenate((self.z, _central_dual(s, length, mu)), axis=1)
        self.residual = values - self.s
        self.count += len(length)
