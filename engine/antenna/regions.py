"""Regions of directions with a level, and samples of them.

Directions are an array whose first axis counts them. One direction is an angle on a line, and else a unit vector.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np
from typing_extensions import TypeVar

from engine.common import Indices, Reals, Vector

Directions = Reals
Direction = float | Vector | Reals
# Stands for "no ceiling but the peak itself", in dB.
OPEN_DB = 600.0


class Region(Protocol):
    @property
    def field(self) -> str:
        """`total`, `co` or `cross`; nothing for the beam's own."""

    def covers(self, directions: Directions, /) -> Indices: ...

    def at(self, directions: Directions, /) -> Reals:
        """The level in dB."""

    @property
    def ends_db(self) -> tuple[float, float]:
        """The lowest and the highest level."""

    @property
    def middle(self) -> Direction: ...

    def lowered(self, by_db: float) -> Self: ...


# A geometry's own kinds of region and direction. Code that serves every geometry leaves them open.
Area = TypeVar("Area", bound=Region, default=Any)
Place = TypeVar("Place", bound=Direction, default=Any)


def by_field(regions: Iterable[Area]) -> dict[str, list[Area]]:
    groups: dict[str, list[Area]] = {}
    for region in regions:
        groups.setdefault(region.field, []).append(region)
    return groups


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
