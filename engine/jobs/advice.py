"""What would meet a missed mask. That takes many more solves, so drafts go without."""

from dataclasses import replace
from functools import partial
from typing import TypeGuard

from engine.analysis import MARGIN_SLACK_DB
from engine.analysis.line import is_hopeless
from engine.common import InputError, Progress, SolverError, threads_for
from engine.design import Design
from engine.jobs.steps import solve, without_studies
from engine.methods import advise
from engine.results import LineResult, Result, is_of_line


def needs_advice(result: Result) -> TypeGuard[LineResult]:
    is_missed = (result.metrics.margin_db or 0) < -MARGIN_SLACK_DB and "advice" not in result.details
    return is_missed and result.design.method.name == "optimal" and is_of_line(result)


def _is_cure(before: LineResult, design: Design, progress: Progress) -> bool:
    """Whether a design solves as it stands, misses nothing, and brings no new lobe."""
    try:
        data = replace(before.data, model=before.problem.model.laid_out(design.array))
        result = solve(without_studies(design), progress, draft=True, data=data)
    except (InputError, SolverError):
        return False
    codes, known = ({notice.code for notice in (each.ideal or each).warnings} for each in (result, before))
    return "target-missed" not in codes and not (codes - known) & {"open-mask", "high-lobe", "grating-lobe"}


def with_advice(result: Result, progress: Progress) -> Result:
    if not needs_advice(result):
        return result
    with threads_for(result.design.array.size):
        is_cure = None if is_hopeless(result.problem, result.pattern, result.metrics) else partial(_is_cure, result)
        details = advise(result.problem, result.metrics.margin_db or 0, is_cure, progress)
    has_grating_lobe = any(notice.code == "grating-lobe" for notice in result.warnings)
    if has_grating_lobe and not (details["main_lobe_needed_deg"] or details["elements_needed"]):
        details["advice"] = ""
    missed = next(notice for notice in result.warnings if notice.code == "target-missed")
    advised = replace(missed, message=f"{missed.message} {details['advice']}".strip())
    notices = tuple(advised if notice is missed else notice for notice in result.warnings)
    return replace(result, details=result.details | details, warnings=notices)
