"""The ceilings, floors and exact zeros that a pattern must keep to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self

import numpy as np

from engine.antenna import Area, Directions, Place, lowest_db
from engine.common import Reals
from engine.design import Design, MaskSegment


@dataclass(frozen=True)
class Limits(Generic[Area, Place]):
    """`mask` and `sectors`, the regions of the nulls, are ceilings; `zeros` are the directions of point nulls.

    The first `plain` ceilings of the mask are rows of the design, as they stand there. Those that are
    `absolute`, by their places in it, were stated in dBi, and stand here against a peak of `peak_dbi`.
    `spared` are the regions of lobes that cannot be removed. Ceilings on the cross-polar field alone say nothing of the
    beam's lobes, and are kept apart in `cross`. A point null of the total field is in `zeros` and in `cross_zeros`.
    """

    mask: tuple[Area, ...] = ()
    floors: tuple[Area, ...] = ()
    sectors: tuple[Area, ...] = ()
    zeros: tuple[Place, ...] = ()
    plain: int = 0
    absolute: tuple[int, ...] = ()
    peak_dbi: float = 0.0
    spared: tuple[Area, ...] = field(default=(), compare=False)
    cross: tuple[Area, ...] = ()
    cross_zeros: tuple[Place, ...] = ()

    def with_absolute(self, ceilings: Sequence[Area], peak_dbi: float) -> Self:
        """With further ceilings, whose levels are in dBi."""
        places = tuple(range(len(self.mask), len(self.mask) + len(ceilings)))
        return replace(self, mask=(*self.mask, *ceilings), absolute=places).at_gain(peak_dbi)

    def at_gain(self, peak_dbi: float | None) -> Self:
        """For a pattern whose peak has another gain."""
        if not self.absolute or peak_dbi is None:
            return self
        shift_db = peak_dbi - self.peak_dbi
        mask = (each.lowered(shift_db) if place in self.absolute else each for place, each in enumerate(self.mask))
        return replace(self, mask=tuple(mask), peak_dbi=peak_dbi)

    @property
    def ceilings(self) -> tuple[Area, ...]:
        return self.mask + self.sectors + self.cross

    @property
    def derived(self) -> tuple[Area, ...]:
        """The ceilings that a plot cannot draw from the design's rows."""
        return self.mask[self.plain :]

    @property
    def has_mask(self) -> bool:
        return bool(self.mask or self.floors)

    def ceiling_db(self, directions: Directions) -> Reals:
        """Over the beam's own field."""
        return lowest_db(self.mask + self.sectors, directions)

    def floor_db(self, directions: Directions) -> Reals:
        level = np.full(len(directions), -np.inf)
        for region in self.floors:
            np.maximum(level, region.at(directions), out=level, where=region.covers(directions))
        return level


def sorted_limits(
    design: Design,
    regions: Callable[[Any, Any], Sequence[Area]],
    points: Callable[[Any], Sequence[Place]],
    envelope: Sequence[Area],
) -> Limits[Area, Place]:
    """A design's limits, from functions that give a row's regions at a level, and a point null's direction."""
    target, unit = design.target, design.get("target.envelope.unit")

    def of(rows: Sequence[Any], key: str, is_cross: bool = False) -> tuple[Area, ...]:
        levelled = [(row, level) for row in rows if (level := getattr(row, key)) is not None]
        if key == "min_db":
            return tuple(region for row, level in levelled for region in regions(row, level))
        return tuple(
            replace(region, field=field) if (field := design.field_of(row)) else region  # type: ignore[type-var]
            for row, level in levelled
            if (row.field == "cross") == is_cross
            for region in regions(row, level)
        )

    def zeros(*fields: str) -> tuple[Place, ...]:
        nulls = [null for null in target.nulls if null.level_db is None]
        return tuple(
            at for null in nulls if (design.field_of(null) or design.beam_field) in fields for at in points(null)
        )

    if field := design.field_of(MaskSegment.model_construct()):
        envelope = [replace(region, field=field) for region in envelope]  # type: ignore[type-var]
    mask = of(target.mask, "max_db") + tuple(envelope) * (unit == "db")
    limits = Limits(
        mask,
        of(target.mask, "min_db"),
        of(target.nulls, "level_db"),
        zeros("co", "total"),
        len(of(target.mask, "max_db")),
        cross=of(target.mask, "max_db", True) + of(target.nulls, "level_db", True),
        cross_zeros=zeros("cross", "total") if design.array.is_polarised else (),
    )
    absolute = of(target.mask, "max_dbi") + tuple(envelope) * (unit == "dbi")
    return limits.with_absolute(absolute, rough_gain_dbi(design.array.size))


def rough_gain_dbi(count: int) -> float:
    """Of an array of so many elements, for limits in dBi until there is a pattern."""
    return float(10 * np.log10(count)) + 2
