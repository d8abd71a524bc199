"""Limits as samples: a coarse set to start from, and a fine one on which violations are found."""

from collections.abc import Callable, Sequence

import numpy as np

from engine.antenna.line.sectors import Sector, flat
from engine.antenna.regions import OPEN_DB, Samples
from engine.common import Reals, acosd, cosd

_COARSE_PER_LOBE = 3
_FINE_PER_LOBE = 11
_LEAST_FINE = 40


def _along(lines: Sequence[Sector], angles: list[Reals]) -> Samples:
    if not lines:
        return Samples(np.empty(0), np.empty(0))
    levels = np.concatenate([line.at(theta) for line, theta in zip(lines, angles, strict=True)])
    return Samples(np.concatenate(angles), 10 ** (levels / 20))


def _shares(count: int) -> Reals:
    return np.arange(count) / (count - 1)


def coarse(lines: Sequence[Sector], aperture: float) -> Samples:
    """Even in cos θ, as lobes are; a low, narrow sector packs in more lobes than its width suggests."""
    angles = []
    for line in lines:
        high, low = cosd([line.start, line.stop]).tolist()
        count = int(_COARSE_PER_LOBE * aperture * (high - low)) + 3 + int(max(-line.start_db, 0) / 12)
        angles.append(np.clip(acosd(high + (low - high) * _shares(count)), line.start, line.stop))
    return _along(lines, angles)


def _towards_ends(shares: Reals) -> Reals:
    """Twice as dense at the ends of a limit, where lobes narrow as an equiripple polynomial's do."""
    return shares - np.sin(2 * np.pi * shares) / (4 * np.pi)


class FineGrid:
    def __init__(self, lines: Sequence[Sector], aperture: float) -> None:
        counts = [_LEAST_FINE + int(_FINE_PER_LOBE * aperture * np.radians(line.stop - line.start)) for line in lines]
        angles = [
            line.start + (line.stop - line.start) * _towards_ends(_shares(n))
            for line, n in zip(lines, counts, strict=True)
        ]
        self.samples = _along(lines, angles)
        ends = np.cumsum(counts, dtype=int)
        self._first, self._last = ends - counts, ends - 1
        self._inward = np.zeros(len(self.samples), int)
        self._inward[self._first], self._inward[self._last] = 1, -1

    def peaks(self, given: Callable[[Samples], Reals]) -> tuple[Samples, Reals]:
        """The local maxima of each line, placed between the samples by a parabola, and the true values there."""

        def function(at: Samples) -> Reals:
            return np.abs(values) if np.iscomplexobj(values := given(at)) else values

        values = function(self.samples)
        rising = np.empty(len(values) + 1, bool)
        np.greater(values[1:], values[:-1], out=rising[1:-1])
        falling = ~rising[1:]
        rising[self._first], falling[self._last] = True, True
        top = np.flatnonzero(rising[:-1] & falling)
        inward = self._inward[top]
        middle = top + inward
        before, at, after = values[middle - 1], values[middle], values[middle + 1]
        slope, curvature = (after - before) / 2, before - 2 * at + after
        shift = np.where(curvature < 0, -slope / np.minimum(curvature, -1e-100), -inward).clip(-1, 1)
        theta, limit = self.samples.directions, self.samples.limit
        beside, share = middle + np.where(shift < 0, -1, 1), np.abs(shift)
        found = Samples(
            theta[middle] + share * (theta[beside] - theta[middle]),
            limit[middle] * (limit[beside] / limit[middle]) ** share,
        )
        return found, function(found)


def open_gaps(ceilings: Sequence[Sector], span: tuple[float, float]) -> list[Sector]:
    """The angles that no ceiling covers."""
    gaps, reached = [], span[0]
    for line in [*sorted(ceilings, key=lambda line: line.start), flat(span[1], span[1] + 1, 0)]:
        if line.start > reached:
            gaps.append(flat(reached, line.start, OPEN_DB))
        reached = max(reached, line.stop)
    return gaps
