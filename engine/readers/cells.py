"""Text or a workbook, split into rows of cells."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator

from engine.errors import InputError
from engine.files import MAX_FILE_BYTES
from engine.progress import Progress
from engine.readers.numbers import looks_numeric

Row = tuple[int, list[str]]
COMMENT_MARKS = ("#", "!", "%", "//")
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
SPACED = "Columns are separated by spaces."
_SAMPLE_LINES = 60
# A quoted name, or a word together with the bracketed unit that follows it.
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[\[(][^\])]*[\])])?)')


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = [quoted or word for quoted, word in _WORD.findall(line)]
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return _trimmed([cell.strip() for cell in cells])


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _fitness(lines: list[str], separator: str) -> float:
    """How well a separator gives rows of numbers."""
    rows = [row for line in lines if any(map(looks_numeric, row := _split(line, separator)))]
    if not rows or (separator != " " and not any(separator in line for line in lines[len(lines) // 2 :])):
        return 0.0
    cells = [cell for row in rows for cell in row if cell]
    regularity = Counter(map(len, rows)).most_common(1)[0][1] / len(rows)
    numeric = sum(map(looks_numeric, cells)) / len(cells)
    # Tabs and semicolons are never part of a number, so blank cells are no evidence against them.
    return len(rows) * (numeric * regularity if separator in ", " else 1.0)


def _separator(lines: list[str], name: str, decimal: str | None) -> str:
    filled = [line for line in lines if line.strip() and not line.lstrip().startswith(COMMENT_MARKS)]
    sample = filled[:_SAMPLE_LINES] + filled[_SAMPLE_LINES :: len(filled) // _SAMPLE_LINES + 1]
    best = max(_SEPARATORS, key=lambda separator: _fitness(sample, separator))
    body = [line for line in sample if any(map(looks_numeric, _split(line, best)))]
    if best != "," or not all(re.fullmatch(r"\s*[+-]?\d+(,\d+)?\s*", line) for line in body):
        return best
    if decimal:
        return " " if decimal == "comma" else ","
    above = sample[: sample.index(body[0])]
    if not above:
        raise InputError(f"{name}: {body[0].strip()!r} could be two columns or a decimal comma; add a header row")
    return "," if "," in above[-1] else " "


def text_rows(text: str, name: str, decimal: str | None, assumptions: list[str], progress: Progress) -> Iterator[Row]:
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        lines[0] = ""
    try:
        separator = declared[1] if declared else _separator(lines, name, decimal)
        assumptions.append(f"Columns are separated by {_SEPARATORS.get(separator, separator)}.")
        for number, line in enumerate(lines, 1):
            if number % 5000 == 0:
                progress(number / len(lines), f"Reading {name}")
            if cells := _split(line, separator):
                yield number, cells
    except csv.Error as error:
        raise InputError(f"{name}: not a table: {error}") from None


def workbook_rows(data: bytes, name: str, sheet: str | None, assumptions: list[str]) -> list[Row]:
    """The values that were saved with the workbook; formulas are never evaluated."""
    import warnings

    import openpyxl

    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_FILE_BYTES:
            raise InputError(f"{name}: unpacks to more than the limit of {MAX_FILE_BYTES / 1e6:.0f} MB")
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops; only values matter here.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            if sheet is not None and sheet not in book.sheetnames:
                raise InputError(f"{name}: there is no sheet {sheet!r}; it has {', '.join(book.sheetnames)}")
            for page in [book[sheet]] if sheet else book.worksheets:
                page.reset_dimensions()
                texts = (["" if cell is None else str(cell).strip() for cell in row] for row in page.values)
                rows = [(number, cells) for number, row in enumerate(texts, 1) if (cells := _trimmed(row))]
                if any(looks_numeric(cell) for _, cells in rows for cell in cells):
                    assumptions.append(f"Sheet {page.title!r} was read.")
                    return rows
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails with any of a dozen zip and XML errors.
        raise InputError(f"{name}: not a readable .xlsx workbook ({type(error).__name__})") from None
    return []
