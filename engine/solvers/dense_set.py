"""A working set whose rows are written out: the `tails` are unknowns by cones, real or complex."""

import numpy as np
from scipy.linalg import blas, lapack

from engine.common import Complexes, Reals
from engine.solvers.cone_algebra import ConeVector, Scaling
from engine.solvers.cone_set import Inverse, WorkingSet
from engine.solvers.cones import Cones, Rows

# SciPy's triangular inverse keeps the interpreter lock, which is too long to hold beyond this size.
_SMALL = 400
_CHEAP_FACTOR = 400
# Cholesky squares the condition, so under this ratio of pivots the slower QR is used.
_WELL_CONDITIONED = 1e-4


def _factorised(matrix: Reals) -> Reals:
    """The Cholesky factor, of a slightly shifted matrix where rounding has made it indefinite."""
    factorise = lapack.dpotrf if matrix.dtype == float else lapack.spotrf
    for shift in (0, 45, 4500, 450_000):
        if shift:
            matrix[np.diag_indices(len(matrix))] *= 1 + shift * np.finfo(matrix.dtype).eps
        factor, failed = factorise(matrix.T, lower=True, clean=False)
        if not failed:
            return factor.astype(float, copy=False)
    raise FloatingPointError


class DenseSet(WorkingSet):
    """Its x is in coordinates that make the first tails orthonormal."""

    def _begin(self, first: Cones, scales: Reals) -> Reals:
        self._tails = np.asarray(first.rows).T.copy()
        self._parts = slice(1, 3 if np.iscomplexobj(self._tails) else 2)
        self.has_costly_factor = len(self._tails) > _CHEAP_FACTOR
        self._moves_t = self._tails[-1].real != 0
        self._first_heads = (
            self.layout.counted_once(np.array([self._slope * scales]))[0],
            self.layout.counted_once(self._offset[:1] * scales)[0],
        )
        x = self._whiten(first.offset, scales)
        self._priced = (priced := self._transform[: self.thrift.count]).T @ priced if self.thrift.rate else np.empty(0)
        self._rough_tails: Complexes | None = None
        self._grams = [(tails := self._tails[:, cone].view(float)) @ tails.T for cone in self.layout.long]
        return x

    def _whiten(self, offset: Complexes, scales: Reals) -> Reals:
        """The least squares point, and the coordinates that keep the Newton matrix well conditioned."""
        free = len(self._tails) - 1
        stacked = self._tails * scales
        stacked[-1] += offset * scales
        stacked = stacked.view(float)
        factored, failed = lapack.dpotrf((stacked @ stacked.T).T)
        diagonal = factored.diagonal()[:-1]
        # Cholesky gives QR's triangle in a third of the time, but only for well-conditioned rows.
        if failed or diagonal.min() < _WELL_CONDITIONED * diagonal.max():
            factored = np.triu(lapack.dgeqrf(stacked.T, lwork=64 * (free + 1), overwrite_a=True)[0][: free + 1])
        upper, self._transform = factored[:free, :free], np.eye(free + 1, order="F")
        self._transform[:free, :free] = lapack.dtrtri(upper)[0] if free < _SMALL else np.linalg.inv(upper)
        self._tails = self._whitened(self._tails)
        return np.append(-factored[:free, free], 1.0)

    def _whitened(self, tails: Complexes) -> Complexes:
        parts = tails.view(float)
        if len(tails) > _SMALL:
            return (self._transform.T @ parts).view(tails.dtype)
        return blas.dtrmm(1.0, self._transform, parts.T, side=True, overwrite_b=True).T.view(tails.dtype)

    def _x_of(self, y: Reals) -> Reals:
        return blas.dtrsv(self._transform[:-1, :-1], y)

    @property
    def y(self) -> Reals:
        return (self._transform @ self.x)[:-1]

    def _pull(self, x: Reals) -> Reals:
        return self._priced @ x

    def _reach(self) -> float:
        """In these coordinates, the length of the first cones' heads."""
        return float(np.linalg.norm(self._first_heads[0] * self.t + self._first_heads[1]))

    def forward(self, x: Reals) -> ConeVector:
        vector = np.zeros(self._offset.shape)
        vector[0], vector[self._parts] = (
            x[-1] * self._slope,
            x.dot(self._tails.view(float)).reshape(len(self._slope), -1).T,
        )
        return vector

    def backward(self, vector: ConeVector) -> Reals:
        result = self._tails.view(float).dot(vector[self._parts].T.ravel())
        result[-1] += self._slope.dot(self.layout.counted_once(vector)[0])
        return result

    def _extend(self, rows: Rows) -> None:
        self._tails = np.concatenate((self._tails, self._whitened(np.asarray(rows).T.copy())), axis=1)
        self._rough_tails = None

    def _newton_inverse(self, scaling: Scaling, is_rough: bool) -> Inverse:
        factor = _factorised(self._newton_matrix(scaling, is_rough))
        return lambda right: lapack.dpotrs(factor, right, lower=True)[0]

    def _short_tails(self, is_rough: bool) -> Complexes:
        if is_rough and self._rough_tails is None:
            self._rough_tails = self._tails[:, self._first_short :].astype(
                "complex64" if np.iscomplexobj(self._tails) else "float32"
            )
        return self._rough_tails if is_rough and self._rough_tails is not None else self._tails[:, self._first_short :]

    def _newton_matrix(self, scaling: Scaling, is_rough: bool) -> Reals:
        """Gᵀ·W⁻²·G. Turned to the direction of its scaling, a one-column cone is just two real rows."""
        short, tails = slice(self._first_short, None), self._short_tails(is_rough)
        (head, across, up), gain = scaling.unit[:, short] + 1e-150, scaling.gain[short]
        square = across * across + up * up
        length, stretch = np.sqrt(square), np.sqrt(1 + 2 * square)
        on_t = gain * self._slope[short] / stretch
        if np.iscomplexobj(tails):
            rows = tails * ((across - 1j * up) * (gain / length)).astype(tails.dtype)
            scales = np.ones((len(gain), 2), rows.real.dtype)
            scales[:, 0], rows = stretch, rows.view(scales.dtype)
            rows *= scales.ravel()
        else:
            rows = tails * np.copysign(gain * stretch, across).astype(tails.dtype)
        rows[-1, :: self._parts.stop - 1] -= 2 * head * length * on_t
        # Only the upper triangle is used. NumPy would fill in the other, but lets other threads run meanwhile.
        is_brief = is_rough and len(rows) < _SMALL
        matrix = blas.ssyrk(1.0, rows.T, trans=True, lower=True).T if is_brief else rows @ rows.T
        matrix[-1, -1] += on_t @ on_t
        if self._price:
            matrix += self._price * self._priced
        for cone, gram in zip(self.layout.long, self._grams, strict=True):
            weight, slope = scaling.gain[cone.start] ** 2, self._slope[cone.start]
            along = self._tails[:, cone].view(float) @ scaling.unit[self._parts, cone].T.ravel()
            along[-1] -= scaling.unit[0, cone.start] * slope
            matrix += weight * gram
            matrix += (2 * weight * along)[:, None] * along
            matrix[-1, -1] -= weight * slope**2
        return matrix
