"""The figures of merit that every geometry has."""

from abc import ABC, abstractmethod

import numpy as np

from engine.antenna import Direction, Pattern
from engine.common import to_db
from engine.intent import Limits, Problem


class Metrics(ABC):
    """A figure that is undefined is None.

    `null_levels_db` has the worst level of each row of `target.nulls`. `shape_sidelobe_db` is `peak_sidelobe_db`
    without the lobes that the shape asks for, such as the twin of a difference beam. `mask_margin_db` counts the
    design's own limits, and `default_mask_margin_db` also the mask that `optimal` draws where there is none.
    """

    peak_sidelobe_db: float | None
    shape_sidelobe_db: float | None
    directivity_dbi: float | None
    realised_gain_dbi: float | None
    taper_efficiency: float
    dynamic_range_db: float | None
    mask_margin_db: float | None
    default_mask_margin_db: float | None
    null_levels_db: tuple[float | None, ...]
    fit_error: float | None
    ripple_db: float | None

    @property
    def margin_db(self) -> float | None:
        """The margin to whatever was aimed at."""
        return self.mask_margin_db if self.default_mask_margin_db is None else self.default_mask_margin_db

    @property
    @abstractmethod
    def worst_place(self) -> str:
        """Where that margin is, in words."""


def mask_margin(pattern: Pattern, limits: Limits) -> tuple[float, Direction] | None:
    """The least distance to any limit, in dB, and its direction."""
    margins = [pattern.worst_against(region) for region in limits.ceilings]
    margins += [pattern.worst_against(region, is_floor=True) for region in limits.floors]
    return min(margins, default=None)


def worst_null(levels_db: tuple[float | None, ...]) -> float | None:
    return max((level for level in levels_db if level is not None), default=None)


def taper_efficiency(pattern: Pattern, beam: Direction) -> float:
    """The beam's power as a share of the most that the same input power could put there."""
    row = pattern.model.manifold(np.array([beam]))[0][pattern.model.live]
    return float(pattern.top_power / (np.vdot(row, row).real * np.vdot(pattern.weights, pattern.weights).real))


def fit_error(pattern: Pattern, problem: Problem) -> float:
    """‖|F| − P‖ / ‖P‖ on the fitting grid, where P is the target with its null sectors cut in."""
    wanted = problem.wanted_magnitude(problem.fit_grid)
    found = np.sqrt(pattern.power(problem.fit_grid) / pattern.top_power)
    return float(np.linalg.norm(found - wanted) / np.linalg.norm(wanted))


def dynamic_range_db(pattern: Pattern) -> float | None:
    amplitudes = np.abs(pattern.weights[pattern.model.live])
    return float(to_db(amplitudes.max() / amplitudes.min())) if amplitudes.min() > 1e-14 * amplitudes.max() else None
