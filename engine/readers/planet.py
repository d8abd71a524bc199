"""Planet (`.msi`, `.pln`) patterns: keywords, then a horizontal and a vertical table of loss in dB, with no phase."""

import re
from pathlib import Path

from engine.errors import InputError
from engine.numeric import from_db
from engine.progress import Progress
from engine.readers.lines import Lines
from engine.readers.reading import Cut, Reading, tidy_cut

_DIPOLE_DBI = 2.15


def read_planet(path: Path, lines: Lines, reading: Reading, progress: Progress) -> list[Cut]:
    planes, frequencies, index = {}, [], 0
    while index < len(lines):
        key, value = [*lines.texts[index].lower().split(maxsplit=1), ""][:2]
        figure = re.match(r"[+-]?\d+([.,]\d+)?", value)
        if key in ("horizontal", "vertical"):
            planes[key] = lines.block(index + 1, lines.count(index, lines.number(index, value)), 2, progress)
            index += len(planes[key])
        elif key == "frequency" and figure:
            frequencies = [lines.number(index, figure[0]) * (1e9 if "ghz" in value else 1e6)]
        elif key == "gain" and figure:
            reading.facts["gain_dbi"] = lines.number(index, figure[0]) + _DIPOLE_DBI * ("dbi" not in value)
        elif planes and re.match(r"[-\d]", key):
            raise lines.fault(index, "there are more rows than the table promises")
        index += 1
    reading.frequency_index([each for each in frequencies if each > 0], lines.name)
    reading.offers["plane"] = list(planes)
    if not planes:
        raise InputError(f"{lines.name}: there is no HORIZONTAL or VERTICAL table")
    plane = reading.choose("plane", next(iter(planes)), f"The {next(iter(planes))} pattern is used.", len(planes) > 1)
    if plane not in planes:
        raise InputError(f"{lines.name}: there is no {plane} pattern")
    angles, loss = planes[plane].T
    reading.note("0° is broadside, and positive angles lean towards the last element. The file has no phase.")
    if loss.max() <= 0 and loss.min() < 0:
        reading.note("The values are negative, so they are read as gain rather than loss.")
        loss = -loss
    theta = 90 - ((angles + 180) % 360 - 180)
    front = (theta >= 0) & (theta <= 180)
    return [tidy_cut(lines.name, theta[front], from_db(-loss[front].clip(-600, 600)), False)]
