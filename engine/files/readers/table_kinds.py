"""What a table seems to hold: a pattern, unless it says otherwise or cannot be one."""

from pathlib import Path

import numpy as np

from engine.common import InputError, Progress, silent
from engine.design import Source
from engine.files.readers.elements.coordinates import LENGTH_WORDS, names_coordinates
from engine.files.readers.elements.listed import lies_across
from engine.files.readers.patterns.column import LEVEL_ROLES, Column
from engine.files.readers.patterns.roles import no_pattern, roles_of
from engine.files.readers.tables.headings import AXES, heading_of, words
from engine.files.readers.tables.sweeps import is_axis, is_sweep
from engine.files.readers.tables.table import Table, read_table

_ROW_NAMES = {"element", "port", "tag", "source"}
_PLACE_WORDS = {"x", "y", "z", "pos", "position", "coordinate", "center", "centre", "mid", *LENGTH_WORDS}
_MOST_LISTED_NUMBERS = 5


def _is_coordinate(header: str) -> bool:
    return bool(words(header) & set("xyz")) and words(header) <= _PLACE_WORDS


def _is_length(header: str) -> bool:
    return _is_coordinate(header) or (bool(words(header) & LENGTH_WORDS.keys()) and words(header) <= _PLACE_WORDS)


def _has_names(table: Table) -> bool:
    """Whether each row has a word of its own, as an element does and a sample does not."""
    texts = (table.texts(column) for column in range(len(table.headers)) if not table.is_numeric(column))
    return any(len(set(each)) == len(each) > 1 and all(text[:1].isalpha() for text in each) for each in texts)


def _runs_as_points(table: Table, columns: list[Column]) -> bool:
    """What would be the angles do not sweep once, and what would be the levels are even steps, or stand still."""
    angles, levels = (
        [at for at, each in enumerate(columns) if each.role in roles] for roles in (["angle"], LEVEL_ROLES)
    )
    if not angles or any(column.heading.words & AXES for column in columns):
        return False
    steps = np.diff(table.usable_numbers(angles[0]))
    is_one_sweep = bool(np.all(steps > 0) or np.all(steps < 0))
    return all(is_axis(table.usable_numbers(at)) and not is_one_sweep for at in levels)


def _holds_places(table: Table, columns: list[Column]) -> bool:
    if any(column.is_sure and column.role in (*LEVEL_ROLES, "real") for column in columns):
        return False
    if names_coordinates(table):
        first = table.numeric_columns[0]
        is_swept = columns[first].heading.words & AXES - {"position", "pos"} and is_sweep(table.usable_numbers(first))
        has_lengths = any(column.heading.words & {"radius", *LENGTH_WORDS} for column in columns)
        return has_lengths or not is_swept
    is_unknown = not any(column.is_sure and column.heading.words and column.role != "unknown" for column in columns)
    is_short = len(table.numeric_columns) <= _MOST_LISTED_NUMBERS
    return is_unknown and is_short and (_has_names(table) or _runs_as_points(table, columns))


def _are_weights(table: Table) -> bool:
    """Named rows of two bare numbers, which run as dB under a peak and degrees do."""
    if table.has_header or len(table.numeric_columns) != 2 or not _has_names(table):
        return False
    levels, phases = map(table.usable_numbers, table.numeric_columns)
    return bool(-100 < levels.min() < 0 and levels.max() <= 0 and np.abs(phases).max() <= 360 and not is_axis(levels))


def table_kind(table: Table) -> str:
    """`pattern`, `positions`, `excitations`, `calibration` or `states`."""
    names = [heading_of(header).words for header in table.headers]
    is_listed = any(
        each and each <= _ROW_NAMES | {"number", "no", "id", "name"} and each & _ROW_NAMES for each in names
    )
    # Beside lengths, a roll is an element's and not a positioner's.
    axes = AXES - {"position", "pos"} - ({"roll"} if any(map(_is_length, table.headers)) else set())
    has_angle = any(each & axes and "phase" not in each for each in names)
    is_pattern = not no_pattern(table, columns := roles_of(table, Source(files=(table.name,))))
    is_long = any(column.role == "label" for column in columns)
    if _are_weights(table):
        return "excitations"
    is_of_parts = table.matching("channel ch chan kanal code state phase")
    if not table.top_row and not is_of_parts and _holds_places(table, columns):
        return "positions"
    if table.top_row or (has_angle and (is_long or not (is_listed or frozenset({"channel"}) in names))):
        return "pattern"
    if ((is_listed or _has_names(table)) and table.matching("amplitude real magnitude weight")) or (
        (table.matching("element") or (_has_names(table) and table.matching("name"))) and table.matching("gain db")
    ):
        return "excitations"
    if table.matching("amplitude real") and len(table.headers) <= 2 and table.matching("phase imag"):
        return "excitations"
    is_placed = any(map(_is_coordinate, table.headers)) or (is_listed and table.matching("position"))
    if is_placed or table.matching("element"):
        return "positions"
    if table.matching("channel ch chan kanal port"):
        return "calibration"
    if table.matching("code state"):
        return "states"
    numeric = len(table.numeric_columns)
    is_bare_list = not table.has_header and numeric <= 3 and not any(column.role == "frequency" for column in columns)
    return "positions" if numeric == 1 or (is_bare_list and not is_pattern) else "pattern"


def table_and_kind(path: Path, source: Source, progress: Progress = silent) -> tuple[Table, str]:
    """A table with a column for each element is judged upright; read as it stands, it could pass for a matrix."""
    try:
        table = read_table(path, source, progress)
    except InputError:
        if not lies_across(table := read_table(path, source.model_copy(update={"top_row": "data"}), progress)):
            raise
    if len(table.rows) < 8 or (table.top_row and len(table.headers) < 8):
        plain = read_table(path, source.model_copy(update={"top_row": "data"}), progress)
        has_every_row = table.top_row is None or plain.lines[0] <= table.top_row.line or not plain.is_numeric(0)
        if has_every_row and lies_across(plain) and (kind := table_kind(plain.transposed())) != "pattern":
            return plain, kind
    return table, table_kind(table)
