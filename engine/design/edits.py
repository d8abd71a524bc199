"""Edits that change several keys together and keep the design's meaning."""

from typing import Any

import numpy as np

from engine.design.base import Convention
from engine.design.model import Design
from engine.design.target import MaskSegment
from engine.errors import InputError
from engine.numeric import METRES, SPEED_OF_LIGHT, acosd, cosd

NO_GEOMETRY: dict[str, Any] = dict.fromkeys(("array.count", "array.spacing", "array.segments", "array.positions"))


def tidy(value: float) -> float:
    """Drop the rounding noise of a conversion, which would otherwise show in fields and files."""
    return float(f"{value:.12g}")


def _mirror(angle: float | None) -> float | None:
    return None if angle is None else round(90 - angle, 10)


def _mirrored(row: Any) -> dict[str, Any]:
    values = {key: value[::-1] if isinstance(value, tuple) else value for key, value in row}
    if values.get("at_deg") is not None:
        return values | {"at_deg": _mirror(row.at_deg)}
    return values | {"from_deg": _mirror(row.to_deg), "to_deg": _mirror(row.from_deg)}


def with_convention(design: Design, angles: Convention) -> Design:
    """The same job with its angles written in the other convention."""
    if angles == design.angles:
        return design
    target = design.target
    changes: dict[str, Any] = {
        "angles": angles,
        "target.look_deg": _mirror(target.look_deg),
        "target.second_look_deg": _mirror(target.second_look_deg),
        "target.points": [(_mirror(angle), level) for angle, level in reversed(target.points)],
        "sweep": design.sweep and _mirrored(design.sweep),
    }
    for key in ("target.nulls", "target.mask", "method.sectors", "method.constraints"):
        changes[key] = [_mirrored(row) for row in design.get(key)]
    if target.shape == "cosecant":
        changes["target.elevation_deg"] = -target.elevation_deg
    if target.shape == "asymmetric":
        changes |= {"target.sidelobe_db": target.right_sidelobe_db, "target.right_sidelobe_db": target.sidelobe_db}
    if design.measurement and design.measurement.angle_offset_deg:
        changes["measurement.angle_offset_deg"] = -design.measurement.angle_offset_deg
    return design.edited(changes)


def with_unit(design: Design, unit: str) -> Design:
    """The same array with its lengths written in another unit."""
    array = design.array
    if unit == array.unit:
        return design
    if array.frequency_hz is None:
        raise InputError(f"lengths in {unit} need a frequency; enter it first", "array.frequency_hz")
    metres = METRES | {"wavelength": SPEED_OF_LIGHT / array.frequency_hz}
    scale = metres[array.unit] / metres[unit]
    changes: dict[str, Any] = {
        "array.unit": unit,
        "array.spacing": array.spacing and tidy(array.spacing * scale),
        "array.positions": array.positions and [tidy(place * scale) for place in array.positions],
        "array.segments": array.segments
        and [{"gaps": row.gaps, "spacing": tidy(row.spacing * scale)} for row in array.segments],
    }
    if design.tolerance:
        changes["tolerance.position"] = tidy(design.tolerance.position * scale)
    return design.edited(changes)


def with_layout(design: Design, layout: str) -> Design:
    """The array as `positions`, `segments` or a uniform `spacing`; the last keeps only the count and the aperture."""
    if layout == design.array.layout:
        return design
    places = design.array.places()
    gaps = [tidy(gap) for gap in np.diff(places)] or [0.5 / design.array.wavelengths_per_unit]
    changes: dict[str, Any]
    if layout == "positions":
        changes = {"array.positions": [tidy(place) for place in places]}
    elif layout == "segments":
        segments: list[dict[str, Any]] = []
        for gap in gaps:
            if segments and abs(gap - segments[-1]["spacing"]) < 1e-8 * gap:
                segments[-1]["gaps"] += 1
            else:
                segments.append({"gaps": 1, "spacing": gap})
        changes = {"array.segments": segments}
    else:
        changes = {"array.count": len(places), "array.spacing": tidy(float(np.mean(gaps)))}
    return design.edited(NO_GEOMETRY | changes)


def _carried_mask(design: Design, shift: float) -> list[MaskSegment]:
    low, high = design.angle_range

    def carried(angle: float) -> float:
        if angle in (low, high):
            return angle
        return round(design.convert(float(acosd(cosd(design.convert(angle)) + shift))), 4)

    mask = []
    for row in design.target.mask:
        start, stop = carried(row.from_deg), carried(row.to_deg)
        if start < stop:
            mask.append(row.model_copy(update={"from_deg": start, "to_deg": stop}))
    return mask


def steered(design: Design, look_deg: float) -> Design:
    """The beam moved to a new angle. The mask moves with it in cos θ, as the pattern does; nulls stay in place."""
    shift = float(cosd(design.convert(look_deg)) - cosd(design.convert(design.look_deg)))
    mask = _carried_mask(design, shift) if shift else design.target.mask
    return design.edited({"target.look_deg": look_deg, "target.mask": mask})
