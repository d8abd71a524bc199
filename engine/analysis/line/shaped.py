"""The figures of a shaped beam: how level its top is, and how steep its sides."""

import numpy as np

from engine.antenna.line import LinePattern
from engine.common import Reals, to_db
from engine.intent.line import LineProblem

_SAMPLES = 2001


def _top(problem: LineProblem) -> tuple[Reals, Reals]:
    """Angles across the top, and the level that is wanted at each: the design's own floor, or else its curve."""
    floors, curve = problem.own_limits.floors, problem.template.curve
    if floors:
        theta = np.concatenate([np.linspace(line.start, line.stop, _SAMPLES // len(floors) + 2) for line in floors])
        return theta, problem.own_limits.floor_db(theta)
    if curve is None or max(curve.start, problem.model.span[0]) >= min(curve.stop, problem.model.span[1]):
        return np.empty(0), np.empty(0)
    start, stop = np.clip([curve.start + 1e-9, curve.stop - 1e-9], *problem.model.span)
    theta = np.linspace(start, stop, _SAMPLES)
    return theta, to_db(curve.magnitude(theta))


def _fall_deg(pattern: LinePattern, edge: float, direction: int, level_db: float) -> float | None:
    """From an edge of the top outwards, until the pattern is down to a level."""
    outside = (pattern.grid - edge) * direction > 0
    theta = np.r_[edge, pattern.grid[outside][::direction]]
    levels = np.r_[pattern.level_db(theta[:1]), pattern.grid_db[outside][::direction]]
    if not len(below := np.flatnonzero(levels <= level_db)):
        return None
    pair = [below[0], max(below[0] - 1, 0)]
    return abs(float(np.interp(level_db, levels[pair], theta[pair])) - edge)


def shaped_figures(
    pattern: LinePattern, problem: LineProblem, sidelobe_db: float | None
) -> tuple[float | None, float | None]:
    """The ripple from peak to peak, and the wider of the two transitions down to the highest sidelobe."""
    theta, wanted_db = _top(problem)
    if not len(theta):
        return None, None
    ripple = float(np.ptp(pattern.level_db(theta) - wanted_db))
    if sidelobe_db is None:
        return ripple, None
    falls = (_fall_deg(pattern, float(edge), way, sidelobe_db) for edge, way in ((theta.min(), -1), (theta.max(), 1)))
    return ripple, max((fall for fall in falls if fall is not None), default=None)
