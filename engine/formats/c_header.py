"""The codes as constant C arrays, in the order of the channels."""

import re
import textwrap

import numpy as np

from engine.design.ports import are_plain
from engine.errors import InputError
from engine.formats.contents import Contents, decimal
from engine.formats.wording import conventions
from engine.numeric import Indices

_ASCII = str.maketrans({"−": "-", "·": " x ", "°": " deg", "θ": "theta"})


def _comment(text: str) -> list[str]:
    """Only characters that cannot end a comment, splice a line or form a trigraph."""
    return [
        f" * {line}"
        for line in textwrap.wrap(re.sub(r"[^\w .,:;()\[\]+=/-]", " ", text.translate(_ASCII), flags=re.ASCII), 100)
    ]


def _array(name: str, codes: Indices, is_table: bool) -> str:
    kind = next(f"uint{bits}_t" for bits in (8, 16, 32) if codes.max() < 2**bits)
    rows = ["{" + ", ".join(map(str, row)) + "}" for row in codes]
    if not is_table:
        return f"static const {kind} lobesmith_{name}[LOBESMITH_CHANNELS] = {rows[0]};"
    body = "".join(f"    {row},\n" for row in rows)
    return f"static const {kind} lobesmith_{name}[LOBESMITH_BEAMS][LOBESMITH_CHANNELS] = {{\n{body}}};"


def write(contents: Contents) -> bytes:
    design, beams = contents.design, contents.beams
    if beams[0].channels is None:
        raise InputError("a C header holds codes, which need this section", "hardware")
    order, meaning = np.argsort(beams[0].channels), conventions(design)
    lines = ["/*", *_comment(f"Written by Lobesmith. {design.title}"), " * Index 0 is channel 1."]
    if not are_plain(contents.ports):
        lines += [
            line for at, n in enumerate(order, 1) for line in _comment(f"Channel {at}: {contents.ports[n].label}.")
        ]
    lines += [*_comment(f"Codes: {meaning['codes']}."), *_comment(f"Angles: {meaning['angles']}."), " */"]
    lines += ["#ifndef LOBESMITH_CODES_H", "#define LOBESMITH_CODES_H", "", "#include <stdint.h>", ""]
    lines.append(f"#define LOBESMITH_CHANNELS {design.array.size}")
    if contents.is_table:
        looks = ", ".join(decimal(beam.look_deg) for beam in beams)
        lines += [f"#define LOBESMITH_BEAMS {len(beams)}", ""]
        lines.append(f"static const double lobesmith_look_deg[LOBESMITH_BEAMS] = {{{looks}}};")
    for name in ("attenuator_codes", "phase_codes"):
        lines += ["", _array(name, np.array([getattr(beam, name)[order] for beam in beams]), contents.is_table)]
    return "".join(line + "\n" for line in [*lines, "", "#endif"]).encode()
