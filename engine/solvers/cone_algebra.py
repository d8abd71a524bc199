"""Second-order cones in bulk, with Nesterov and Todd's scaling.

A vector is a real head and a complex tail for each row. Most cones are one row, |tail| ≤ head. A long cone is a slice
of rows that all carry a copy of the one head, so every formula is elementwise and only `dot` knows the difference.
"""

from dataclasses import dataclass

import numpy as np

from engine.numeric import Complexes, Reals

Vector = tuple[Reals, Complexes]


@dataclass(frozen=True)
class Layout:
    long: tuple[slice, ...]

    def dot(self, first: Complexes, second: Complexes) -> Reals:
        """Each cone's inner product of two tails."""
        product = (first.conj() * second).real
        for rows in self.long:
            product[rows] = product[rows].sum()
        return product

    def shares(self, count: int) -> Reals:
        """Weights that count each cone's head once in a sum over rows."""
        shares = np.ones(count)
        for rows in self.long:
            shares[rows] = 1 / (rows.stop - rows.start)
        return shares


class Scaling:
    """The map W for which W·z = W⁻¹·s = λ."""

    def __init__(self, layout: Layout, s: Vector, z: Vector) -> None:
        self._dot = dot = layout.dot
        (s0, s1), (z0, z1) = s, z
        s_size, z_size = np.sqrt(s0 * s0 - dot(s1, s1)), np.sqrt(z0 * z0 - dot(z1, z1))
        self.size = s_size * z_size
        self.products = s0 * z0 + dot(s1, z1)
        twice_gamma = np.sqrt(2 + 2 * self.products / self.size)
        from_s, from_z = 1 / (s_size * twice_gamma), 1 / (z_size * twice_gamma)
        self.head, self.tail = s0 * from_s + z0 * from_z, s1 * from_s - z1 * from_z
        self.gain = np.sqrt(z_size / s_size)
        self._bend = 1 / (1 + self.head)
        self.point = self.shrink(s)
        root = np.sqrt(self.size)
        self._unit = self.point[0] / root, self.point[1] / root
        self._unit_bend, self._per_root = 1 / (1 + self._unit[0]), 1 / root

    def shrink(self, vector: Vector) -> Vector:
        """W⁻¹·vector."""
        head, tail = vector
        along = self._dot(self.tail, tail)
        return (self.head * head - along) * self.gain, (tail + (along * self._bend - head) * self.tail) * self.gain

    def twice_shrunk_head(self, head: Reals) -> Vector:
        """W⁻²·(head, 0)."""
        doubled = 2 * self.gain * self.gain * head
        return doubled * (self.head * self.head - 0.5), -doubled * self.head * self.tail

    def divide(self, vector: Vector) -> Vector:
        """The u for which λ∘u = vector, in the cones' Jordan product."""
        (head, tail), (point_head, point_tail) = vector, self.point
        first = (point_head * head - self._dot(point_tail, tail)) / self.size
        return first, (tail - first * point_tail) / point_head

    def seen_from_point(self, step: Vector) -> tuple[Reals, Reals]:
        """A step in the frame where λ is the identity: its head, and the length of its tail."""
        (head, tail), (unit_head, unit_tail) = step, self._unit
        first = unit_head * head - self._dot(unit_tail, tail)
        rest = tail - (first + head) * self._unit_bend * unit_tail
        return first * self._per_root, np.sqrt(self._dot(rest, rest)) * self._per_root
