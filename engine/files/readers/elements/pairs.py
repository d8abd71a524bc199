"""Which two rows of a list are the ports of one dual element."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from engine.common import Indices, Reals
from engine.files.readers.reading import Reading
from engine.files.readers.tables.table import Table


def _rows_alike(keys: Iterable[Hashable]) -> list[list[int]]:
    """In the order in which each key is first met."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for row, key in enumerate(keys):
        groups[key].append(row)
    return list(groups.values())


def rows_by_place(values: Reals) -> list[list[int]]:
    return _rows_alike(map(tuple, values.round(9).tolist()))


def are_pairs(groups: Sequence[Sequence[int]]) -> bool:
    return all(len(rows) == 2 for rows in groups)


def rows_by_number(table: Table, column: int | None, names_both_ports: bool) -> list[list[int]]:
    """The rows that share each element's number; nothing unless the table lists an element in two."""
    groups = [] if column is None else _rows_alike(table.numbers(column).tolist())
    return groups if are_pairs(groups) or (names_both_ports and len(groups) < len(table.rows)) else []


def note_unnamed_ports(reading: Reading) -> None:
    reading.note("Each place has two ports, so the elements are dual: the first is taken as x, the second as y.", True)


def x_then_y(table: Table, groups: list[list[int]], names: Sequence[str] | None, reading: Reading) -> Indices:
    """Elements by their two rows. `names` are the rows' polarisations, and `groups` the rows of each element."""
    if names is None:
        note_unnamed_ports(reading)
        return np.array(groups)
    for rows in groups:
        if sorted(own := [names[row] for row in rows]) != ["x", "y"]:
            words = "a dual element needs one x row and one y row, with the same place, normal and roll"
            raise table.fault(rows[-1], f"{words}; this one has {' and '.join(own[:4])}{' only' * (len(own) == 1)}")
    return np.array([sorted(rows, key=names.__getitem__) for rows in groups])
