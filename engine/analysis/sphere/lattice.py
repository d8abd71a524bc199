"""Where a grid repeats its beam, and how far it can be steered before a repeat comes into view."""

from dataclasses import dataclass

import numpy as np

from engine.common import Indices, Reals
from engine.design import Array

REACH_UV = 3.2


@dataclass(frozen=True)
class GratingDiagram:
    """`steps` are the distances in u and v from a beam to its repeats, nearest first."""

    steps: Reals
    is_of_subarrays: bool

    @property
    def free_scan_deg(self) -> float | None:
        """The cone round +z in which no repeat's peak is in view; None if one is even at broadside."""
        room = np.linalg.norm(self.steps, axis=1).min(initial=2) - 1
        return float(np.degrees(np.arcsin(min(room, 1)))) if room > 0 else None

    def is_free(self, points: Reals) -> Indices:
        """Whether a beam in each direction has no repeat in view."""
        return np.all(
            [np.linalg.norm(points[..., :2] + step, axis=-1) > 1 for step in self.steps[:60]] or [points[..., 2] > -1],
            axis=0,
        )

    def words(self) -> str:
        if (scan := self.free_scan_deg) is None:
            if self.is_of_subarrays:
                return "The subarrays' repeats are always in view, and rise as the beam is steered."
            return "The grid repeats its beam even at broadside."
        return (
            "No steering brings a repeat into view."
            if scan == 90
            else f"The grid is free of them up to {np.floor(scan * 10) / 10:g}° from broadside, every way."
        )


def grating_diagram(array: Array) -> GratingDiagram | None:
    """Of the lattice of a grid's channels, where subarrays tile it, or else of its elements."""
    if (grid := array.grid) is None:
        return None
    tile = np.array(array.subarray_size or (1, 1))
    is_shifted = grid.lattice == "triangular" and tile[1] % 2 == 1 and tile[0] == 1 and grid.rows > tile[1]
    across, up = np.array([grid.dx, grid.dy]) * tile * array.wavelengths_per_unit
    # With a single column or row of channels, nothing is steered that way, and nothing repeats.
    orders = [
        np.arange(-(most := int(min(REACH_UV * step, 12)) + 2), most + 1) * (count > size)
        for step, count, size in zip((across, up), (grid.columns, grid.rows), tile, strict=True)
    ]
    first, second = (each.ravel() for each in np.meshgrid(*map(np.unique, orders)))
    steps = np.column_stack([first / across, (second - first / 2 * is_shifted) / up])
    steps = steps[np.argsort(np.linalg.norm(steps, axis=1), kind="stable")][1:]
    return GratingDiagram(steps[np.linalg.norm(steps, axis=1) <= REACH_UV * 1.5], bool(tile.max() > 1))
