"""The words that a part accepts. A code is only the number of a step."""

import numpy as np

from engine.common import Indices, InputError
from engine.design import Design, Hardware, Word


def words_of(word: Word, codes: Indices, key: str) -> Indices:
    """Raises InputError, naming `key`, for a code that has no word."""
    table, top = np.array([int(entry, 16) for entry in word.table.split()], "int64"), codes.max()
    if word.table and top >= len(table):
        raise InputError(f"has {len(table)} words, and so none for code {top}", f"hardware.{key}.table")
    words = table[codes] if word.table else word.offset + word.scale * codes.astype("int64")
    if (is_wrong := (words < 0) | (words >= 2**word.bits)).any():
        found = f"code {codes[is_wrong][0]} gives {words[is_wrong][0]}"
        raise InputError(f"{found}, which does not fit in {word.bits} bits", f"hardware.{key}")
    return words


def word_columns(hardware: Hardware, attenuator_codes: Indices, phase_codes: Indices) -> dict[str, Indices]:
    """`attenuator_word` and `phase_word`, each where the hardware states its format."""
    parts = (("attenuator_word", "gain_word", attenuator_codes), ("phase_word", "phase_word", phase_codes))
    return {name: words_of(word, codes, key) for name, key, codes in parts if (word := getattr(hardware, key))}


def element_words(design: Design, attenuator_codes: Indices, phase_codes: Indices) -> dict[str, Indices]:
    """By element. On an ADAR1000, one that is switched off gets the least gain with the attenuator in."""
    assert design.hardware is not None
    words = word_columns(design.hardware, attenuator_codes, phase_codes)
    if design.hardware.chip and "attenuator_word" in words:
        words["attenuator_word"][~design.array.channel_is_on()] = 0x00
    return words


def hex_digits(word: Word | None) -> int:
    return -(-word.bits // 4) if word else 1
