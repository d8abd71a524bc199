"""The import of positions, with the ports, normals, rolls and polarisation that come with them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from engine.common import Chart, InputError, Progress, Reals, Series
from engine.design import (
    Array,
    Design,
    Port,
    are_plain,
    numbered,
    tidy,
    with_changes,
    with_places,
    with_points,
    with_unit,
)
from engine.files.imports.outcome import Outcome, port_names
from engine.files.readers.elements.coordinates import POSITIONS
from engine.files.readers.elements.listed import listed_table
from engine.files.readers.elements.orientation import Orientation
from engine.files.readers.elements.pairs import are_pairs, rows_by_place
from engine.files.readers.elements.positions import Positions, along_line, line_of_points
from engine.files.readers.elements.sites import Sites, listed_sites, pasted_sites, sites_from
from engine.files.readers.formats.hfss_index import index_entries
from engine.files.readers.kinds import read_layout
from engine.files.readers.reading import Listing, Reading
from engine.files.readers.tables.table import Table


def _oriented(design: Design, found: Orientation) -> Design:
    """What a file leaves unsaid stays as it is in the design."""
    if found.polarisation:
        design = with_changes(design, {"array.element_polarisation": found.polarisation})
    if found.rolls_deg is None:
        return design
    rolls = [tidy(roll) for roll in found.rolls_deg + 0.0]
    return design.edited({"array.roll_deg": rolls[0] if len(set(rolls)) == 1 else rolls})


def _for_each_port(ports: Sequence[Port], array: Array) -> Sequence[Port]:
    """The ports for a design. A dual element that is listed in one row has two that follow each other."""
    if are_plain(ports):
        return []
    ports = numbered(ports, len(ports))
    if len(ports) == array.port_count:
        return ports
    if not are_plain(sorted(ports, key=lambda port: port.number or 0)):
        raise InputError(
            "the file names one port for each element, and these are dual; list both, or give them one polarisation"
        )
    return [Port(number=2 * (port.number or 0) - back) for port in ports for back in (1, 0)]


def with_positions(design: Design, found: Positions, unit: str | None) -> Design:
    """New positions with their ports. Embedded patterns belong to their own ports, which then stay."""
    design = _oriented(with_places(design, np.array([tidy(place) for place in found.places]), unit), found.orientation)
    if are_plain(found.ports) and found.axis == "x":
        return design
    if design.array.embedded_patterns:
        if found.order != sorted(found.order):
            raise InputError("the embedded patterns are in the array's present order; list the positions in it too")
        return design
    return design.edited({"array.ports": _for_each_port(found.ports, design.array), "array.axis": found.axis})


def _share_places(sites: Sites) -> bool:
    """Whether some elements stand in one place, and only their rolls tell them apart."""
    if (rolls := sites.orientation.rolls_deg) is None:
        return False
    return len(rows_by_place(sites.points)) < len(rows_by_place(np.column_stack([sites.points, rolls]))) == len(rolls)


def _at_shared_places(design: Design, sites: Sites) -> Design:
    """A design takes such places only together with the rolls."""

    def cells(values: Reals | None) -> list | None:
        return None if values is None else np.vectorize(tidy)(values.round(12) + 0.0).tolist()

    changes = {"points": sites.points, "normals": sites.normals, "roll_deg": sites.orientation.rolls_deg}
    design = with_points(design, np.unique(sites.points, axis=0))
    return with_changes(design, {f"array.{key}": cells(values) for key, values in changes.items()})


def _with_sites(design: Design, sites: Sites, unit: str) -> Design:
    """A planar or conformal array."""
    design = with_unit(design, unit)
    design = (
        _at_shared_places(design, sites) if _share_places(sites) else with_points(design, sites.points, sites.normals)
    )
    design = _oriented(design, sites.orientation)
    if design.array.embedded_patterns:
        return design
    return design.edited({"array.ports": _for_each_port(sites.ports, design.array)})


def pasted_points(design: Design, table: Table) -> Design:
    sites = pasted_sites(table)
    return _with_sites(design, sites, sites.unit or design.array.unit)


def _index_sites(path: Path, reading: Reading) -> Sites:
    entries = list(index_entries(path).values())
    groups = rows_by_place(np.array([each.position for each in entries]))
    if not are_pairs(groups) and len(groups) < len(entries):
        words = f"The index has {len(entries)} sources at {len(groups)} places, and not two at each"
        reading.note(f"{words}; only the first at each place is taken.", True)
        entries = [entries[rows[0]] for rows in groups]
    ports = [Port(number=each.number, name=each.name) for each in entries]
    return listed_sites(np.array([each.position for each in entries]), ports, reading)


def _note_orientation(before: Array, after: Array, found: Orientation, reading: Reading) -> None:
    if after.element_polarisation != before.element_polarisation:
        reading.note(f"The elements' polarisation becomes {after.element_polarisation}.")
    elif after.element_polarisation and not found.polarisation:
        reading.note(f"The file names no polarisation, so the elements stay {after.element_polarisation}.")
    if found.rolls_deg is None and before.rolls_deg().any():
        is_own = isinstance(before.roll_deg, tuple)
        words = "elements that stay keep theirs, and new ones have none" if is_own else "the design's stays"
        reading.note(f"The file gives no rolls, so {words}.", is_own)
    if after.rolls_deg().any() and not after.is_polarised:
        reading.note("The rolls do not show in these scalar elements; choose a polarised element.", True)


def _listing(array: Array, places: Reals, unit: str) -> Listing:
    """A row for each port."""
    ports, rolls = numbered(array.ports, array.port_count), array.by_port(array.rolls_deg())
    rows = [
        (name, port.label, ", ".join(f"{part:z.6g}" for part in np.ravel(place)), f"{roll:z.6g}")
        for name, port, place, roll in zip(port_names(array), ports, array.by_port(places), rolls, strict=True)
    ]
    headers = ("Element", "Port", f"Position ({unit.replace('wavelength', 'λ')})", "Roll (°)")[: 3 + bool(rolls.any())]
    return Listing(headers, [row[: len(headers)] for row in rows])


def positions(design: Design, reading: Reading, progress: Progress) -> Outcome:
    path, before = Path(reading.source.files[0]), design.array
    if reading.kind == "table":
        sites = sites_from(listed_table(reading, POSITIONS, progress), reading)
        unit = sites.unit or design.array.unit
        reading.choose("length_unit", unit, f"The positions have no unit, and are taken in the design's: {unit}.", True)
    elif reading.kind == "hfss-index":
        sites, unit = _index_sites(path, reading), "m"
    else:
        layout = read_layout(path, reading)
        assert layout.positions is not None
        if layout.is_rotated:
            words = "The layout rotates its elements, and those angles are not read"
            reading.note(f"{words}; give the rolls and normals in the design, or import a table that has them.", True)
        sites, unit = listed_sites(layout.positions, layout.ports(), reading), "m"
        design = design.edited({"array.frequency_hz": [*reading.frequencies_hz, design.array.frequency_hz][0]})
    is_line = sites.normals is None and not _share_places(sites) and line_of_points(sites.points) is not None
    if design.array.is_line and is_line:
        found = along_line(sites.points, path.name, sites.unit, sites.ports, sites.orientation)
        for words in found.notes:
            reading.note(words, is_doubt=found.axis is None)
        design, places = with_positions(design, found, unit), found.places
        chart = (
            Series("", np.arange(1, design.array.size + 1), design.array.wavelengths(), True),
            "Element",
            "Position (λ)",
        )
    else:
        if design.array.is_line:
            reading.note(
                "The positions form no line, so the design becomes planar.", bool(design.target.mask or design.sweep)
            )
        design, places = _with_sites(design, sites, unit), sites.points
        if design.front is None and sites.normals is None:
            reading.note(
                "The elements do not lie in one plane of z, so the array is judged all round; all face +z.", True
            )
        chart = Series("", design.array.wavelengths()[:, 0], design.array.wavelengths()[:, 1], True), "x (λ)", "y (λ)"
    _note_orientation(before, design.array, sites.orientation, reading)
    reading.offers["listing"] = _listing(design.array, places, unit)
    return design, Chart(f"{design.array.size} positions", *chart[1:], chart[:1])
