"""Edits that change several keys together and keep the design's meaning."""

from pathlib import Path
from typing import Any

import numpy as np

from engine.design.base import Convention
from engine.design.file import with_paths
from engine.design.model import Design
from engine.design.target import MaskSegment
from engine.errors import InputError
from engine.numeric import METRES, SPEED_OF_LIGHT, Complexes, Reals, acosd, cosd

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
    ends, look = design.angle_range, float(cosd(design.convert(design.look_deg)))

    def angle_at(u: float) -> float:
        return round(design.convert(float(acosd(u))), 4) + 0.0

    def moved(row: MaskSegment, start: float, stop: float) -> list[MaskSegment]:
        keys: dict[str, Any] = {key: value[::-1] for key, value in row if isinstance(value, tuple) and start > stop}
        keys |= {"from_deg": min(start, stop), "to_deg": max(start, stop)}
        return [row.model_copy(update=keys)] if start != stop else []

    def places(row: MaskSegment) -> Reals:
        """In cos θ. A segment that reaches the end of the angles goes on beyond it."""
        u = cosd([design.convert(row.from_deg), design.convert(row.to_deg)])
        return np.where(np.isin([row.from_deg, row.to_deg], ends), 9 * u, u)

    mask = [new for row in design.target.mask for new in moved(row, *map(angle_at, places(row) + shift))]
    # Near endfire, one side of the mask lies out of view and is lost. When it comes back, the other side stands in.
    offsets = np.array([places(row) - look for row in design.target.mask]).ravel() * np.sign(look)
    if len(offsets) and not design.target.has_floor and offsets.max() < 0 and abs(look) - offsets.max() > 1 - 1e-5:
        images = [moved(row, *map(angle_at, 2 * look - places(row) + shift)) for row in design.target.mask]
        mask = sorted([*mask, *(new for image in images for new in image)], key=lambda row: row.from_deg)
    return mask


def steered(design: Design, look_deg: float) -> Design:
    """The beam moved to a new angle. The mask moves with it in cos θ, as the pattern does; nulls stay in place."""
    shift = float(cosd(design.convert(look_deg)) - cosd(design.convert(design.look_deg)))
    mask = _carried_mask(design, shift) if shift else design.target.mask
    return design.edited({"target.look_deg": look_deg, "target.mask": mask})


def with_changes(design: Design, changes: dict[str, Any]) -> Design:
    """`design.edited`, with the lists that have an entry for each element fitted to a new element count."""
    geometry = {key: value for key, value in changes.items() if key in NO_GEOMETRY}
    if not geometry:
        return design.edited(changes)
    bare = Design(array=design.array.model_copy(update={"failed": ()}))
    size, method = bare.edited({k: v for k, v in changes.items() if k.startswith("array.")}).array.size, design.method
    fitted: dict[str, Any] = {}
    if size != design.array.size:
        fitted["array.failed"] = [element for element in design.array.failed if element <= size]
        if method.name == "manual":
            fitted["method.excitations"] = (method.excitations + ((1.0, 0.0),) * size)[:size]
        if method.amplitudes:
            fitted["method.amplitudes"] = (method.amplitudes + method.amplitudes[-1:] * size)[:size]
        if design.hardware:
            kept = [channel for channel in design.hardware.channels if channel <= size]
            fitted["hardware.channels"] = kept and kept + list(range(len(kept) + 1, size + 1))
    return design.edited(fitted | changes)


def with_shape(design: Design, shape: str) -> Design:
    """Another shape, with starting values for what it needs and the design lacks."""
    target, convert = design.target, design.convert
    changes: dict[str, Any] = {"target.shape": shape}
    if shape == "dual" and target.second_look_deg is None:
        mirror = 180 - convert(design.look_deg)
        wishes = [
            convert(float(angle)) for angle in (mirror, 60, 120, 45, 135, 30, 150) if abs(angle - 180 + mirror) > 10
        ]
        free = [angle for angle in wishes if not any(n.span[0] <= angle <= n.span[1] for n in target.nulls)]
        changes["target.second_look_deg"] = (free or wishes)[0]
    if shape == "custom" and len(target.points) < 2:
        outline = ((0, -40), (70, -30), (80, 0), (100, 0), (110, -30), (180, -40))
        changes["target.points"] = sorted((convert(float(angle)), level) for angle, level in outline)
    if shape == "bayliss":
        changes["target.sidelobe_db"] = min(max(target.sidelobe_db, -45), -15)
    if shape == "taylor-one-parameter":
        changes["target.sidelobe_db"] = min(target.sidelobe_db, -14)
    return design.edited(changes)


def as_excitations(weights: Complexes) -> list[tuple[float, float]]:
    """Complex weights as the rows of `method.excitations`."""
    return [(tidy(abs(weight)), tidy(float(np.degrees(np.angle(weight))))) for weight in weights]


def with_places(design: Design, places: Reals, unit: str | None) -> Design:
    """New positions, in the design's unit unless one is given."""
    converted = with_unit(design, unit or design.array.unit)
    return with_changes(converted, NO_GEOMETRY | {"array.positions": places.tolist()})


def relocated(design: Design, missing: str, found: Path) -> Design:
    """Point at a data file's new place, and at the same folder for the others that moved with it."""

    def change(name: str) -> str:
        beside = found.with_name(Path(name).name)
        return str(found) if name == missing else str(beside) if not Path(name).exists() and beside.exists() else name

    return with_paths(design, change)


def with_count(design: Design, count: int) -> Design:
    """The array carried on to more elements at its mean spacing."""
    if design.array.layout == "spacing":
        return with_changes(design, {"array.count": count})
    places = design.array.places()
    gap = np.ptp(places) / (len(places) - 1) if len(places) > 1 else 0.5 / design.array.wavelengths_per_unit
    return with_places(design, np.r_[places, places[-1] + gap * np.arange(1, count - len(places) + 1)].round(12), None)
