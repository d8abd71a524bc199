"""Where elements may go: on a line between its ends, or in a plane within its outline. Lengths are in wavelengths."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy.linalg import null_space as kernel_of

from engine.common import InputError, Reals
from engine.layout.brief import Brief

QUANTILES = np.linspace(0, 1, 513)
TOO_TIGHT = 1e-7


def random_density(random: np.random.Generator) -> Reals:
    """From the middle to the edge: a bell on a pedestal, each of a random size."""
    return random.uniform(0.03, 0.8) ** 1.5 + np.cos(np.pi / 2 * QUANTILES) ** random.uniform(1, 4)


class Room(ABC):
    """The points are base + basis·q, which keeps locked elements, symmetry and segments exactly.

    `locked` gives the present elements that stay, by their place among the points. No more than `most` fit.
    """

    widths: Reals
    most: int
    locked: dict[int, int]

    def __init__(self, brief: Brief, count: int) -> None:
        self.brief, self.count, self.gap = brief, count, brief.least_gap

    def _tie(self, rows: list[Reals], values: list[Any], why_not: str) -> None:
        """Linear equations on the points."""
        matrix, wanted = np.reshape(rows, (-1, self.count)), np.reshape(values, (len(rows), len(self.widths)))
        self.base = (
            np.linalg.lstsq(matrix, wanted, rcond=None)[0] if len(rows) else np.zeros((self.count, len(self.widths)))
        )
        if np.abs(matrix @ self.base - wanted).max(initial=0) > 1e-6:
            raise InputError(why_not, "layout.symmetric")
        self.basis = kernel_of(matrix) if len(rows) else np.eye(self.count)

    def points(self, q: Reals) -> Reals:
        return self.base + self.basis @ q.reshape(self.basis.shape[1], len(self.widths))

    def coordinates(self, points: Reals) -> Reals:
        """Of the nearest points that keep the ties. It also turns a gradient in the points into one in q."""
        return (self.basis.T @ points).ravel()

    def too_tight(self) -> InputError:
        scale, unit_name = (
            self.brief.design.array.wavelengths_per_unit,
            self.brief.design.array.unit.replace("wavelength", "λ"),
        )
        return InputError(
            f"{self.count} elements do not fit the array's size with {self.gap / scale:.6g} {unit_name} between them",
            "layout.min_gap",
        )

    @abstractmethod
    def crowding(self, points: Reals, spare: float = 0.0) -> tuple[Reals, Reals]:
        """By how much each gap and wall is broken, and the gradient of half the sum of their squares."""

    @abstractmethod
    def start(self, random: np.random.Generator) -> Reals: ...

    @abstractmethod
    def shaken(self, points: Reals, random: np.random.Generator) -> Reals: ...
