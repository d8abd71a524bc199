"""Masks and null sectors, as straight lines in dB against angle."""

from dataclasses import dataclass

import numpy as np

from engine.design.model import Design
from engine.design.target import limit_ends
from engine.numeric import Reals

_EDGE = 1e-9


@dataclass(frozen=True)
class Line:
    start: float
    stop: float
    start_db: float
    stop_db: float

    def at(self, theta: Reals) -> Reals:
        return self.start_db + (theta - self.start) * ((self.stop_db - self.start_db) / (self.stop - self.start))

    def covers(self, theta: Reals) -> Reals:
        return (theta >= self.start - _EDGE) & (theta <= self.stop + _EDGE)

    def within(self, low: float, high: float) -> "Line | None":
        start, stop = max(self.start, low), min(self.stop, high)
        return Line(start, stop, *map(float, self.at(np.array([start, stop])))) if start < stop else None


def flat(start: float, stop: float, level_db: float) -> Line:
    return Line(start, stop, level_db, level_db)


@dataclass(frozen=True)
class Limits:
    """`mask` and `sectors` are ceilings; `zeros` are the angles of point nulls."""

    mask: tuple[Line, ...] = ()
    floors: tuple[Line, ...] = ()
    sectors: tuple[Line, ...] = ()
    zeros: tuple[float, ...] = ()

    @property
    def ceilings(self) -> tuple[Line, ...]:
        return self.mask + self.sectors

    @property
    def has_mask(self) -> bool:
        return bool(self.mask or self.floors)

    def edges(self) -> Reals:
        return np.array([end for line in self.ceilings + self.floors for end in (line.start, line.stop)])

    def ceiling_db(self, theta: Reals) -> Reals:
        return lowest_db(self.ceilings, theta)

    def floor_db(self, theta: Reals) -> Reals:
        level = np.full(len(theta), -np.inf)
        for line in self.floors:
            np.maximum(level, line.at(theta), out=level, where=line.covers(theta))
        return level


def lowest_db(lines: tuple[Line, ...], theta: Reals) -> Reals:
    level = np.full(len(theta), np.inf)
    for line in lines:
        np.minimum(level, line.at(theta), out=level, where=line.covers(theta))
    return level


def line_of(design: Design, span: tuple[float, float], limit: float | tuple[float, float]) -> Line:
    """A limit written in the design's convention."""
    (start, start_db), (stop, stop_db) = sorted(zip(map(design.convert, span), limit_ends(limit), strict=True))
    return Line(start, stop, start_db, stop_db)


def clipped(lines: list[Line], span: tuple[float, float]) -> tuple[Line, ...]:
    return tuple(filter(None, (line.within(*span) for line in lines)))


def limits_of(design: Design, span: tuple[float, float]) -> Limits:
    """The design's limits, cut to the angles at which the array's pattern is known."""
    mask, nulls = design.target.mask, design.target.nulls
    zeros = [design.convert(null.at_deg) for null in nulls if null.at_deg is not None]
    return Limits(
        clipped([line_of(design, (r.from_deg, r.to_deg), r.max_db) for r in mask if r.max_db is not None], span),
        clipped([line_of(design, (r.from_deg, r.to_deg), r.min_db) for r in mask if r.min_db is not None], span),
        clipped([line_of(design, null.span, null.level_db) for null in nulls if null.level_db is not None], span),
        tuple(zero for zero in zeros if span[0] <= zero <= span[1]),
    )
