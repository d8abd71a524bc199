"""A plane within its outline: its starts, its hops, its gaps and its walls."""

from typing import Any

import numpy as np

from engine.common import Complexes, InputError, Reals
from engine.layout.brief import Brief
from engine.layout.rooms import QUANTILES, TOO_TIGHT, Room, random_density

_GOLDEN_TURN = np.pi * (3 - 5**0.5)


def _tree_of(points: Reals) -> Any:
    from scipy.spatial import KDTree

    return KDTree(points, balanced_tree=False, compact_nodes=False)


class PlaneRoom(Room):
    """The outline is a disc, for rings or a given radius, and else the hull of the elements and any `corners` given."""

    def __init__(self, brief: Brief, count: int) -> None:
        super().__init__(brief, count)
        array = brief.design.array
        places = np.vstack([brief.places, np.reshape(brief.keys.outline, (-1, 2)) * array.wavelengths_per_unit])
        radius = brief.keys.radius or (max(ring.radius for ring in array.rings) if array.rings else 0.0)
        self.radius = radius * array.wavelengths_per_unit
        self._centre = np.zeros(2) if radius else (places.min(axis=0) + places.max(axis=0)) / 2
        self.widths = np.full(2, 2 * self.radius) if radius else np.ptp(places, axis=0)
        self.corners = np.empty((0, 2))
        if radius and np.linalg.norm(places[brief.locked], axis=1).max(initial=0) > self.radius + TOO_TIGHT:
            raise InputError("a locked element lies outside this disc", "layout.radius")
        area, girth = np.pi * self.radius**2, 2 * np.pi * self.radius
        if not radius:
            from scipy.spatial import ConvexHull, QhullError

            try:
                hull = ConvexHull(places)
            except QhullError:
                raise InputError(
                    "the elements lie on one line and enclose nothing; use a line array, or give a radius",
                    "layout.radius",
                ) from None
            self.corners = places[hull.vertices]
            self._walls, area, girth = np.unique(hull.equations.round(12), axis=0), hull.volume, hull.area
        # Oler's inequality bounds any packing.
        self.most = int(2 * area / (3**0.5 * self.gap**2) + girth / (2 * self.gap) + 1 + 1e-9)
        if count > self.most:
            raise self.too_tight()
        self._tie_points()

    def _tie_points(self) -> None:
        brief, every = self.brief, np.eye(self.count)
        old = brief.locked
        if brief.keys.symmetric:
            if (brief.twins[old] < 0).any():
                raise InputError("a locked element has no mirror image through the centre", "layout.symmetric")
            old = np.union1d(old, brief.twins[old])
        numbers = old if self.count == len(brief.places) else np.arange(len(old))
        if len(old) > self.count:
            raise self.too_tight()
        self.locked, self._loose = (
            dict(zip(numbers.tolist(), old.tolist(), strict=True)),
            np.setdiff1d(np.arange(self.count), numbers),
        )
        rows, values = [*every[numbers]], [*brief.places[old]]
        if brief.keys.symmetric:
            rows, values = (
                [*rows, *(every[self._loose] + every[self._loose[::-1]])],
                [*values, *[2 * self._centre] * len(self._loose)],
            )
        self._tie(rows, values, "the locked elements are not symmetric")

    def crowding(self, points: Reals, spare: float = 0.0) -> tuple[Reals, Reals]:
        first, second = _tree_of(points).query_pairs(self.gap + spare, output_type="ndarray").T
        apart = points[first] - points[second]
        distances = np.hypot(apart[:, 0], apart[:, 1]) + 1e-12
        short = self.gap + spare - distances
        push = apart * (short / distances)[:, None]
        gradient = np.column_stack(
            [
                np.bincount(second, push[:, at], self.count) - np.bincount(first, push[:, at], self.count)
                for at in (0, 1)
            ]
        )
        if self.radius:
            radii = np.hypot(points[:, 0], points[:, 1]) + 1e-12
            beyond = np.maximum(radii - self.radius + spare, 0)
            return np.concatenate([short, beyond]), gradient + points * (beyond / radii)[:, None]
        beyond = np.maximum(points @ self._walls[:, :2].T + self._walls[:, 2] + spare, 0)
        return np.concatenate([short, beyond.ravel()]), gradient + beyond @ self._walls[:, :2]

    def _reach(self, ways: Complexes) -> Reals:
        """From the centre to the outline."""
        if self.radius:
            return np.full(len(ways), self.radius)
        towards = np.column_stack([ways.real, ways.imag]) @ self._walls[:, :2].T
        return (-(self._walls[:, :2] @ self._centre + self._walls[:, 2]) / np.maximum(towards, 1e-9)).min(axis=1)

    def _placed(self, offsets: Complexes) -> Reals:
        points = self.base.copy()
        points[self._loose] = self._centre + np.column_stack([offsets.real, offsets.imag])
        return points

    def start(self, random: np.random.Generator) -> Reals:
        """A sunflower, or a sector of one that is repeated round the centre."""
        count, passed = (
            len(self._loose),
            np.cumsum(
                (1 + 3 * self.brief.is_free) ** -1.0 * random_density(random) * QUANTILES
                + 0.5 * self.brief.is_free * QUANTILES
            ),
        )
        folds = [each for each in range(1, 26) if count % each <= 1 and count // each >= 3] if self.radius else [1, 2]
        fold = 2 if self.brief.keys.symmetric else int(random.choice(folds or [1]))
        size = count // fold
        radii = np.interp((np.arange(size) + 0.7) / max(size, 1), passed / passed[-1], QUANTILES)
        turns = (
            np.arange(size) * _GOLDEN_TURN + random.normal(size=size) * random.uniform(0, 1.5) + random.uniform(0, 7)
        ) / fold
        ways = np.exp(1j * (turns + 2 * np.pi * np.arange(fold)[:, None] / fold))
        sectors = radii * ways * self._reach(ways.ravel()).reshape(ways.shape)
        rest = np.zeros(count - fold * size)
        return self._placed(
            np.r_[sectors[0], rest, sectors[1:, ::-1].ravel()] if fold == 2 else np.r_[sectors.ravel(), rest]
        )

    def _fold_of(self, offsets: Complexes) -> int:
        """The highest order of turning under which some points stay nearly the same."""
        tree = _tree_of(np.column_stack([offsets.real, offsets.imag]))
        for fold in range(25, 1, -1):
            turned = offsets * np.exp(2j * np.pi / fold)
            if len(offsets) % fold <= 1 and tree.query(np.column_stack([turned.real, turned.imag]))[0].mean() < 0.04:
                return fold
        return 1

    def shaken(self, points: Reals, random: np.random.Generator) -> Reals:
        """An element goes elsewhere, or a ring of them is disturbed; their images do likewise."""
        offsets = (points[self._loose] - self._centre) @ [1, 1j]
        if not len(offsets):
            return points
        turns = np.exp(2j * np.pi * np.arange(fold := self._fold_of(offsets)) / fold)
        radii, chosen = np.abs(offsets), random.choice(offsets)
        if random.random() < 0.5:
            way = np.exp(2j * np.pi * random.random(1))
            offsets[np.abs(offsets[:, None] - chosen * turns).argmin(axis=0)] = (
                way * self._reach(way) * random.random() ** 0.5 * turns
            )
        else:
            leaders = np.abs(offsets[:, None, None] * turns[:, None] - offsets).argmin(axis=2).min(axis=1)
            moves = (random.normal(size=(len(offsets), 2)) @ [1, 1j])[leaders] * offsets / (radii + 1e-9)
            offsets += moves * random.uniform(0.1, 0.4) * (np.abs(radii - abs(chosen)) < random.uniform(0.5, 2))
        return self._placed(offsets)
