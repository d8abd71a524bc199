"""The mask of a line or a flat array as weights on its spatial spectrum, in which elements can move.

Symbols
    k      ρ·r − r₀: a direction's cosines r at ρ times the design frequency, less those that the phases steer to
    S(k)   Σ wₙ·exp(j2π·k·pₙ). The pattern is g(r)·S(k), at every look and frequency.

So each limit on the pattern is a weight on |S|. With equal amplitudes all looks share one S, and |S(−k)| = |S(k)|:
a whole sweep and band come down to one envelope over half the spectrum.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from engine.antenna import Directions, Region, by_field, lowest_db, phasors
from engine.antenna.sphere import SkyModel, border_of
from engine.common import Complexes, Indices, Reals, acosd, blocks, from_db, from_uv
from engine.intent import Problem
from engine.layout.brief import Brief
from engine.layout.element_factor import element_gains

# A point null counts as a limit this far under the lowest ceiling, and a beam's flanks lie so many lobes from it.
_ZERO_DEPTH_DB, _FLANK = 25.0, 0.03
# Of the looks over which a null is swept; and the half-width, in lobes, of a beam of equal amplitudes.
_MOST_PER_LOBE, _MOST_SWEPT, _MAIN_LOBE = 64, 20_000, 1.0


@dataclass(frozen=True)
class Demands:
    """For each sample, factors on |S| that make it relative: to a `ceiling`, to a `floor`, and to the peak (`cap`).

    A factor of 0 is no limit. `beams` are the samples at which the peak lies.
    """

    ceiling: Reals
    floor: Reals | None = None
    cap: Reals | None = None
    beams: Indices | None = None

    @cached_property
    def ceiling_squares(self) -> Reals:
        return (self.ceiling**2).astype("float32")


def _cosines(brief: Brief, directions: Directions) -> Reals:
    return brief.model.cosines(directions)[:, :2]


def _placed_ceilings(brief: Brief, problem: Problem) -> tuple[Region, ...]:
    """Those that the positions answer for. Free weights on two ports see to the cross-polar field themselves."""
    limits = problem.own_limits
    if brief.is_free and brief.model.ports_per_element > 1:
        return limits.mask + limits.sectors
    return tuple(region for region in limits.ceilings if region not in problem.hopeless_cross)


def _factors(brief: Brief, problem: Problem, ratio: float, k: Reals) -> tuple[Reals, Reals, Reals]:
    """Ceiling, floor and cap."""
    look = _cosines(brief, np.array([problem.look]))
    steered_to = look * (ratio if brief.design.get("band.steering") == "delay" else 1)
    cosines = np.vstack([k + steered_to, steered_to]) / ratio
    is_seen = (cosines**2).sum(axis=1) <= 1 + 1e-9
    directions = acosd(cosines[is_seen, 0]) if k.shape[1] == 1 else from_uv(*cosines[is_seen].T)
    factors = np.zeros((3, len(cosines)))
    gains = element_gains(problem, "", directions)
    gains, limits = gains / (top := max(gains[-1], 1e-6)), problem.own_limits
    ceilings, floors = limits.ceiling_db(directions), limits.floor_db(directions)
    for field, regions in by_field(_placed_ceilings(brief, problem)).items():
        own, levels = (
            element_gains(problem, field, directions) / top if field else gains,
            lowest_db(regions, directions),
        )
        factors[0, is_seen] = np.maximum(factors[0, is_seen], own * from_db(-levels) * (levels < 0))
    factors[1, is_seen] = np.where(np.isfinite(floors), gains / from_db(floors.clip(-300)), 0)
    factors[2, is_seen] = gains * (ceilings > -3) * (ratio == 1)
    return factors[0, :-1], factors[1, :-1], factors[2, :-1]


def _edges(brief: Brief, problem: Problem, ratio: float, per_lobe: float) -> Reals:
    """The k of the regions' borders, which a grid would miss, and of the insides of narrow ones."""
    model, limits = brief.model, problem.own_limits
    regions = limits.ceilings + limits.floors
    if isinstance(model, SkyModel):
        borders = [points for region in regions for points in border_of(region, model.view, per_lobe)]
    else:
        borders = [np.array([region.start, region.stop]) for region in regions]
    narrow = model.samples([region for region in limits.sectors if model.lobes_in(region) < 3], 2).directions
    look = _cosines(brief, np.array([problem.look])) * (ratio if brief.design.get("band.steering") == "delay" else 1)
    return ratio * _cosines(brief, model.joined(narrow, *borders)) - look


class Spectrum:
    """The samples are sums of a row of `coarse` and one of `fine`, so that S is a matrix product, and `extra`."""

    def __init__(self, brief: Brief, widths: Reals, per_lobe: float, is_rough: bool) -> None:
        self.is_rough, self._steps = is_rough, 1 / (per_lobe * np.maximum(widths, 2) * max(brief.ratios))
        cases = list(itertools.product(brief.problems, brief.ratios))
        looks = _cosines(brief, np.array([problem.look for problem in brief.problems]))
        reach = np.ceil((1 + np.abs(looks).max(axis=0)) * max(brief.ratios) / self._steps).astype(int)
        self._firsts = -reach * ([1] * (len(reach) - 1) + [brief.is_free])
        self._lay_grid(reach - self._firsts + 1)
        grid = (self.coarse[:, None] + self.fine).reshape(-1, len(reach))
        edges = [_edges(brief, problem, ratio, min(per_lobe, 0.6 * per_lobe + 1)) for problem, ratio in cases]
        if brief.is_free:
            self._for_free_weights(brief, grid, np.vstack(edges), widths)
        else:
            self._for_equal_weights(brief, cases, grid, edges)

    def _lay_grid(self, counts: Indices) -> None:
        if len(counts) == 1:
            width = int(np.ceil(counts[0] ** 0.5))
            self._shape: tuple[int, ...] = (-1,)
            self.fine = (np.arange(width) * self._steps)[:, None]
            self.coarse = ((self._firsts + np.arange(0, counts[0], width)) * self._steps)[:, None]
        else:
            self._shape = counts[1], counts[0]
            self.fine, self.coarse = (
                np.outer((self._firsts[at] + np.arange(counts[at])) * self._steps[at], np.eye(2)[at]) for at in (0, 1)
            )

    def _for_equal_weights(
        self, brief: Brief, cases: list[tuple[Problem, float]], grid: Reals, edges: list[Reals]
    ) -> None:
        from scipy.ndimage import minimum_filter

        envelope = reduce(np.maximum, (_factors(brief, *case, sign * grid)[0] for case in cases for sign in (1, -1)))
        if brief.design.sweep and brief.problems[0].own_limits.sectors:
            envelope = self._with_swept_nulls(brief, envelope)
        own = np.hstack([_factors(brief, *case, k)[:2] for case, k in zip(cases, edges, strict=True)])
        k = np.vstack(edges)
        k *= np.where(k[:, -1:] < 0, -1, 1)
        # A border that lies inside the envelope of another look adds nothing.
        inside = minimum_filter(envelope.reshape(self._shape), 3, mode="nearest")
        cells = (np.rint(k / self._steps).astype(int) - self._firsts).clip(0, np.array(inside.shape[::-1]) - 1)
        kept = np.flatnonzero(inside[tuple(cells.T[::-1])] < 0.999 * own[0])
        kept = kept[np.lexsort((np.linalg.norm(k[kept], axis=1), -own[0, kept].round(3)))]
        kept = kept[np.unique(np.rint(k[kept] / self._steps * 1.5), axis=0, return_index=True)[1]]
        self.extra, floor = k[kept], None
        if brief.design.target.has_floor:
            self.extra = np.vstack([self.extra, k[own[1] > 0]])
            floor = np.r_[np.zeros(len(grid) + len(kept)), own[1, own[1] > 0]]
        ceiling = np.r_[envelope, own[0, kept], np.zeros(len(self.extra) - len(kept))]
        self.demands = [Demands(ceiling, floor)]

    def _with_swept_nulls(self, brief: Brief, envelope: Reals) -> Reals:
        """A null stays where it is, so between two looks it sweeps over a strip of the spectrum."""
        problem, model, sweep = brief.problems[0], brief.model, brief.sweep
        per_lobe = min(1 / (self._steps.min() * model.aperture), _MOST_PER_LOBE)
        looks = sweep.directions(sweep.mesh(sweep.steps(2 * per_lobe, 2, _MOST_SWEPT)))
        tops, swept = element_gains(problem, "", looks).clip(1e-6), np.zeros(envelope.reshape(self._shape).shape[::-1])
        for region, ratio in itertools.product(problem.own_limits.sectors, brief.ratios):
            at = model.samples([region], per_lobe if len(self._steps) == 1 else (per_lobe / 2) ** 2)
            factors = element_gains(problem, region.field, at.directions) / at.limit
            steered_to = _cosines(brief, looks) * (ratio if brief.design.get("band.steering") == "delay" else 1)
            for part in blocks(len(looks), 8 * len(at)):
                k = ratio * _cosines(brief, at.directions) - steered_to[part, None]
                # Looks whose main lobe holds the null have no beam.
                is_apart = (np.linalg.norm(k, axis=2) * model.aperture).min(axis=1) > _MAIN_LOBE
                k = (k * np.where(k[..., -1:] < 0, -1, 1))[is_apart].reshape(-1, k.shape[2])
                cells = (np.rint(k / self._steps).astype(int) - self._firsts).clip(0, np.array(swept.shape) - 1)
                np.maximum.at(swept, tuple(cells.T), (factors / tops[part][is_apart, None]).ravel())
        return np.maximum(envelope, swept.T.ravel())

    def _for_free_weights(self, brief: Brief, grid: Reals, edges: Reals, widths: Reals) -> None:
        flanks = np.vstack([np.zeros(len(widths)), np.diag(_FLANK / widths), -np.diag(_FLANK / widths)])
        marks = []
        for problem in brief.problems:
            null = [problem.intent.null] * (problem.intent.null is not None)
            beams, zeros, look = (
                _cosines(brief, brief.model.joined(each))
                for each in (problem.beams, [*problem.limits.zeros, *null], [problem.look])
            )
            marks.append((beams - look, zeros - look))
        parts = [
            edges,
            *(each for beams, zeros in marks for each in ((beams + flanks[:, None]).reshape(-1, len(widths)), zeros)),
        ]
        self.extra, self.demands = np.vstack(parts), []
        starts = len(grid) + np.cumsum([len(part) for part in parts])
        for index, (problem, (beams, zeros)) in enumerate(zip(brief.problems, marks, strict=True)):
            factors = np.array(
                [_factors(brief, problem, ratio, np.vstack([grid, self.extra])) for ratio in brief.ratios]
            )
            ceiling, floors, cap = factors[:, 0].max(axis=0), factors[:, 1], factors[0, 2]
            ceiling[starts[2 * index + 1] + np.arange(len(zeros))] = ceiling.max() * from_db(_ZERO_DEPTH_DB)
            floor = np.nan_to_num(np.where(floors > 0, floors, np.inf).min(axis=0), posinf=0)
            tops = starts[2 * index] + np.arange(len(beams))
            self.demands.append(Demands(ceiling, floor, cap) if floor.any() else Demands(ceiling, None, cap, tops))

    @property
    def samples(self) -> Reals:
        return np.vstack([(self.coarse[:, None] + self.fine).reshape(-1, self.fine.shape[1]), self.extra])

    def cost(self, count: int) -> float:
        """Of one value and gradient, in the budget's units."""
        cells, rows = len(self.coarse) * len(self.fine), len(self.coarse) + len(self.fine) + len(self.extra)
        return 120 + (0.03 * rows * count + len(self.demands) * (100 + cells * (0.02 + 0.0006 * count))) / (
            1 + 0.8 * self.is_rough
        )

    def waves(self, points: Reals) -> list[Complexes]:
        every = phasors(np.vstack([self.coarse, self.fine, self.extra]) @ points.T, self.is_rough)
        first, second = len(self.coarse), len(self.coarse) + len(self.fine)
        return [every[:first], every[first:second], every[second:]]

    def values(self, waves: list[Complexes], weights: Complexes) -> Complexes:
        weights = weights.astype(waves[0].dtype)
        return np.concatenate([((waves[0] * weights) @ waves[1].T).ravel(), waves[2] @ weights])

    def pulls(self, waves: list[Complexes], forces: Complexes) -> tuple[Complexes, Complexes]:
        """Σ forces·exp(j2π·k·p) for each element, and the same times k."""
        table = forces[: len(forces) - len(self.extra)].reshape(len(self.coarse), -1)
        down, across, extra = waves[0] * (table @ waves[1]), waves[1] * (table.T @ waves[0]), forces[table.size :]
        return down.sum(axis=0) + extra @ waves[2], self.coarse.T @ down + self.fine.T @ across + (
            self.extra.T * extra
        ).astype(down.dtype) @ waves[2]
