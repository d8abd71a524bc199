"""The CSV of HFSS's Edit Sources dialog. A modal design takes power, a terminal design volts."""

import csv
import io
import re

import numpy as np

from engine.errors import InputError
from engine.formats.contents import Contents, decimal, phases_deg
from engine.numeric import Reals


def source_names(pattern: str, count: int) -> list[str]:
    """`{n}` is the element's number from 1, and `{n0}` from 0."""
    if "{n}" not in pattern and "{n0}" not in pattern:
        raise InputError(f"the source name {pattern!r} needs {{n}}, as in Port{{n}}:1, or every name is the same")
    if not re.match(r"[\w{]", pattern) or not pattern.isprintable():
        raise InputError(f"the source name {pattern!r} must be one line that begins with a letter or a digit")
    return [pattern.replace("{n}", str(index + 1)).replace("{n0}", str(index)) for index in range(count)]


def _write(contents: Contents, magnitudes: Reals, unit: str) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(["Source", "Magnitude", "Phase"])
    names = source_names(contents.source_names, len(magnitudes))
    for name, magnitude, phase in zip(names, magnitudes, phases_deg(contents.weights), strict=True):
        writer.writerow([name, decimal(magnitude) + unit, decimal(phase) + "deg"])
    return stream.getvalue().encode()


def write_modal(contents: Contents) -> bytes:
    return _write(contents, np.abs(contents.weights) ** 2, "W")


def write_terminal(contents: Contents) -> bytes:
    return _write(contents, np.abs(contents.weights), "V")
