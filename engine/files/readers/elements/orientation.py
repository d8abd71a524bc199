"""The columns of a list of elements that say how each row is rolled and polarised."""

from typing import NamedTuple

import numpy as np

from engine.common import Indices, Reals
from engine.files.readers.elements.listed import NAMED, Guesses
from engine.files.readers.reading import Reading
from engine.files.readers.tables.headings import DEGREES, RADIANS, word_set, words
from engine.files.readers.tables.table import Table

_POLARISATION = word_set("pol polarisation polarization")
_PLAIN = word_set("element port angle in")
_SPELLINGS = {
    word: name
    for name, spellings in {
        "x": "x h horizontal",
        "y": "y v vertical",
        "rhcp": "rhcp rhc rcp",
        "lhcp": "lhcp lhc lcp",
        "dual": "dual xy",
    }.items()
    for word in spellings.split()
}


class Orientation(NamedTuple):
    """Each element's roll, and the `element_polarisation` of all; None where the file does not say."""

    rolls_deg: Reals | None = None
    polarisation: str | None = None

    def in_order(self, elements: Indices) -> "Orientation":
        return self if self.rolls_deg is None else self._replace(rolls_deg=self.rolls_deg[elements])


UNSTATED = Orientation()


def is_roll(header: str) -> bool:
    return words(header) - _PLAIN - DEGREES - RADIANS == {"roll"}


def is_polarisation(header: str) -> bool:
    return bool(names := words(header) - {"element", "port", "type"}) and names <= _POLARISATION


def polarisation_roles(table: Table) -> Guesses:
    columns = (column for column, header in enumerate(table.headers) if is_polarisation(header))
    return dict.fromkeys(columns, ("polarisation", NAMED, True))


def rolls_from(table: Table, reading: Reading) -> Reals | None:
    """By row, in degrees."""
    if (column := table.find("roll")) is None:
        return None
    values, names = table.numbers(column), words(table.headers[column])
    rolls = np.degrees(values) if names & RADIANS else values
    if np.abs(rolls).max() > 360 + 1e-3:
        raise table.fault(int(np.argmax(np.abs(rolls))), "a roll lies beyond ±360°")
    may_be_radians = not names & (DEGREES | RADIANS) and np.abs(values).max() < 6.3 and bool((values % 1).any())
    doubt = " They could be radians; if they are, head the column roll_rad." * bool(may_be_radians)
    unit = "radians" if names & RADIANS else "degrees"
    reading.note(f"The rolls are those of {table.title(column)}, in {unit}.{doubt}", bool(may_be_radians))
    return rolls.clip(-360, 360)


def polarisations_from(table: Table, reading: Reading) -> list[str] | None:
    """By row."""
    others = [column for column, header in enumerate(table.headers) if not is_polarisation(header)]
    if (column := table.find("polarisation polarization pol", others)) is None:
        return None
    if not any(texts := table.texts(column)):
        return None
    spelt = [" ".join(sorted(words(text) - _POLARISATION)) for text in texts]
    for row, word in enumerate(spelt):
        if word not in _SPELLINGS:
            cure = "write x, y, rhcp, lhcp or dual, and any slant as a roll; or mark the column as not used"
            raise table.fault(row, f"{texts[row][:40]!r} in {table.title(column)} is no polarisation; {cure}")
    if any(word[0] in "hv" for word in spelt):
        reading.note("Horizontal is taken as an element's own x, and vertical as its y.")
    return [_SPELLINGS[word] for word in spelt]


def one_polarisation(table: Table, names: list[str]) -> str:
    """That of elements with a row each."""
    if others := [row for row, name in enumerate(names) if name != names[0]]:
        words = f"it is {names[others[0]]} and {table.line_word} {table.lines[0]} is {names[0]}"
        cure = "give all elements one polarisation and turn them by a roll, or give each an x and a y row at one place"
        raise table.fault(others[0], f"{words}; {cure}")
    return names[0]
