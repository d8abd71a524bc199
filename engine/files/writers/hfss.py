"""The CSV of HFSS's Edit Sources dialog. A modal design takes power, a terminal design incident volts."""

import csv
import io
import re

import numpy as np

from engine.common import InputError, Reals
from engine.files.writers.contents import DEFAULT_SOURCE_NAMES, Contents, decimal, phases_deg


def _names(contents: Contents) -> list[str]:
    """In a pattern, `{n}` is the port's number, and `{n0}` one less."""
    pattern = DEFAULT_SOURCE_NAMES if contents.source_names is None else contents.source_names
    if "{n}" not in pattern and "{n0}" not in pattern:
        raise InputError(f"the source name {pattern!r} needs {{n}}, as in Port{{n}}:1, or every name is the same")
    return [
        (contents.source_names is None and port.name)
        or pattern.replace("{n}", str(port.number)).replace("{n0}", str((port.number or 0) - 1))
        for port in contents.ports
    ]


def _write(contents: Contents, magnitudes: Reals, unit: str) -> bytes:
    names, phases = _names(contents), phases_deg(contents.weights)
    rows = [(names[n], decimal(magnitudes[n]) + unit, decimal(phases[n]) + "deg") for n in contents.port_order]
    # HFSS leaves a source that the file does not name as it was, which may be on.
    rows += [(name, f"0{unit}", "0deg") for name in contents.model.idle_sources if contents.source_names is None]
    for name, *_ in rows:
        if not re.match(r"\w", name) or not name.isprintable():
            raise InputError(f"the source name {name!r} must be one line that begins with a letter or a digit")
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([("Source", "Magnitude", "Phase"), *rows])
    return stream.getvalue().encode()


def write_modal(contents: Contents) -> bytes:
    return _write(contents, np.abs(contents.weights) ** 2, "W")


def write_terminal(contents: Contents) -> bytes:
    return _write(contents, np.abs(contents.weights), "V")
