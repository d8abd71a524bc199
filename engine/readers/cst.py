"""CST far fields: the `.ffs` source file, version 3.0, and the ASCII plot export."""

import re
from pathlib import Path

import numpy as np

from engine.numeric import Complexes, Reals, from_db
from engine.progress import Progress
from engine.readers.lines import Lines
from engine.readers.reading import Cut, Reading
from engine.readers.sphere import FarField, cut_of

_FLOOR_DB = -200.0
_HEADER_ITEMS = 6


def read_ffs(path: Path, lines: Lines, reading: Reading, progress: Progress) -> list[Cut]:
    kept = [index for index, text in enumerate(lines.texts) if not text.lstrip().startswith("//")]
    lines = Lines(lines.name, [lines.texts[index] for index in kept], [lines.numbers[index] for index in kept])
    if lines.row(0, 1) != [3.0]:
        raise lines.fault(0, "only version 3.0 of the .ffs format is read; export it again from CST")
    count = lines.count(2, lines.row(2, 1)[0])
    if lines.texts[1].strip().lower() != "farfield":
        raise lines.fault(1, "only the data type Farfield is read")
    lines.require(_HEADER_ITEMS, 4 * count)
    position, z_axis, x_axis = (lines.row(index, 3) for index in (3, 4, 5))
    if not np.allclose([z_axis, x_axis], [[0, 0, 1], [1, 0, 0]]):
        reading.note("The file's frame is rotated; x, y and z here are the file's own axes.", is_doubt=True)
    frequencies = [lines.row(_HEADER_ITEMS + 4 * block + 3, 1)[0] for block in range(count)]
    chosen, start = reading.frequency_index(frequencies, lines.name), _HEADER_ITEMS + 4 * count
    for block in range(count):
        phis, thetas = (lines.count(start, value) for value in lines.row(start, 2))
        lines.require(start + 1, phis * thetas)
        if block == chosen:
            values = lines.block(start + 1, phis * thetas, 6, progress)
        start += 1 + phis * thetas
    if start < len(lines):
        raise lines.fault(start, "there are more rows than the header promises")
    if any(position):
        reading.choose("phase_origin", "element", "Each file's phase is referred to the position that it states.")
    reading.facts["position_m"] = position
    phi, theta, *parts = values.T
    return [cut_of(FarField(lines.name, theta, phi, parts[0] + 1j * parts[1], parts[2] + 1j * parts[3]), reading)]


def _field(size: Reals, phase_deg: Reals, unit: str, is_power: bool) -> Complexes:
    if unit.startswith("db"):
        size = np.where(size <= _FLOOR_DB, 0, from_db(np.minimum(size, 600)))
    elif is_power:
        size = np.sqrt(np.abs(size))
    return size * np.exp(1j * np.radians(phase_deg))


def read_ascii(path: Path, lines: Lines, reading: Reading, progress: Progress) -> list[Cut]:
    top = next(index for index, text in enumerate(lines.texts) if "abs(" in text.lower())
    header = re.findall(r"([^\[\]]+)\[([^\]]*)\]", re.sub(r"\s", "", lines.texts[top].lower()))
    names = [name for name, _ in header]
    needed = ["theta", "phi", "abs(theta)", "phase(theta)", "abs(phi)", "phase(phi)"]
    if any(name not in names for name in needed):
        raise lines.fault(top, "the columns must be the θ and φ components; export with the spherical basis")
    start = top + 1 + (top + 1 < len(lines) and set(lines.texts[top + 1].strip()) == {"-"})
    values = lines.block(start, max(len(lines) - start, 1), len(names), progress)
    theta, phi, *parts = (values[:, names.index(name)] for name in needed)
    if len(set(np.unique(phi, return_counts=True)[1])) > 1 and np.sum(phi == phi[-1]) < np.sum(phi == phi[0]) - 1:
        reading.note(f"The last φ cut, which ends at line {lines.numbers[-1]}, is shorter than the first.", True)
    unit = header[names.index("abs(theta)")][1]
    # Directivity and gain on a linear scale have no unit, and are powers.
    is_power = not unit.startswith(("v", "mv", "a", "db"))
    reading.note(f"The components are in {'dB' if unit.startswith('db') else 'linear power' if is_power else unit}.")
    fields = _field(parts[0], parts[1], unit, is_power), _field(parts[2], parts[3], unit, is_power)
    return [cut_of(FarField(lines.name, theta, phi, *fields), reading)]
