"""Edits of chosen elements, counted from 0, and the sheet on which a planar or conformal array is drawn."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np

from engine.common import ZENITH, InputError, Reals
from engine.design.array import Array, Sites
from engine.design.array_edits import sequential_rolls, subarray_lists, with_changes, wrapped_rolls
from engine.design.layout_edits import with_points
from engine.design.model import Design


@dataclass(frozen=True)
class Sheet:
    """Two of x, y and z or, with a `radius`, a cylinder round y that is unrolled."""

    axes: tuple[int, int] = (0, 1)
    radius: float = 0.0

    @classmethod
    def of(cls, array: Array) -> Self:
        sites = array.sites()
        radii = np.hypot(sites.points[:, 0], sites.points[:, 2])
        if sites.is_panel and sites.facing == ZENITH:
            return cls()
        if radii.min() > 0 and np.ptp(radii) < 1e-6 * radii.max() and np.ptp(sites.points[:, 2]) > 0:
            return cls(radius=float(radii.mean()))
        first, second = sorted(np.argsort(-np.ptp(sites.points, axis=0), kind="stable")[:2].tolist())
        return cls((first, second))

    @property
    def names(self) -> tuple[str, str]:
        return ("arc", "y") if self.radius else ("xyz"[self.axes[0]], "xyz"[self.axes[1]])

    def places(self, array: Array) -> Reals:
        points = array.sites().points
        if self.radius:
            return np.column_stack([self.radius * np.arctan2(points[:, 0], points[:, 2]), points[:, 1]])
        return points[:, self.axes]

    def moved(self, design: Design, chosen: Collection[int], shift: Reals) -> Design:
        """On a cylinder an element turns as it goes round."""
        if not shift.any():
            return design
        if design.array.embedded_patterns:
            raise InputError("these elements stay where their embedded patterns were made; remove those to move one")
        points, normals, rows = design.array.places(), design.array.sites().normals.copy(), list(chosen)
        if self.radius:
            cos, sin = np.cos(shift[0] / self.radius), np.sin(shift[0] / self.radius)
            turn = np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]])
            points[rows], normals[rows] = points[rows] @ turn + [0, shift[1], 0], normals[rows] @ turn
        else:
            points[np.ix_(rows, self.axes)] += shift
        return with_points(design, points, normals)


def with_switched(design: Design, chosen: Collection[int]) -> Design:
    """Off or, if all of them are off, on again."""
    numbers, failed = {index + 1 for index in chosen}, set(design.array.failed)
    return design.edited({"array.failed": sorted(failed - numbers if numbers <= failed else failed | numbers)})


def with_grouped(design: Design, chosen: Collection[int], is_together: bool) -> Design:
    """They leave their subarrays, and form a new one or take a channel each."""
    groups, rows = design.array.groups(), np.array(sorted(chosen))
    groups[rows] = len(groups) + rows * (not is_together)
    return with_changes(design, {"array.subarray_size": None, "array.subarrays": subarray_lists(groups)})


@lru_cache(maxsize=4)
def _usual_gap(sites: Sites) -> float:
    from scipy.spatial import KDTree

    points = np.unique(sites.points, axis=0)
    return float(np.quantile(KDTree(points).query(points, 2)[0][:, 1], 0.2)) if len(points) > 1 else 0.0


def usual_gap(array: Array) -> float:
    """The distance to the nearest neighbour that most elements have at least, in the array's unit."""
    return _usual_gap(array.sites())


def with_rolls(design: Design, rolls_deg: Reals) -> Design:
    """A roll shows only in a polarised element, so scalar ones become polarised."""
    rolls = wrapped_rolls(rolls_deg)
    is_one = len(set(rolls)) == 1 and len(np.unique(design.array.places(), axis=0)) == len(rolls)
    changes: dict[str, Any] = {"array.roll_deg": rolls[0] if is_one else rolls}
    return design.edited(changes | ({} if design.array.is_polarised else {"array.element_polarisation": "x"}))


def with_turned(design: Design, chosen: Collection[int], by_deg: float) -> Design:
    return with_rolls(design, design.array.rolls_deg() + by_deg * np.isin(np.arange(design.array.size), list(chosen)))


def with_sequential_rotation(design: Design) -> Design:
    """The beam becomes circular, unless it is already."""
    array = design.array
    hands = [each for each in (array.element_polarisation, design.target.polarisation) if each in ("rhcp", "lhcp")]
    return with_rolls(design, sequential_rolls(array)).edited({"target.polarisation": next(iter(hands), "rhcp")})
