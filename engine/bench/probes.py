"""Fields at many samples as linear functions of the channels' state values.

On a large lattice they are sums of waves, and no matrix of samples by channels is formed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from engine.antenna import ArrayModel, Directions, phasors
from engine.common import Complexes, Indices, Reals, blocks
from engine.solvers import Parts, WaveLattice, WaveSum

# Up to this many samples times ports, a matrix is quicker.
_MOST_WRITTEN, _MOST_JOINED = 3_000_000, 12_000_000


@dataclass(frozen=True, eq=False)
class Written:
    """`rows` are samples by channels, and `ideal` is the field of the ideal weights."""

    rows: Complexes
    ideal: Complexes

    def __len__(self) -> int:
        return len(self.ideal)

    def __getitem__(self, samples: slice) -> "Written":
        return Written(self.rows[samples], self.ideal[samples])

    @cached_property
    def _rough(self) -> Complexes:
        return self.rows.astype("complex64")

    def fields(self, values: Complexes) -> Complexes:
        """A row for each row of values."""
        return values.astype("complex64") @ self._rough.T

    def columns(self, channels: Indices) -> Complexes:
        """A row for each channel: its field at a value of 1."""
        return self._rough.T[channels]

    def gram(self) -> Complexes:
        """The H for which eᴴ·H·e is the sum of the squares of the fields of e."""
        return self.rows.conj().T @ self.rows


@dataclass(frozen=True, eq=False)
class Waves:
    """`factors` give each port's weight from its channel's value."""

    model: ArrayModel
    factors: Complexes
    lattice: WaveLattice
    turns: Reals
    gains: Reals
    ideal: Complexes

    def __len__(self) -> int:
        return len(self.ideal)

    def __getitem__(self, samples: slice) -> "Waves":
        return replace(self, turns=self.turns[samples], gains=self.gains[samples], ideal=self.ideal[samples])

    @cached_property
    def _sum(self) -> WaveSum:
        return WaveSum(self.lattice, self.turns)

    def fields(self, values: Complexes) -> Complexes:
        found = np.empty((len(values), len(self)), "complex64")
        for row, weights in zip(found, values[:, self.model.channel_of] * self.factors, strict=True):
            row[:] = self._sum.values(self.lattice.parts.of_weights(weights)) * self.gains
        return found

    def columns(self, channels: Indices) -> Complexes:
        found = np.zeros((len(channels), len(self)), "complex64")
        for row, channel in zip(found, channels, strict=True):
            for port in np.flatnonzero(self.model.channel_of == channel):
                row += phasors(self.turns @ self.lattice.places[port], True) * complex(self.factors[port])
        return found * self.gains.astype("float32")

    def gram(self) -> Complexes:
        gram = self.lattice.hermitian(self._sum.lags(self.gains**2))
        gram *= self.factors
        gram *= self.factors.conj()[:, None]
        return self.model.by_channel(self.model.by_channel(gram).T).T


Probe = Written | Waves


def joined(probes: Sequence[Probe]) -> list[Probe]:
    """With neighbouring matrices as one, unless they are too large to be worth a copy."""
    found: list[Probe] = []
    for _, run in groupby(probes, lambda each: isinstance(each, Written)):
        group = list(run)
        matrices = [each.rows for each in group if isinstance(each, Written)]
        if len(matrices) > 1 and sum(each.size for each in matrices) < _MOST_JOINED:
            group = [Written(np.vstack(matrices), np.concatenate([each.ideal for each in group]))]
        found += group
    return found


@dataclass(frozen=True, eq=False)
class Prober:
    """Its fields are against the `peak` of the ideal `weights`."""

    model: ArrayModel
    factors: Complexes
    weights: Complexes
    peak: float

    def of_rows(self, rows: Complexes) -> Written:
        """Of the manifold."""
        rows = rows / self.peak
        return Written(self.model.by_channel(rows * self.factors), rows @ self.weights)

    def at(
        self, view: ArrayModel, directions: Directions, limit: Reals | float = 1.0, is_whole: bool = False
    ) -> list[Probe]:
        """Over a limit, in the ideal weights' polarisation; if `is_whole`, in each part of the field as well."""
        limit = np.broadcast_to(limit, len(directions))
        if len(directions) * view.size > _MOST_WRITTEN and (cells := view.lattice):
            lattice, (turns, gains) = WaveLattice(cells.shape, cells.cells, Parts()), cells.waves(directions)
            ideal = lattice.values(turns, lattice.parts.of_weights(self.weights)) * (gains := gains / limit / self.peak)
            return [Waves(self.model, self.factors, lattice, turns, gains, ideal)]
        makers = [part.manifold for part in view.parts] * (is_whole and len(view.parts) > 1)
        makers.append(lambda directions: view.along(directions, self.weights))
        parts = list(blocks(max(len(directions), 1), view.size))
        return joined([self.of_rows(make(directions[part]) / limit[part, None]) for make in makers for part in parts])
