"""Patterns from a table: a chamber's cut, a simulator's report, or a column pair for each element."""

import numpy as np

from engine.errors import InputError
from engine.numeric import Reals
from engine.readers.pattern_columns import angle_column, angle_unit, rows_of_cut, values_of
from engine.readers.reading import Cut, Reading, tidy_cut
from engine.readers.table import Table

_SLACK_DEG = 1.0
_WIDE_GAP_DEG = 15.0


def _from_axis(angles: Reals, reading: Reading) -> Reals:
    """Angles from the axis, in −90° to 270°; those outside 0° to 180° lie behind the array."""
    low, high = angles.min(), angles.max()
    guess = "broadside" if low < -_SLACK_DEG or high > 180 + _SLACK_DEG else "axis"
    is_narrow = low >= -_SLACK_DEG and high <= 90 + _SLACK_DEG
    guess = reading.convention if is_narrow else guess
    said = f"The angles, {low:.4g}° to {high:.4g}°, are measured from {guess.replace('axis', 'the axis')}."
    convention = reading.choose("angles", guess, said, bool(is_narrow or high > 180 + _SLACK_DEG))
    angles = angles - (reading.source.zero_deg or 0)
    return ((angles if convention == "axis" else 90 - angles) + 90) % 360 - 90


def cuts_from_table(table: Table, reading: Reading) -> list[Cut]:
    for words in table.assumptions:
        reading.note(words)
    reading.offers["columns"] = table.titles()
    reading.facts |= {"columns": table.headers, "rows": len(table.rows)}
    column = angle_column(table, reading)
    angles = table.numbers(column, allow_blank=True)
    used, values, has_phase = values_of(table, column, reading)
    rows = rows_of_cut(table, [column, *used], np.abs(values).max(axis=1), reading)
    filled = np.isfinite(angles) & np.isfinite(values).all(axis=1)
    if blank := np.flatnonzero(rows & ~filled).tolist():
        reading.note(
            f"{len(blank)} rows with a blank cell are left out; the first is row {table.lines[blank[0]]}.", True
        )
    angles, values = angles[rows & filled], values[rows & filled]
    if not len(angles):
        raise InputError(f"{table.name}: no row has both an angle and a value")
    theta = _from_axis(angles * angle_unit(table, column, angles, reading, "angle_unit"), reading)
    # Radians written to a few digits overshoot the ends slightly.
    front = (theta > -0.01) & (theta < 180.01)
    if not front.all():
        reading.note(f"{np.sum(~front)} rows lie behind the array and are left out.")
    names = [table.name] if values.shape[1] == 1 else [f"{table.name}, pattern {n + 1}" for n in range(values.shape[1])]
    cuts = [tidy_cut(name, theta[front], each, has_phase) for name, each in zip(names, values[front].T, strict=True)]
    if len(cuts[0].theta) < front.sum():
        reading.note("Repeated angles are averaged.")
    gaps = np.diff(cuts[0].theta)
    if gaps.max() > max(_WIDE_GAP_DEG, 5 * np.median(gaps)):
        reading.note(f"A gap of {gaps.max():.0f}° in the angles is bridged by interpolation.", True)
    return cuts
