"""The table of import formats, and how each is recognised. A new format is one module and one row here."""

import re
from collections.abc import Callable
from pathlib import Path

from engine.errors import InputError
from engine.files import decode, read_bytes
from engine.progress import Progress, nth_portion
from engine.readers import cst, feko, hfss, layouts, nec, planet
from engine.readers.lines import Lines
from engine.readers.pattern_table import cuts_from_table
from engine.readers.reading import Cut, Reading
from engine.readers.table import read_table

_HEAD_BYTES = 8192
# Each kind's file suffixes and a pattern that its first lines match; the contents are trusted before the name.
_SIGNS = {
    "hfss-index": ("", r"\A\s*source name\s+file name"),
    "hfss-sources": ("", r"^(?=.*\bsource\b)(?=.*\bmagnitude\b)(?=.*\bphase\b).*[,;\t]"),
    "feko-layout": ("xml", r"<ArrayDistributionMatrix"),
    "feko-ffe": ("ffe", r"^\s*##\s*file type:\s*far field"),
    "cst-ffs": ("ffs", r"^\s*//\s*CST farfield source"),
    "cst-ascii": ("", r"^\s*theta\s*\[deg\.?\s*\] +phi\s*\[deg\.?\s*\] +abs\("),
    "nec": ("nout|out", r"NUMERICAL ELECTROMAGNETICS CODE|- RADIATION PATTERNS -"),
    "planet": ("msi|pln", r"^\s*(horizontal|vertical)[ \t]+\d+\s*$"),
    "hfss-ffd": ("ffd", r"^\s*frequencies\s+\d+\s*\n\s*frequency\s"),
    "touchstone": (r"s\d+p|ts", r"^\s*#\s*[kmg]?hz\s+s\s+(ma|db|ri)\b"),
}
_PATTERN_READERS: dict[str, Callable[[Path, Lines, Reading, Progress], list[Cut]]] = {
    "hfss-ffd": hfss.read_ffd,
    "hfss-index": hfss.read_index,
    "cst-ffs": cst.read_ffs,
    "cst-ascii": cst.read_ascii,
    "feko-ffe": feko.read_ffe,
    "nec": nec.read_listing,
    "planet": planet.read_planet,
}
LAYOUT_READERS = {"feko-layout": layouts.read_feko_layout, "hfss-sources": layouts.read_hfss_sources}


def kind_of(path: Path) -> str:
    head = read_bytes(path, _HEAD_BYTES)
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1").replace("\r", "\n")
    by_content = (kind for kind, (_, sign) in _SIGNS.items() if re.search(sign, text, re.IGNORECASE | re.MULTILINE))
    by_name = (kind for kind, (suffix, _) in _SIGNS.items() if suffix and re.fullmatch(suffix, path.suffix[1:].lower()))
    return next(by_content, None) or next(by_name, "table")


def lines_of(path: Path) -> Lines:
    return Lines.of(path.name, decode(read_bytes(path), path.name, []))


def read_patterns(reading: Reading, progress: Progress) -> Reading:
    """Fill in the cuts of all the source's files, in order. After an error, `reading` still holds the offers."""
    source = reading.source
    for index, path in enumerate(map(Path, source.files)):
        share = nth_portion(progress, index, len(source.files))
        reading.kind = kind = kind_of(path)
        if kind == "table":
            reading.cuts += cuts_from_table(read_table(path, source.decimal, source.sheet, share), reading)
        elif kind in _PATTERN_READERS:
            reading.cuts += _PATTERN_READERS[kind](path, lines_of(path), reading, share)
        else:
            raise InputError(f"{path.name} is a {kind} file, which holds no pattern")
    if len(reading.cuts) > 1:
        reading.choose("phase_origin", "common", "All phases are referred to one common origin.")
    return reading


def companions(path: Path) -> list[Path]:
    """The files that an index needs beside it."""
    if kind_of(path) != "hfss-index":
        return []
    return [entry.path for entry in hfss.index_entries(path, lines_of(path)).values() if entry.path.is_file()]
