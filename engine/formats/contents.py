"""What every export says: the table of elements, the metrics and the conventions."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from engine.analysis.metrics import Metrics
from engine.beams import Beam, BeamTable, beam_of
from engine.design.bench import Hardware
from engine.design.model import Design
from engine.design.target import Null
from engine.errors import InputError
from engine.numeric import SPEED_OF_LIGHT, Complexes, Reals, to_db
from engine.result import Result

DEFAULT_SOURCE_NAMES = "Port{n}:1"
METRIC_LABELS = {
    "peak_deg": ("Beam direction", "°", ".3f"),
    "hpbw_deg": ("Half-power beamwidth", "°", ".3f"),
    "shape_sidelobe_db": ("Peak sidelobe", " dB", ".2f"),
    "mask_margin_db": ("Mask margin", " dB", "+.2f"),
    "directivity_dbi": ("Directivity", " dBi", ".3f"),
    "beam_efficiency": ("Beam efficiency", "", ".3%"),
    "taper_efficiency": ("Taper efficiency", "", ".2%"),
    "dynamic_range_db": ("Dynamic range", " dB", ".2f"),
    "fit_error": ("Fit error", "", ".3g"),
}


@dataclass(frozen=True)
class Contents:
    """One result or a beam table, and the options of the simulator formats, which hold a single set of weights."""

    subject: Result | BeamTable
    as_built: bool = False
    source_names: str = DEFAULT_SOURCE_NAMES
    segment: int = 1

    @property
    def design(self) -> Design:
        return self.subject.design

    @property
    def is_table(self) -> bool:
        return isinstance(self.subject, BeamTable)

    @cached_property
    def beams(self) -> tuple[Beam, ...]:
        return self.subject.beams if isinstance(self.subject, BeamTable) else (beam_of(self.subject),)

    @property
    def weights(self) -> Complexes:
        """The one set of weights that was asked for."""
        beam = self.beams[0]
        if not self.as_built:
            return beam.weights
        if beam.built_weights is None:
            raise InputError("as-built weights need this section", "hardware")
        return beam.built_weights

    def _beam_columns(self, beam: Beam) -> dict[str, Any]:
        array, weights = self.design.array, beam.weights
        columns = {
            "element": np.arange(1, len(weights) + 1),
            f"position_{array.unit}": array.places(),
            "amplitude": np.abs(weights),
            "amplitude_db": to_db(weights),
            "phase_deg": phases_deg(weights),
            "real": weights.real + 0.0,
            "imag": weights.imag + 0.0,
        }
        if beam.built_weights is None:
            return columns
        return columns | {
            "channel": beam.channels,
            "attenuator_code": beam.attenuator_codes,
            "phase_code": beam.phase_codes,
            "built_amplitude_db": to_db(beam.built_weights),
            "built_phase_deg": phases_deg(beam.built_weights),
        }

    def columns(self) -> dict[str, Any]:
        """A row for each element of each beam. Only the `built_` columns are as built."""
        parts = [self._beam_columns(beam) for beam in self.beams]
        if not self.is_table:
            return parts[0]
        size = self.design.array.size
        leading = {
            "beam": np.repeat(np.arange(1, len(parts) + 1), size),
            "look_deg": np.repeat([beam.look_deg for beam in self.beams], size),
        }
        return leading | {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def figures(self) -> dict[str, list[float | None]]:
        """The single-number metrics, a value for each beam. Names that begin with `built_` are as built."""
        names = [field.name for field in fields(Metrics) if field.name not in ("grating_lobes_deg", "null_levels_db")]
        sets = {"built_" * bool(self.design.hardware): [beam.metrics for beam in self.beams]}
        if isinstance(self.subject, Result):
            sets = {"": [self.subject.metrics]} | sets
        figures: dict[str, list[float | None]] = {"look_deg": [beam.look_deg for beam in self.beams]}
        for prefix, rows in sets.items():
            figures |= {prefix + name: [getattr(metrics, name) for metrics in rows] for name in names}
            for index in range(len(self.design.target.nulls)):
                figures[f"{prefix}null_{index + 1}_db"] = [metrics.null_levels_db[index] for metrics in rows]
        return figures

    def metres(self) -> tuple[Reals, float]:
        """The positions in metres, and the frequency."""
        array = self.design.array
        if array.frequency_hz is None:
            raise InputError("this format gives positions in metres, which needs the frequency", "array.frequency_hz")
        return array.wavelengths() * SPEED_OF_LIGHT / array.frequency_hz, array.frequency_hz


def phases_deg(weights: Complexes) -> Reals:
    return np.degrees(np.angle(weights)) + 0.0


def decimal(value: float) -> str:
    """Twelve significant digits with no exponent, which not every simulator reads."""
    return np.format_float_positional(round(value, 24) + 0.0, 12, unique=False, fractional=False, trim="-")


def _code_meaning(hardware: Hardware) -> str:
    phase, gain = "phase codes follow the measured table", "there is no gain control"
    if hardware.phase_bits:
        phase = f"phase code p gives {'−' if hardware.invert_phase else '+'}p·{360 / 2**hardware.phase_bits:.10g}°"
    top = (hardware.attenuator_states or hardware.gain_states or 1) - 1
    code = f"({top} − a)" if hardware.invert_attenuator else "a"
    if hardware.attenuator_table:
        gain = "attenuator codes follow the measured table"
    elif hardware.gain_states:
        gain = f"gain code a gives {code}/{top} of the full voltage (an assumed law)"
    elif hardware.attenuator_states:
        gain = f"attenuator code a gives −{code}·{hardware.attenuator_step_db:g} dB"
    return f"{phase}; {gain}" + "; the calibration is already in the codes" * bool(hardware.calibration)


def conventions(design: Design) -> dict[str, str]:
    angles = {
        "axis": "θ from the array axis, 0° to 180°; 0° is beyond the last element",
        "broadside": "90° − θ, from broadside, −90° to +90°; positive towards the last element",
    }
    lines = {
        "pattern": "F(θ) = Σ w·g(θ)·exp(+j2π·x·cos θ), x in wavelengths; apply w as given, with no conjugate",
        "phase": "positive is an advance; the phase falls along the array for a beam towards the last element",
        "angles": angles[design.angles],
        "levels": "20·log10 of the field, relative to the pattern's peak",
    }
    if hardware := design.hardware:
        lines["codes"] = _code_meaning(hardware)
        lines["weights"] = "the excitations are ideal unless marked built, which is what the codes give"
    return lines


def figure(value: float | None, style: str, unit: str = "") -> str:
    """A number for people to read: a dash where undefined, and no minus sign on a zero."""
    return "—" if value is None else format(value, style.replace(".", "z.")) + unit


def null_name(null: Null) -> str:
    return f"Null at {null.at_deg:g}°" if null.at_deg is not None else f"Null {null.from_deg:g}° to {null.to_deg:g}°"


def metric_lines(design: Design, metrics: Metrics) -> list[tuple[str, str]]:
    lines = [(label, figure(getattr(metrics, key), style, unit)) for key, (label, unit, style) in METRIC_LABELS.items()]
    for null, level in zip(design.target.nulls, metrics.null_levels_db, strict=True):
        lines.append((null_name(null), figure(level, ".2f", " dB")))
    return lines


def tolerance_lines(result: Result) -> list[tuple[str, str]]:
    spread, settings = result.tolerance, result.design.tolerance
    if spread is None or settings is None:
        return []
    lines = [("Mask yield", figure(spread.mask_yield, ".1%") + f" of {settings.trials} arrays")] * (
        spread.mask_yield is not None
    )
    errors = f"σ {settings.amplitude_db:g} dB, {settings.phase_deg:g}°"
    errors += f", {settings.position:g} {result.design.array.unit}" * bool(settings.position)
    lines.insert(0, ("Random errors", errors + f", {settings.failure_rate:.1%} failed" * bool(settings.failure_rate)))
    lines.append(
        ("Error floor", figure(spread.error_floor_db, ".1f", " dB") if spread.error_floor_db > -300 else "none")
    )
    for number, depths in enumerate(zip(spread.null_median_db, spread.null_percentile_db, strict=True), 1):
        median, most = (figure(depth, ".1f", " dB") for depth in depths)
        lines.append((f"Null {number} to expect", f"{median} typical, {most} in {settings.percentile:g} % of arrays"))
    return lines
