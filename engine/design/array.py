"""The `[array]` section."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from engine.common import METRES, SPEED_OF_LIGHT, InputError, Reals
from engine.design.base import Frequency, Number, Positive, Section, Whole
from engine.design.ports import Port, check_ports
from engine.design.source import Axis, Source

MAX_ELEMENTS = 2048
MAX_APERTURE = 4096
MIN_GAP = 1e-6
Count = Annotated[Whole, Field(ge=1, le=MAX_ELEMENTS)]
Length = Annotated[Number, Field(ge=-1e15, le=1e15)]
Unit = Literal["wavelength", "m", "mm", "in"]


class Segment(Section):
    gaps: Count
    spacing: Annotated[Positive, Field(le=1e15)]


class Array(Section):
    count: Count | None = None
    spacing: Annotated[Positive, Field(le=1e15)] | None = None
    segments: Annotated[tuple[Segment, ...], Field(min_length=1, max_length=MAX_ELEMENTS)] | None = None
    positions: Annotated[tuple[Length, ...], Field(min_length=1, max_length=MAX_ELEMENTS)] | None = None
    unit: Unit = "wavelength"
    frequency_hz: Frequency | None = None
    failed: tuple[Count, ...] = ()
    element: Literal["isotropic", "cosine", "dipole-along", "dipole-across"] = "isotropic"
    element_exponent: Annotated[Number, Field(ge=0, le=20)] = 1.0
    element_pattern: Source | None = None
    embedded_patterns: Source | None = None
    coupling: Source | None = None
    coupling_model: Literal["current", "voltage"] = "current"
    ports: Annotated[tuple[Port, ...], Field(max_length=MAX_ELEMENTS)] = ()
    axis: Axis | None = None

    @property
    def layout(self) -> str:
        """Which key describes the geometry."""
        return "positions" if self.positions else "segments" if self.segments else "spacing"

    @property
    def size(self) -> int:
        if self.segments:
            return 1 + sum(segment.gaps for segment in self.segments)
        return len(self.positions) if self.positions else self.count or 0

    @property
    def wavelengths_per_unit(self) -> float:
        if self.unit == "wavelength" or self.frequency_hz is None:
            return 1.0
        return METRES[self.unit] * self.frequency_hz / SPEED_OF_LIGHT

    def places(self) -> Reals:
        """Element positions in the design's unit."""
        if self.positions:
            return np.array(self.positions)
        if self.segments:
            gaps = np.repeat([row.spacing for row in self.segments], [row.gaps for row in self.segments])
            return np.r_[0, np.cumsum(gaps)]
        return np.arange(self.size) * (self.spacing or 0.0)

    def wavelengths(self) -> Reals:
        return self.places() * self.wavelengths_per_unit

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_layout()
        self._check_geometry()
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
        if uniform + bool(self.segments) + bool(self.positions) != 1:
            raise InputError("give exactly one of: count and spacing, segments, or positions")
        if uniform and None in (self.count, self.spacing):
            raise InputError("is missing", "count" if self.count is None else "spacing")
        if self.unit != "wavelength" and self.frequency_hz is None:
            raise InputError(f"lengths in {self.unit} need a frequency", "frequency_hz")
        if self.size > MAX_ELEMENTS:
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
