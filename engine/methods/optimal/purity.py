"""Unlike ports can lower the co-polar lobes by radiating cross-polar ones, which a ceiling on the beam cannot see.

Where an answer has done so, it is sought again with the cross-polar field held down: on the look, and everywhere.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.antenna import Pattern, Region
from engine.common import InputError, Progress, SolverError, portion
from engine.methods.optimal.appraisal import Appraiser
from engine.methods.optimal.attempt import Attempt, Solver
from engine.methods.optimal.specification import Specification

# These levels are low enough, on the look and in view. Else the taper's are, with so much to spare.
_ON_LOOK_DB, _IN_VIEW_DB, _OVER_TAPER_DB = -30.0, -15.0, 2.0
# Purity is not worth more than this of the score.
_WORTH_DB = 3.0
_EQUAL_DB = 0.03


def _ceilings(judge: Appraiser) -> list[Region]:
    """Two ports can give any polarisation on the look. A design's own limit, or a least efficiency, speaks for it."""
    problem, taper, look = judge.problem, judge.taper, judge.problem.intent.pointing
    everywhere = judge.everywhere(max(taper.peak_of_db("cross") + _OVER_TAPER_DB, _IN_VIEW_DB), "cross")
    if look is None or problem.design.method.min_efficiency is not None:
        return [everywhere]
    if any(each.covers(np.array([look]))[0] for each in problem.limits.cross):
        return [everywhere]
    level_db = float(taper.field_db("cross", np.array([look]))[0]) + _OVER_TAPER_DB
    level_db = _ON_LOOK_DB if problem.model.ports_per_element > 1 else max(level_db, _ON_LOOK_DB)
    return [*(replace(each, field="cross") for each in problem.model.speck(look, level_db)), everywhere]


def _is_impure(pattern: Pattern, ceilings: list[Region]) -> bool:
    return any(pattern.worst_against(each)[0] < -_OVER_TAPER_DB for each in ceilings)


def kept_pure(spec: Specification, solved: Solver, progress: Progress) -> Attempt:
    found, problem, own = solved(spec, progress), spec.problem, spec.problem.model.polarisation
    if not (own and own.is_aligned and own.beam == "co" and problem.near is None):
        return found
    ceilings = _ceilings(judge := Appraiser(spec))
    while _is_impure(found.pattern, ceilings):
        with suppress(InputError, SolverError):
            kept = solved(
                replace(spec, purity=tuple(ceilings)), portion(progress, 1, 1, "Keeping the polarisation pure")
            )
            keeps_limits = judge.own_margin_db(kept.pattern) > min(judge.own_margin_db(found.pattern), 0) - _EQUAL_DB
            if keeps_limits and (len(ceilings) == 1 or judge.marks(kept).score > judge.marks(found).score - _WORTH_DB):
                return kept
        ceilings = ceilings[1:]
    return found
