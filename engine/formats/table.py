"""The table of export formats. A new format is one module and one row here."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from engine.errors import InputError
from engine.files import write_atomically
from engine.formats import csv_file, json_file
from engine.formats.contents import Contents
from engine.result import Result


@dataclass(frozen=True)
class Format:
    label: str
    suffix: str
    write: Callable[[Contents], bytes]


FORMATS = {
    "csv": Format("CSV table", ".csv", csv_file.write),
    "json": Format("JSON", ".json", json_file.write),
}


def export(result: Result, format: str, path: str | os.PathLike[str]) -> None:
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    write_atomically(Path(path), FORMATS[format].write(Contents(result)))
