"""Which field the plots show, and the limits that belong to it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from engine import Result
from engine.antenna import Directions, Pattern
from engine.common import Reals
from engine.intent import Limits

AXIAL = "axial"
FIELD_NAMES = {
    "": "Beam's field",
    "co": "Co-polar",
    "cross": "Cross-polar",
    "total": "Total field",
    AXIAL: "Axial ratio",
}
# An axial ratio is drawn from 0 dB, at the floor, up to this.
AXIAL_TOP_DB = 20.0
AXIAL_LABEL = "Axial ratio (dB)"


def why_not_shown(result: Result, wanted: str) -> str:
    """Nothing if the array has that field."""
    own, is_line = result.problem.model.polarisation, result.design.array.is_line
    if not wanted or (own is not None and (wanted != AXIAL or own.basis is not None)):
        return ""
    if not result.design.array.is_imported:
        return "These elements are plain numbers; choose a polarised element."
    if not is_line:
        return "This needs element patterns with both components and their phase."
    if wanted == AXIAL:
        return "A line takes only a cut of its imported patterns, which gives no axial ratio; a grid of one row has it."
    return "A line reads one component of its patterns; if they have two, choose the beam's polarisation."


def shown_field(result: Result, wanted: str) -> str:
    """Nothing for the beam's own, and where the array has not the one that is wanted."""
    own = result.problem.model.polarisation
    return "" if own is None or wanted == own.beam or why_not_shown(result, wanted) else wanted


def axial_levels(pattern: Pattern, directions: Directions) -> Reals:
    """Under the top of their scale."""
    ratios_db = pattern.model.axial_ratio_db(pattern.weights, directions)
    assert ratios_db is not None
    return ratios_db.clip(max=AXIAL_TOP_DB) - AXIAL_TOP_DB


def levels_of(pattern: Pattern, field: str) -> Callable[[Directions], Reals]:
    return partial(axial_levels, pattern) if field == AXIAL else partial(pattern.field_db, field)


def has_axial_ratio(pattern: Pattern) -> bool:
    return pattern.model.polarisation is not None and pattern.model.polarisation.basis is not None


def companion(result: Result, field: str, floor_db: float) -> str | None:
    """The component that a cut draws beside the field, as a data sheet does; None if it would not show."""
    if result.problem.model.polarisation is None or field == AXIAL:
        return None
    other = "co" if field == "cross" else "cross"
    return other if result.real_pattern.peak_of_db(other) > floor_db else None


def limits_on(limits: Limits[Any], field: str) -> Limits[Any]:
    if field == "cross":
        return Limits(mask=limits.cross, zeros=limits.cross_zeros)
    return Limits() if field == AXIAL else replace(limits, cross=())


def curve_name(result: Result, field: str) -> str:
    """Of the ideal pattern."""
    own = result.problem.model.polarisation
    return FIELD_NAMES[field or own.beam] if own and (field or not result.design.takes_import_as_scalar) else "Pattern"
