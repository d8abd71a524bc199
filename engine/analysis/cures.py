"""The words that every geometry's warnings share."""

from collections.abc import Iterator

import numpy as np

from engine.analysis.metrics import Metrics
from engine.analysis.notice import MARGIN_SLACK_DB, Notice
from engine.antenna import Pattern
from engine.intent import Problem

POINT_NULL_DB = -100.0
SUPERGAIN_LIMIT = 5.0
POOR_FIT = 0.3
_LOST_BEAM_DB = -1.0


def superdirective(problem: Problem, metrics: Metrics) -> Notice:
    cures = {"optimal": "Raise the least taper efficiency", "manual": "Check the phases", "taper": "Check the shape"}
    return Notice(
        "superdirective",
        f"Superdirective: the taper efficiency is {metrics.taper_efficiency:.2g}, so small errors will ruin the "
        f"pattern. {cures.get(problem.design.method.name, 'Add regularisation')} or widen the spacing.",
    )


def limit_misses(problem: Problem, metrics: Metrics) -> Iterator[str]:
    if metrics.margin_db is not None and metrics.margin_db < -MARGIN_SLACK_DB:
        what = "mask" if problem.limits.has_mask else "null level"
        ideally = " even by the ideal weights," * bool(problem.design.hardware)
        yield f"The {what} is missed{ideally} by {-metrics.margin_db:.2f} dB at {metrics.worst_place}."
    for null, level in zip(problem.design.target.nulls, metrics.null_levels_db, strict=True):
        if null.level_db is None and level is not None and level > POINT_NULL_DB:
            yield f"The point null at {null.place} reaches only {level:.1f} dB."


def conflict_warnings(problem: Problem) -> list[Notice]:
    return [Notice("limits-conflict", f"The limits contradict each other. {problem.conflicts}")] * bool(
        problem.conflicts
    )


def subarray_cure(problem: Problem, pattern: Pattern) -> str:
    """Why the beam is not where it should be, if subarrays are to blame; else nothing."""
    look = problem.intent.pointing
    if problem.model.groups is None or look is None or pattern.level_db(np.array([look]))[0] > _LOST_BEAM_DB:
        return ""
    return "The subarrays cannot steer so far, or a null lies on their repeat of the beam; use smaller ones."
