"""What a reader of patterns returns, and the record of what it assumed on the way."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.design.base import Convention
from engine.design.source import Source
from engine.errors import InputError
from engine.numeric import Complexes, Reals

_FREQUENCY_MATCH = 0.01


@dataclass(frozen=True, eq=False)
class Cut:
    """One pattern at increasing angles from the array axis. `place` is its element's, in metres along the axis."""

    name: str
    theta: Reals
    values: Complexes
    has_phase: bool
    place: float | None = None


@dataclass(eq=False)
class Reading:
    """`choices` are the keys of `source` as they were used, given or guessed, and `offers` their alternatives.

    `doubts` are the assumptions that the file could not settle, which the user should confirm. With
    `takes_nearest`, a frequency that the file lacks is no error, as the user is there to see which was taken.
    """

    source: Source
    design_hz: float | None = None
    convention: Convention = "axis"
    takes_nearest: bool = False
    kind: str = ""
    cuts: list[Cut] = field(default_factory=list)
    frequencies_hz: list[float] = field(default_factory=list)
    choices: dict[str, Any] = field(default_factory=dict)
    offers: dict[str, Any] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def note(self, words: str, is_doubt: bool = False) -> None:
        if words not in self.assumptions:
            self.assumptions.append(words)
            self.doubts += [words] * is_doubt

    def given(self, key: str) -> Any:
        """What the user chose, or what was settled for an earlier file of the same source."""
        return getattr(self.source, key) or self.choices.get(key)

    def choose(self, key: str, guess: Any, words: str, is_doubt: bool = False) -> Any:
        if not self.given(key):
            self.note(words, is_doubt)
        self.choices[key] = self.given(key) or guess
        return self.choices[key]

    def frequency_index(self, frequencies: list[float], name: str) -> int:
        """Which of a file's frequencies to use: the one chosen, else the design's, else the first."""
        self.frequencies_hz = sorted({*self.frequencies_hz, *frequencies})
        if not frequencies:
            return 0
        wanted = self.given("frequency_hz") or self.design_hz or frequencies[0]
        index = int(np.argmin(np.abs(np.array(frequencies) - wanted)))
        if abs(frequencies[index] / wanted - 1) > _FREQUENCY_MATCH and not self.takes_nearest:
            raise InputError(
                f"{name} has no data at {wanted / 1e9:.6g} GHz; the nearest is {frequencies[index] / 1e9:.6g} GHz. "
                "Change the design's frequency, or give the file its own frequency_hz"
            )
        is_doubt = len(set(frequencies)) > 1 and self.design_hz is None
        self.choose(
            "frequency_hz", frequencies[index], f"The data at {frequencies[index] / 1e9:.6g} GHz are used.", is_doubt
        )
        return index

    def frequency_doubts(self, design_hz: float | None) -> tuple[str, ...]:
        used = self.choices.get("frequency_hz")
        if used and design_hz and abs(used / design_hz - 1) > _FREQUENCY_MATCH:
            return (f"The data are for {used / 1e9:.6g} GHz, and the design for {design_hz / 1e9:.6g} GHz.",)
        return ()


def tidy_cut(name: str, theta: Reals, values: Complexes, has_phase: bool, place: float | None = None) -> Cut:
    """Sorted, with repeated angles averaged: as fields where there is phase, else as powers."""
    angles, group = np.unique(np.clip(theta, 0, 180).round(5), return_inverse=True)
    if len(angles) < 3:
        raise InputError(f"{name}: fewer than 3 different angles lie in front of the array; check the angle convention")
    sums = np.zeros(len(angles), complex)
    np.add.at(sums, group, values if has_phase else np.abs(values) ** 2)
    means = sums / np.bincount(group)
    if not np.abs(means).max() > 0:
        raise InputError(f"{name}: the field is zero all along this cut; choose another polarisation or column")
    return Cut(name, angles, means if has_phase else np.sqrt(means), has_phase, place)
