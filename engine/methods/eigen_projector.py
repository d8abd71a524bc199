"""The projection of a field on the patterns that an array can make, with its point nulls held."""

from abc import ABC, abstractmethod

import numpy as np

from engine.common import Complexes, Progress, Reals, blocks, portion
from engine.intent import Problem
from engine.methods.fitting import cross_gram, normal_equations, null_space, ridge_for
from engine.solvers import NormalEquations, Subspace, Whitening, column_span

# Rows over the weights, and the level under which they are to be.
SectorRows = tuple[Complexes, float]
Decomposition = tuple[Complexes, Reals, Complexes]
_DOUBLE_PRECISION_ENTRIES = 2e7
# Beyond this, the faintest patterns may have to be left out, which takes the Gram matrix's eigenvectors.
_MOST_CONDITION = 1e6


class Projector(ABC):
    """Nearest patterns, in coordinates where the distance between patterns is the plain one."""

    space: Subspace

    @abstractmethod
    def weights(self, y: Complexes) -> Complexes: ...

    @abstractmethod
    def field(self, y: Complexes) -> Complexes: ...

    @abstractmethod
    def nearest(self, wanted: Complexes) -> Complexes: ...

    @abstractmethod
    def decomposed(self, sectors: list[SectorRows], progress: Progress) -> Decomposition:
        """The singular value decomposition of the rows over their levels, in these coordinates."""


class _MatrixProjector(Projector):
    def __init__(self, problem: Problem, space: Subspace, progress: Progress) -> None:
        directions, size, self.space = problem.fit_grid, space.size, space
        self.rows = np.empty(
            (len(directions), size), complex if len(directions) * size < _DOUBLE_PRECISION_ENTRIES else "complex64"
        )
        gram = ridge_for(problem, np.ones(len(directions))) ** 2 * np.eye(size, dtype=complex)
        for part in blocks(len(directions), size):
            progress(part.start / len(directions), "Building the projector")
            self.rows[part] = rows = space.reduce(problem.model.free_manifold(directions[part]))
            gram += rows.conj().T @ rows
            gram += cross_gram(problem, space, directions[part])
        values, vectors = np.linalg.eigh(gram)
        kept = values > (1e-12 if self.rows.dtype == complex else 1e-7) * values[-1]
        self.whiten = vectors[:, kept] / np.sqrt(values[kept])

    def weights(self, y: Complexes) -> Complexes:
        return self.space.expand(self.whiten @ y)

    def field(self, y: Complexes) -> Complexes:
        return self.rows @ (self.whiten @ y).astype(self.rows.dtype)

    def nearest(self, wanted: Complexes) -> Complexes:
        overlap = wanted.conj().T.astype(self.rows.dtype) @ self.rows
        return (overlap @ self.whiten).conj().T

    def decomposed(self, sectors: list[SectorRows], progress: Progress) -> Decomposition:
        whitened = [self.space.reduce(rows) @ self.whiten / level for rows, level in sectors]
        return np.linalg.svd(np.vstack(whitened), full_matrices=False)


class _QuickProjector(Projector):
    def __init__(self, normal: NormalEquations, space: Subspace) -> None:
        self.space, self.products, self.whitening = space, normal.products, Whitening(normal.upper, space)

    def weights(self, y: Complexes) -> Complexes:
        return self.whitening.times(y[:, None])[:, 0]

    def field(self, y: Complexes) -> Complexes:
        return self.products.times(self.whitening.times(y))

    def nearest(self, wanted: Complexes) -> Complexes:
        return self.whitening.adjoint_times(self.products.adjoint_times(wanted))

    def decomposed(self, sectors: list[SectorRows], progress: Progress) -> Decomposition:
        rows = np.vstack([rows / level for rows, level in sectors])
        # A sector has many samples to a lobe, so few combinations of its rows span them all.
        span = column_span(rows, progress)
        whitened = self.whitening.adjoint_times(rows.conj().T @ span).conj().T
        left, singular, right = np.linalg.svd(whitened, full_matrices=False)
        return span @ left, singular, right


def projector_of(problem: Problem, progress: Progress) -> Projector:
    directions, space = problem.fit_grid, null_space(problem)
    normal = normal_equations(problem, directions, np.ones(len(directions)), portion(progress, 0, 0.2))
    if normal and normal.condition() < _MOST_CONDITION:
        return _QuickProjector(normal, space)
    return _MatrixProjector(problem, space, portion(progress, 0.2, 1))
