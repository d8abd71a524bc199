"""The array factor beyond u = cos θ = ±1, where nothing radiates and the grating lobes wait."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.antenna import phases
from engine.antenna.line import ArrayFactor, LinePattern
from engine.common import Reals, cosd, to_db

REACH = 3.0
_SAMPLES_PER_WAVELENGTH = 48


@dataclass(frozen=True)
class Invisible:
    """`sides` are u and the level for each side, against the visible array factor's peak.

    `repeats` are the u at which a uniform array repeats its beams.
    """

    sides: list[tuple[Reals, Reals]]
    repeats: list[float]


def invisible_region(pattern: LinePattern, beams: Sequence[float]) -> Invisible:
    model, currents = pattern.model, pattern.model.radiating(pattern.weights)
    u, centres = np.linspace(-1, 1, 401 + int(_SAMPLES_PER_WAVELENGTH * model.aperture)), np.array([-2.0, 0, 2])
    left, visible, right = (
        np.abs(ArrayFactor(model.positions, currents * shift)(u)) for shift in phases(centres, model.positions)
    )
    sides = [(u + centre, to_db(sizes / max(visible.max(), 1e-300))) for centre, sizes in ((-2, left), (2, right))]
    if not model.spacing:
        return Invisible(sides, [])
    orders = np.arange(1, int((REACH + 1) * model.spacing) + 1)
    repeats = np.add.outer(cosd(beams), np.r_[-orders, orders] / model.spacing).ravel()
    return Invisible(sides, sorted(repeats[np.abs(repeats) <= REACH].tolist()))
