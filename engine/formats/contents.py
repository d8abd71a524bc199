"""What every export says: the table of elements, the metrics and the conventions."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.analysis.metrics import Metrics
from engine.design.model import Design
from engine.numeric import Complexes, Reals, to_db
from engine.result import Result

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
    result: Result

    @property
    def design(self) -> Design:
        return self.result.design

    @property
    def weights(self) -> Complexes:
        return self.result.weights

    @property
    def phases_deg(self) -> Reals:
        return np.degrees(np.angle(self.weights)) + 0.0

    def columns(self) -> dict[str, Any]:
        array, weights = self.design.array, self.weights
        return {
            "element": np.arange(1, len(weights) + 1),
            f"position_{array.unit}": array.places(),
            "amplitude": np.abs(weights),
            "amplitude_db": to_db(weights),
            "phase_deg": self.phases_deg,
            "real": weights.real + 0.0,
            "imag": weights.imag + 0.0,
        }


def conventions(design: Design) -> dict[str, str]:
    angles = {
        "axis": "θ from the array axis, 0° to 180°; 0° is beyond the last element",
        "broadside": "90° − θ, from broadside, −90° to +90°; positive towards the last element",
    }
    return {
        "pattern": "F(θ) = Σ w·g(θ)·exp(+j2π·x·cos θ), x in wavelengths; apply w as given, with no conjugate",
        "phase": "positive is an advance; the phase falls along the array for a beam towards the last element",
        "angles": angles[design.angles],
        "levels": "20·log10 of the field, relative to the pattern's peak",
    }


def figure(value: float | None, style: str, unit: str = "") -> str:
    """A number for people to read: a dash where undefined, and no minus sign on a zero."""
    return "—" if value is None else format(value, style.replace(".", "z.")) + unit


def metric_lines(design: Design, metrics: Metrics) -> list[tuple[str, str]]:
    lines = [(label, figure(getattr(metrics, key), style, unit)) for key, (label, unit, style) in METRIC_LABELS.items()]
    for null, level in zip(design.target.nulls, metrics.null_levels_db, strict=True):
        where = f"at {null.at_deg:g}°" if null.at_deg is not None else f"{null.from_deg:g}° to {null.to_deg:g}°"
        lines.append((f"Null {where}", figure(level, ".2f", " dB")))
    return lines
