"""HFSS far fields: one `.ffd` file, or an index of them with a position for each source."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.errors import InputError
from engine.files import decode, read_bytes
from engine.numeric import Reals
from engine.progress import Progress, nth_portion
from engine.readers.lines import Lines
from engine.readers.reading import Cut, Reading
from engine.readers.sphere import DIRECTIONS, FarField, cut_of, line_direction


def _keyword(lines: Lines, index: int, word: str) -> float | None:
    words = lines.texts[index].split() if index < len(lines) else []
    return lines.number(index, words[1]) if len(words) == 2 and words[0].lower() == word else None


def _far_field(lines: Lines, reading: Reading, progress: Progress) -> FarField:
    """Two ranges, optional frequency lines, then rows in which φ runs fastest."""
    ranges = [lines.row(index, 3) for index in (0, 1)]
    counts = [lines.count(index, row[2]) for index, row in enumerate(ranges)]
    rows, declared = counts[0] * counts[1], _keyword(lines, 2, "frequencies")
    starts, frequencies = [2], []
    if declared is not None:
        lines.require(3, lines.count(2, declared) * (rows + 1))
        starts = [4 + block * (rows + 1) for block in range(int(declared))]
        for start in starts:
            if not (frequency := _keyword(lines, start - 1, "frequency")) or frequency < 0:
                raise lines.fault(start - 1, f"a Frequency line is expected here, after {rows:,} rows")
            frequencies.append(frequency)
    values = lines.block(starts[reading.frequency_index(frequencies, lines.name)], rows, 4, progress).view(complex)
    if starts[-1] + rows < len(lines):
        raise lines.fault(starts[-1] + rows, f"there are more rows than the {rows:,} that the header promises")
    theta, phi = np.meshgrid(
        *(np.linspace(row[0], row[1], n) for row, n in zip(ranges, counts, strict=True)), indexing="ij"
    )
    reading.facts |= {"theta_deg": ranges[0], "phi_deg": ranges[1]}
    reading.choose("phase_origin", "element", "Each file's phase is referred to its own element.")
    return FarField(lines.name, theta.ravel(), phi.ravel(), values[:, 0], values[:, 1])


def read_ffd(path: Path, lines: Lines, reading: Reading, progress: Progress) -> list[Cut]:
    return [cut_of(_far_field(lines, reading, progress), reading)]


@dataclass(frozen=True)
class Entry:
    name: str
    path: Path
    position: Reals


def index_entries(path: Path, lines: Lines) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for index in range(1, len(lines)):
        words = lines.texts[index].rsplit(maxsplit=4)
        if len(words) != 5:
            raise lines.fault(index, "a source, a file name and X Y Z are expected here")
        name, stem = words[0].strip(), words[1].removesuffix(".ffd")
        if Path(stem.replace("\\", "/")).name != stem:
            raise lines.fault(index, "the .ffd files must lie beside the index")
        entry = Entry(name, path.with_name(stem + ".ffd"), np.array([lines.number(index, word) for word in words[2:]]))
        if entries.setdefault(name, entry).path != entry.path:
            raise lines.fault(index, f"source {name} is listed twice, with different files")
    if not entries:
        raise lines.fault(0, "the index lists no sources")
    return entries


def _longest_line(entries: list[Entry]) -> list[Entry]:
    """The most sources in a row along an axis, taking the first port at each place."""
    rows: dict[tuple, dict[float, Entry]] = defaultdict(dict)
    for axis in range(3):
        for entry in entries:
            place = entry.position.round(7) + 0.0
            rows[axis, *np.delete(place, axis)].setdefault(place[axis], entry)
    return list(max(rows.values(), key=len).values())


def _chosen(entries: dict[str, Entry], reading: Reading, name: str) -> list[Entry]:
    present = [entry for entry in entries.values() if entry.path.is_file()]
    reading.offers["sources"] = {entry.name: entry.path.is_file() for entry in entries.values()}
    reading.facts |= {"sources_listed": len(entries), "sources_with_files": len(present)}
    guess = tuple(entry.name for entry in _longest_line(present or list(entries.values())))
    words = f"{len(guess)} of the {len(entries)} sources form the longest line whose files are present."
    names = reading.choose("sources", guess, words, is_doubt=len(guess) < len(entries))
    if unknown := [source for source in names if source not in entries]:
        raise InputError(f"{name} lists no source {unknown[0]!r}")
    return [entries[source] for source in names]


def read_index(path: Path, lines: Lines, reading: Reading, progress: Progress) -> list[Cut]:
    chosen = _chosen(index_entries(path, lines), reading, lines.name)
    if len(chosen) > 1:
        positions = np.array([entry.position for entry in chosen])
        if len(np.unique(positions.round(7), axis=0)) < len(chosen):
            raise InputError(f"{lines.name}: two of the chosen sources are at the same place; choose one port of each")
        found = line_direction(positions, lines.name)
        axis = reading.choose("axis", found, f"The sources lie along {found}.")
        if axis[-1] != found:
            raise InputError(f"{lines.name}: the sources lie along {found}, not along {axis}")
        chosen.sort(key=lambda entry: float(DIRECTIONS[axis] @ entry.position))
    cuts = []
    for index, entry in enumerate(chosen):
        share = nth_portion(progress, index, len(chosen))
        text = decode(read_bytes(entry.path), entry.path.name, [])
        field = _far_field(Lines.of(entry.path.name, text), reading, share)
        cuts.append(cut_of(replace(field, name=entry.name, position=entry.position), reading))
    return cuts
