"""Which columns of a chamber or report table hold what, and which of its rows make one cut."""

import re
from collections import Counter

import numpy as np

from engine.errors import InputError
from engine.numeric import HERTZ, Complexes, Indices, Reals, from_db
from engine.readers.numbers import decimal_mark, to_number
from engine.readers.reading import Reading
from engine.readers.table import Table, words

_ANGLE = "angle angles theta phi az azimuth el elevation winkel position θ φ"
_PHASE = "phase ph arg ang cang"
_LEVEL = "db dbi dbm dbd gain level mag magnitude amplitude amp abs power field value messwert pegel"
_FREQUENCY = "freq frequency frequenz messfrequenz hz khz mhz ghz"
_DB = {"db", "dbi", "dbm", "dbd", "dbv"}
_RADIANS = {"rad", "radian", "radians"}
_DEGREES = {"deg", "degree", "degrees", "°", "grad"}
PAIRED = ("db-phase", "linear-phase", "real-imag")


def _function(header: str) -> str:
    """What HFSS applies to a quantity: `re` in `re(rETheta)[mV]`."""
    found = re.match(r"\s*(re|im|mag|db\w*|c?ang_\w+)\(", header, re.IGNORECASE)
    return found[1].lower().partition("_")[0] if found else ""


def _columns(table: Table, names: str) -> list[int]:
    def fits(header: str) -> bool:
        return bool(({_function(header)} if _function(header) else words(header)) & set(names.split()))

    return [column for column, header in enumerate(table.headers) if fits(header) and table.is_numeric(column)]


def _units(table: Table, column: int) -> set[str]:
    """The words of a column's header, and of a unit column that follows it."""
    is_followed = column + 1 < len(table.headers) and not table.is_numeric(column + 1)
    return words(table.headers[column]) | (words(table.texts(column + 1)[0]) if is_followed else set())


def angle_column(table: Table, reading: Reading) -> int:
    numeric = [column for column in range(len(table.headers)) if table.is_numeric(column)]
    if len(numeric) < 2:
        raise InputError(f"{table.name}: a pattern needs a column of angles and one of levels")
    others = _columns(table, f"{_LEVEL} phase")
    named = [column for column in _columns(table, _ANGLE) if column not in others]
    named = named or [column for column in _columns(table, "deg degrees rad °") if column not in others]
    guess = max(named or numeric[:1], key=lambda column: len(set(table.texts(column))))
    return reading.choose("angle_column", guess + 1, f"The angles are in {table.title(guess)}.") - 1


def _numbered(table: Table, columns: list[int]) -> list[int]:
    """In the order of the element numbers in their headers, where each has a different one."""
    numbers = [re.findall(r"\d+", table.headers[column]) for column in columns]
    if not all(len(each) == 1 for each in numbers) or len({each[0] for each in numbers}) < len(columns):
        return columns
    return [column for _, column in sorted(zip((int(each[0]) for each in numbers), columns, strict=True))]


def _guess_values(table: Table, angle: int) -> tuple[list[int], str, bool]:
    """The value columns, their form, and whether the header left that open."""
    real, imaginary = _columns(table, "re real"), _columns(table, "im imag imaginary")
    phases = [column for column in _columns(table, _PHASE) if column != angle]
    levels = [column for column in _columns(table, _LEVEL) if column not in (angle, *phases)]
    if real or imaginary:
        if len(real) != len(imaginary):
            raise InputError(f"{table.name}: {len(real)} real columns stand beside {len(imaginary)} imaginary ones")
        return (
            [c for pair in zip(_numbered(table, real), _numbered(table, imaginary), strict=True) for c in pair],
            "real-imag",
            False,
        )
    if not levels:
        skipped = (angle, *phases, *_columns(table, f"{_FREQUENCY} {_ANGLE}"))
        levels = [c for c in range(len(table.headers)) if c not in skipped and table.is_numeric(c)]
        if not levels:
            raise InputError(f"{table.name}: no column of levels was found")
        if not table.has_header and len(levels) > 2 and len(levels) % 2 == 0:
            return levels, "real-imag", True
        if not table.has_header and len(levels) == 2:
            levels, phases = levels[:1], levels[1:]
    units, values = _units(table, levels[0]), table.numbers(levels[0], allow_blank=True)
    is_db = bool(units & _DB) or bool(np.any(values < 0))
    is_open = not (units & {*_DB, "v", "mv", "w", "mw", "linear", "mag", "magnitude", "amplitude", "amp"})
    if phases and len(phases) == len(levels):
        pairs = zip(_numbered(table, levels), _numbered(table, phases), strict=True)
        return [column for pair in pairs for column in pair], "db-phase" if is_db else "linear-phase", is_open
    form = "db" if is_db else "power" if units & {"power", "w", "mw", "gain"} else "linear"
    return levels[:1], form, is_open or len(levels) > 1


def angle_unit(table: Table, column: int, values: Reals, reading: Reading, key: str) -> float:
    """Degrees in one unit of a column."""
    units = _units(table, column)
    is_small = np.nanmax(np.abs(values), initial=0) <= 2 * np.pi + 0.02
    is_radians = bool(units & _RADIANS) or (is_small and not units & _DEGREES and key == "angle_unit")
    is_doubt = is_small and not units & (_RADIANS | _DEGREES)
    said = f"{'Angles' if key == 'angle_unit' else 'Phases'} are in {'radians' if is_radians else 'degrees'}."
    return 180 / np.pi if reading.choose(key, "rad" if is_radians else "deg", said, bool(is_doubt)) == "rad" else 1.0


def values_of(table: Table, angle: int, reading: Reading) -> tuple[list[int], Complexes, bool]:
    """The columns used, a column of fields for each pattern (NaN where blank), and whether they have phase."""
    if not (reading.given("value_columns") and reading.given("values")):
        guess, form, is_open = _guess_values(table, angle)
        said = f"The values are in {', '.join(map(table.title, guess[:4]))}{', …' * (len(guess) > 4)}."
        reading.choose("value_columns", tuple(column + 1 for column in guess), said, is_open and len(table.headers) > 2)
        reading.choose("values", form, f"They are read as {form}.", is_open)
    columns, form = [column - 1 for column in reading.given("value_columns")], reading.given("values")
    reading.choices |= {"value_columns": reading.given("value_columns"), "values": form}
    if form in PAIRED and len(columns) % 2:
        raise InputError(f"{table.name}: {form} needs the value columns in pairs")
    data = np.array([table.numbers(column, allow_blank=True) for column in columns]).T
    if np.nanmax(np.abs(data), initial=0) > 1e100:
        raise table.fault(int(np.nanargmax(np.abs(data).ravel()) // len(columns)), "a value is too large to be a field")
    scales = np.array(
        [1e-3 if "mv" in words(table.headers[c]) else 1e-6 if "uv" in words(table.headers[c]) else 1 for c in columns]
    )
    if form == "real-imag":
        return columns, (data * scales)[:, ::2] + 1j * (data * scales)[:, 1::2], True
    step = 2 if form in PAIRED else 1
    sizes = data[:, ::step]
    if not form.startswith("db") and np.any(sizes < 0):
        raise table.fault(int(np.argmax((sizes < 0).any(axis=1))), "a magnitude is negative; are the values in dB?")
    sizes = (
        from_db(sizes.clip(-600, 600))
        if form.startswith("db")
        else np.sqrt(sizes)
        if form == "power"
        else sizes * scales[::step]
    )
    if form not in PAIRED:
        return columns, sizes.astype(complex), False
    phases = data[:, 1::2] * angle_unit(table, columns[1], data[:, 1::2], reading, "phase_unit")
    return columns, sizes * np.exp(1j * np.radians(phases)), True


def _labels(table: Table, column: int) -> np.ndarray:
    """A column as comparable text: 10, 10.0 and 10,0 are one value, and letter case does not count."""
    if table.is_numeric(column):
        return np.array([f"{value:z.10g}" for value in table.numbers(column, allow_blank=True)])
    return np.array([text.upper() for text in table.texts(column)])


def _label(text: str) -> str:
    try:
        return f"{to_number(text, decimal_mark([text]) or 'point'):z.10g}"
    except ValueError:
        return text.upper()


def _at_frequency(table: Table, used: list[int], reading: Reading) -> tuple[list[int], Indices]:
    for column in (column for column in _columns(table, _FREQUENCY) if column not in used):
        if scale := next((scale for unit, scale in HERTZ.items() if unit in _units(table, column)), None):
            hertz = table.numbers(column, allow_blank=True) * scale
            frequencies = np.unique(hertz[hertz > 0]).tolist()
            if frequencies:
                return [column], hertz == frequencies[reading.frequency_index(frequencies, table.name)]
    return [], np.ones(len(table.rows), bool)


def rows_of_cut(table: Table, used: list[int], strength: Reals, reading: Reading) -> Indices:
    """A table may hold many cuts, told apart by columns such as the polarisation or a second axis."""
    frequency, rows = _at_frequency(table, used, reading)
    given, where, offers = dict(reading.given("where") or ()), [], {}
    measured = _columns(table, f"{_LEVEL} {_PHASE} re im real imag")
    angles = np.array(table.texts(used[0]))[rows]
    for column in (column for column in range(len(table.headers)) if column not in (*used, *frequency, *measured)):
        labels = _labels(table, column)
        counts = Counter(labels[rows].tolist())
        # A positioner that is still settling leaves a few rows at stray values.
        usual = sorted(label for label, count in counts.items() if count >= max(max(counts.values()) / 5, 3))
        if column + 1 not in given and (len(usual) < 2 or len(set(angles)) == len(angles)):
            continue
        offers[column + 1] = sorted(usual, key=float) if table.is_numeric(column) else usual
        strongest = str(labels[np.argmax(np.where(rows & np.isin(labels, usual), np.nan_to_num(strength), -1))])
        label = _label(given.get(column + 1, strongest))
        if column + 1 not in given:
            reading.note(f"Only rows where {table.title(column)} is {label} are used: they hold the peak.", True)
        rows = rows & (labels == label)
        if not rows.any():
            raise InputError(f"{table.name}: no row has {label} in {table.title(column)}")
        where.append((column + 1, label))
    reading.choices["where"], reading.offers["where"] = tuple(where), offers
    return rows
