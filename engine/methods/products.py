"""Products with a large array's manifold, where its geometry gives them with no matrix of samples by elements."""

from dataclasses import dataclass

import numpy as np

from engine.antenna import ArrayModel, Directions
from engine.common import Complexes, Progress, Reals
from engine.solvers import Parts, Products, WaveLattice, WaveSum

# Up to here QR takes a moment, and a quick way that failed would add much to it.
_MOST_SMALL = 384


class _LatticeProducts:
    def __init__(self, model: ArrayModel, directions: Directions) -> None:
        lattice = model.lattice
        assert lattice is not None
        self._lattice = WaveLattice(lattice.shape, lattice.cells, Parts())
        self._sums = WaveSum(self._lattice, lattice.waves(directions)[0])
        # The lattice gives only the size of the element's gain, and a fit needs its phase too.
        first = np.eye(1, model.size, dtype=complex)[0]
        self._gains = model.field(first)(directions) / self._factor(first)

    def _factor(self, weights: Complexes) -> Complexes:
        return self._sums.values(self._lattice.parts.of_weights(weights))

    def times(self, weights: Complexes) -> Complexes:
        return np.column_stack([self._factor(each) * self._gains for each in weights.T])

    def adjoint_times(self, values: Complexes) -> Complexes:
        gradients = (self._sums.gradient(each.conj() * self._gains) for each in values.T)
        return np.column_stack([self._lattice.parts.weights(each) for each in gradients])

    def gram(self, powers: Reals, progress: Progress) -> Complexes:
        return self._lattice.hermitian(self._sums.lags(powers * np.abs(self._gains) ** 2))


@dataclass(frozen=True, eq=False)
class _FreeProducts:
    """Over the weights that can be chosen."""

    model: ArrayModel
    by_port: Products

    def times(self, weights: Complexes) -> Complexes:
        return self.by_port.times(self.model.all_weights(weights))

    def adjoint_times(self, values: Complexes) -> Complexes:
        return self.model.free(self.by_port.adjoint_times(values).conj().T).conj().T

    def gram(self, powers: Reals, progress: Progress) -> Complexes:
        return self.model.free(self.model.free(self.by_port.gram(powers, progress)).conj().T)


def is_large(model: ArrayModel) -> bool:
    return model.freedom > _MOST_SMALL


def _port_products(model: ArrayModel, directions: Directions) -> Products | None:
    return _LatticeProducts(model, directions) if model.lattice else model.products(directions)


def free_products(model: ArrayModel, directions: Directions) -> Products | None:
    """Those with `free_manifold`; None where the matrix itself serves better."""
    by_port = _port_products(model, directions) if is_large(model) else None
    if by_port is None or (model.groups is None and model.live.all()):
        return by_port
    return _FreeProducts(model, by_port)
