"""What the optimal method is asked for, apart from how it is solved."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from engine.analysis import mask_margin
from engine.antenna import ArrayModel, Direction, Pattern, Region
from engine.common import Complexes, InputError, from_db
from engine.intent import Limits, Problem

# Relative, in the field: 0.03 dB. A finer one serves the other goals, and settles a mask that is met by a hair.
TOLERANCE = 3.2e-3
FINE_TOLERANCE = 6e-4
# The pattern may rise this much above its nominal peak, which leaves a grating lobe room to equal the beam.
PEAK_SLACK = 2e-5
PROVEN_DB = 0.05
PEAK_TOLERANCE = 6e-5
_CLOSE_SPACING_EFFICIENCY = 0.2
_WIDE_SPACING_EFFICIENCY = 0.02
_BAND_NULL_DB = -50.0
_MOST_MARGIN_DB = 100.0
_DEEPEST_LEVEL_DB = -200.0


@dataclass(frozen=True)
class Answer:
    """`bound_db` is the proven limit of the goal (a margin, or a gain of 1/t), and None for a local answer."""

    weights: Complexes
    value_db: float
    bound_db: float | None
    pattern: Pattern | None = None


@dataclass(frozen=True, eq=False)
class Specification:
    problem: Problem
    tolerance: float = TOLERANCE
    # An earlier answer, which shows how the peak changes across a band.
    like: Complexes | None = None
    # Whether lobes that only come close to repeating the beam are let go too.
    is_loose: bool = False
    is_thorough: bool = False

    @cached_property
    def views(self) -> list[ArrayModel]:
        """The array at its design frequency, then across a band that is held."""
        return [self.problem.model, *self.problem.held_band(self.like)]

    @cached_property
    def grating_lobes(self) -> list[Region]:
        """Regions that are left to themselves, so that the rest of the pattern is as good as it can be."""
        return [] if self.problem.limits.floors else self.problem.repeats(self.is_loose)

    @cached_property
    def ceilings(self) -> list[Any]:
        """Without those at or over 0 dB across the beam: no excitation changes the margin that they leave."""
        model, limits = self.problem.model, self.problem.limits
        regions = model.without([each for each in limits.ceilings if not self._caps_margin(each)], self.grating_lobes)
        if len(self.views) > 1:
            # No zero can stay put over a band, so a point null is held there as a speck of a region.
            level = min([_BAND_NULL_DB, *(region.ends_db[0] for region in regions)])
            regions += [speck for zero in limits.zeros for speck in model.speck(zero, level)]
        return regions

    def _caps_margin(self, region: Region) -> bool:
        beams = [floor.middle for floor in self.problem.limits.floors] or self.problem.template.beams
        return region.ends_db[1] == region.ends_db[0] >= 0 and bool(region.covers(np.array(beams)).all())

    @property
    def enough(self) -> float:
        """A t that is not worth lowering: the margin is absurd, or the levels near the rounding error."""
        lowest = min((region.ends_db[0] for region in self.ceilings), default=0.0)
        return float(from_db(min(max(-_MOST_MARGIN_DB, _DEEPEST_LEVEL_DB - lowest), -1)))

    @cached_property
    def beam(self) -> Direction:
        floors = self.problem.limits.floors
        return max(floors, key=lambda floor: sum(floor.ends_db)).middle if floors else self.problem.beams[0]

    @cached_property
    def min_efficiency(self) -> float:
        """The user's floor, or a share of what a beam this wide can reach: small where supergain is impossible."""
        problem = self.problem
        if problem.design.method.min_efficiency is not None:
            return max(problem.design.method.min_efficiency, 1e-12)
        spreads = (
            problem.model.lobes_in(each) * 10 ** (min(sum(each.ends_db), 0) / 20) for each in problem.limits.floors
        )
        beamwidths = len(problem.template.beams) + sum(spreads)
        return (_CLOSE_SPACING_EFFICIENCY if problem.model.may_supergain else _WIDE_SPACING_EFFICIENCY) / beamwidths

    def most_power(self, direction: Direction) -> float:
        """The largest Σ|w|² that keeps the efficiency, for a peak of 1 in a direction."""
        row = self.problem.model.manifold(np.array([direction]))[:, self.problem.model.live]
        return 1 / (self.min_efficiency * max(float(np.vdot(row, row).real), 1e-200))

    def margin_db(self, weights: Complexes) -> float:
        return self.measured(Answer(weights, np.nan, None)).value_db

    def measured(self, answer: Answer) -> Answer:
        """With the margin that it really has, at the worst frequency, without the ceilings that only cap it."""
        limits = Limits(tuple(self.ceilings), self.problem.limits.floors)
        patterns = [view.pattern(answer.weights) for view in self.views]
        margin = min((mask_margin(pattern, limits) or (np.inf,))[0] for pattern in patterns)
        return replace(answer, value_db=margin, pattern=patterns[0])

    def unreachable(self) -> InputError:
        if self.problem.design.method.min_efficiency:
            reason = "no excitation is this efficient with its peak on the beam and these nulls; lower it"
            return InputError(reason, "method.min_efficiency")
        cure = (
            "move it away from the point nulls"
            if self.problem.limits.zeros
            else "move it to where the elements radiate"
            if self.problem.model.groups is None
            else "move it to where the subarrays can steer"
        )
        return InputError(f"no efficient excitation has its peak at the beam; {cure}", self.problem.look_key)


def better(first: Answer, second: Answer) -> Answer:
    return second if second.value_db > first.value_db else first
