"""What the ideal weights achieve of the intent, as limits that the codes and random errors should keep."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.analysis import lobes
from engine.analysis.metrics import Metrics
from engine.analysis.pattern import Pattern
from engine.numeric import FLOOR_DB, Reals, acosd, cosd
from engine.problem import Problem
from engine.target.curves import Curve
from engine.target.intent import BALANCE_DB, NULL_DB, POINTING_WIDTHS, RIPPLE_DB, SIDELOBE_SLACK_DB
from engine.target.limits import Line, clipped, flat, lowest_db
from engine.target.sampling import coarse, open_gaps

# How much of each the hardware may lose, against the ideal pattern, before that is a warning.
_SIDELOBE_LOSS_DB = 1.0
_BALANCE_LOSS_DB = 0.3
_ADDED_RIPPLE_DB = 0.25
DRIFT_BEAMWIDTHS = 0.03
# Four times the three samples a lobe that `coarse` takes read a lobe's top within 0.04 dB.
DENSER = 4
_SIDE_NAMES = (("sidelobes",), ("sidelobes towards the last element", "sidelobes towards the first element"))


@dataclass(frozen=True, eq=False)
class Aim(ABC):
    """A figure of the levels at the angles `theta`, which should not exceed `limit`."""

    name: str
    theta: Reals
    limit: float

    @abstractmethod
    def figure(self, levels_db: Reals) -> Reals:
        """Of each row of levels, relative to its own pattern's peak."""

    def exact(self, pattern: Pattern) -> float:
        return float(self.figure(pattern.level_db(self.theta)[None])[0])

    @abstractmethod
    def loss(self, figure: float) -> str:
        """A figure over the limit, in words."""

    @property
    def unit(self) -> float:
        """A change of the figure that matters about as much as 1 dB of margin."""
        return 1.0


class DifferenceNull(Aim):
    def figure(self, levels_db: Reals) -> Reals:
        return levels_db[:, 0]

    def loss(self, figure: float) -> str:
        return f"the difference null fills in to {figure:.1f} dB"

    @property
    def unit(self) -> float:
        return 3.0


class EqualBeams(Aim):
    def figure(self, levels_db: Reals) -> Reals:
        return -levels_db.min(axis=1)

    def loss(self, figure: float) -> str:
        return f"one of the two beams is {figure:.1f} dB down"

    @property
    def unit(self) -> float:
        return 0.2


@dataclass(frozen=True, eq=False)
class Ripple(Aim):
    """What is added to the ideal top's, so that it grows by no more than that over any part of the top."""

    ideal_db: Reals

    def figure(self, levels_db: Reals) -> Reals:
        return np.ptp(levels_db - self.ideal_db, axis=1)

    def loss(self, figure: float) -> str:
        return f"the top gains {figure:.2f} dB of ripple"

    @property
    def unit(self) -> float:
        return 0.2


@dataclass(frozen=True, eq=False)
class Sidelobes(Aim):
    regions: list[Line]
    ideal_db: float

    def figure(self, levels_db: Reals) -> Reals:
        return levels_db.max(axis=1)

    def exact(self, pattern: Pattern) -> float:
        is_inside = np.any([line.covers(pattern.peak_angles) for line in self.regions], axis=0)
        return float(pattern.peak_db[is_inside].max(initial=-400))

    def loss(self, figure: float) -> str:
        return f"{self.name} rise from {self.ideal_db:.1f} to {figure:.1f} dB"


@dataclass(frozen=True, eq=False)
class Pointing(Aim):
    """The beam's move in degrees, read from its two flanks: as it moves, one rises and the other falls."""

    peak: float
    ideal_tilt_db: float
    tilt_db_per_deg: float

    def figure(self, levels_db: Reals) -> Reals:
        return np.abs(levels_db[:, 0] - levels_db[:, 1] - self.ideal_tilt_db) / self.tilt_db_per_deg

    def exact(self, pattern: Pattern) -> float:
        return abs(lobes.top_of(pattern, self.peak) - self.peak)

    def loss(self, figure: float) -> str:
        return f"the beam moves by {figure:.2f}°"

    @property
    def unit(self) -> float:
        return self.limit


def _pointing(problem: Problem, ideal: Pattern, peak: float, width: float) -> Aim:
    model, drift = problem.model, DRIFT_BEAMWIDTHS * width
    flanks = acosd(cosd(peak) + np.array([0.3, -0.3]) / max(model.aperture, 1)).clip(*model.span)
    tilts = [float(np.subtract(*ideal.level_db((flanks + move).clip(*model.span)))) for move in (0, drift, -drift)]
    return Pointing("pointing", flanks, drift, peak, tilts[0], abs(tilts[1] - tilts[2]) / (2 * drift) + 1e-6)


def _ripple(problem: Problem, ideal: Pattern, top: Curve) -> list[Aim]:
    lines = clipped([flat(top.start, top.stop, 0)], problem.model.span)
    theta = coarse(lines, DENSER * problem.model.aperture + 20).theta
    # Where even the ideal pattern has fallen far from the curve, there is no top to keep.
    theta = theta[ideal.level_db(theta) > 20 * np.log10(top.magnitude(theta)) - 6]
    return [Ripple("ripple", theta, _ADDED_RIPPLE_DB, ideal.level_db(theta))] if len(theta) > 1 else []


def _sidelobes(problem: Problem, ideal: Pattern, metrics: Metrics, peak: float, is_strict: bool) -> Iterator[Aim]:
    """A ceiling of the mask speaks for the lobes under it, unless the method follows a shape that has a level."""
    limits, levels = problem.limits, problem.intent.levels
    wanted = lobes.wanted_lobes(ideal, limits, problem.template, lobes.main_lobe(ideal, limits, peak))
    # A grating lobe, which no code can lower, would otherwise excuse all the others.
    wanted += [lobes.lobe_at(ideal, problem.design.convert(angle)) for angle in metrics.grating_lobes_deg[:16]]
    if problem.intent.sides_db and not is_strict:
        # So would the high side's lobes, where they wrap round past the axis into the low side.
        angles, heights = lobes.sidelobes(ideal, wanted)
        is_wrapped = heights > lowest_db(tuple(levels), angles) + 3
        wanted += [lobes.lobe_at(ideal, angle) for angle in angles[is_wrapped][:64]]
    covered, (angles, heights) = [flat(lobe.start, lobe.stop, 0) for lobe in wanted], lobes.sidelobes(ideal, wanted)
    if not levels or not problem.follows_shape:
        ceilings = (problem.own_limits if is_strict and levels else limits).ceilings
        covered += [line for line in ceilings if max(line.start_db, line.stop_db) < -3]
    for name, side in zip(_SIDE_NAMES[len(levels) > 1], levels or [flat(0, 180, FLOOR_DB)], strict=True):
        regions = clipped(open_gaps(covered, problem.model.span), (side.start, side.stop))
        if regions and side.covers(angles).any():
            reached = float(heights[side.covers(angles)].max())
            counted = min(reached, side.start_db + SIDELOBE_SLACK_DB) if is_strict and levels else reached
            limit = max(counted + _SIDELOBE_LOSS_DB, side.start_db)
            yield Sidelobes(
                name, coarse(list(regions), DENSER * problem.model.aperture).theta, limit, list(regions), reached
            )


def aims_of(problem: Problem, ideal: Pattern, metrics: Metrics, is_strict: bool = False) -> list[Aim]:
    """`metrics` are the ideal pattern's. Each limit is the intent's, or what the ideal reaches and a little more.

    With `is_strict`, an ideal pattern that misses the intent is no excuse.
    """
    intent, peak, aims = problem.intent, problem.design.convert(metrics.peak_deg), list[Aim]()
    if intent.null is not None:
        theta = np.array([intent.null])
        reached = -np.inf if is_strict else float(ideal.level_db(theta)[0])
        aims.append(DifferenceNull("null", theta, max(NULL_DB, reached + 3)))
    if intent.equal_beams:
        theta = np.array(intent.equal_beams)
        down = min(-float(ideal.level_db(theta).min()), BALANCE_DB if is_strict else np.inf)
        aims.append(EqualBeams("beams", theta, max(BALANCE_DB, _BALANCE_LOSS_DB + down)))
    if intent.top:
        is_missed = is_strict and (metrics.ripple_db or 0) > 2 * RIPPLE_DB
        aims += [replace(aim, limit=-1.0) if is_missed else aim for aim in _ripple(problem, ideal, intent.top)]
    if intent.pointing is not None and metrics.hpbw_deg:
        is_missed = is_strict and abs(peak - intent.pointing) > POINTING_WIDTHS * metrics.hpbw_deg
        aim = _pointing(problem, ideal, peak, metrics.hpbw_deg)
        aims.append(replace(aim, limit=-1.0) if is_missed else aim)
    return [*aims, *_sidelobes(problem, ideal, metrics, peak, is_strict)]
