"""Positions and excitations from a table, FEKO's array layout, or HFSS's list of sources."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from engine.errors import InputError
from engine.numeric import HERTZ, METRES, Complexes, Reals
from engine.progress import silent
from engine.readers.cells import text_rows
from engine.readers.lines import Lines
from engine.readers.reading import Reading

_LENGTHS = {"meters": 1.0, "metres": 1.0, "millimeters": METRES["mm"], "centimeters": 0.01, "inches": METRES["in"]}
_SOURCE_COLUMNS = ("source", "magnitude", "phase")
_MAGNITUDES = {"w": (1.0, 0.5), "mw": (1e-3, 0.5), "v": (1.0, 1.0), "mv": (1e-3, 1.0)}


@dataclass(frozen=True)
class Layout:
    """`positions` are rows of x, y and z in metres, where the file has them."""

    names: list[str]
    weights: Complexes
    positions: Reals | None = None


def read_feko_layout(path: Path, lines: Lines, reading: Reading) -> Layout:
    text = "\n".join(lines.texts).lstrip()
    if "<!" in text.replace("<!--", ""):
        raise InputError(f"{path.name}: XML with a DTD or entities is not read")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise lines.fault(error.position[0] - 1, "not well-formed XML") from None
    elements = [node for node in root.iter() if node.tag.rpartition("}")[2] == "Element"]
    try:
        scale = _LENGTHS[root.get("CoordinateUnit", "meters").lower()]
        frequency = float(root.get("DesignFrequency", 0)) * HERTZ[root.get("FrequencyUnit", "hz").lower()]
        values = np.array(
            [[float(node.attrib[key]) for key in ("X", "Y", "Z", "Magnitude", "Phase")] for node in elements]
        )
    except (KeyError, ValueError) as error:
        raise InputError(f"{path.name}: an attribute is missing or not understood: {error}") from None
    if not elements or not np.isfinite(values).all() or not np.isfinite(frequency):
        raise InputError(f"{path.name}: it lists no elements, or numbers that are not finite")
    reading.frequencies_hz = [frequency] if frequency > 0 else []
    reading.note("Magnitudes are taken as linear, and phases as degrees.")
    names = [node.get("Name", "") for node in elements]
    return Layout(names, values[:, 3] * np.exp(1j * np.radians(values[:, 4])), values[:, :3] * scale)


def _source_rows(lines: Lines) -> Iterator[tuple[int, str, str, str]]:
    """The index, name, magnitude and phase of each row under the header, whatever the order of the columns."""
    header: list[str] = []
    for number, cells in text_rows("\n".join(lines.texts), lines.name, None, [], silent):
        if not header:
            header = names if set(_SOURCE_COLUMNS) <= set(names := [cell.lower() for cell in cells]) else []
            continue
        if header[0] == "source" and (extra := len(cells) - len(header)) > 0 and "[" in cells[0]:
            cells[: extra + 1] = [",".join(cells[: extra + 1])]  # A name such as A[1,2]1:1, left unquoted.
        if len(cells) > len(header) or len(cells) <= max(map(header.index, _SOURCE_COLUMNS)):
            raise lines.fault(number - 1, "a source, a magnitude and a phase are expected here")
        name, size, phase = (cells[header.index(column)] for column in _SOURCE_COLUMNS)
        yield number - 1, name, size, phase


def read_hfss_sources(path: Path, lines: Lines, reading: Reading) -> Layout:
    names, weights = [], []
    for index, name, *values in _source_rows(lines):
        (size, unit), (angle, angle_unit) = (re.split(r"(?=[a-z°]*$)", cell.lower(), maxsplit=1) for cell in values)
        if not unit:
            reading.note("Magnitudes with no unit are taken as watts, as a modal design has them.", is_doubt=True)
        if (
            (unit or "w") not in _MAGNITUDES
            or angle_unit not in ("", "deg", "°", "rad")
            or lines.number(index, size) < 0
        ):
            raise lines.fault(index, "give a magnitude from 0 in W, mW, V or mV, and a phase in deg or rad")
        scale, power = _MAGNITUDES[unit or "w"]
        phase = lines.number(index, angle) * (1 if angle_unit == "rad" else np.pi / 180)
        names.append(name)
        weights.append((lines.number(index, size) * scale) ** power * np.exp(1j * phase))
    if not names:
        raise lines.fault(0, "it lists no sources")
    return Layout(names, np.array(weights))
