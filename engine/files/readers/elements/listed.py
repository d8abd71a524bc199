"""A table with a row for each element or state, and the role of each column: as the user chose, or as it is guessed."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.common import InputError, Progress, silent
from engine.design import Role
from engine.files.readers.patterns.column import Column
from engine.files.readers.patterns.rows import label_of, labels_of
from engine.files.readers.reading import Reading
from engine.files.readers.tables.headings import DEGREES, RADIANS, heading_of, words
from engine.files.readers.tables.numbers import looks_numeric
from engine.files.readers.tables.table import Table, read_table

# By column from 0: the role, the reason, and whether it is sure.
Guesses = dict[int, tuple[Role, str, bool]]
NAMED = "its header says so"
_PORT_COLUMNS = ({"port"}, {"tag"}, {"segment"})
_MOST_TURNED_ROWS, _LEAST_TURNED_COLUMNS = 3, 5


@dataclass(frozen=True)
class Scheme:
    """`roles` give each role's label, and the header under which the reader knows it. `units` are words that it keeps.

    `order` are the roles of a source's `value_columns`. With `is_by_header`, the reader needs no help with a table
    that the user has left alone. The ports' columns reach it by their headers, without a role.
    """

    roles: dict[Role, tuple[str, str]]
    guess: Callable[[Table], Guesses]
    order: tuple[Role, ...]
    units: frozenset[str] = DEGREES | RADIANS
    is_by_header: bool = True

    @property
    def role_names(self) -> dict[Role, str]:
        return {role: label for role, (label, _) in self.roles.items()} | {
            "label": "Chooses rows",
            "unknown": "Not used",
        }


def _names_port(header: str) -> bool:
    return words(header) - {"number"} in _PORT_COLUMNS


def named(**columns: int | None) -> Guesses:
    return {column: (role, NAMED, True) for role, column in columns.items() if column is not None}  # type: ignore[misc]


def lies_across(table: Table) -> bool:
    """Whether it has a row for each quantity, and a column for each element."""
    is_labelled = not table.is_numeric(0) and {frozenset("x"), frozenset("y")} <= {
        words(text) & set("xyz") for text in table.texts(0)[:8]
    }
    is_wide = len(table.rows) <= _MOST_TURNED_ROWS and len(table.numeric_columns) >= _LEAST_TURNED_COLUMNS
    is_of_one_kind = len(set(map(looks_numeric, table.texts(0)[:8]))) == 1
    return (is_labelled and len(table.rows) < 8) or (is_wide and not table.has_header and is_of_one_kind)


def _upright(table: Table, reading: Reading) -> Table:
    if len(table.rows) <= 8 or reading.source.transposed:
        reading.offers["transposed"] = True
    if reading.source.transposed is None and not lies_across(table):
        if not table.has_header and len(table.rows) <= _MOST_TURNED_ROWS and len(table.numeric_columns) == 4:
            reading.note("Each row is taken as an element; if each column is one, transpose the table.", True)
        return table
    return table.transposed() if reading.choose("transposed", True, "Each column is taken as an element.") else table


def _roles(table: Table, scheme: Scheme, reading: Reading) -> Guesses:
    source, guessed = reading.source, Guesses()
    if len(source.value_columns) > len(scheme.order):
        raise InputError(f"{table.name}: choose at most {len(scheme.order)} columns: {', '.join(scheme.order)}")
    with suppress(InputError):
        guessed = scheme.guess(table)
    if source.value_columns:
        guessed = {column: each for column, each in guessed.items() if each[0] in ("roll", "polarisation")}
    chosen = dict(zip(source.value_columns, scheme.order, strict=False)) | dict(source.roles)
    kept = {column: each for column, each in guessed.items() if each[0] == "label" or each[0] not in chosen.values()}
    return kept | {number - 1: (role, "it was chosen", True) for number, role in chosen.items()}


def _check(table: Table, roles: Guesses, scheme: Scheme) -> None:
    seen: dict[Role, int] = {}
    for column, (role, _, _) in sorted(roles.items()):
        table.texts(column)
        if role not in scheme.role_names:
            raise InputError(
                f"{table.name}: no column has the role {role} here; choose from {', '.join(scheme.role_names)}"
            )
        if role in scheme.roles and seen.setdefault(role, column) != column:
            raise InputError(
                f"{table.name}: both {table.title(seen[role])} and {table.title(column)} have the role {role}"
            )


def _chosen_rows(table: Table, roles: Guesses, reading: Reading) -> Table:
    given, where = dict(reading.source.where), []
    dividers = {column for column, each in roles.items() if each[0] == "label"} | {number - 1 for number in given}
    for column in sorted(dividers):
        labels = labels_of(table, column, is_exact=True)
        if len(offered := list(dict.fromkeys(labels.tolist()))) < 2 and column + 1 not in given:
            continue
        counts = Counter(labels.tolist())
        usual = next(label for label in offered if counts[label] > max(counts.values()) / 5)
        reading.offers.setdefault("where", {})[column + 1] = offered
        if (label := label_of(given.get(column + 1, usual))) not in offered:
            raise InputError(f"{table.name}: no row has {label} in {table.title(column)}")
        if column + 1 not in given:
            reading.note(
                f"Of the {len(offered)} values of {table.title(column)}, only rows with {label} are used.", True
            )
        table, reading.choices["where"] = table.only(labels == label), tuple(where := [*where, (column + 1, label)])
    return table


def _with_headers(table: Table, roles: Guesses, scheme: Scheme, phase_unit: str | None) -> Table:
    def header(column: int, own: str) -> str:
        if (role := roles[column][0] if column in roles else None) not in scheme.roles:
            return own if role is None and _names_port(own) else ""
        assert role is not None
        if role == "number" and words(own) - {"number"} == {"port"}:
            return own
        units = [phase_unit] if role == "phase" and phase_unit else sorted(words(own) & scheme.units)
        return " ".join([scheme.roles[role][1], *units])

    return replace(table, headers=[header(*each) for each in enumerate(table.headers)], own_headers=table.headers)


def with_roles(table: Table, scheme: Scheme, reading: Reading) -> Table:
    """The rows that are chosen, under the headers that the reader knows."""
    table, source = _upright(table, reading), reading.source
    roles = _roles(table, scheme, reading)
    reasons = "nothing says what it is", "it needs no role, and is read by its header"
    shown = [
        (roles.get(column) or ("unknown", reasons[_names_port(header)], True), heading_of(header))
        for column, header in enumerate(table.headers)
    ]
    reading.offers |= {"table": table, "role_names": scheme.role_names}
    reading.offers["roles"] = [Column(role, reason, heading, is_sure) for (role, reason, is_sure), heading in shown]
    _check(table, roles, scheme)
    for column, (role, reason, is_sure) in sorted(roles.items()):
        if not is_sure:
            title = table.title(column)
            reading.note(f"{title[0].upper()}{title[1:]} is read as “{scheme.role_names[role]}”: {reason}.", True)
    if source.roles:
        reading.choices["roles"] = tuple(sorted((column + 1, each[0]) for column, each in roles.items()))
    if any(role == "phase" for role, _, _ in roles.values()) and (source.roles or source.value_columns):
        reading.offers["phase_unit"] = ("deg", "rad")
    table = _chosen_rows(table, roles, reading)
    is_left_alone = scheme.is_by_header and not (source.roles or source.value_columns)
    is_left_alone &= all(is_sure for _, _, is_sure in roles.values())
    return table if is_left_alone else _with_headers(table, roles, scheme, source.phase_unit)


def listed_table(reading: Reading, scheme: Scheme, progress: Progress = silent) -> Table:
    source = reading.source
    if len(source.files) != 1:
        raise InputError(f"one table is needed here, not {len(source.files)} files")
    table = read_table(Path(source.files[0]), source.model_copy(update={"top_row": "data"}), progress)
    for assumption in table.assumptions:
        reading.note(assumption)
    return with_roles(table, scheme, reading)


def counts_rows(table: Table, column: int) -> bool:
    values = table.usable_numbers(column)
    return len(values) == len(table.rows) > 1 and values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))
