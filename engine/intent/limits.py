"""The ceilings, floors and exact zeros that a pattern must keep to."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from engine.antenna import Direction, Directions, Region, lowest_db
from engine.common import Reals

Area = TypeVar("Area", bound=Region)


@dataclass(frozen=True)
class Limits(Generic[Area]):
    """`mask` and `sectors`, the regions of the nulls, are ceilings; `zeros` are the directions of point nulls."""

    mask: tuple[Area, ...] = ()
    floors: tuple[Area, ...] = ()
    sectors: tuple[Area, ...] = ()
    zeros: tuple[Direction, ...] = ()

    @property
    def ceilings(self) -> tuple[Area, ...]:
        return self.mask + self.sectors

    @property
    def has_mask(self) -> bool:
        return bool(self.mask or self.floors)

    def ceiling_db(self, directions: Directions) -> Reals:
        return lowest_db(self.ceilings, directions)

    def floor_db(self, directions: Directions) -> Reals:
        level = np.full(len(directions), -np.inf)
        for region in self.floors:
            np.maximum(level, region.at(directions), out=level, where=region.covers(directions))
        return level
