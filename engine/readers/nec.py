"""A NEC-2 listing: one pattern for each excitation and frequency, with the driven segment's place."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from engine.errors import InputError
from engine.numeric import Reals
from engine.progress import Progress
from engine.readers.lines import Lines
from engine.readers.reading import Cut, Reading
from engine.readers.sphere import DIRECTIONS, FarField, cut_of, line_direction

_ROW = re.compile(r"\s*-?\d")
_FREQUENCY = re.compile(r"FREQUENCY\s*[:=]\s*(\S+)\s*MHZ", re.IGNORECASE)
_PATTERN_CARD = re.compile(r"DATA CARD NO.\s*\d+\s+RP\s+\d+\s+(\d+)\s+(\d+)", re.IGNORECASE)
_MOST_HEADING_LINES = 7


@dataclass
class _Run:
    frequency: float
    sources: dict[int, complex]
    tables: list[range] = field(default_factory=list)


def _rows_under(lines: Lines, heading: int) -> range:
    near = range(heading + 1, min(heading + _MOST_HEADING_LINES, len(lines)))
    stop = start = next((index for index in near if _ROW.match(lines.texts[index])), heading + 1)
    while stop < len(lines) and _ROW.match(lines.texts[stop]):
        stop += 1
    return range(start, stop)


def _leading(lines: Lines, index: int, count: int) -> list[float]:
    """Older NECs let a minus sign touch the number before it."""
    words = re.findall(r"-?\d+\.?\d*(?:E[+-]?\d+)?", lines.texts[index], re.IGNORECASE)
    if len(words) < count:
        raise lines.fault(index, "the row is cut short")
    return [lines.number(index, word) for word in words[:count]]


def _scan(lines: Lines, progress: Progress) -> tuple[list[_Run], dict[int, Reals]]:
    runs: list[_Run] = []
    centres, frequency, promised, index = {}, 0.0, 0, 0
    while index < len(lines):
        progress(index / len(lines) / 2, f"Reading {lines.name}")
        text, rows = lines.texts[index].upper(), range(index + 1)
        if found := _FREQUENCY.search(text):
            frequency = lines.number(index, found[1]) * 1e6
        elif found := _PATTERN_CARD.search(text):
            promised = max(int(found[1]), 1) * max(int(found[2]), 1)
        elif "SEGMENTATION DATA" in text:
            rows = _rows_under(lines, index)
            centres = {int(row[0]): np.array(row[1:]) for row in (_leading(lines, at, 4) for at in rows)}
        elif "ANTENNA INPUT PARAMETERS" in text:
            rows = _rows_under(lines, index)
            runs.append(_Run(frequency, {int(r[1]): complex(*r[2:]) for r in (_leading(lines, at, 4) for at in rows)}))
        elif "RADIATION PATTERNS" in text:
            rows = _rows_under(lines, index)
            # Over ground NEC leaves out the rows below the horizon, so a short table is a fault only at the end.
            if not rows or (len(rows) < promised and rows.stop == len(lines)):
                raise lines.fault(rows.stop, f"the pattern ends with {len(rows):,} of {promised:,} rows")
            runs = runs or [_Run(frequency, {})]
            runs[-1].tables.append(rows)
        elif runs and runs[-1].tables and re.search(r"\d\s+(LINEAR|RIGHT|LEFT)\s+\d", text):
            raise lines.fault(index - 1, "this is not a row of the pattern")
        index = rows.stop
    return [run for run in runs if run.tables], centres


def _far_field(lines: Lines, run: _Run, centres: dict[int, Reals], progress: Progress) -> FarField:
    rows = []
    for index in (index for table in run.tables for index in table):
        if index % 5000 == 0:
            progress(0.5 + index / len(lines) / 2, f"Reading {lines.name}")
        words = lines.texts[index].split()
        # The sense column can be blank, so the fields are counted from the end.
        if len(words) != 11 + (len(words) > 7 and words[7].isalpha()):
            raise lines.fault(index, "the row is cut short")
        rows.append([lines.number(index, word) for word in words[:2] + words[-4:]])
    theta, phi, *parts = np.array(rows).T
    e_theta, e_phi = (parts[at] * np.exp(1j * np.radians(parts[at + 1])) for at in (0, 2))
    if len(run.sources) != 1:
        return FarField(lines.name, theta, phi, e_theta, e_phi)
    ((segment, volts),) = run.sources.items()
    return FarField(
        f"segment {segment}", theta, phi, e_theta / (volts or 1), e_phi / (volts or 1), centres.get(segment)
    )


def read_listing(path: Path, lines: Lines, reading: Reading, progress: Progress) -> list[Cut]:
    runs, centres = _scan(lines, progress)
    if not runs:
        raise InputError(f"{lines.name}: the listing has no RADIATION PATTERNS; add an RP card")
    frequencies = [run.frequency for run in runs if run.frequency > 0]
    chosen = reading.frequency_index(frequencies, lines.name)
    fields = [
        _far_field(lines, run, centres, progress)
        for run in runs
        if not frequencies or run.frequency == frequencies[chosen]
    ]
    positions = [each.position for each in fields if each.position is not None]
    if len(positions) == len(fields) > 1 and np.ptp(positions, axis=0).max() > 0:
        found = line_direction(np.array(positions), lines.name)
        axis = reading.choose("axis", found, f"The driven segments lie along {found}.")
        fields = [fields[index] for index in np.argsort(np.array(positions) @ DIRECTIONS[axis], kind="stable")]
    return [cut_of(each, reading) for each in fields]
