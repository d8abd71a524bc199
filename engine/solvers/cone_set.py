"""The working set of a cone programme, and the primal-dual point on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from engine.numeric import Complexes, Reals
from engine.solvers.cone_algebra import Layout, Scaling, Vector

# SciPy's triangular inverse keeps the interpreter lock, which is too long to hold beyond this size.
_FIRST_ROOM = 1.2
_SMALL = 400
_WELL_CONDITIONED = 1e-4


@dataclass(frozen=True)
class Cones:
    """|rows·(y, t) + offset| ≤ slope·t + level, one row a cone."""

    rows: Complexes
    offset: Complexes
    slope: Reals
    level: Reals

    @staticmethod
    def joined(parts: "Sequence[Cones]") -> "Cones":
        if len(parts) == 1:
            return parts[0]
        return Cones(*map(np.concatenate, zip(*((p.rows, p.offset, p.slope, p.level) for p in parts), strict=True)))


def _central_dual(head: Reals, tail: Complexes, length: Reals, mu: float) -> Vector:
    """μ·s⁻¹, which puts a cone on the central path."""
    factor = mu / (head * head - length * length)
    return head * factor, -tail * factor


class WorkingSet:
    """`x` is (y, t) in coordinates that make the first rows orthonormal; `s` are the slacks and `z` the duals."""

    def __init__(self, long: Sequence[Cones], short: Cones) -> None:
        ends = np.cumsum([0, *(len(cone.offset) for cone in long)]).tolist()
        self.layout, self._first_short = Layout(tuple(map(slice, ends, ends[1:]))), ends[-1]
        cones = Cones.joined([*long, short])
        self.offset, self.slope, self.level = cones.offset, cones.slope, cones.level
        self.columns = np.ascontiguousarray(cones.rows.T)
        self.shares = self.layout.shares(len(self.offset))
        self.count = len(long) + len(short.offset)
        self._whiten()
        self._grams = [(part := self.columns[:, rows].view(float)) @ part.T for rows in self.layout.long]
        head, tail = self.constraint_values()
        length = np.sqrt(self.layout.dot(tail, tail))
        self.s = np.maximum(head, 1.1 * length + 1e-9 * np.abs(head)), tail
        self.residual: Reals | None = head - self.s[0] if np.any(head != self.s[0]) else None
        self.z = _central_dual(self.s[0], tail, length, 1.0)
        scale = 1 / float(self.shares @ (np.abs(self.slope) * self.z[0]))
        self.z = self.z[0] * scale, self.z[1] * scale

    def _whiten(self) -> None:
        """Find the least squares point, and the coordinates that keep the Newton matrix well conditioned."""
        free = len(self.columns) - 1
        scales = 1 / np.maximum(np.abs(self.slope + self.level), 1e-30)
        stacked = (np.vstack([self.columns[:-1], self.columns[-1] + self.offset]) * scales).view(float)
        factored, failed = lapack.dpotrf((stacked @ stacked.T).T)
        diagonal = factored.diagonal()
        # Cholesky gives QR's triangle in a third of the time, but only for well-conditioned rows.
        if failed or diagonal[:-1].min() < _WELL_CONDITIONED * diagonal[:-1].max():
            factored = lapack.dgeqrf(stacked.T, lwork=64 * (free + 1), overwrite_a=True)[0]
        upper = np.triu(factored[:free, :free])
        self._transform = np.eye(free + 1)
        self._transform[:free, :free] = lapack.dtrtri(upper)[0] if free < _SMALL else np.linalg.inv(upper)
        self.columns = (self._transform.T @ self.columns.view(float)).view(complex)
        self.x = np.append(-factored[:free, free], 1.0)
        scales *= np.sqrt(self.shares)
        self._first_heads = self.slope * scales, self.level * scales
        moving = (self.slope > 0) & (self.level == 0) & (self.columns[-1] == 0)
        if moving.any():
            tail = self.constraint_values()[1]
            self.x[-1] = max(
                _FIRST_ROOM * (np.sqrt(self.layout.dot(tail, tail))[moving] / self.slope[moving]).max(), 1e-12
            )

    @property
    def t(self) -> float:
        return float(self.x[-1])

    @property
    def y(self) -> Reals:
        return (self._transform @ self.x)[:-1]

    def gap(self) -> float:
        return float((self.s[0] * self.shares) @ self.z[0] + np.vdot(self.s[1], self.z[1]).real)

    def forward(self, x: Reals) -> Vector:
        return self.slope * x[-1], (x @ self.columns.view(float)).view(complex)

    def backward(self, vector: Vector) -> Reals:
        result = self.columns.view(float) @ vector[1].view(float)
        result[-1] += (self.slope * self.shares) @ vector[0]
        return result

    def constraint_values(self) -> Vector:
        head, tail = self.forward(self.x)
        return head + self.level, tail + self.offset

    def lower_bound(self, multipliers: Complexes) -> float:
        """What any complex multipliers m prove about t, since Re(m̄·tail) + |m|·head ≥ 0 at every feasible point.

        A Newton step makes the terms in y cancel. What rounding leaves of them is charged at its worst: in these
        coordinates, feasible points lie within twice the first cones' heads of one another.
        """
        sizes = np.sqrt(self.layout.dot(multipliers, multipliers))
        factors = self.backward((sizes, multipliers))
        heads = self._first_heads[0] * self.t + self._first_heads[1]
        leftover = factors[:-1] @ self.x[:-1] + 2 * np.sqrt((factors[:-1] @ factors[:-1]) * (heads @ heads))
        constant = (sizes * self.shares) @ self.level + np.vdot(multipliers, self.offset).real + leftover
        return float(-constant / factors[-1]) if factors[-1] > 0 else 0.0

    def add(self, cones: Cones, lift: float, mu: float, slack: float) -> None:
        """New cones start on the central path at μ, with at least a relative `slack`.

        The point first steps back from the boundary by the share `lift`, so that violated cones can move it.
        """
        self.s = self.s[0] * (1 + lift), self.s[1]
        self.z = self.z[0] * (1 + lift), self.z[1]
        self.x[-1] *= 1 + lift
        columns = (self._transform.T @ np.ascontiguousarray(cones.rows.T).view(float)).view(complex)
        tail = (self.x @ columns.view(float)).view(complex) + cones.offset
        head, length = cones.slope * self.t + cones.level, np.abs(tail)
        head = length + np.maximum(
            np.abs(head - length), slack * np.minimum(np.abs(head), cones.slope * self.t + slack)
        )
        dual, join = _central_dual(head, tail, length, mu), np.concatenate
        self.count += len(head)
        self.columns = join((self.columns, columns), axis=1)
        self.offset, self.slope = join((self.offset, cones.offset)), join((self.slope, cones.slope))
        self.level, self.shares = join((self.level, cones.level)), join((self.shares, np.ones(len(head))))
        self.s = join((self.s[0], head)), join((self.s[1], tail))
        self.z = join((self.z[0], dual[0])), join((self.z[1], dual[1]))
        self._measure_residual()

    def _measure_residual(self) -> None:
        """Lifting t moves the tails that depend on it; their slacks follow, keeping their distance from the boundary."""
        head, tail = self.constraint_values()
        if self.columns[-1].any():
            self.s = (
                self.s[0] + np.sqrt(self.layout.dot(tail, tail)) - np.sqrt(self.layout.dot(self.s[1], self.s[1])),
                tail,
            )
        self.residual = head - self.s[0]

    def newton_matrix(self, scaling: Scaling) -> Reals:
        """Gᵀ·W⁻²·G. Turned to the direction of its scaling, a one-row cone is just two real rows."""
        short = slice(self._first_short, None)
        tail, gain, slope = scaling.tail[short] + 1e-150, scaling.gain[short], self.slope[short]
        length = np.abs(tail)
        stretch = np.sqrt(1 + 2 * length * length)
        rows = self.columns[:, short] * (tail.conj() * (gain / length))
        real = rows.view(float)
        real *= (stretch + 1j).view(float)
        on_t = gain * slope / stretch
        real[-1, ::2] -= 2 * scaling.head[short] * length * on_t
        matrix = real @ real.T
        matrix[-1, -1] += on_t @ on_t
        for cone, gram in zip(self.layout.long, self._grams, strict=True):
            weight, slope_of_cone = scaling.gain[cone.start] ** 2, self.slope[cone.start]
            along = self.columns[:, cone].view(float) @ scaling.tail[cone].view(float)
            along[-1] -= scaling.head[cone.start] * slope_of_cone
            matrix += weight * gram
            matrix += (2 * weight * along)[:, None] * along
            matrix[-1, -1] -= weight * slope_of_cone**2
        return matrix
