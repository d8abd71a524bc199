"""The one tolerant reader of users' tables: CSV, TSV, text, xlsx and pasted cells."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.design.source import Source
from engine.errors import InputError
from engine.files import decode, read_bytes
from engine.numeric import Reals
from engine.progress import Progress, silent
from engine.readers.cells import COMMENT_MARKS, SPACED, Row, text_rows, workbook_rows
from engine.readers.numbers import decimal_mark, is_blank, looks_numeric, to_number

_UNIT_CELL = re.compile(r"[\[(].*[\])]|deg|degrees|°|rad|db[mi]?|[mc]?m|in|[kmg]?hz|-?", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#n/a|#[a-z/0]+[!?]|#{3,}", re.IGNORECASE)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def words(header: str) -> set[str]:
    """The words of a header, whatever their case and punctuation: `Gain (dB)` and `gain_db` agree."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z]{2})(?=dB|DB)", " ", header)
    return set(re.findall(r"[^\W\d_]+|°", spaced.lower()))


@dataclass(frozen=True)
class Table:
    """`headers` are empty strings where the table has none. `lines` is each row's line in the file."""

    name: str
    headers: list[str]
    rows: list[list[str]]
    lines: list[int]
    decimal: str
    assumptions: tuple[str, ...]

    @property
    def has_header(self) -> bool:
        return any(self.headers)

    def title(self, column: int) -> str:
        return repr(self.headers[column]) if self.headers[column] else f"column {column + 1}"

    def titles(self) -> list[str]:
        """Every column's title, unquoted, for the user to choose from."""
        return [self.title(column).strip("'") for column in range(len(self.headers))]

    def fault(self, row: int, reason: str) -> InputError:
        return InputError(f"{self.name}, row {self.lines[row]}: {reason}")

    def matching(self, names: str) -> list[int]:
        """The columns whose header holds any of some space-separated words."""
        return [column for column, header in enumerate(self.headers) if words(header) & set(names.split())]

    def find(self, names: str, skip: Iterable[int | None] = ()) -> int | None:
        """The one column that matches, or None. Two that match are ambiguous."""
        found = [column for column in self.matching(names) if column not in skip]
        if len(found) > 1:
            raise InputError(f"{self.name}: both {self.title(found[0])} and {self.title(found[1])} could be the "
                             f"{names.split()[0]} column; rename or remove one")  # fmt: skip
        return found[0] if found else None

    def texts(self, column: int) -> list[str]:
        if column >= len(self.headers):
            raise InputError(f"{self.name}: there is no column {column + 1}; the table has {len(self.headers)}")
        return [row[column] if column < len(row) else "" for row in self.rows]

    def is_numeric(self, column: int) -> bool:
        sample = [cell for cell in self.texts(column)[:: len(self.rows) // 200 + 1] if not is_blank(cell)]
        return 2 * sum(map(looks_numeric, sample)) > len(sample)

    def numbers(self, column: int, allow_blank: bool = False) -> Reals:
        """A column's values, with NaN for blanks where they are allowed."""
        cells = self.texts(column)
        if self.decimal == "point" and "_" not in "".join(cells):
            try:
                values = np.array(cells, float)
                if np.isfinite(values).all():
                    return values
            except ValueError:
                pass  # The slow path below reads it, or names the row.
        return np.array([self._number(row, column, cell, allow_blank) for row, cell in enumerate(cells)])

    def _number(self, row: int, column: int, cell: str, allow_blank: bool) -> float:
        if is_blank(cell):
            if allow_blank:
                return np.nan
            raise self.fault(row, f"{self.title(column)} is blank")
        try:
            return to_number(cell, self.decimal)
        except ValueError:
            hint = f"; the rest of the table uses a decimal {self.decimal}" if looks_numeric(cell) else ""
            raise self.fault(row, f"{cell[:40]!r} in {self.title(column)} is not a number{hint}") from None


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(COMMENT_MARKS) and not _SPREADSHEET_ERROR.fullmatch(cells[0])


def _numeric_columns(cells: list[str]) -> tuple[int, ...]:
    return () if _is_comment(cells) else tuple(column for column, cell in enumerate(cells) if looks_numeric(cell))


def _rejoined(cells: list[str], count: int) -> list[str]:
    """A header that was split at its spaces, such as `Gain dB`, put back into `count` names where that is certain."""
    if count == 1:
        return [" ".join(cells)]
    names = cells[:1]
    for cell in cells[1:]:
        names[-1:] = [f"{names[-1]} {cell}"] if _UNIT_CELL.fullmatch(cell) else [names[-1], cell]
    return names


def _header(above: list[Row], width: int) -> tuple[list[str], int]:
    """The header among the rows above the first full row of data, and the index of the row after it."""
    for index in reversed(range(len(above))):
        cells = above[index][1]
        if _is_comment(cells):
            cells = [cells[0].lstrip("#!%/ "), *cells[1:]]
            cells = cells[1:] if len(cells) > width and not cells[0] else cells
            if len(cells) != width or (width == 1 and index):
                continue
        if len(cells) < width or any(map(looks_numeric, cells)) or not words(" ".join(cells)):
            continue
        if index and all(map(_UNIT_CELL.fullmatch, cells)) and len(above[index - 1][1]) >= len(cells):
            names = above[index - 1][1]
            cells = [f"{name} {unit}".strip() for name, unit in zip(names, cells + [""] * len(names), strict=False)]
        return cells, index + 1
    return [], 0


def _table(rows: list[Row], name: str, decimal: str | None, assumptions: list[str]) -> Table:
    sample = rows[:200] + rows[200 :: len(rows) // 200 + 1]
    layouts = Counter(layout for _, cells in reversed(sample) if (layout := _numeric_columns(cells)))
    if not layouts:
        raise InputError(f"{name}: no rows of numbers were found")
    usual = set(layouts.most_common(1)[0][0])
    first = next(index for index, (_, cells) in enumerate(rows) if usual <= set(_numeric_columns(cells)))
    headers, start = _header(rows[:first], max(usual) + 1)
    if headers and SPACED in assumptions and len(headers) > (count := len(rows[first][1])):
        headers = _rejoined(headers, count)
        if len(headers) != count:
            raise InputError(
                f"{name}, row {rows[start - 1][0]}: {len(headers)} names stand over {count} columns; "
                "put names with spaces in quotes"
            )
    # Under a header, a row with digits that reads badly is faulty data, to be reported rather than passed over.
    early = [row for row in rows[start:first] if not _is_comment(row[1])]
    body = [row for row in early if _numeric_columns(row[1]) or (headers and re.search(r"\d", "".join(row[1])))]
    body += [row for row in rows[first:] if not _is_comment(row[1]) and row[1] != headers]
    width = len(headers) or max(len(cells) for _, cells in body[:200])
    for number, cells in body:
        if len(cells) > width and any(map(looks_numeric, cells[width:])):
            raise InputError(
                f"{name}, row {number}: {len(cells)} cells where the table has {width} columns; "
                "is the separator also used as a decimal mark?"
            )
    decimal = decimal or decimal_mark(cell for _, cells in body for cell in cells)
    if decimal is None:
        number, cell = next((n, cell) for n, cells in body for cell in cells if "," in cell and looks_numeric(cell))
        raise InputError(
            f'{name}, row {number}: {cell!r} could be a decimal comma or a thousand; set decimal = "comma"'
        )
    if decimal == "comma":
        assumptions.append("The decimal mark is a comma.")
    lines = [number for number, _ in body]
    return Table(name, headers or [""] * width, [cells for _, cells in body], lines, decimal, tuple(assumptions))


def parse_table(text: str, name: str = "The pasted cells", decimal: str | None = None) -> Table:
    assumptions: list[str] = []
    rows = text_rows(text.replace("\r\n", "\n").replace("\r", "\n"), name, decimal, assumptions, silent)
    return _table(list(rows), name, decimal, assumptions)


def read_table(path: Path, decimal: str | None = None, sheet: str | None = None, progress: Progress = silent) -> Table:
    data, name = read_bytes(path), path.name
    assumptions: list[str] = []
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{name}: this is an old .xls or a password-protected workbook; save it as .xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        rows = workbook_rows(data, name, sheet, assumptions)
    else:
        rows = list(text_rows(decode(data, name, assumptions), name, decimal, assumptions, progress))
    return _table(rows, name, decimal, assumptions)


def table_of(source: Source, headers: Sequence[str], progress: Progress = silent) -> Table:
    """A source's table. Columns that the user picked are given these headers, in order, whatever their own."""
    if len(source.files) != 1:
        raise InputError(f"one table is needed here, not {len(source.files)} files")
    table = read_table(Path(source.files[0]), source.decimal, source.sheet, progress)
    if not source.value_columns:
        return table
    if len(source.value_columns) > len(headers):
        raise InputError(f"{table.name}: choose at most {len(headers)} columns: {', '.join(headers)}")
    names = [name.replace("_deg", f"_{source.phase_unit or 'deg'}") for name in headers[: len(source.value_columns)]]
    rows = zip(*(table.texts(column - 1) for column in source.value_columns), strict=True)
    return replace(table, headers=names, rows=list(map(list, rows)))
