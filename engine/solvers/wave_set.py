"""A working set whose rows are sums over a lattice. It keeps one matrix, of unknowns by unknowns.

The y are the lattice's parts, and may be followed by one more unknown. They stay at right angles to some `normals`.
A step is solved without regard to those, and then put right by their Schur complement.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from engine.common import Complexes, Reals
from engine.solvers.cone_algebra import ConeVector, Scaling
from engine.solvers.cone_set import Inverse, WorkingSet
from engine.solvers.cones import Cones, Rows, WaveRows, joined_rows
from engine.solvers.thrift import Thrift
from engine.solvers.triangular import cholesky_in_place, solve_cholesky
from engine.solvers.waves import WaveLattice, WaveSum

# The matrix is filled in blocks of about this many entries, which fit the cache.
_BLOCK = 60_000
# Against the mean of the diagonal: what is added to it, in turn, where rounding has made the matrix indefinite.
_SHIFTS = (1e-14, 1e-11, 1e-8)


@dataclass(frozen=True, eq=False)
class WaveSpace:
    """`normals` are orthonormal rows over all the y. No feasible y is longer than `reach`."""

    lattice: WaveLattice
    normals: Reals
    reach: float

    def projected(self, y: Reals) -> Reals:
        return y - (self.normals @ y) @ self.normals


class WaveSet(WorkingSet):
    def __init__(
        self, space: WaveSpace, long: Sequence[Cones], short: Cones, near: Reals | None, thrift: Thrift
    ) -> None:
        self._space, self._sum, self._size = space, WaveSum(space.lattice, np.empty((0, 2))), space.normals.shape[1] + 1
        self._normals = np.pad(space.normals, ((0, 0), (0, 1)))
        self._matrix, self._rows = (
            np.zeros((self._size, self._size)),
            WaveRows.of_terms(np.empty((0, 3), int), np.empty((0, 3))),
        )
        super().__init__(long, short, near, thrift)

    def _begin(self, first: Cones, scales: Reals) -> Reals:
        self._extend(first.rows)
        self._moves_t = (self._rows.places[:, 2] == -1) & (self._rows.terms[:, 2] != 0)
        weights, last = np.array([0 * scales, scales**2, scales**2]), np.eye(1, self._size, self._size - 1)[0]
        right = -self.backward(weights * (self.forward(last) + self._offset))
        right[-1] = 1

        def column(unit: Reals) -> Reals:
            return last if unit[-1] else self._unprojected(weights * self.forward(unit))

        return self._inverse(scales**2, np.zeros(len(scales)), [], 0.0, column)(right)

    def _extend(self, rows: Rows) -> None:
        assert isinstance(rows, WaveRows)
        self._sum.extend(rows.turns[rows.gains != 0])
        self._rows = all_rows = cast(WaveRows, joined_rows([self._rows, rows]))
        self._waves, self._termed = np.flatnonzero(all_rows.gains), np.flatnonzero(all_rows.terms.any(axis=1))
        self._gains, self._is_real = all_rows.gains[self._waves], all_rows.is_real[self._waves]
        self._places, self._terms = all_rows.places[self._termed] % self._size, all_rows.terms[self._termed]

    def _x_of(self, y: Reals) -> Reals:
        return self._space.projected(y)

    @property
    def y(self) -> Reals:
        return self._space.projected(self.x[:-1])

    def _pull(self, x: Reals) -> Reals:
        return x * (np.arange(self._size) < self.thrift.count)

    def _reach(self) -> float:
        return self._space.reach

    def forward(self, x: Reals) -> ConeVector:
        vector, parts = np.zeros(self._offset.shape), x[: self._space.lattice.size]
        vector[0] = x[-1] * self._slope
        if parts.any():
            values = self._sum.values(parts) * self._gains
            vector[1, self._waves], vector[2, self._waves] = values.real, values.imag * ~self._is_real
        vector[1, self._termed] += np.einsum("ij,ij->i", self._terms, x[self._places])
        return vector

    def _unprojected(self, vector: ConeVector) -> Reals:
        terms = self._terms * vector[1, self._termed, None]
        result = np.bincount(self._places.ravel(), terms.ravel(), self._size).astype(float)
        factors = self._gains * (vector[1, self._waves] - 1j * vector[2, self._waves] * ~self._is_real)
        result[: self._space.lattice.size] += self._sum.gradient(factors)
        result[-1] += self._slope.dot(self.layout.counted_once(vector)[0])
        return result

    def backward(self, vector: ConeVector) -> Reals:
        return (result := self._unprojected(vector)) - (self._normals @ result) @ self._normals

    def _newton_inverse(self, scaling: Scaling, is_rough: bool) -> Inverse:
        """On its tail, W⁻² is gain²·(1 + 2·u·uᵀ), where u is the tail of the scaling point."""
        squares, tails, spikes = scaling.gain**2, scaling.unit[1] + 1j * scaling.unit[2], []
        for cone in self.layout.long:
            along = np.zeros(scaling.unit.shape)
            along[1:, cone], tails[cone] = scaling.unit[1:, cone], 0
            spikes.append(self._unprojected(along) * (2 * squares[cone.start]) ** 0.5)

        def column(unit: Reals) -> Reals:
            return self._unprojected(scaling.shrink(scaling.shrink(self.forward(unit))))

        return self._inverse(
            squares * (1 + np.abs(tails) ** 2), squares * tails.conj() ** 2, spikes, self._price, column
        )

    def _lags(self, plain: Reals, twisted: Complexes) -> tuple[Complexes, Complexes]:
        real = plain + twisted.real
        if self._space.lattice.parts.twins is not None:
            return (lags := self._sum.lags(real * self._gains.real**2)), lags
        plain, twisted = (np.where(self._is_real, real / 2, each) for each in (plain, twisted))
        return self._sum.lags(plain * np.abs(self._gains) ** 2), self._sum.lags(twisted * self._gains**2)

    def _inverse(
        self, plain: Reals, twisted: Complexes, spikes: list[Reals], ridge: float, column: Callable[[Reals], Reals]
    ) -> Inverse:
        """Of a form in the parts: Σ plain·|tail|² + Re Σ twisted·tail² + Σ (spike·y)² + ridge·‖y‖².

        `column` gives the whole matrix's product with the unit vector of each later unknown.
        """
        lattice, matrix, normals = self._space.lattice, self._matrix, self._normals
        lags, count = self._lags(plain[self._waves], twisted[self._waves]), lattice.size
        places, terms = self._places[:, :2], self._terms[:, :2]
        products = terms[:, :, None] * terms[:, None] * (plain + twisted.real)[self._termed, None, None]
        typical = lags[0].real.flat[lags[0].size // 2] + ridge + products[:, 0, 0].sum() / count
        # The normals change no step, and keep the matrix from being nearly singular along them.
        lifts = np.vstack([normals * typical**0.5, *spikes])
        later = [column(np.eye(1, self._size, at)[0]) for at in range(count, self._size)]
        for shift in _SHIFTS:
            for rows in lattice.row_blocks(max(_BLOCK // count, 8)):
                lattice.gram_rows(*lags, rows, matrix[rows])
                matrix[rows, : rows.stop] += lifts[:, rows].T @ lifts[:, : rows.stop]
            np.add.at(matrix, (places[:, :, None], places[:, None]), products)
            matrix[count:] = later
            matrix[*np.diag_indices(count)] += ridge + shift * typical
            if cholesky_in_place(matrix):
                break
        else:
            raise FloatingPointError
        turned = solve_cholesky(matrix, normals.T)
        remedy = np.linalg.solve(normals @ turned, turned.T)
        return lambda right: (step := solve_cholesky(matrix, right)) - (normals @ step) @ remedy
