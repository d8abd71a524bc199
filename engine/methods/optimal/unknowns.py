"""The weights as an origin and real unknowns y, which meet the anchors and the point nulls exactly.

Where each element has a twin through the centre, and the anchors are real, the twins' weights are conjugate and the
pattern is real. That halves the unknowns, and makes every cone an interval. With `extra`, the last y is free for other
use, and no weight depends on it. Whatever is linear in the weights is given as rows on (y, t), and their offset.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial

import numpy as np

from engine.antenna import ArrayModel, Directions
from engine.common import Complexes, Indices, InputError, Reals, blocks
from engine.methods.optimal.anchors import Anchor, anchor_equations
from engine.methods.optimal.specification import Specification
from engine.solvers import Parts, Rows, WaveLattice, WaveRows, WaveSpace, least_solution

Linear = tuple[Rows, Complexes]


class Unknowns(ABC):
    """`count` of the y are the weights', and `freedom` of those are independent."""

    count: int
    freedom: int

    def __init__(self, spec: Specification, anchors: Sequence[Anchor], may_be_real: bool, extra: bool) -> None:
        model = self._model = spec.problem.model
        mirror = model.mirror if may_be_real and all(abs(np.imag(each.value)) < 1e-9 for each in anchors) else None
        self._free_place = np.cumsum(model.live) - 1
        self._parts = Parts(None if mirror is None else self._free_place[mirror[model.live]])
        self._extra, self.is_real = extra, mirror is not None
        equations = anchor_equations(spec, anchors, self._parts_of, self.is_real)
        if (found := least_solution(*equations, has_rest=isinstance(self, DenseUnknowns))) is None:
            raise spec.unreachable()
        self._origin_parts, self.origin = found[0], self._weights(found[0])
        self._take(found[1])

    def _parts_of(self, rows: Complexes) -> Reals:
        return self._parts.of_rows(self._model.free(rows))

    def _weights(self, parts: Reals) -> Complexes:
        return self._model.all_weights(self._parts.weights(parts))

    @abstractmethod
    def _take(self, rows: Reals) -> None: ...

    @abstractmethod
    def weights(self, y: Reals) -> Complexes: ...

    @abstractmethod
    def nearest(self, weights: Complexes) -> Reals: ...

    @abstractmethod
    def fields(self, view: ArrayModel, directions: Directions, like: Complexes | None) -> Linear:
        """A field of two parts is taken in the polarisation of the weights that it is `like`, or else in each."""

    @abstractmethod
    def in_phase(self, view: ArrayModel, directions: Directions, like: Complexes, on_t: Reals) -> Linear:
        """The part of the field that lies along that of other weights, and a multiple of t."""

    @abstractmethod
    def drives(self, elements: Indices, factors: Complexes, on_extra: Reals | float) -> Linear:
        """Re(factor·w) of single elements, and a multiple of the extra unknown."""

    @abstractmethod
    def power(self, scale: float = 1.0) -> Linear:
        """Whose length is scale·‖w‖."""

    @abstractmethod
    def radiation(self) -> Linear:
        """Whose squares add up to the radiated power, on the scale where directivity is |F|² over it."""

    @abstractmethod
    def length(self, linear: Linear, y: Reals) -> float: ...

    def space(self, reach: float) -> WaveSpace | None:
        return None


class DenseUnknowns(Unknowns):
    def _take(self, rows: Reals) -> None:
        self.count = self.freedom = len(rows)
        self._free = np.pad(rows.T, ((0, 0), (0, 1 + self._extra)))
        self._basis, self._dtype = self._weights(self._free), float if self.is_real else complex

    def weights(self, y: Reals) -> Complexes:
        return self.origin + self._basis[:, :-1] @ y

    def nearest(self, weights: Complexes) -> Reals:
        return (weights @ self._basis[:, :-1].conj()).real

    def _linear(self, rows: Complexes) -> tuple[Complexes, Complexes]:
        if not self.is_real:
            return rows @ self._basis, rows @ self.origin
        return (parts := self._parts_of(rows)) @ self._free, parts @ self._origin_parts

    def fields(self, view: ArrayModel, directions: Directions, like: Complexes | None) -> Linear:
        makers = [part.manifold for part in view.parts] if like is None else [partial(view.along, weights=like)]
        found = [
            self._linear(make(directions[part]))
            for make in makers
            for part in blocks(max(len(directions), 1), view.size)
        ]
        return np.vstack([rows for rows, _ in found]), np.concatenate([offset for _, offset in found])

    def _real_part(self, rows: Complexes, offset: Complexes, place: int, factors: Reals | float) -> Linear:
        rows = rows.real.astype(self._dtype)
        rows[:, place] = factors
        return rows, offset.real.astype(self._dtype)

    def in_phase(self, view: ArrayModel, directions: Directions, like: Complexes, on_t: Reals) -> Linear:
        rows = view.along(directions, like)
        rows *= np.exp(-1j * np.angle(rows @ like))[:, None]
        return self._real_part(rows @ self._basis, rows @ self.origin, -1, on_t)

    def drives(self, elements: Indices, factors: Complexes, on_extra: Reals | float) -> Linear:
        return self._real_part(self._basis[elements] * factors[:, None], self.origin[elements] * factors, -2, on_extra)

    def power(self, scale: float = 1.0) -> Linear:
        if self.is_real:
            return scale * self._free, scale * self._origin_parts
        return scale * self._basis, scale * self.origin

    def radiation(self) -> Linear:
        if (matrix := self._model.power_matrix()) is None:
            raise InputError("directivity needs patterns over the whole sphere; aim for efficiency", "method.goal")
        values, vectors = np.linalg.eigh(matrix)
        factor = np.sqrt(np.maximum(values, 0))[:, None] * vectors.conj().T
        rows, offset = factor @ self._basis, factor @ self.origin
        return (np.vstack([rows.real, rows.imag]), np.r_[offset.real, offset.imag]) if self.is_real else (rows, offset)

    def length(self, linear: Linear, y: Reals) -> float:
        return float(np.linalg.norm(np.asarray(linear[0])[:, :-1] @ y + linear[1]))


class LatticeUnknowns(Unknowns):
    """The y are what the parts differ by from the origin's."""

    def _take(self, rows: Reals) -> None:
        lattice = self._model.lattice
        assert lattice
        self._lattice = WaveLattice(lattice.shape, lattice.cells[self._model.live], self._parts)
        self.count, self.freedom = self._lattice.size, self._lattice.size - len(rows)
        self._normals = np.pad(rows, ((0, 0), (0, int(self._extra))))

    def space(self, reach: float) -> WaveSpace:
        return WaveSpace(self._lattice, self._normals, reach)

    def weights(self, y: Reals) -> Complexes:
        return self._weights(self._origin_parts + y[: self.count])

    def nearest(self, weights: Complexes) -> Reals:
        return np.pad(self._parts.of_weights(weights[self._model.live]), (0, int(self._extra)))

    def _waves(self, turns: Reals, gains: Complexes, is_real: bool, on_t: Reals | float = 0.0) -> Linear:
        offset = gains * self._lattice.values(turns, self._origin_parts)
        return WaveRows.of_sum(turns, gains, is_real, on_t), offset.real if is_real else offset

    def fields(self, view: ArrayModel, directions: Directions, like: Complexes | None) -> Linear:
        assert view.lattice
        return self._waves(*view.lattice.waves(directions), self.is_real)

    def in_phase(self, view: ArrayModel, directions: Directions, like: Complexes, on_t: Reals) -> Linear:
        assert view.lattice
        turns, gains = view.lattice.waves(directions)
        phases = np.angle(self._lattice.values(turns, self._parts.of_weights(like[self._model.live])))
        return self._waves(turns, gains * np.exp(-1j * phases), True, on_t)

    def drives(self, elements: Indices, factors: Complexes, on_extra: Reals | float) -> Linear:
        places, terms = self._parts.of_one(self._free_place[elements], factors, self._model.freedom)
        last = np.ones(len(elements), int)
        rows = WaveRows.of_terms(np.column_stack([places, -2 * last]), np.column_stack([terms, on_extra * last]))
        return rows, (self.origin[elements] * factors).real

    def power(self, scale: float = 1.0) -> Linear:
        places = np.outer(np.arange(self.count), [1, 0, 0])
        return WaveRows.of_terms(places, np.tile([scale, 0, 0], (self.count, 1))), scale * self._origin_parts

    def radiation(self) -> Linear:
        assert self._model.lattice
        return self._waves(*self._model.lattice.radiation(), self.is_real)

    def length(self, linear: Linear, y: Reals) -> float:
        rows, offset = linear
        assert isinstance(rows, WaveRows)
        values = (
            rows.gains * self._lattice.values(rows.turns, y[: self.count])
            if rows.gains.any()
            else rows.terms[:, 0] * y[: self.count]
        )
        return float(np.linalg.norm(values + offset))
