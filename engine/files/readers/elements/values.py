"""Tables with a row for each element or channel: excitations and calibration, and the ports that rows name."""

from collections.abc import Collection

import numpy as np
from pydantic import ValidationError

from engine.common import Complexes, Indices, InputError, Reals, from_db, phasor
from engine.design import MAX_POINTS, Port, Role
from engine.files.readers.elements.listed import Guesses, Scheme, named
from engine.files.readers.elements.orientation import polarisation_roles
from engine.files.readers.tables.headings import words
from engine.files.readers.tables.table import Table

_INDEX = "channel element ch chan index n no nr port kanal"
PHASE = "phase ph ang arg"
GAIN = "gain amplitude magnitude mag amp level weight db"
_LOSS = "loss attenuation atten"


def whole_numbers(table: Table, column: int, what: str) -> Indices:
    """A column of distinct whole numbers."""
    values, seen = table.numbers(column), dict[float, int]()
    for row, value in enumerate(values):
        if not 0 <= value < 2**31 or value != int(value):
            raise table.fault(row, f"{what} {value:g} is not a whole number from 0")
        if value in seen:
            raise table.fault(row, f"{what} {value:g} already stands in row {table.lines[seen[value]]}")
        seen[value] = row
    return values.astype(int)


def element_order(table: Table, column: int | None, count: int | None, what: str) -> Indices:
    """The rows in the order of their numbers, which must run from 1 to the count."""
    if len(table.rows) > MAX_POINTS:
        raise table.fault(MAX_POINTS, f"more than the limit of {MAX_POINTS} {what}s")
    count = count or len(table.rows)
    numbers = np.arange(1, len(table.rows) + 1) if column is None else whole_numbers(table, column, what)
    for row, number in enumerate(numbers):
        if not 1 <= number <= count:
            raise table.fault(row, f"{what} {number} is not among the {count} {what}s, which count from 1")
    if len(numbers) < count:
        missing = min(set(range(1, count + 1)) - set(numbers))
        raise table.fault(-1, f"the table ends with {len(numbers)} of {count} {what}s; {what} {missing} is missing")
    return np.argsort(numbers)


def phases_deg(table: Table, column: int) -> Reals:
    values = table.numbers(column)
    if np.abs(values).max() > 1e9:
        raise table.fault(int(np.argmax(np.abs(values))), "the phase is too large")
    return np.degrees(values) if words(table.headers[column]) & {"rad", "radians", "radian"} else values


def gains_db(table: Table, column: int) -> Reals:
    """A gain column in dB; one headed as a loss or an attenuation counts the other way."""
    header, values = words(table.headers[column]), table.numbers(column)
    if header == {"amplitude", "ratio"}:
        if values.min() <= 0:
            raise table.fault(int(np.argmin(values)), "a linear amplitude must be over 0")
        return 20 * np.log10(values)
    if header & {"linear", "lin"} or (header & {"amplitude", "magnitude", "mag", "amp"} and "db" not in header):
        raise InputError(f"{table.name}: {table.title(column)} is not marked as dB; give the gain in dB as gain_db")
    if np.abs(values).max() > 200:
        raise table.fault(int(np.argmax(np.abs(values))), "the gain is beyond ±200 dB")
    return -values if header & set(_LOSS.split()) else values


def gain_and_phase_columns(table: Table, index: int | None) -> tuple[int | None, int | None]:
    phase = table.find(PHASE, [index])
    return table.find(f"{GAIN} {_LOSS}", [index, phase]), phase


def index_column(table: Table, skip: Collection[int] = ()) -> int | None:
    """A column headed by nothing but a word such as `channel`; the element's number goes before the channel's."""
    found = [c for c in table.matching(_INDEX) if words(table.headers[c]) <= {*_INDEX.split(), "number", "id"}]
    found = [column for column in found if column not in skip]
    found = [column for column in found if table.is_numeric(column) or "port" not in words(table.headers[column])]
    return min(found, key=lambda column: "element" not in words(table.headers[column]), default=None)


def _exact_column(table: Table, *names: str) -> int | None:
    wanted = [{*name.split()} for name in names]
    return next((column for column, header in enumerate(table.headers) if words(header) - {"number"} in wanted), None)


def ports_from(table: Table) -> list[Port]:
    """What the columns `port`, `source` or `name`, `tag` and `segment` call each row; nothing without them."""
    keys: dict[str, list] = {}
    for key, names in (
        ("number", ["port"]),
        ("name", ["source", "name", "source name"]),
        ("tag", ["tag"]),
        ("segment", ["segment"]),
    ):
        if (column := _exact_column(table, *names)) is None:
            continue
        if key == "name" or not table.is_numeric(column):
            keys["name"] = [text.removeprefix("'") for text in table.texts(column)]
        else:
            values = table.numbers(column)
            keys[key] = [int(value) if value.is_integer() else value for value in values.tolist()]
    try:
        return [Port(**dict(zip(keys, row, strict=True))) for row in zip(*keys.values(), strict=True)]
    except ValidationError:
        raise InputError(
            f"{table.name}: ports, tags and segments are whole numbers, and names one short line"
        ) from None


def row_ports(table: Table) -> list[Port]:
    """The ports of a table whose rows are known by them alone, and not by an element's number."""
    return [] if _exact_column(table, "element") is not None else ports_from(table)


def level_role(table: Table, column: int | None) -> dict[str, int | None]:
    return {"loss" if column in table.matching(_LOSS) else "db": column}


def _calibration_columns(table: Table) -> tuple[int | None, int | None, int | None]:
    if not table.has_header:
        return (0, 1, 2) if len(table.headers) == 3 else (None, None, None)
    channel = table.find("channel ch chan kanal", table.matching(f"{GAIN} {PHASE}"))
    index = index_column(table) if channel is None else channel
    return index, *gain_and_phase_columns(table, index)


def _calibration_roles(table: Table) -> Guesses:
    index, gain, phase = _calibration_columns(table)
    return named(number=index, phase=phase, **level_role(table, gain))


def calibration_from(table: Table, count: int | None) -> Complexes:
    """Each channel's complex gain, in the order of the channels."""
    index, gain, phase = _calibration_columns(table)
    if (parts := _parts(table)) and gain is None:
        return _complex(table, parts)[element_order(table, index, count, "channel")]
    if gain is None or phase is None:
        raise InputError(f"{table.name}: a calibration table needs the columns channel, gain_db and phase_deg")
    return phasor(gains_db(table, gain), phases_deg(table, phase))[element_order(table, index, count, "channel")]


def _parts(table: Table) -> tuple[int, int] | None:
    real, imaginary = table.find("real re"), table.find("imag im imaginary")
    return None if real is None or imaginary is None else (real, imaginary)


def _complex(table: Table, parts: tuple[int, int]) -> Complexes:
    return table.numbers(parts[0]) + 1j * table.numbers(parts[1])


def _size_and_phase(table: Table) -> tuple[int | None, int | None]:
    if not table.has_header:
        size, phase, *_ = *table.numeric_columns, None, None
        return (size, phase) if len(table.numeric_columns) <= 2 else (None, None)
    phase = table.find(PHASE, table.matching("code"))
    return next((column for column in table.matching(GAIN) if column != phase), None), phase


def _excitation_roles(table: Table) -> Guesses:
    found = named(number=index_column(table), name=_exact_column(table, "source", "name", "source name"))
    found |= polarisation_roles(table)
    if parts := _parts(table):
        return found | named(real=parts[0], imaginary=parts[1])
    size, phase = _size_and_phase(table)
    found |= named(phase=phase, **{"db" if size in table.matching("db") else "field": size})
    if size is not None and not table.has_header and table.usable_numbers(size).max() <= 0:
        found[size] = "db", "it has no value over 0", False
    return found


def weights_from(table: Table) -> Complexes:
    """By row: real and imaginary parts, or amplitude (linear or dB) and phase; if bare, amplitude and degrees."""
    if parts := _parts(table):
        return _complex(table, parts)
    size, phase = _size_and_phase(table)
    if size is None:
        raise InputError(f"{table.name}: head the columns amplitude (or amplitude_db) and phase_deg, or real and imag")
    amplitude, names = table.numbers(size), words(table.headers[size])
    if "db" in names:
        amplitude = from_db(np.minimum(-amplitude if names & set(_LOSS.split()) else amplitude, 240))
    elif amplitude.min() < 0:
        raise table.fault(int(np.argmin(amplitude)), "an amplitude is negative; if it is in dB, head it amplitude_db")
    elif "power" in names:
        amplitude = np.sqrt(amplitude)
    return amplitude * np.exp(1j * np.radians(0 if phase is None else phases_deg(table, phase)))


def excitations_from(table: Table, count: int | None) -> Complexes:
    """In the order of the elements' numbers."""
    return weights_from(table)[element_order(table, index_column(table), count, "element")]


GAIN_ROLES: dict[Role, tuple[str, str]] = {
    "db": ("Gain in dB", "gain_db"),
    "loss": ("Loss in dB", "loss_db"),
    "field": ("Linear amplitude", "amplitude ratio"),
    "phase": ("Phase", "phase"),
}
_PART_ROLES: dict[Role, tuple[str, str]] = {"real": ("Real part", "real"), "imaginary": ("Imaginary part", "imag")}
CALIBRATION = Scheme(
    {"number": ("Channel", "channel"), **GAIN_ROLES, **_PART_ROLES}, _calibration_roles, ("number", "db", "phase")
)
EXCITATIONS = Scheme(
    {
        "number": ("Element's number", "element"),
        "name": ("Source's name", "name"),
        "polarisation": ("Polarisation", "polarisation"),
        **GAIN_ROLES,
        "power": ("Linear power", "weight power"),
        **_PART_ROLES,
    },
    _excitation_roles,
    ("field", "phase"),
)
