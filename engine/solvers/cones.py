"""The constraints of a cone programme, with their rows written out or only described."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from engine.common import Complexes, Indices, Reals


@dataclass(frozen=True)
class WaveRows:
    """Each row is a gain times a lattice's sum at its `turns`, and a few `terms` in single unknowns, by their `places`.

    A row that `is_real` takes the real part of that. The first two terms are for the lattice's unknowns, and no row
    has both those and a gain. The last is for an unknown beyond them.
    """

    turns: Reals
    gains: Complexes
    is_real: Indices
    places: Indices
    terms: Reals

    @classmethod
    def of_sum(cls, turns: Reals, gains: Complexes, is_real: bool, on_t: Reals | float = 0.0) -> Self:
        places, terms = np.tile([0, 0, -1], (len(gains), 1)), np.zeros((len(gains), 3))
        terms[:, 2] = on_t
        return cls(turns, gains.astype(complex), np.full(len(gains), is_real), places, terms)

    @classmethod
    def of_terms(cls, places: Indices, terms: Reals) -> Self:
        count = len(places)
        return cls(np.zeros((count, 2)), np.zeros(count, complex), np.ones(count, bool), places, terms)


Rows = Complexes | WaveRows


def joined_rows(parts: Sequence[Rows]) -> Rows:
    if not isinstance(parts[0], WaveRows):
        return np.concatenate(parts)  # type: ignore[arg-type]
    return WaveRows(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(WaveRows)))


@dataclass(frozen=True)
class Cones:
    """|rows·(y, t) + offset| ≤ slope·t + level, one row a cone."""

    rows: Rows
    offset: Complexes
    slope: Reals
    level: Reals

    def __len__(self) -> int:
        return len(self.offset)

    @staticmethod
    def joined(parts: "Sequence[Cones]") -> "Cones":
        if len(parts) == 1:
            return parts[0]
        others = map(np.concatenate, zip(*((part.offset, part.slope, part.level) for part in parts), strict=True))
        return Cones(joined_rows([part.rows for part in parts]), *others)
