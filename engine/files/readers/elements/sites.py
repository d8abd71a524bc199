"""A table of positions, as points in x, y and z with their unit, ports, normals, rolls and polarisation."""

from typing import NamedTuple

import numpy as np

from engine.common import Indices, InputError, Reals, cosd, sind
from engine.design import Port, Source
from engine.files.readers.elements.coordinates import LENGTH_WORDS, POSITIONS
from engine.files.readers.elements.earth import earth_centred, east_north_up, is_on_earth
from engine.files.readers.elements.listed import with_roles
from engine.files.readers.elements.orientation import (
    UNSTATED,
    Orientation,
    is_roll,
    one_polarisation,
    polarisations_from,
    rolls_from,
)
from engine.files.readers.elements.pairs import are_pairs, note_unnamed_ports, rows_by_number, rows_by_place, x_then_y
from engine.files.readers.elements.positions import Positions, along_line
from engine.files.readers.elements.values import element_order, index_column, ports_from, row_ports
from engine.files.readers.patterns.angles import degrees_per_unit
from engine.files.readers.reading import Reading
from engine.files.readers.tables.headings import words
from engine.files.readers.tables.table import Table

# The unit of a design that stands for each of the others, and their size in it.
_CONVERTED = {"cm": ("mm", 10.0), "um": ("mm", 1e-3), "mil": ("in", 1e-3), "ft": ("m", 0.3048), "km": ("m", 1e3)}
# Points this many times their own extent from the origin are a map's, and are moved to it.
_FAR_OFF, _LEAST_FAR = 100.0, 1e4


class Sites(NamedTuple):
    """In the order of the elements' numbers. `unit` is None where neither the table nor the user gives one.

    `ports` has two for each element that is listed in two rows.
    """

    points: Reals
    unit: str | None
    ports: list[Port]
    normals: Reals | None
    orientation: Orientation


def _unit(table: Table) -> str | None:
    # "Position in mm" names two units, so the inch is the last resort.
    headers = (header for header in table.headers if not is_roll(header))
    stated = ({LENGTH_WORDS[word] for word in words(header) & LENGTH_WORDS.keys()} for header in headers)
    units = {min(each, key="in".__eq__) for each in stated if each}
    if len(units) > 1:
        raise InputError(f"{table.name}: give x, y and z in one unit, or choose the unit")
    return next(iter(units), None)


def _polar(radius: Reals, angles: dict[str, Reals], z: Reals, reading: Reading) -> Reals:
    turns = angles["angle"] if "angle" in angles else 90 - angles["azimuth"]
    way = "the angle from x towards y" if "angle" in angles else "the bearing from y, north, towards x, east"
    rises = 90 - angles["theta"] if "theta" in angles else angles.get("elevation")
    reading.note(f"The places are {'polar' if rises is None else 'spherical'}, with {way}.")
    if rises is not None:
        radius, z = radius * cosd(rises), radius * sind(rises)
    return np.column_stack([radius * cosd(turns), radius * sind(turns), z])


def _points(table: Table, reading: Reading) -> Reals:
    columns = {header.split()[0]: column for column, header in enumerate(table.headers) if header}
    values: dict[str, Reals] = {
        name: table.numbers(columns[name])
        for name in ("x", "y", "z", "radius", "angle", "azimuth", "theta", "elevation", "latitude", "longitude")
        if name in columns
    }
    x, y, z = (values.get(axis, np.zeros(len(table.rows))) for axis in "xyz")
    if too_large := [each for each in values.values() if np.abs(each).max() > 1e15]:
        raise table.fault(int(np.argmax(np.abs(too_large[0]))), "the position is too large")
    thirds = values.keys() & {"z", "theta", "elevation"}
    if len(thirds) < 2 and values.keys() - thirds in ({"radius", "angle"}, {"radius", "azimuth"}):
        angles = {
            name: each * degrees_per_unit(words(table.headers[columns[name]]), each, reading, "angle_unit")
            for name, each in values.items()
            if name not in ("radius", "z")
        }
        return _polar(values["radius"], angles, z, reading)
    if values.keys() - {"z"} == {"latitude", "longitude"}:
        if np.abs(values["latitude"]).max() > 90:
            raise table.fault(int(np.argmax(np.abs(values["latitude"]))), "a latitude lies beyond ±90°")
        return earth_centred(values["latitude"], values["longitude"], z)
    if not values or values.keys() - set("xyz"):
        raise InputError(f"{table.name}: give columns the roles x, y and z; radius and φ; or latitude and longitude")
    return np.column_stack([x, y, z])


def _local(points: Reals, unit: str | None, reading: Reading) -> tuple[Reals, str | None]:
    if unit in (None, "m") and is_on_earth(points):
        points, latitude, longitude = east_north_up(points)
        reading.note(
            f"The places are on the Earth, round {latitude:z.4f}° N, {longitude:z.4f}° E: x is east, y north, z up."
        )
        return points, "m"
    if (distance := np.abs(points.mean(axis=0)).max()) > _LEAST_FAR and distance > _FAR_OFF * np.ptp(
        points, axis=0
    ).max():
        reading.note("The places lie far from the origin, which is moved to their middle.")
        points = (points - points.mean(axis=0)).round(6) + 0.0
    return points, unit


def _normals(table: Table) -> Reals | None:
    columns = [column for name in ("nx", "ny", "nz") for column in table.matching(name)]
    if len(columns) in (1, 2):
        raise InputError(f"{table.name}: a normal needs three columns, nx, ny and nz")
    return np.column_stack([table.numbers(column) for column in columns]) if columns else None


def _in_order(table: Table, column: int | None) -> Indices:
    numbers = np.arange(1, len(table.rows) + 1) if column is None else table.numbers(column)
    # One station of many, or a program that counts from 0, has an unbroken run of other numbers.
    is_run = numbers.min() != 1 and bool(np.all(np.diff(np.sort(numbers)) == 1))
    order = element_order(table, None if is_run else column, None, "element")
    return np.argsort(numbers) if is_run else order


def _element_rows(table: Table, stands: Reals, names: list[str] | None, reading: Reading) -> tuple[Indices, Indices]:
    """Elements by their one row or two; and each row's number as a port. `stands` are place, normal and roll."""
    column, has_both = None if row_ports(table) else index_column(table), {"x", "y"} <= set(names or ())
    if groups := rows_by_number(table, column, has_both):
        rows = x_then_y(table, groups, names, reading)
        if len(apart := np.flatnonzero(np.ptp(stands[rows], axis=1).max(axis=1) > 1e-9)):
            first, second = sorted(rows[apart[0]])
            words = f"its place, normal or roll is not that of its element's other port, in {table.line_word}"
            raise table.fault(second, f"{words} {table.lines[first]}")
        rows = rows[_in_order(table.only(np.isin(np.arange(len(stands)), rows.min(axis=1))), column)]
        return rows, np.argsort(rows.ravel()) + 1
    order = _in_order(table, column)
    groups = [order[rows].tolist() for rows in rows_by_place(stands[order])]
    is_dual = are_pairs(groups) if names is None else has_both and len(groups) < len(order)
    return x_then_y(table, groups, names, reading) if is_dual else order[:, None], np.argsort(order) + 1


def sites_from(table: Table, reading: Reading) -> Sites:
    """`table` has the headers of the scheme `POSITIONS`."""
    points, unit = _local(_points(table, reading), reading.source.length_unit or _unit(table), reading)
    if unit:
        reading.choose("length_unit", unit, f"Positions are in the unit {unit}.")
        unit, scale = _CONVERTED.get(unit, (unit, 1.0))
        points = points * scale
    normals, rolls, names = _normals(table), rolls_from(table, reading), polarisations_from(table, reading)
    stands = np.column_stack([each for each in (points, normals, rolls) if each is not None])
    rows, numbers = _element_rows(table, stands, names, reading)
    ports = ports_from(table) or [Port(number=int(number)) for number in numbers]
    if rows.shape[1] == 2 and len(set(ports)) < len(ports):
        # Labels such as 1 and 2 at every element tell its ports apart, and name no source.
        ports = [Port(number=int(number) + 1) for number in np.argsort(rows.ravel())]
        reading.note("The ports' names repeat, so the ports are numbered afresh, element by element.")
    firsts = rows[:, 0]
    polarisation = "dual" if rows.shape[1] == 2 else one_polarisation(table, names) if names else None
    return Sites(
        points[firsts],
        unit,
        [ports[row] for row in rows.ravel()],
        None if normals is None else normals[firsts],
        Orientation(rolls, polarisation).in_order(firsts),
    )


def listed_sites(points: Reals, ports: list[Port], reading: Reading) -> Sites:
    """From a simulator's sources, in metres. Two at every place are the ports of dual elements."""
    if not are_pairs(groups := rows_by_place(points)):
        return Sites(points, "m", ports, None, UNSTATED)
    note_unnamed_ports(reading)
    rows = np.array(groups)
    return Sites(points[rows[:, 0]], "m", [ports[row] for row in rows.ravel()], None, Orientation(None, "dual"))


def pasted_sites(table: Table) -> Sites:
    """Pasted cells have no dialog to ask in, so a doubt is an error."""
    reading = Reading(Source(files=(table.name,)))
    sites = sites_from(with_roles(table, POSITIONS, reading), reading)
    if reading.doubts:
        cure = "Import the file instead" if table.has_header else "Add a header row with x, y and z, or import the file"
        raise InputError(f"{table.name}: {reading.doubts[0]} {cure}")
    return sites


def positions_from(table: Table) -> Positions:
    sites = pasted_sites(table)
    return along_line(sites.points, table.name, sites.unit, sites.ports, sites.orientation)
