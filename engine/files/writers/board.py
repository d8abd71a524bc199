"""The elements' places alone, for the board's layout: as a table, and as a DXF drawing."""

import numpy as np

from engine.common import SPEED_OF_LIGHT, InputError
from engine.files.writers.contents import Contents, position_columns
from engine.files.writers.csv_file import delimited

# Each element is marked by a circle of this many wavelengths' radius.
_MARK = 0.1


def write_positions(contents: Contents) -> bytes:
    array = contents.design.array
    columns = {
        "element": array.by_port(np.arange(1, array.size + 1)),
        **position_columns(array),
        **contents.port_columns,
    }
    columns |= {"is_on": array.by_port(array.live().astype(int))} if array.failed else {}
    if array.element_polarisation:
        columns.setdefault("polarisation", np.full(array.size, array.element_polarisation))
    if array.is_polarised and not array.is_imported:
        # Even where they are 0, or an import would leave its design's own in place.
        columns.setdefault("roll_deg", np.zeros(array.port_count))
    return delimited(columns).encode()


def _pairs(*groups: tuple[int, object]) -> str:
    return "".join(f"{code:>3}\n{f'{value:z.9f}' if isinstance(value, float) else value}\n" for code, value in groups)


def write_dxf(contents: Contents) -> bytes:
    """Release 12, which board and mechanical programs read, in millimetres."""
    array = contents.design.array
    if array.frequency_hz is None:
        raise InputError("a drawing in millimetres needs the frequency", "array.frequency_hz")
    millimetres = 1e3 * SPEED_OF_LIGHT / array.frequency_hz
    points = np.outer(array.wavelengths(), [1, 0, 0]) if array.is_line else array.wavelengths()
    text = [
        _pairs(
            (0, "SECTION"),
            (2, "HEADER"),
            (9, "$ACADVER"),
            (1, "AC1009"),
            (9, "$INSUNITS"),
            (70, 4),
            (0, "ENDSEC"),
            (0, "SECTION"),
            (2, "ENTITIES"),
        )
    ]
    for number, (point, is_on) in enumerate(zip((points * millimetres).tolist(), array.live(), strict=True), 1):
        place, layer = tuple(zip((10, 20, 30), point, strict=True)), "ELEMENTS" if is_on else "SWITCHED_OFF"
        text.append(
            _pairs((0, "POINT"), (8, layer), *place, (0, "CIRCLE"), (8, layer), *place, (40, _MARK * millimetres))
        )
        text.append(_pairs((0, "TEXT"), (8, "NUMBERS"), *place, (40, _MARK * millimetres / 2), (1, number)))
    return "".join([*text, _pairs((0, "ENDSEC"), (0, "EOF"))]).encode("ascii")
