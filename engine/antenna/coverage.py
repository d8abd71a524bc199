"""Far fields that cover the sphere, as samples with the share of the sphere that each stands for."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.common import Complexes, Indices, Reals

# Coarser samples than these cannot be trusted to give the radiated power of even a small antenna.
_WIDEST_THETA_STEP = 15.001
_WIDEST_PHI_STEP = 45.001


@dataclass(frozen=True, eq=False)
class SampleGrid:
    """`rows` are the samples used, `directions` their unit vectors, and `shares` sum to 1 over a whole sphere.

    `step` is the widest gap between them, in radians. `theta`, `phi` and the unit vectors `basis` of the two field
    components are in the file's own `frame`.
    """

    rows: Indices
    directions: Reals
    shares: Reals
    step: float
    theta: Reals
    phi: Reals
    basis: Reals
    frame: Reals
    is_over_ground: bool


@dataclass(frozen=True, eq=False)
class Sphere:
    """`fields` has a row for each polarisation, over the grid's samples."""

    grid: SampleGrid
    fields: Complexes

    @property
    def power(self) -> Reals:
        return np.sum(np.abs(self.fields).astype(float) ** 2, axis=0)

    @property
    def mean_power(self) -> float:
        return float(self.power @ self.grid.shares)


def unit_vectors(theta_deg: Reals, phi_deg: Reals) -> Reals:
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    return np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])


def _ring_shares(rings: Reals) -> Reals:
    """Clenshaw-Curtis weights for even steps from pole to pole; else the area of each ring's own belt."""
    count, theta = len(rings) - 1, np.radians(rings)
    if np.abs(rings - np.linspace(0, 180, count + 1)).max() > 0.01:
        return -np.diff(np.cos(np.r_[0, (theta[1:] + theta[:-1]) / 2, np.pi])) / 2
    orders = np.arange(0, count + 1, 2)
    terms = np.where((orders == 0) | (orders == count), 1, 2) / (1 - orders**2)
    return np.cos(np.outer(theta, orders)) @ terms / count * np.r_[0.5, np.ones(count - 1), 0.5]


@lru_cache(maxsize=2)
def _grid(angles: bytes, frame: bytes, is_over_ground: bool) -> SampleGrid | None:
    signed, turned = np.frombuffer(angles).reshape(2, -1)
    wrapped = (signed + 180) % 360 - 180
    theta, phi = np.abs(wrapped).round(3), (turned + 180 * (wrapped < 0)).round(3) % 360
    phi[(theta == 0) | (theta == 180)] = 0
    rows = np.unique(theta * 1e7 + phi, return_index=True)[1]
    rows = rows[theta[rows] <= (90 if is_over_ground else 180)]
    if not len(rows):
        return None
    rings, widest = [], 0.0
    for ring in np.split(rows, np.flatnonzero(np.diff(theta[rows])) + 1):
        gaps, is_pole = np.diff(phi[ring], append=phi[ring[0]] + 360), theta[ring[0]] in (0, 180)
        # A finer cut beside the sphere adds rings of a point or two, which are passed over.
        if is_pole or gaps.max() <= _WIDEST_PHI_STEP:
            rings.append((ring, (gaps + np.roll(gaps, 1)) / 720))
            widest = max(widest, 0.0 if is_pole else gaps.max())
    levels = np.array([theta[ring[0]] for ring, _ in rings])
    # Over ground, the upper half is weighed as half of a sphere that mirrors it.
    whole = np.union1d(levels, 180 - levels) if is_over_ground else levels
    if len(whole) < 3 or (step := np.diff(np.r_[-whole[0], whole, 360 - whole[-1]]).max()) > _WIDEST_THETA_STEP:
        return None
    belts = _ring_shares(whole)[: len(levels)] * np.where(is_over_ground & (levels == 90), 0.5, 1)
    rows = np.concatenate([ring for ring, _ in rings])
    shares = np.concatenate([belt * around for belt, (_, around) in zip(belts, rings, strict=True)])
    directions = np.frombuffer(frame).reshape(3, 3) @ unit_vectors(signed[rows], turned[rows])
    basis = np.array(
        [unit_vectors(signed[rows] + 90, turned[rows]), unit_vectors(0 * signed[rows] + 90, turned[rows] + 90)],
        "float32",
    )
    own = theta[rows], phi[rows], basis, np.frombuffer(frame).reshape(3, 3), is_over_ground
    return SampleGrid(rows, directions, shares, float(np.radians(max(step, widest))), *own)


def grid_of(theta_deg: Reals, phi_deg: Reals, frame: Reals, is_over_ground: bool) -> SampleGrid | None:
    """None unless the samples cover all directions into which the antenna radiates. Like files share one grid."""
    return _grid(np.array([theta_deg, phi_deg], float).tobytes(), np.array(frame, float).tobytes(), is_over_ground)
