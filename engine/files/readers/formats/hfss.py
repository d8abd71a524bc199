"""HFSS far fields: one `.ffd` file, or an index of them with a position for each source."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.antenna import Cut
from engine.common import InputError, Progress, nth_portion
from engine.design import Port
from engine.files.disk import decode, read_bytes
from engine.files.readers.elements.pairs import are_pairs, rows_by_place
from engine.files.readers.elements.positions import NoLineError, require_axis
from engine.files.readers.formats.hfss_index import Entry, index_entries
from engine.files.readers.formats.lines import Lines
from engine.files.readers.patterns.far_field import ISOTROPIC_PER_WATT, FarField
from engine.files.readers.patterns.sphere import cut_of
from engine.files.readers.reading import Reading

# A file that radiates less than this share of a watt was more likely made with one volt than with one watt.
_LEAST_WATTS, _MOST_WATTS = 0.05, 1.1


def _lines(path: Path) -> Lines:
    """Commas or semicolons may separate the numbers. Between spaces or semicolons, a comma is a decimal mark."""
    text = decode(read_bytes(path), path.name, []).replace(";", " ")
    first = text.lstrip()[:200].partition("\n")[0].split()
    if "," in text and (len(first) != 3 or any(word.strip(",") != word for word in first) or "." in text):
        text = text.replace(",", " ")
    return Lines.of(path.name, text)


def _keyword(lines: Lines, index: int, word: str) -> float | None:
    words = lines.texts[index].split() if index < len(lines) else []
    return lines.number(index, words[1]) if len(words) == 2 and words[0].lower() == word else None


def _far_fields(path: Path, reading: Reading, progress: Progress) -> list[FarField]:
    """Two ranges, optional frequency lines, then rows in which φ runs fastest."""
    lines = _lines(path)
    ranges = [lines.row(index, 3) for index in (0, 1)]
    counts = [lines.count(index, row[2]) for index, row in enumerate(ranges)]
    rows, declared = counts[0] * counts[1], _keyword(lines, 2, "frequencies")
    starts, last = {0.0: 2}, 2
    if declared is not None:
        lines.require(3, lines.count(2, declared) * (rows + 1))
        starts = {}
        for last in range(4, 4 + int(declared) * (rows + 1), rows + 1):
            if (frequency := _keyword(lines, last - 1, "frequency")) is None:
                raise lines.fault(last - 1, f"a Frequency line is expected here, after {rows:,} rows")
            starts[lines.frequency(last - 1, frequency)] = last
    wanted = reading.frequencies_to_read(list(starts))
    blocks = {hertz: lines.block(starts[hertz], rows, 4, progress).view(complex) for hertz in wanted}
    if last + rows < len(lines):
        raise lines.fault(last + rows, f"there are more rows than the {rows:,} that the header promises")
    steps = (np.linspace(row[0], row[1], count) for row, count in zip(ranges, counts, strict=True))
    theta, phi = (grid.ravel() for grid in np.meshgrid(*steps, indexing="ij"))
    reading.facts |= {"theta_deg": ranges[0], "phi_deg": ranges[1]}
    reading.choose("phase_origin", "element", "Each file's phase is referred to its own element.")
    return [
        FarField(lines.name, theta, phi, values[:, 0], values[:, 1], hertz or None) for hertz, values in blocks.items()
    ]


def _with_scale(cut: Cut, reading: Reading) -> Cut:
    """The file does not say how hard it was driven, but its radiated power shows whether HFSS's usual watt fits."""
    if cut.isotropic_power or cut.sphere is None:
        return cut
    if not _LEAST_WATTS < cut.sphere.mean_power / ISOTROPIC_PER_WATT < _MOST_WATTS:
        return cut
    reading.note("For realised gain, each far field is taken to be that of 1 W incident, as HFSS exports them.")
    return replace(cut, isotropic_power=ISOTROPIC_PER_WATT)


def _cuts(fields: list[FarField], reading: Reading) -> list[Cut]:
    return [_with_scale(cut_of(far, reading, is_nearest=index == 0), reading) for index, far in enumerate(fields)]


def read_ffd(path: Path, reading: Reading, progress: Progress) -> list[Cut]:
    return _cuts(_far_fields(path, reading, progress), reading)


def _longest_line(entries: list[Entry]) -> list[Entry]:
    """The most sources in a row along an axis, taking the first port at each place."""
    rows: dict[tuple, dict[float, Entry]] = defaultdict(dict)
    for axis in range(3):
        for entry in entries:
            place = entry.position.round(7) + 0.0
            rows[axis, *np.delete(place, axis)].setdefault(place[axis], entry)
    return list(max(rows.values(), key=len).values())


def _likely_sources(entries: list[Entry], reading: Reading) -> tuple[list[Entry], str]:
    """And what sets them apart, in words."""
    groups = rows_by_place(np.array([entry.position.round(7) for entry in entries]))
    if reading.is_planar and reading.is_dual and are_pairs(groups):
        return entries, "are taken, two at each place."
    others = " Each place has a second port: choose both for dual elements." * are_pairs(groups)
    if reading.is_planar:
        return [entries[rows[0]] for rows in groups], f"have a file and a place of their own.{others}"
    return _longest_line(entries), f"form the longest line whose files are present.{others}"


def _chosen(entries: dict[str, Entry], reading: Reading, name: str) -> list[Entry]:
    present = [entry for entry in entries.values() if entry.path.is_file()]
    reading.offers["sources"] = {entry.name: entry.path.is_file() for entry in entries.values()}
    reading.facts |= {"sources_listed": len(entries), "sources_with_files": len(present)}
    likely, why = _likely_sources(present or list(entries.values()), reading)
    guess, words = tuple(entry.name for entry in likely), f"{len(likely)} of the {len(entries)} sources {why}"
    names = reading.choose("sources", guess, words, is_doubt=len(guess) < len(entries))
    if unknown := [source for source in names if source not in entries]:
        raise InputError(f"{name} lists no source {unknown[0]!r}")
    return [entries[source] for source in names]


def read_index(path: Path, reading: Reading, progress: Progress) -> list[Cut]:
    entries = index_entries(path)
    chosen = _chosen(entries, reading, path.name)
    if len(chosen) > 1 and not reading.is_planar:
        positions = np.array([entry.position for entry in chosen])
        if len(np.unique(positions.round(7), axis=0)) < len(chosen):
            raise NoLineError(
                f"{path.name}: two of the chosen sources are at the same place, and a line has one port at each"
            )
        found = require_axis(positions, path.name)
        axis = reading.choose("axis", found, f"The sources lie along {found}.")
        if axis[-1] != found:
            raise InputError(f"{path.name}: the sources lie along {found}, not along {axis}")
    cuts = []
    for index, entry in enumerate(chosen):
        fields = _far_fields(entry.path, reading, nth_portion(progress, index, len(chosen)))
        port = Port(number=entry.number, name=entry.name)
        fields = [replace(far, name=entry.name, port=port, position=entry.position) for far in fields]
        if entry.watts:
            reading.note("Realised gain is against the incident power that the index states.")
            powers = [ISOTROPIC_PER_WATT * (entry.watts_at(far.frequency_hz) or 0) for far in fields]
            fields = [replace(far, isotropic_power=power) for far, power in zip(fields, powers, strict=True)]
        cuts += _cuts(fields, reading)
    return cuts
