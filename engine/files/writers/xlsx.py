"""A workbook with sheets of excitations, metrics, conventions and any warnings."""

import io
import re
from collections.abc import Iterable
from typing import Any

from engine.common import InputError
from engine.files.writers.contents import Contents
from engine.results import conventions

_MAX_ROWS = 1_048_575
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _add_sheet(book: Any, name: str, rows: Iterable[Iterable[Any]], widths: tuple[int, ...]) -> None:
    from openpyxl.cell import WriteOnlyCell

    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    for letter, width in zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", widths + widths[-1:] * 26, strict=False):
        sheet.column_dimensions[letter].width = width

    def text(value: str) -> Any:
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", value))
        cell.data_type = "s"  # A title that begins with = stays text.
        return cell

    for row in rows:
        sheet.append([text(value) if isinstance(value, str) else value for value in row])


def write(contents: Contents) -> bytes:
    from openpyxl import Workbook

    columns, figures, design = contents.columns(), contents.figures(), contents.design
    if len(columns["element"]) > _MAX_ROWS:
        raise InputError(f"a sheet holds {_MAX_ROWS:,} rows, and this table has more; export it as csv")
    book, stream = Workbook(write_only=True), io.BytesIO()
    _add_sheet(book, "Excitations", [columns, *zip(*(v.tolist() for v in columns.values()), strict=True)], (20,))
    if contents.is_table:
        _add_sheet(book, "Metrics", [figures, *zip(*figures.values(), strict=True)], (24,))
    else:
        _add_sheet(book, "Metrics", [("metric", "value"), *((name, *v) for name, v in figures.items())], (28, 16))
    about = {"title": design.title, "notes": design.notes, "method": design.method.name, **conventions(design)}
    _add_sheet(book, "Conventions", [("topic", "meaning"), *about.items()], (12, 110))
    if notices := contents.subject.warnings:
        _add_sheet(book, "Warnings", [("code", "message"), *((n.code, n.message) for n in notices)], (20, 140))
    book.save(stream)
    return stream.getvalue()
