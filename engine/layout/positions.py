"""The search for positions: descents from many starts, then hops from the best to nearby basins, then a polish."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.common import Complexes, Reals
from engine.layout.brief import Brief
from engine.layout.budget import Budget
from engine.layout.descent import Arrangement, Descent, Stage
from engine.layout.rooms import Room
from engine.layout.spectrum import Spectrum

# Each descent ends early if it falls this far behind the best one at the same stage.
_SCOUTING = (Stage(8, 3, 60), Stage(24, 4, 120), Stage(80, 6, 200))
_LAG_DB = (np.inf, 0.7, 0.3)
_LINE_POLISH = (Stage(400, 24, 500), Stage(3000, 64, 1500))
_PLANE_POLISH = (Stage(250, 10, 400), Stage(1000, 18, 500))
# The shares of the effort after which fresh starts, and hops, end.
_STARTING, _HOPPING = 0.3, 0.8
_POOL, _POLISHED = 6, 3
# A small array's best basin is found again and again. The search ends after so many descents that gain nothing.
_PATIENCE = 150


class PositionSearch:
    """`offer` is given each good arrangement, which keeps every gap."""

    def __init__(
        self,
        brief: Brief,
        room: Room,
        budget: Budget,
        spectra: dict[float, Spectrum],
        offer: Callable[[Arrangement], object],
    ) -> None:
        self._brief, self._room, self._budget, self._offer = brief, room, budget, offer
        self._descent, self._random = (
            Descent(brief, room, budget, spectra),
            np.random.default_rng([brief.keys.seed, room.count]),
        )
        self._polish = _LINE_POLISH if len(room.widths) == 1 else _PLANE_POLISH
        self._leaders, self._idle = np.full(len(_SCOUTING), -np.inf), 0
        self._pool: list[Arrangement] = []

    def _weights(self, points: Reals) -> Complexes:
        """A first guess: a gentle taper that points at each beam, and is defocused for a floor."""
        if not self._brief.is_free:
            return np.ones((1, len(points)))
        centred, rows = points - points.mean(axis=0), []
        radii = ((2 * centred / np.maximum(self._room.widths, 1)) ** 2).sum(axis=1)
        for problem in self._brief.problems:
            model, floors = problem.model, problem.own_limits.floors
            look, tops = (
                model.cosines(each)[:, :2]
                for each in (np.array([problem.look]), model.samples(floors).directions if floors else problem.beams)
            )
            if floors:
                bend = (
                    centred**2
                    @ (np.ptp(tops, axis=0) / np.maximum(self._room.widths, 1))
                    * self._random.uniform(0.3, 0.8)
                )
                rows.append(2 * np.exp(-radii - 2j * np.pi * (centred @ (tops.mean(axis=0) - look[0]) + bend)))
            else:
                signs = [1, -1 if problem.intent.null is not None else 1][: len(tops)]
                rows.append(1.5 * np.exp(-radii) * (np.exp(-2j * np.pi * centred @ (tops - look).T) @ signs))
        return np.array(rows)

    def _keep(self, found: Arrangement) -> None:
        if (mended := self._descent.mended(found)) is not None:
            mended = replace(mended, margin_db=self._descent.margin_db(mended, self._polish[0]))
            self._offer(mended)

    def _scout(self, found: Arrangement, first_stage: int = 0) -> None:
        self._idle += 1
        for index, stage in list(enumerate(_SCOUTING))[first_stage:]:
            found = self._descent.descended(found, replace(stage, steps=stage.steps * (1 + 2 * self._brief.is_free)))
            if not self._pool and index < len(_SCOUTING) - 1:
                self._keep(found)
            if found.margin_db < self._leaders[index] - _LAG_DB[index] and index < len(_SCOUTING) - 1:
                return
            is_best, self._leaders[index] = (
                found.margin_db > self._leaders[index] + 2e-3,
                max(found.margin_db, self._leaders[index]),
            )
        others = [each for each in self._pool if abs(each.margin_db - found.margin_db) > 2e-3]
        self._pool = sorted([*others, found], key=lambda each: -each.margin_db)[:_POOL]
        if is_best:
            self._idle = 0
            self._keep(found)

    def _goes_on(self, share: float) -> bool:
        return self._budget.is_left(share) and self._idle < _PATIENCE * self._brief.keys.effort

    def run(self) -> None:
        room, random = self._room, self._random
        if room.count == len(self._brief.places):
            self._scout(
                Arrangement(
                    self._brief.places + random.normal(size=self._brief.places.shape) * 1e-3,
                    self._weights(self._brief.places),
                )
            )
        while not self._pool or self._goes_on(_STARTING):
            self._scout(Arrangement(points := room.start(random), self._weights(points)))
        self._idle = 0
        while room.basis.size and self._goes_on(_HOPPING):
            # The better ones are taken more often, and more so as the effort runs out.
            parent = self._pool[int(len(self._pool) * random.random() ** (1 + 6 * self._budget.share_used))]
            self._scout(replace(parent, points=room.shaken(parent.points, random)), 1)
        for rank, found in enumerate(self._pool[:_POLISHED]):
            if rank and not self._budget.is_left():
                break
            for stage in self._polish:
                self._keep(found := self._descent.descended(found, stage))
