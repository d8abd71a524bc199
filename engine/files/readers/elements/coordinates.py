"""Which columns of a table are coordinates: by their headers, in any of their usual names, or else by their values."""

import re
from collections import defaultdict

import numpy as np

from engine.design import Role
from engine.files.readers.elements.earth import is_on_earth
from engine.files.readers.elements.listed import NAMED, Guesses, Scheme, counts_rows, named
from engine.files.readers.elements.orientation import is_roll, polarisation_roles
from engine.files.readers.elements.values import index_column
from engine.files.readers.tables import headings as said
from engine.files.readers.tables.headings import word_set, words
from engine.files.readers.tables.sweeps import LEAST_HERTZ
from engine.files.readers.tables.table import Table

LENGTH_WORDS = {
    word: unit
    for unit, spellings in {
        "wavelength": "wavelength wavelengths lambda λ wl",
        "m": "m metre metres meter meters",
        "km": "km kilometres kilometers",
        "cm": "cm centimetres centimeters",
        "mm": "mm millimetres millimeters",
        "um": "um µm μm micron microns",
        "ft": "ft feet",
        "mil": "mil mils thou",
        "in": "in inch inches",
    }.items()
    for word in spellings.split()
}
_UNITS = frozenset(LENGTH_WORDS) | said.DEGREES | said.RADIANS
_HEIGHT = "z u up h height alt altitude el elev elevation"
# Each way to name a place: the words of its first two coordinates, and of its third.
_SYSTEMS: tuple[dict[Role, str], ...] = (
    {"x": "x", "y": "y", "z": "z"},
    {"x": "e east easting", "y": "n north northing", "z": _HEIGHT},
    {"latitude": "lat latitude", "longitude": "lon long lng longitude", "z": _HEIGHT},
    {"radius": "r radius rho ρ distance", "angle": "phi φ angle az azimuth bearing theta θ", "z": "z height"},
)
_NO_PLACE = (said.LEVEL | said.PHASE | said.REAL | said.IMAGINARY) - {"value", "ang"}
_NO_PLACE |= word_set("normal roll pol polarisation polarization rot rotation err error sigma std size")
_PLAIN = word_set("pos position positions location coordinate center centre mid")
_GROUPS, _KINDS = "station site", "type field band"
_SIZES = "diam diameter dish size weight flag"


def _families(table: Table) -> list[dict[Role, int]]:
    """Columns that are one system's coordinates, and share the rest of their names. The fullest come first."""
    found = []
    for system in _SYSTEMS:
        families: dict[frozenset[str], dict[Role, int]] = defaultdict(dict)
        for column, names in enumerate(map(words, table.headers[:64])):
            # A coordinate that reads badly is a fault to be told of, and is not passed over.
            if not table.is_numeric(column) and not re.match(r"\W*\d", table.texts(column)[0]):
                continue
            for role, spellings in system.items():
                if (own := names & word_set(spellings)) and not names & _NO_PLACE:
                    rest = names - own - _UNITS - _PLAIN
                    families[rest if system is _SYSTEMS[0] else frozenset()].setdefault(role, column)
                    break
        first, second, _ = system
        found += [each for each in families.values() if {first, second} <= each.keys() or system is _SYSTEMS[0]]
    return sorted(found, key=lambda family: -len(family))


def _is_polar_pattern(table: Table, family: dict[Role, int]) -> bool:
    """An angle and then a bare r, as a polar plot has them; or levels beside a range's distance."""
    if "radius" not in family:
        return False
    names = words(table.headers[family["radius"]])
    has_levels = any(words(header) & said.LEVEL for header in table.headers)
    return (family["angle"] < family["radius"] and names == {"r"}) or ("distance" in names and has_levels)


def _far_columns(table: Table) -> list[int]:
    """Neighbouring columns that are all huge and hardly vary, as a map's or the Earth's coordinates are."""
    numeric = table.numeric_columns[:16] if len(table.rows) > 1 else []
    for start in range(len(numeric) - 1):
        values = [table.usable_numbers(column) for column in numeric[start : start + 3]]
        if {len(each) for each in values} != {len(table.rows)}:
            continue
        if len(values) == 3 and is_on_earth(np.transpose(values)):
            return numeric[start : start + 3]
        if all(0 < np.ptp(each) < 0.2 * np.abs(each).min() > 0.2 * LEAST_HERTZ for each in values[:2]):
            is_hertz = any(words(table.headers[column]) & said.FREQUENCY for column in numeric[start : start + 2])
            return [] if is_hertz or max(np.abs(each).max() for each in values) > 2e7 else numeric[start : start + 3]
    return []


def names_coordinates(table: Table) -> bool:
    """Whether two columns or more are coordinates, by name or by their size."""
    families = [each for each in _families(table) if len(each) > 1 and not _is_polar_pattern(table, each)]
    return bool(families or _far_columns(table))


def _by_values(table: Table, taken: set[int]) -> Guesses:
    axes: tuple[Role, ...] = ("x", "y", "z")
    if far := _far_columns(table):
        return {column: (role, "its values are those of a map", True) for column, role in zip(far, axes, strict=False)}
    others = [column for column in table.numeric_columns if column not in {*taken, *table.matching(_SIZES)}]
    found, is_sure = Guesses(), len(others) == 1 or (len(others) <= 4 and not table.has_header)
    if len(others) > 1 and counts_rows(table, others[0]) and (table.numbers(others[0])[0] == 1 or len(others) > 3):
        found[others.pop(0)] = "number", "it counts the rows, although it could be x", False
    if len(others) > 2 and (turns := table.usable_numbers(others[2])).any() and not (turns % 45).any():
        found[others[2]] = "unknown", "it runs in steps of 45, as a part's rotation does, although it could be z", False
        others = others[:2]
    reason = "it is the only column of numbers" if len(others) == 1 else "it stands where that coordinate usually does"
    return found | {column: (role, reason, is_sure) for column, role in zip(others, axes, strict=False)}


def _dividers(table: Table, taken: Guesses) -> list[int]:
    """A column of stations, where each has several rows; and with it, one of their kinds of antenna."""

    def repeating(names: str) -> list[int]:
        columns = [column for column in table.matching(names) if column not in taken]
        return [column for column in columns if 2 * len(set(table.texts(column))) <= len(table.rows)]

    return stations + repeating(_KINDS) if (stations := repeating(_GROUPS)) else []


def _polar_angles(table: Table, family: dict[Role, int]) -> Guesses:
    """The angles beside a radius: a second one makes the places spherical, and an azimuth may be a compass's."""
    thetas, phis, turn = table.matching("theta θ"), table.matching("phi φ"), family["angle"]
    if thetas and phis:
        return named(theta=thetas[0], angle=phis[0])
    found, names = Guesses(), words(table.headers[turn])
    if "bearing" in names:
        found[turn] = "azimuth", NAMED, True
    elif names & {"az", "azimuth"}:
        found[turn] = "angle", "an azimuth may also be a compass bearing", False
    for column in table.matching("el elev elevation")[:1]:
        units = words(table.headers[column]) & _UNITS
        is_length = bool(units & LENGTH_WORDS.keys())
        reason = NAMED if units else "an elevation may also be a height"
        found |= {} if "z" in family else {column: ("z" if is_length else "elevation", reason, bool(units))}
    return found


def guessed_coordinates(table: Table) -> Guesses:
    families = _families(table)
    family = dict(families[0]) if families else {}
    has_rival = len(families) > 1 and len(families[1]) == len(family) and families[1].keys() == family.keys()
    reason = "it is the first of several such coordinates" if has_rival else NAMED
    found: Guesses = {column: (role, reason, not has_rival) for role, column in family.items()}
    found |= _polar_angles(table, family) if "radius" in family else {}
    if not family.keys() - {"y", "z"} and (
        places := set(table.matching("position positions pos location")) - set(found)
    ):
        found |= named(x=min(places & set(table.numeric_columns), default=None))
    for axis in "xyz":
        facing = (
            at
            for at, header in enumerate(table.headers)
            if f"n{axis}" in words(header) or {"normal", axis} <= words(header)
        )
        found |= named(**{f"normal-{axis}": next(facing, None)})
    for column in table.matching("roll"):
        if is_roll(table.headers[column]):
            found |= named(roll=column)
        elif table.usable_numbers(column).any():
            found[column] = "unknown", "if it holds the elements' rolls, give it that role or head it roll_deg", False
    has_places = any(not role.startswith(("normal", "roll", "unknown")) for role, _, _ in found.values())
    found |= polarisation_roles(table)
    names = (
        at for at, header in enumerate(table.headers) if words(header) in ({"name"}, {"source"}, {"source", "name"})
    )
    found = named(number=index_column(table, found), name=next(names, None)) | found
    found |= dict.fromkeys(_dividers(table, found), ("label", "it tells groups of elements apart", True))
    return found if has_places else found | _by_values(table, {*found, *table.matching("port tag segment roll")})


POSITIONS = Scheme(
    {
        "x": ("x, or east", "x"),
        "y": ("y, or north", "y"),
        "z": ("z, or up", "z"),
        "radius": ("Radius", "radius"),
        "angle": ("φ, from x towards y", "angle"),
        "azimuth": ("Bearing, from north towards east", "azimuth"),
        "theta": ("θ, down from z", "theta"),
        "elevation": ("Elevation, up from the plane of x and y", "elevation"),
        "latitude": ("Latitude", "latitude"),
        "longitude": ("Longitude", "longitude"),
        "normal-x": ("Normal's x", "nx"),
        "normal-y": ("Normal's y", "ny"),
        "normal-z": ("Normal's z", "nz"),
        "roll": ("Roll, about the normal", "roll"),
        "polarisation": ("Polarisation", "polarisation"),
        "number": ("Element's number", "element"),
        "name": ("Name", "name"),
    },
    guessed_coordinates,
    ("x", "y", "z"),
    _UNITS,
    is_by_header=False,
)
