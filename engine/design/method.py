"""The `[method]` section. It keeps every method's parameters, so that switching methods loses none."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.design.array import MAX_ELEMENTS
from engine.design.base import Flag, Level, Number, Section
from engine.design.target import MAX_ROWS, require_increasing

MethodName = Literal["taper", "ls", "sls", "eigen", "cf", "qp", "optimal", "manual"]
Exponent = Annotated[Number, Field(ge=0, le=8)]
Amplitude = Annotated[Number, Field(ge=0, le=1e12)]


class Sector(Section):
    from_deg: Number
    to_deg: Number

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_increasing(self.from_deg, self.to_deg)
        return self


class PointConstraint(Section):
    at_deg: Number
    level_db: Level = 0.0
    phase_deg: Number = 0.0


class Method(Section):
    name: MethodName = "taper"
    l: Exponent = 2.0
    m: Exponent = 0.0
    phase_reference: Literal["centre", "first"] = "centre"
    regularisation: Annotated[Number, Field(ge=0, le=1e6)] = 0.0
    refine: Flag = True
    correction_factor: Annotated[Number, Field(ge=0.1, le=100)] | None = None
    sectors: Annotated[tuple[Sector, ...], Field(max_length=64)] = ()
    constraints: Annotated[tuple[PointConstraint, ...], Field(max_length=MAX_ROWS)] = ()
    goal: Literal["margin", "directivity", "efficiency"] = "margin"
    min_efficiency: Annotated[Number, Field(ge=0, le=1)] | None = None
    phase_only: Flag = False
    amplitudes: Annotated[tuple[Amplitude, ...], Field(max_length=MAX_ELEMENTS)] = ()
    excitations: Annotated[tuple[tuple[Amplitude, Number], ...], Field(max_length=MAX_ELEMENTS)] = ()
