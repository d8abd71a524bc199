"""S-parameters, by scikit-rf's Touchstone parser. Its `Network(path)` could unpickle a file, and is never used."""

import io
import re
import warnings
from pathlib import Path

import numpy as np

from engine.design.array import MAX_ELEMENTS
from engine.errors import InputError
from engine.files import decode, read_bytes
from engine.numeric import Complexes
from engine.readers.lines import Lines
from engine.readers.reading import Reading


def _check_layout(lines: Lines, ports: int | None) -> None:
    """The parser's own errors name no line, and it would allocate whatever the header promises."""
    count, last, is_full = 0, 0, True
    for index, line in enumerate(lines.texts):
        text = line.partition("!")[0].strip().lower()
        if declared := re.match(r"\[number of ports\]\s*(\d{1,9})", text):
            ports = int(declared[1])
        is_full &= not text.startswith(("[matrix format", "[reference", "[noise"))
        if text and not text.startswith(("#", "[")):
            if "," in text:
                raise lines.fault(index, "Touchstone numbers have a decimal point and no commas")
            count, last = count + len([lines.number(index, word) for word in text.split()]), index
    if ports is None or not 1 <= ports <= MAX_ELEMENTS:
        raise InputError(f"{lines.name}: the name must end in .sNp, for N ports up to {MAX_ELEMENTS}")
    record = 1 + 2 * ports**2
    # A two-port may end in noise data, and version 2 may hold half a matrix.
    if count < ports * (ports + 1) + 1 or (is_full and ports != 2 and count % record):
        raise lines.fault(last, f"the data end part-way through a frequency; {ports} ports need {record} numbers each")


def read_touchstone(path: Path, reading: Reading) -> Complexes:
    """The scattering matrix at the chosen frequency."""
    text, suffix = decode(read_bytes(path), path.name, []), re.fullmatch(r"\.s(\d{1,9})p", path.suffix.lower())
    lines = Lines.of(path.name, text)
    _check_layout(lines, int(suffix[1]) if suffix else None)
    from skrf.io.touchstone import Touchstone

    stream = io.StringIO("\n".join(line.strip() for line in lines.texts) + "\n")
    stream.name = f"data{path.suffix.lower() if suffix else '.ts'}"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frequencies, matrices = Touchstone(stream).get_sparameter_arrays()
    except Exception as error:  # The parser has no error class of its own.
        raise lines.fault(len(lines), f"not valid Touchstone data ({error})") from None
    if not len(frequencies) or not np.isfinite(matrices).all():
        raise InputError(f"{path.name}: the file holds no usable S-parameters")
    reading.kind, reading.facts["ports"] = "touchstone", matrices.shape[1]
    wanted = reading.given("frequency_hz") or reading.design_hz
    if wanted and frequencies.min() < wanted < frequencies.max() and np.abs(frequencies / wanted - 1).min() > 1e-6:
        after = int(np.searchsorted(frequencies, wanted))
        low, high = frequencies[after - 1 : after + 1]
        reading.frequencies_hz = frequencies.tolist()
        reading.note(f"S is interpolated between {low / 1e9:.6g} and {high / 1e9:.6g} GHz.", bool(high / low > 1.03))
        return matrices[after - 1] + (matrices[after] - matrices[after - 1]) * (wanted - low) / (high - low)
    return matrices[reading.frequency_index(frequencies.tolist(), path.name)]
