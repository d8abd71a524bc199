"""The array as methods see it: a manifold matrix of directions by elements."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.array.elements import Element
from engine.array.factor import ArrayFactor, phases
from engine.design.ports import Port
from engine.numeric import Complexes, Indices, Reals, blocks, cosd

Field = Callable[[Reals], Complexes]


@dataclass(frozen=True, eq=False)
class ArrayModel:
    """F(θ) = Σ wₙ·gₙ(θ)·exp(+j2π·xₙ·cos θ), with xₙ in wavelengths from the array's centre.

    `coupling` turns applied weights into radiating ones. `live` is False for elements that are switched off.
    `delays` are the phases that true time delay adds away from the design frequency. `element_at` and `coupling_at`
    give those two at a ratio of the design frequency, where files hold several. `ports`, `axis` and `idle_sources`
    say what a simulator calls the elements, along which of its axes they lie, and which of its sources are not used.
    """

    positions: Reals
    live: Indices
    element: Element | None = None
    coupling: Complexes | None = None
    scattering: Complexes | None = None
    delays: Complexes | None = None
    assumptions: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    element_at: Callable[[float], Element] | None = None
    coupling_at: Callable[[float], Complexes] | None = None
    ports: tuple[Port, ...] = ()
    axis: str = "x"
    idle_sources: tuple[str, ...] = ()

    @classmethod
    def ideal(cls, positions: Reals) -> "ArrayModel":
        return cls(positions - (positions[0] + positions[-1]) / 2, np.ones(len(positions), bool))

    @property
    def size(self) -> int:
        return len(self.positions)

    @property
    def aperture(self) -> float:
        return float(self.positions[-1] - self.positions[0])

    @property
    def span(self) -> tuple[float, float]:
        """The angles at which the pattern is known."""
        return self.element.span if self.element else (0.0, 180.0)

    @property
    def is_embedded(self) -> bool:
        return self.element is not None and self.element.is_embedded

    @property
    def changes_with_frequency(self) -> bool:
        """Whether more than the positions do."""
        return bool(self.element_at or self.coupling_at)

    @property
    def band_notes(self) -> list[str]:
        """The assumptions about how the data change across the band."""
        return [words for words in self.assumptions if words.startswith("Across the band")]

    @cached_property
    def spacing(self) -> float | None:
        """The common gap of a uniform array; None for any other."""
        if self.size == 1:
            return 0.5
        gap = self.aperture / (self.size - 1)
        return gap if np.abs(np.diff(self.positions) - gap).max() < 1e-8 * gap else None

    def steering(self, theta: float) -> Complexes:
        """The phases that point an ideal array at θ."""
        return np.exp(-2j * np.pi * self.positions * cosd(theta))

    def radiators(self, theta: Reals, is_rough: bool = False) -> Complexes:
        """The field of each element by itself, before coupling."""
        rows = phases(cosd(theta), self.positions, is_rough)
        if self.element:
            rows *= self.element.gain(theta).reshape(len(theta), self.size if self.is_embedded else 1)
        return rows

    def manifold(self, theta: Reals) -> Complexes:
        rows = self.radiators(theta)
        rows = rows if self.coupling is None else rows @ self.coupling
        return rows if self.delays is None else rows * self.delays

    def radiating(self, weights: Complexes) -> Complexes:
        weights = weights if self.delays is None else weights * self.delays
        return weights if self.coupling is None else self.coupling @ weights

    def field(self, weights: Complexes) -> Field:
        """The pattern of an excitation, as a function of angle."""
        currents, element = self.radiating(weights), self.element
        if self.is_embedded:
            return lambda theta: np.concatenate(
                [self.radiators(theta[part]) @ currents for part in blocks(max(len(theta), 1), 4 * self.size)]
            )
        factor = ArrayFactor(self.positions, currents)
        if element is None:
            return lambda theta: factor(cosd(theta))
        return lambda theta: factor(cosd(theta)) * element.gain(theta)

    def at_frequency(self, ratio: float, delayed_to: float | None = None) -> "ArrayModel":
        """The array at `ratio` times the design frequency.

        With `delayed_to`, the steering to that angle is by true time delay rather than by phase.
        """
        delays = None if delayed_to is None else phases(-(ratio - 1) * cosd([delayed_to]), self.positions)[0]
        return replace(
            self,
            positions=self.positions * ratio,
            delays=delays,
            element=self.element_at(ratio) if self.element_at else self.element,
            coupling=self.coupling_at(ratio) if self.coupling_at else self.coupling,
        )

    def scaled(self, factor: float) -> "ArrayModel":
        """The same array with its field multiplied."""
        return replace(
            self, delays=np.full(self.size, factor, complex) if self.delays is None else self.delays * factor
        )
