"""Positions and excitations from FEKO's array layout, acoular's positions, HFSS's sources or GRASP's weights."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np

from engine.common import HERTZ, METRES, Complexes, InputError, Reals, phasor
from engine.design import Port
from engine.files.readers.elements.names import numbering
from engine.files.readers.formats.lines import Lines
from engine.files.readers.formats.xml import xml_nodes
from engine.files.readers.reading import Reading
from engine.files.readers.tables.cells import text_cells

_LENGTHS = {"meters": 1.0, "metres": 1.0, "millimeters": METRES["mm"], "centimeters": 0.01, "inches": METRES["in"]}
_ROTATIONS = ("PhiRotation", "ThetaRotation", "GammaRotation")
_ZERO = re.compile(r"\s*[-+]?[0.]*([eE][-+]?\d+)?\s*")
_SOURCE_COLUMNS = ("source", "magnitude", "phase")
_MAGNITUDES = {"w": (1.0, 0.5), "mw": (1e-3, 0.5), "v": (1.0, 1.0), "mv": (1e-3, 1.0)}


@dataclass(frozen=True)
class Layout:
    """`positions` are rows of x, y and z in metres. A file has those, or `weights`, or both."""

    names: list[str]
    weights: Complexes | None
    positions: Reals | None = None
    is_rotated: bool = False

    def ports(self) -> list[Port]:
        """Each is numbered as its name says, or else by its row. A name that is only that number is dropped."""
        found = numbering(self.names)
        numbers = list(map(int, found.values)) if found and found.are_whole else range(1, len(self.names) + 1)
        names = self.names if len(set(self.names)) == len(self.names) else [""] * len(self.names)
        return [
            Port(number=number, name="" if name == str(number) else " ".join(name.split())[:200])
            for name, number in zip(names, numbers, strict=True)
        ]


def _attributes(lines: Lines, nodes: list[ElementTree.Element], keys: tuple[str, ...]) -> Reals:
    try:
        values = np.array([[float(node.attrib[key]) for key in keys] for node in nodes])
    except (KeyError, ValueError) as error:
        raise InputError(f"{lines.name}: an attribute is missing or not understood: {error}") from None
    if not nodes or not np.all(np.abs(values) < 1e15):
        raise InputError(f"{lines.name}: it lists no elements, or numbers that are not usable")
    return values


def read_feko_layout(lines: Lines, reading: Reading) -> Layout:
    root, elements = xml_nodes(lines, "Element")
    values = _attributes(lines, elements, ("X", "Y", "Z", "Magnitude", "Phase"))
    try:
        scale = _LENGTHS[root.get("CoordinateUnit", "meters").lower()]
        frequency = float(root.get("DesignFrequency", 0)) * HERTZ[root.get("FrequencyUnit", "hz").lower()]
    except (KeyError, ValueError) as error:
        raise InputError(f"{lines.name}: a unit or the frequency is not understood: {error}") from None
    reading.frequencies_hz = [lines.frequency(0, frequency)] if frequency else []
    reading.note("Magnitudes are taken as linear, and phases as degrees.")
    names = [node.get("Name", "") for node in elements]
    is_rotated = any(not _ZERO.fullmatch(node.get(key, "")) for node in elements for key in _ROTATIONS)
    return Layout(names, values[:, 3] * np.exp(1j * np.radians(values[:, 4])), values[:, :3] * scale, is_rotated)


def read_acoular(lines: Lines, reading: Reading) -> Layout:
    points = _attributes(lines, xml_nodes(lines, "pos")[1], ("x", "y", "z"))
    reading.note("Positions are in metres, in the order of the channels.")
    return Layout([str(number) for number in range(1, len(points) + 1)], None, points)


def _source_rows(lines: Lines) -> Iterator[tuple[int, dict[str, str]]]:
    """The index and the cells of each row under the header, by the columns' names."""
    header: list[str] = []
    for number, cells in text_cells("\n".join(lines.texts), lines.name, None, []).rows:
        if not header:
            header = names if set(_SOURCE_COLUMNS) <= set(names := [cell.lower() for cell in cells]) else []
            continue
        if header[0] == "source" and (extra := len(cells) - len(header)) > 0 and "[" in cells[0]:
            cells[: extra + 1] = [",".join(cells[: extra + 1])]  # A name such as A[1,2]1:1, left unquoted.
        if len(cells) > len(header) or len(cells) <= max(map(header.index, _SOURCE_COLUMNS)):
            raise lines.fault(number - 1, "a source, a magnitude and a phase are expected here")
        yield number - 1, dict(zip(header, cells, strict=False))


def _source_weight(lines: Lines, index: int, row: dict[str, str], reading: Reading) -> complex:
    (size, unit), (angle, angle_unit) = (
        re.split(r"(?=[a-z°]*$)", row[column].lower(), maxsplit=1) for column in _SOURCE_COLUMNS[1:]
    )
    if not unit:
        usual, why = ("v", "volts") if "terminated" in row else ("w", "watts, as a modal design has them")
        reading.note(f"Magnitudes with no unit are taken as {why}.", is_doubt=True)
        unit = usual
    if unit not in _MAGNITUDES or angle_unit not in ("", "deg", "°", "rad") or lines.number(index, size) < 0:
        raise lines.fault(index, "give a magnitude from 0 in W, mW, V or mV, and a phase in deg or rad")
    scale, power = _MAGNITUDES[unit]
    phase = lines.number(index, angle) * (1 if angle_unit == "rad" else np.pi / 180)
    return (lines.number(index, size) * scale) ** power * np.exp(1j * phase)


def read_hfss_sources(lines: Lines, reading: Reading) -> Layout:
    weights: dict[str, complex] = {}
    for index, row in _source_rows(lines):
        if row["source"] in weights:
            raise lines.fault(index, f"source {row['source']} is listed twice")
        word = row.get("terminated", "").lower()
        state = {"": 0, "false": 0, "true": 1}[word] if word in ("", "false", "true") else lines.number(index, word)
        if state not in (0, 1):
            raise lines.fault(index, f"Terminated is 0 or 1, not {state:g}")
        if "terminated" in row:
            reading.note("These are total voltages; weights are incident waves, and agree only at matched ports.", True)
        if is_load := state == 1:
            reading.note("A terminated source is a passive load, and gets no weight.")
        weights[row["source"]] = 0 if is_load else _source_weight(lines, index, row, reading)
    if not weights:
        raise lines.fault(0, "it lists no sources")
    return Layout(list(weights), np.array(list(weights.values()), complex))


def read_grasp_excitations(lines: Lines, reading: Reading) -> Layout:
    """Under a title and `++++`: a name, dB and degrees."""
    start = next((index + 1 for index, text in enumerate(lines.texts) if text.lstrip().startswith("++++")), 0)
    if not 0 < start < len(lines):
        raise lines.fault(start, "a line of ++++ is expected, and then the elements")
    names, values = [], []
    for number, cells in text_cells("\n".join(lines.texts[start:]), lines.name, None, []).rows:
        if len(cells := list(filter(None, cells))) != 3:
            raise lines.fault(start + number - 1, "a name, a level in dB and a phase in degrees are expected here")
        names.append(cells[0])
        values.append([lines.number(start + number - 1, cell) for cell in cells[1:]])
    levels, phases = np.reshape(values, (-1, 2)).T
    reading.note("Levels are in dB, and phases in degrees.")
    return Layout(names, phasor(levels.clip(-600, 240), phases))
