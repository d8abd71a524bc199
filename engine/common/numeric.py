"""Array types and the conversions that every package needs."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# NumPy's stubs lose the precision of most expressions, so these names document the kind without enforcing it.
Reals = NDArray[Any]
Complexes = NDArray[Any]
Indices = NDArray[Any]

SPEED_OF_LIGHT = 299_792_458.0
METRES = {"m": 1.0, "mm": 1e-3, "in": 0.0254}
HERTZ = {"ghz": 1e9, "mhz": 1e6, "khz": 1e3, "hz": 1.0}
DIRECTIONS = {sign + name: (-1.0 if sign else 1.0) * np.eye(3)[i] for sign in ("", "-") for i, name in enumerate("xyz")}
FLOOR_DB = -400.0
_PANEL_NODES = 32
_BLOCK_ENTRIES = 4_000_000


def to_db(field: ArrayLike) -> Reals:
    """20·log10 of a magnitude, kept finite."""
    return 20 * np.log10(np.maximum(np.abs(field), 10 ** (FLOOR_DB / 20)))


def from_db(level_db: ArrayLike) -> Reals:
    return 10 ** (np.asarray(level_db, float) / 20)


def phasor(gain_db: ArrayLike, phase_deg: ArrayLike) -> Complexes:
    return from_db(gain_db) * np.exp(1j * np.radians(phase_deg))


def cosd(degrees: ArrayLike) -> Reals:
    """Cosine that is exactly zero at 90°, so that a broadside beam has exactly zero phases."""
    if isinstance(degrees, float):
        return np.sin(math.radians(90 - degrees))
    return np.sin((90 - np.asarray(degrees, float)) * (np.pi / 180))


def acosd(cosine: ArrayLike) -> Reals:
    return np.degrees(np.arccos(np.minimum(np.maximum(cosine, -1.0), 1.0)))


def blocks(rows: int, columns: int) -> Iterator[slice]:
    """Slices of rows small enough that a complex block stays near 64 MB."""
    size = max(1, _BLOCK_ENTRIES // max(columns, 1))
    return (slice(start, min(start + size, rows)) for start in range(0, rows, size))


@cache
def _panel_rule() -> tuple[Reals, Reals]:
    return np.polynomial.legendre.leggauss(_PANEL_NODES)


def quadrature(start_deg: float, stop_deg: float, aperture: float) -> tuple[Reals, Reals]:
    """Gauss-Legendre nodes (degrees) and weights (radians) that integrate a power pattern of this aperture."""
    # A 32-point panel is exact to rounding over ten cycles, and the fastest term has `aperture` cycles a radian.
    panels = 1 + int(np.radians(stop_deg - start_deg) * (aperture + 1) / 10)
    nodes, weights = _panel_rule()
    half = (stop_deg - start_deg) / panels / 2
    centres = start_deg + half * (2 * np.arange(panels) + 1)
    return (centres[:, None] + half * nodes).ravel(), (weights * np.radians(half))[None].repeat(panels, 0).ravel()
