"""The `[array]` section."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from engine.common import METRES, SPEED_OF_LIGHT, ZENITH, Indices, InputError, Reals, unit
from engine.design.base import Frequency, Number, Positive, Section, Whole
from engine.design.layouts import MAX_POINTS, Cylinder, ElementNumber, Grid, Length, Ring, closest_pair
from engine.design.ports import Port, check_ports
from engine.design.source import Axis, Source

MAX_ELEMENTS = 2048
MAX_APERTURE = 4096
# The widths, in wavelengths, up to which the pattern of a flat array, and of any other, can be searched.
MAX_FLAT_WIDTH, MAX_CURVED_WIDTH = 200, 40
SKY_LAYOUTS = ("grid", "rings", "cylinder", "points")
MIN_GAP = 1e-6
Count = Annotated[Whole, Field(ge=1, le=MAX_ELEMENTS)]
Unit = Literal["wavelength", "m", "mm", "in"]


class Segment(Section):
    gaps: Count
    spacing: Annotated[Positive, Field(le=1e15)]


@dataclass(frozen=True, eq=False)
class Sites:
    """Points in the design's unit, and their unit normals. They are shared, so not to be changed."""

    points: Reals
    normals: Reals
    is_flat: bool


@lru_cache(maxsize=16)
def _sites(layout: Any, given_normals: tuple, scale: float) -> Sites:
    """Raises InputError for a layout that is past a limit, or has two elements in one place."""
    if isinstance(layout, Grid | Cylinder):
        key, points = type(layout).__name__.lower(), layout.points()
    elif isinstance(layout[0], Ring):
        key, points = "rings", np.vstack([ring.points() for ring in layout])
    else:
        key, points = "points", np.array([(*point, 0.0)[:3] for point in layout])
    if len(points) > MAX_POINTS:
        raise InputError(f"{len(points):,} elements are over the limit of {MAX_POINTS:,}", key)
    normals = layout.normals() if isinstance(layout, Cylinder) else np.array(given_normals or [ZENITH] * len(points))
    if (sizes := np.abs(normals).max(axis=1)).min() == 0:
        raise InputError(f"the normal of element {np.argmin(sizes) + 1} is zero, so it faces nowhere", "normals")
    normals, widths = unit(normals / sizes[:, None]), np.ptp(points, axis=0) * scale
    is_flat = bool(widths[2] < 1e-9 and (normals[:, 2] == 1).all())
    if widths.max() > (limit := MAX_FLAT_WIDTH if is_flat else MAX_CURVED_WIDTH) * (1 + 1e-12):
        kind = "a flat" if is_flat else "a conformal"
        raise InputError(
            f"a width of {widths.max():.6g} wavelengths is over the limit of {limit} for {kind} array", key
        )
    gap, first, second = (min(layout.dx, layout.dy), 1, 2) if isinstance(layout, Grid) else closest_pair(points)
    if gap * scale < MIN_GAP:
        raise InputError(f"elements {first} and {second} are coincident: they lie within {MIN_GAP:g} λ", key)
    return Sites(points, normals, is_flat)


class Array(Section):
    count: Count | None = None
    spacing: Annotated[Positive, Field(le=1e15)] | None = None
    segments: Annotated[tuple[Segment, ...], Field(min_length=1, max_length=MAX_ELEMENTS)] | None = None
    positions: Annotated[tuple[Length, ...], Field(min_length=1, max_length=MAX_ELEMENTS)] | None = None
    grid: Grid | None = None
    rings: Annotated[tuple[Ring, ...], Field(min_length=1, max_length=256)] | None = None
    cylinder: Cylinder | None = None
    points: (
        Annotated[
            tuple[Annotated[tuple[Length, ...], Field(min_length=2, max_length=3)], ...],
            Field(min_length=1, max_length=MAX_POINTS),
        ]
        | None
    ) = None
    normals: Annotated[tuple[tuple[Length, Length, Length], ...], Field(max_length=MAX_POINTS)] = ()
    subarray_size: tuple[ElementNumber, ElementNumber] | None = None
    subarrays: tuple[Annotated[tuple[ElementNumber, ...], Field(min_length=1)], ...] = ()
    unit: Unit = "wavelength"
    frequency_hz: Frequency | None = None
    failed: tuple[ElementNumber, ...] = ()
    element: Literal["isotropic", "cosine", "dipole-along", "dipole-across"] = "isotropic"
    element_exponent: Annotated[Number, Field(ge=0, le=20)] = 1.0
    element_pattern: Source | None = None
    embedded_patterns: Source | None = None
    coupling: Source | None = None
    coupling_model: Literal["current", "voltage"] = "current"
    ports: Annotated[tuple[Port, ...], Field(max_length=MAX_POINTS)] = ()
    axis: Axis | None = None

    @property
    def layout(self) -> str:
        """Which key describes the geometry."""
        return next((key for key in (*SKY_LAYOUTS, "positions", "segments") if getattr(self, key)), "spacing")

    @property
    def is_line(self) -> bool:
        return self.layout not in SKY_LAYOUTS

    @property
    def is_flat(self) -> bool:
        """Whether it is planar and faces +z, and so is judged in front only."""
        return not self.is_line and self.sites().is_flat

    def sites(self) -> Sites:
        return _sites(getattr(self, self.layout), self.normals, self.wavelengths_per_unit)

    @property
    def size(self) -> int:
        if not self.is_line:
            return len(self.sites().points)
        if self.segments:
            return 1 + sum(segment.gaps for segment in self.segments)
        return len(self.positions) if self.positions else self.count or 0

    @property
    def wavelengths_per_unit(self) -> float:
        if self.unit == "wavelength" or self.frequency_hz is None:
            return 1.0
        return METRES[self.unit] * self.frequency_hz / SPEED_OF_LIGHT

    def places(self) -> Reals:
        """Element positions in the design's unit: along a line, or else rows of x, y and z."""
        if not self.is_line:
            return self.sites().points.copy()
        if self.positions:
            return np.array(self.positions)
        if self.segments:
            gaps = np.repeat([row.spacing for row in self.segments], [row.gaps for row in self.segments])
            return np.r_[0, np.cumsum(gaps)]
        return np.arange(self.size) * (self.spacing or 0.0)

    def wavelengths(self) -> Reals:
        return self.places() * self.wavelengths_per_unit

    def groups(self) -> Indices:
        """Each element's subarray, counted from 0 in the order of their first elements."""
        labels = np.arange(self.size)
        if self.subarray_size:
            column, row = lattice.cells() if (lattice := self.grid or self.cylinder) else (labels, 0 * labels)
            labels = row // self.subarray_size[1] * MAX_POINTS + column // self.subarray_size[0]
        for members in self.subarrays:
            labels[np.array(members) - 1] = members[0] - 1
        firsts, places = np.unique(labels, return_index=True, return_inverse=True)[1:]
        return np.argsort(np.argsort(firsts))[places]

    @property
    def channel_count(self) -> int:
        return int(self.groups().max()) + 1 if self.subarrays or self.subarray_size else self.size

    def live(self) -> Indices:
        live = np.ones(self.size, bool)
        live[np.array(self.failed, int) - 1] = False
        return live

    def channel_is_on(self) -> Indices:
        """By element: whether any element of its subarray is on."""
        groups = self.groups()
        return np.bincount(groups, self.live())[groups] > 0

    def _check_subarrays(self) -> None:
        members = [element for members in self.subarrays for element in members]
        if self.subarray_size and members:
            raise InputError("give subarray_size or subarrays, not both", "subarrays")
        if self.subarray_size and self.layout in ("rings", "points"):
            raise InputError("needs columns and rows; list the subarrays' elements instead", "subarray_size")
        if max(members, default=0) > self.size:
            raise InputError(f"element {max(members)} is not among the {self.size} elements", "subarrays")
        if len(set(members)) < len(members):
            raise InputError(f"element {np.argmax(np.bincount(members))} is listed twice", "subarrays")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_layout()
        if self.is_line:
            self._check_geometry()
        self._check_subarrays()
        if self.failed and max(self.failed) > self.size:
            raise InputError(f"element {max(self.failed)} is not among the {self.size} elements", "failed")
        if len(set(self.failed)) == self.size:
            raise InputError("every element is switched off", "failed")
        if self.element_pattern and self.embedded_patterns:
            raise InputError("give element_pattern or embedded_patterns, not both", "element_pattern")
        if self.ports:
            check_ports(self.ports, self.size)
        return self

    def _check_layout(self) -> None:
        uniform = self.count is not None or self.spacing is not None
        if uniform + sum(bool(getattr(self, key)) for key in (*SKY_LAYOUTS, "positions", "segments")) != 1:
            raise InputError(
                "give exactly one of: count and spacing, segments, positions, grid, rings, cylinder or points"
            )
        if self.normals and len(self.normals) != len(self.points or ()):
            raise InputError(f"{len(self.normals)} are given for {len(self.points or ())} points", "normals")
        if self.axis and not self.is_line:
            raise InputError("is a line array's key; this array has its own x, y and z", "axis")
        if uniform and None in (self.count, self.spacing):
            raise InputError("is missing", "count" if self.count is None else "spacing")
        if self.unit != "wavelength" and self.frequency_hz is None:
            raise InputError(f"lengths in {self.unit} need a frequency", "frequency_hz")
        if self.size > MAX_ELEMENTS and self.is_line:
            raise InputError(f"a count of {self.size} elements is over the limit of {MAX_ELEMENTS}", self.layout)

    def _check_geometry(self) -> None:
        gaps = np.diff(self.wavelengths())
        if np.any(gaps < MIN_GAP):
            later = int(np.argmax(gaps < MIN_GAP)) + 2
            raise InputError(
                f"element {later} must lie beyond element {later - 1}, by a spacing of at least {MIN_GAP:g} λ",
                self.layout,
            )
        if gaps.sum() > MAX_APERTURE * (1 + 1e-12):
            raise InputError(
                f"an aperture of {gaps.sum():.6g} wavelengths is over the limit of {MAX_APERTURE}", self.layout
            )
