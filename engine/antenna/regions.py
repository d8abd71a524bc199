"""Regions of directions with a level, and samples of them.

Directions are an array whose first axis counts them. What one direction is, only its geometry knows.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from engine.common import Indices, Reals

Directions = NDArray[Any]
Direction = Any
# Stands for "no ceiling but the peak itself", in dB.
OPEN_DB = 600.0


class Region(Protocol):
    def covers(self, directions: Directions, /) -> Indices: ...

    def at(self, directions: Directions, /) -> Reals:
        """The level in dB."""

    @property
    def ends_db(self) -> tuple[float, float]:
        """The lowest and the highest level."""

    @property
    def middle(self) -> Direction: ...

    def lowered(self, by_db: float) -> Self: ...


def lowest_db(regions: Iterable[Region], directions: Directions) -> Reals:
    level = np.full(len(directions), np.inf)
    for region in regions:
        np.minimum(level, region.at(directions), out=level, where=region.covers(directions))
    return level


@dataclass(frozen=True)
class Samples:
    """Directions in several regions, and the regions' levels there as field ratios."""

    directions: Directions
    limit: Reals

    def __getitem__(self, rows: Indices | slice) -> "Samples":
        return Samples(self.directions[rows], self.limit[rows])

    def __len__(self) -> int:
        return len(self.limit)


class PeakSearch(Protocol):
    samples: Samples

    def peaks(self, function: Callable[[Samples], Reals], /) -> tuple[Samples, Reals]:
        """A smooth function's local maxima in each region, between the samples and on the borders, and its values.

        Of a complex function, those of its magnitude.
        """
