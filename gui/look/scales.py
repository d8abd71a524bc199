"""Colour scales. Viridis rises steadily in brightness, and so survives a print in grey."""

from functools import cache

import numpy as np

from engine.common import Indices, Reals

VIRIDIS = ("#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725")
# For phase, which ends where it began.
CYCLE = ("#2f1436", "#5e43a5", "#6276ba", "#95b5c7", "#e2d9e2", "#cca389", "#b25652", "#741e4f", "#2f1436")


@cache
def colour_table(scale: tuple[str, ...]) -> Reals:
    """256 rows of red, green and blue."""
    anchors, places = np.array([list(bytes.fromhex(each[1:])) for each in scale]), np.linspace(0, 255, len(scale))
    return np.column_stack([np.interp(np.arange(256), places, part) for part in anchors.T])


def packed(colours: Reals) -> Indices:
    """Red, green and blue as Qt's opaque pixels."""
    parts = colours.astype("uint32")
    return 0xFF000000 | parts[..., 0] << 16 | parts[..., 1] << 8 | parts[..., 2]


@cache
def pixel_table(scale: tuple[str, ...]) -> Indices:
    return packed(colour_table(scale))
