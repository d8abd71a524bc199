"""Element patterns between the frequencies at which a file gives them."""

from dataclasses import dataclass, field

import numpy as np

from engine.antenna.line.elements import Element
from engine.antenna.line.imported import spline
from engine.common import Complexes, Reals

_MOST_KEPT = 128


def _aligned(first: Complexes, second: Complexes) -> tuple[Complexes, Reals]:
    """The second set of patterns turned to match the first, and each element's own part of that turn.

    A phase that all elements share changes no level. What is left of an element's, such as its cable's, is a turn.
    """
    product = second * first.conj()
    own = np.zeros(first.shape[1])
    for _ in range(2):
        shared = np.exp(-1j * np.angle(product @ np.exp(-1j * own)))[:, None]
        own = np.angle(np.sum(product * shared, axis=0))
    return second * shared * np.exp(-1j * own), own


@dataclass(frozen=True, eq=False)
class ElementsAcrossBand:
    """`elements` are at the increasing `ratios` of the design frequency, and are compared at the angles `theta`."""

    ratios: Reals
    elements: list[Element]
    theta: Reals
    _kept: dict[float, Element] = field(default_factory=dict)

    def _pair(self, after: int) -> tuple[Complexes, Complexes, Reals]:
        first, second = (
            each.gain(self.theta).reshape(len(self.theta), -1) for each in self.elements[after - 1 : after + 1]
        )
        return first / np.linalg.norm(first), *_aligned(first, second / np.linalg.norm(second))

    def largest_change(self) -> float:
        """From one frequency to the next, as a share of the field."""
        pairs = map(self._pair, range(1, len(self.ratios)))
        return max(max(float(np.linalg.norm(second - first)), np.abs(turn).max() / 6) for first, second, turn in pairs)

    def at(self, ratio: float) -> Element:
        """Beyond the file's frequencies, the last pattern holds."""
        ratio = float(np.clip(ratio, self.ratios[0], self.ratios[-1]))
        nearest = int(np.argmin(np.abs(self.ratios - ratio)))
        if abs(self.ratios[nearest] - ratio) < 1e-9:
            return self.elements[nearest]
        if (element := self._kept.get(ratio)) is None:
            after = int(np.searchsorted(self.ratios, ratio))
            share = (ratio - self.ratios[after - 1]) / (self.ratios[after] - self.ratios[after - 1])
            first, second, turn = self._pair(after)
            gains, like = ((1 - share) * first + share * second) * np.exp(1j * share * turn), self.elements[nearest]
            gain = spline(self.theta, gains if like.is_embedded else np.abs(gains[:, 0]))
            element = Element(gain, None, like.span, like.is_embedded, noise_db=like.noise_db)
            if len(self._kept) * gains.size < _MOST_KEPT * 20_000:
                self._kept[ratio] = element
        return element
