"""A reference to data files, with the choices made when they were imported."""

from typing import Annotated, Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, StrictBool, model_serializer, model_validator

from engine.design.base import Convention, Frequency, Number, Section, Whole

Axis = Literal["x", "y", "z", "-x", "-y", "-z"]
Polarisation = Literal["in-plane", "normal", "rhcp", "lhcp", "x", "y", "theta", "phi"]
Role = Literal[
    "angle", "second-axis", "frequency", "field", "power", "db", "phase", "real", "imaginary", "label", "unknown",
    "theta", "phi", "azimuth", "elevation", "probe",
    "number", "name", "loss", "x", "y", "z", "radius", "latitude", "longitude", "normal-x", "normal-y", "normal-z",
    "roll", "polarisation",
]  # fmt: skip
Column = Annotated[Whole, Field(ge=1)]
FileName = Annotated[str, Field(min_length=1, pattern=r"^[^\x00]+$")]


class Source(Section):
    """A choice left out is guessed from the file, and the guess is reported."""

    files: Annotated[tuple[FileName, ...], Field(min_length=1, max_length=2048)]
    frequency_hz: Frequency | None = None
    axis: Axis | None = None
    broadside: Axis | None = None
    polarisation: Polarisation | None = None
    plane: Literal["horizontal", "vertical"] | None = None
    sources: tuple[str, ...] = ()
    phase_origin: Literal["common", "element"] | None = None
    angle_column: Column | None = None
    value_columns: tuple[Column, ...] = ()
    values: Literal["db", "linear", "power", "db-phase", "linear-phase", "real-imag"] | None = None
    angle_unit: Literal["deg", "rad"] | None = None
    length_unit: Literal["wavelength", "km", "m", "cm", "mm", "um", "ft", "in", "mil"] | None = None
    zero_deg: Annotated[Number, Field(ge=-360, le=360)] | None = None
    phase_unit: Literal["deg", "rad"] | None = None
    angles: Convention | None = None
    where: tuple[tuple[Column, str], ...] = ()
    decimal: Literal["point", "comma"] | None = None
    sheet: str | None = None
    roles: tuple[tuple[Column, Role], ...] = ()
    top_row: Literal["data", "frequency", "angle", "second-axis"] | None = None
    frequency_unit: Literal["hz", "khz", "mhz", "ghz"] | None = None
    transposed: StrictBool | None = None
    symmetric: StrictBool | None = None
    curve: str | None = None
    repeat: Annotated[Whole, Field(ge=0)] | None = None
    request: str | None = None
    frame: Literal["model", "file"] | None = None
    order: Annotated[tuple[Column, ...], Field(max_length=2048)] = ()
    noise_db: Annotated[Number, Field(ge=0, le=3)] | None = None
    reference_ohms: Annotated[Number, Field(ge=1e-3, le=1e6)] | Literal["file"] | None = None
    parameter: Literal["S21", "S12"] | None = None
    thru: Annotated[Whole, Field(ge=0)] | None = None
    codes: Literal["names", "binary", "order"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_names(cls, value: Any) -> Any:
        if isinstance(value, str):
            return {"files": [value]}
        return {"files": value} if isinstance(value, list | tuple) else value

    @model_serializer(mode="wrap")
    def _write_bare_name(self, serialise: SerializerFunctionWrapHandler) -> Any:
        return self.files[0] if self == Source(files=self.files[:1]) else serialise(self)
