"""The outline of a lobe, however it is shaped: round, square, or a fan that curves across the sky.

Outline
    1. Sample the pattern round the lobe's top, roughly to see how far it reaches, and then closely.
    2. Keep the samples over the level that climb to that top, or to a mere ripple of its ridge.
    3. Leave out the shoulders, which are crests that run beside higher ground.
    4. Widen what is left, and trace its border.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.antenna.sphere.sampling import Vista
from engine.antenna.sphere.shoulders import HIGHER_DB
from engine.common import Edge, Indices, Reals, Vector, az_el_of, frame_at, from_az_el, unit

if TYPE_CHECKING:
    from engine.antenna.sphere.pattern import SkyPattern

_ROUGH_PER_LOBE, _CLOSE_PER_LOBE, _MOST_SAMPLES = 4.0, 14.0, 90_000
_FLAT_REACH_LOBES = 10.0
# A top that stands less than this over its way to the lobe's own is a ripple that the mesh has made.
_RIPPLE_DB, _MOST_RIPPLES = 0.2, 200
# The border is this share of a step thick each way, so that its traced line lies on it between the samples.
_BORDER = 0.06
_NEIGHBOURS = np.ones((3, 3))


@dataclass(frozen=True, eq=False)
class _Mesh:
    """In a flat array's u and v, or in the azimuth and elevation of a `frame`."""

    view: Vista
    frame: Reals | None
    across: Reals
    up: Reals

    def levels_db(self, pattern: "SkyPattern") -> Reals:
        points = self.view.mesh(self.across, self.up, self.frame)
        sizes = np.abs(pattern.model.strength(pattern.weights, True)(points.reshape(-1, 3))).reshape(points.shape[:2])
        return 10 * np.log10(sizes**2 * self.view.everywhere.covers(points) / pattern.top_power + 1e-40)

    def cells(self, points: Reals) -> Reals:
        """The row and the column of each direction, which need not be whole."""
        own = self.view.own(points)
        across, up = (own[..., 0], own[..., 1]) if self.frame is None else az_el_of(points @ self.frame.T)
        return np.array([(at - axis[0]) / (axis[1] - axis[0]) for at, axis in ((up, self.up), (across, self.across))])

    def point(self, across: Reals, up: Reals) -> Reals:
        return self.view.at_uv(across, up) if self.frame is None else from_az_el(across, up) @ self.frame


@dataclass(frozen=True, eq=False)
class Blot:
    """An outline that is given by its `depths` on a mesh."""

    mesh: _Mesh
    depths: Reals
    middle: Reals
    thickness: float

    @cached_property
    def _least_cosine(self) -> float:
        """Of the angle from the middle to any part of it."""
        points = self.mesh.view.mesh(self.mesh.across, self.mesh.up, self.mesh.frame)
        return float((unit(points) @ self.middle).min()) - 0.01

    def depth(self, points: Reals, front: Vector | None) -> Reals:
        from scipy.ndimage import map_coordinates

        depths = np.full(points.shape[:-1], -1.0)
        if (is_near := points @ self.middle > self._least_cosine).any():
            found = map_coordinates(self.depths, self.mesh.cells(points[is_near]), order=1, cval=-1.0)
            depths[is_near] = found - found.clip(-self.thickness, self.thickness)
        return depths

    @cached_property
    def _lines(self) -> list[Any]:
        from contourpy import contour_generator

        return list(contour_generator(self.mesh.across, self.mesh.up, self.depths).lines(0))

    def _along(self, line: Reals, share: Reals) -> Reals:
        lengths = np.r_[0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))]
        return self.mesh.point(*(np.interp(share * lengths[-1], lengths, each) for each in line.T))

    def edges(self) -> list[Edge]:
        return [partial(self._along, line) for line in self._lines]


def _mesh_over(view: Vista, frame: Reals | None, low: Reals, high: Reals, per_lobe: float) -> _Mesh:
    counts = (high - low) * _lobes_per_unit(view) * per_lobe
    counts = np.maximum(counts * min(1, (_MOST_SAMPLES / counts.prod()) ** 0.5), 24).astype(int)
    return _Mesh(view, frame, *(np.linspace(*each) for each in zip(low, high, counts, strict=True)))


def _lobes_per_unit(view: Vista) -> Reals:
    return np.array(view.widths) if view.is_flat else np.radians([max(view.widths)] * 2)


def _summits(levels: Reals) -> Indices:
    """For each sample, the flat index of the top that steepest ascent leads to."""
    (rows, columns), padded = levels.shape, np.pad(levels, 1, constant_values=-np.inf)
    moves = [(0, 0), *((down, right) for down in (-1, 0, 1) for right in (-1, 0, 1) if down or right)]
    around = [padded[1 + down : 1 + down + rows, 1 + right : 1 + right + columns] for down, right in moves]
    steps = np.array([down * columns + right for down, right in moves])
    summits = np.arange(levels.size) + steps[np.argmax(around, axis=0).ravel()]
    while not np.array_equal(further := summits[summits], summits):
        summits = further
    return summits.reshape(levels.shape)


def _joined_to(is_in: Indices, cell: tuple[int, ...]) -> Indices:
    from scipy.ndimage import label

    labels = label(is_in, _NEIGHBOURS)[0]
    return is_in & (labels == labels[cell])


def _shoulders_across(levels: Reals, is_in: Indices, lobe_samples: float) -> Indices:
    """The samples that climb, along their row, to a crest that has higher ground of this same lobe close by."""
    from scipy.ndimage import maximum_filter1d

    is_rising = np.diff(levels, axis=1, append=-np.inf) > 0
    starts_slope = is_rising & ~np.roll(is_rising, 1, axis=1)
    starts_slope[:, 0] = True
    starts, slope = np.flatnonzero(starts_slope), np.cumsum(starts_slope) - 1
    is_crest = levels.ravel() == np.maximum.reduceat(levels.ravel(), starts)[slope]
    is_overlooked = (
        maximum_filter1d(np.where(is_in, levels, -np.inf), 2 * int(lobe_samples) + 1, axis=1) > levels + HIGHER_DB
    )
    return np.logical_or.reduceat(is_crest & is_overlooked.ravel(), starts)[slope].reshape(levels.shape)


def _lobe_on(
    mesh: _Mesh, levels: Reals, top: Reals, level_db: float, ends_at_dips: bool
) -> tuple[Indices, tuple[int, ...]]:
    """Which samples are the lobe's, and the highest of them."""
    summits, nearest = _summits(levels), np.rint(mesh.cells(top)).astype(int).clip(1, np.array(levels.shape) - 2)
    cell = tuple(map(int, np.unravel_index(summits[tuple(nearest)], levels.shape)))
    is_in = _joined_to(levels >= min(level_db, levels[cell] - 1), cell)
    if not ends_at_dips:
        return is_in, cell
    tops = np.unique(summits[is_in])
    tops = tops[np.argsort(-levels.flat[tops])][:_MOST_RIPPLES]
    own = [at for at in tops if _joined_to(levels > min(levels.flat[at], levels[cell]) - _RIPPLE_DB, cell).flat[at]]
    is_in &= np.isin(summits, own)
    samples = 1 / (_lobes_per_unit(mesh.view) * [mesh.across[1] - mesh.across[0], mesh.up[1] - mesh.up[0]])
    is_in &= ~_shoulders_across(levels, is_in, samples[0]) & ~_shoulders_across(levels.T.copy(), is_in.T, samples[1]).T
    is_in[cell] = True
    return _joined_to(is_in, cell), cell


def _close_mesh(pattern: "SkyPattern", top: Reals, level_db: float, wider: float, ends_at_dips: bool) -> _Mesh:
    view = pattern.model.view
    if view.is_flat:
        centre, reach = view.own(top)[:2], _FLAT_REACH_LOBES / np.array(view.widths)
        frame, low, high = None, (centre - reach).clip(-1.05), (centre + reach).clip(max=1.05)
    else:
        frame, low, high = frame_at(top), np.array([-180.0, -90]), np.array([180.0, 90])
    # Most lobes end well within a small part of the sphere.
    for share in (1.0,) if view.is_flat else (0.4, 1.0):
        rough = _mesh_over(view.finer, frame, low * [share, 1], high * [share, 1], _ROUGH_PER_LOBE)
        rows, columns = np.nonzero(_lobe_on(rough, rough.levels_db(pattern), top, level_db, ends_at_dips)[0])
        if columns.min() > 0 and columns.max() < len(rough.across) - 1:
            break
    least, most = (np.array([pick(rough.across[columns]), pick(rough.up[rows])]) for pick in (np.min, np.max))
    room = (most - least) * wider + 0.7 / _lobes_per_unit(view)
    if not view.is_flat:
        return _mesh_over(view, frame, np.maximum(least - room, low), np.minimum(most + room, high), _CLOSE_PER_LOBE)
    return _mesh_over(view, frame, least - room, most + room, _CLOSE_PER_LOBE)


def blot_of(pattern: "SkyPattern", top: Reals, level_db: float, wider: float, ends_at_dips: bool) -> Blot:
    """The lobe with this top, down to a level, and then widened by a share of its radii."""
    from scipy.ndimage import distance_transform_edt, gaussian_filter

    mesh = _close_mesh(pattern, top, level_db, wider, ends_at_dips)
    is_in, (row, column) = _lobe_on(mesh, mesh.levels_db(pattern), top, level_db, ends_at_dips)
    if (is_hidden := ~mesh.view.everywhere.covers(mesh.view.mesh(mesh.across, mesh.up, mesh.frame))).any():
        # The horizon is no border of a lobe, so each sample beyond it follows the nearest one in view.
        is_in = is_in[tuple(distance_transform_edt(is_hidden, return_distances=False, return_indices=True))]
    steps = 2 / np.array([is_in[:, column].sum(), is_in[row].sum()]).clip(6)
    # The mesh's own edge is no border: beyond it lies a pole, or the far side.
    inside, outside = (
        distance_transform_edt(each, steps) - steps.min() / 2 * each if not each.all() else np.ones(each.shape)
        for each in (is_in, ~is_in)
    )
    return Blot(mesh, gaussian_filter(inside - outside, 1.0, mode="nearest") + wider, top, _BORDER * steps.max())
