"""The field of a half-wave dipole."""

import numpy as np

from engine.common import Reals


def half_wave(cosine: Reals) -> Reals:
    """cos(π/2·cos ψ)/sin ψ, written so that it is finite along the wire."""
    near = np.abs(cosine)
    return np.pi / 2 * np.sinc((1 - near) / 2) * np.sqrt((1 - near) / (1 + near))
