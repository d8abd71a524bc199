"""The lobes of a measured cut: those that stand clear of its noise, with their tops found by a fit."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.antenna import Cut
from engine.antenna.line import CLEARANCE, noise_db
from engine.common import Indices, Reals, acosd, cosd, to_db

# Lobes this close to the highest are taken as its equals.
_EQUAL_DB = 1.0


def _averaged(theta: Reals, power: Reals, reach: float) -> Reals:
    first, last = np.searchsorted(theta, theta - reach), np.searchsorted(theta, theta + reach, "right")
    sums = np.r_[0, np.cumsum(power)]
    return np.maximum(sums[last] - sums[first], 0) / (last - first)


def _clear_peaks(levels: Reals, clearance: float) -> Indices:
    """Peaks that the pattern falls away from by more than `clearance`, on each side where it goes on."""
    peaks, extreme, is_rising = [], 0, True
    for index, level in enumerate(values := levels.tolist()):
        change = (level - values[extreme]) * (1 if is_rising else -1)
        if change > 0:
            extreme = index
        elif change < -clearance:
            peaks += [extreme] * is_rising
            extreme, is_rising = index, not is_rising
    return np.array(peaks + [extreme] * is_rising)


@dataclass(frozen=True, eq=False)
class MeasuredLobes:
    """`peaks` index the samples. `smooth_db` is the cut averaged over a quarter of a lobe, if it is noisy."""

    theta: Reals
    sizes: Reals
    smooth_db: Reals
    peaks: Indices
    noise_db: float

    @classmethod
    def of(cls, cut: Cut, aperture: float, noise: float | None) -> Self:
        sizes = np.abs(cut.values)
        power = (sizes / sizes.max()) ** 2
        noise = noise_db(cut.theta, power[:, None], aperture) if noise is None else noise
        power = _averaged(cut.theta, power, np.degrees(1 / max(aperture, 2)) / 8) if noise else power
        smooth = to_db(np.sqrt(power) * sizes.max())
        return cls(cut.theta, sizes, smooth, _clear_peaks(smooth, CLEARANCE * noise), noise)

    @property
    def heights(self) -> Reals:
        return self.smooth_db[self.peaks]

    def beam(self, near: float) -> int:
        tops = np.flatnonzero(self.heights > self.heights.max() - _EQUAL_DB)
        return int(tops[np.argmin(np.abs(self.theta[self.peaks[tops]] - near))])

    def top(self, lobe: int) -> tuple[float, float]:
        """A lobe's angle and level, by a parabola through its top: the more noise, the more of the lobe it takes."""
        peak, depth = int(self.peaks[lobe]), min(0.3 + 12 * self.noise_db, 4.0)
        beyond = np.flatnonzero(np.abs(self.smooth_db - self.smooth_db[peak]) > depth)
        first, last = beyond[beyond < peak].max(initial=-1) + 1, beyond[beyond > peak].min(initial=len(self.theta)) - 1
        part = slice(max(min(first, peak - 1), 0), max(last, peak + 1) + 1)
        theta, sizes = self.theta[part], self.sizes[part]
        if len(np.unique(cosd(theta).round(12))) < 3:
            return float(self.theta[peak]), float(to_db(self.sizes[peak]))
        # A lobe is symmetric in cos θ.
        u = cosd(theta)
        curve = np.polynomial.Polynomial.fit(u, sizes, 2)
        turns = [root for root in curve.deriv().roots() if u[-1] <= root <= u[0]]
        best = max([*turns, float(cosd(self.theta[peak]))], key=curve)
        # Between coarse samples a parabola can overshoot any real lobe.
        return float(acosd(best)), float(min(to_db(curve(best)), to_db(sizes.max()) + 1))
