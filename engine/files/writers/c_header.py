"""The codes and their words as constant C arrays, in the order of the channels."""

import numpy as np

from engine.bench import hex_digits
from engine.common import Indices, InputError
from engine.design import are_plain
from engine.files.writers.comments import commented, preamble
from engine.files.writers.contents import Contents, decimal


def _array(name: str, codes: Indices, is_table: bool, style: str = "{}") -> str:
    kind = next(f"uint{bits}_t" for bits in (8, 16, 32) if codes.max() < 2**bits)
    rows = ["{" + ", ".join(map(style.format, row)) + "}" for row in codes]
    if not is_table:
        return f"static const {kind} lobesmith_{name}[LOBESMITH_CHANNELS] = {rows[0]};"
    body = "".join(f"    {row},\n" for row in rows)
    return f"static const {kind} lobesmith_{name}[LOBESMITH_BEAMS][LOBESMITH_CHANNELS] = {{\n{body}}};"


def write(contents: Contents) -> bytes:
    design, beams = contents.design, contents.beams
    if beams[0].channels is None:
        raise InputError("a C header holds codes, which need this section", "hardware")
    order, about = contents.channel_order, preamble(contents, "codes", "words", "angles")
    about.append("Index 0 is channel 1.")
    about += [f"Channel {at} is meant to be off." for at in np.flatnonzero(~design.array.channel_is_on()[order]) + 1]
    if design.array.ports_per_element > 1:
        labels = ["" if are_plain(contents.ports) else f", {contents.ports[port].label}" for port in order]
        about += [f"Channel {at + 1}: {name}{labels[at]}." for at, name in enumerate(contents.channel_names)]
    elif not are_plain(contents.ports):
        about += [f"Channel {at}: {contents.ports[element].label}." for at, element in enumerate(order, 1)]
    lines = ["/*", *commented(about, " *"), " */"]
    lines += ["#ifndef LOBESMITH_CODES_H", "#define LOBESMITH_CODES_H", "", "#include <stdint.h>", ""]
    lines.append(f"#define LOBESMITH_CHANNELS {len(order)}")
    if contents.is_table:
        lines += [f"#define LOBESMITH_BEAMS {len(beams)}", ""]
        for name, looks in contents.looks.items():
            lines.append(
                f"static const double lobesmith_{name}[LOBESMITH_BEAMS] = {{{', '.join(map(decimal, looks))}}};"
            )
        lines.append("/* 0 where a row gives no beam worth using; the warnings above say why. */")
        lines.append(
            f"static const uint8_t lobesmith_usable[LOBESMITH_BEAMS] = {{{', '.join(map(str, contents.usable))}}};"
        )
    for name in ("attenuator_codes", "phase_codes"):
        lines += ["", _array(name, np.array([getattr(beam, name)[order] for beam in beams]), contents.is_table)]
    words = list(map(contents.words, beams))
    for name, key in (("attenuator_word", "gain_word"), ("phase_word", "phase_word")):
        if name in words[0]:
            style = f"0x{{:0{hex_digits(design.get(f'hardware.{key}'))}X}}"
            lines += ["", _array(f"{name}s", np.array([each[name][order] for each in words]), contents.is_table, style)]
    if contents.chip_columns:
        lines += ["", "/* Where each channel is. A chip's own channels count from 1. */"]
        lines += [_array(f"{name}_of", values[order][None], False) for name, values in contents.chip_columns.items()]
    return "".join(line + "\n" for line in [*lines, "", "#endif"]).encode()
