"""The one way in: Design → manifold and target → method → weights → Result."""

import time
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from engine.analysis.aims import aims_of
from engine.analysis.band import band_response, band_warnings
from engine.analysis.grating import harmful_repeats
from engine.analysis.metrics import measure
from engine.analysis.notice import MARGIN_SLACK_DB
from engine.analysis.pattern import Pattern
from engine.analysis.reflection import active_reflection, reflection_warnings
from engine.analysis.tolerance import simulate, yield_warnings
from engine.analysis.warnings import doubt_warnings, warnings_for
from engine.bench.build import bench_doubts, bench_warnings, build, wants_search
from engine.bench.measured import compare
from engine.bench.search import FULL, Effort
from engine.chart import Chart
from engine.design.model import Design
from engine.errors import InputError, SolverError
from engine.interruption import interruptible
from engine.methods.table import METHODS
from engine.numeric import Complexes
from engine.problem import Problem
from engine.progress import Progress, portion, silent
from engine.result import Result
from engine.target.default_mask import eased
from engine.threads import threads_for


def _normalised(weights: Complexes) -> Complexes:
    largest = np.abs(weights).max()
    if not 0 < largest < np.inf:
        raise SolverError("The method found no usable excitation for this array and target.")
    scaled = weights.astype(complex) / largest
    # Rounding noise would give a real weight a phase of 1e-14°, or one of −180° beside +180°.
    scaled.imag[np.abs(scaled.imag) < 1e-15 * np.abs(scaled.real)] = 0
    scaled.flags.writeable = False
    return scaled


def _ideal(design: Design, progress: Progress, near: Complexes | None) -> Result:
    """What the shape adds to a mask must not cost the mask's own rows: the shape's main lobe gives way first."""
    first = _answer(problem := replace(Problem.of(design, progress), near=near), progress)
    if (first.metrics.margin_db or 0) < -MARGIN_SLACK_DB and not problem.conflicts:
        for limits in eased(problem.own_limits, problem.limits, problem.intent, problem.template):
            with suppress(InputError, SolverError):
                result = _answer(replace(problem, limits=limits), portion(progress, 1, 1))
                if (result.metrics.margin_db or 0) >= -MARGIN_SLACK_DB:
                    return result
    return first


def _answer(problem: Problem, progress: Progress) -> Result:
    design = problem.design
    solution = METHODS[design.method.name].solve(problem, progress)
    pattern = Pattern(problem.model, _normalised(solution.weights))
    metrics = measure(pattern, problem)
    uses_shape = problem.follows_shape and design.method.name != "manual"
    details = (problem.template.details() if uses_shape else {}) | solution.details
    notices = (*warnings_for(problem, pattern, metrics), *solution.notices)
    return Result(design, pattern.weights, metrics, details, notices, 0.0, problem, pattern)


def _with_codes(result: Result, progress: Progress, draft: bool, effort: Effort) -> Result:
    hardware, problem = result.design.hardware, result.problem
    if hardware is None:
        return result
    search = wants_search(problem)
    bench = build(problem, hardware, result.pattern, result.metrics, effort if search and not draft else None, progress)
    result = replace(result, warnings=(*result.warnings, *doubt_warnings(bench_doubts(problem, bench))))
    if search and draft:
        # Rounded codes that are about to be replaced are not worth a warning.
        return replace(result, bench=bench, is_draft=True)
    notices = tuple(bench_warnings(problem, bench, result.pattern, result.metrics))
    return replace(result, bench=bench, warnings=result.warnings + notices)


def _with_analyses(result: Result, progress: Progress, draft: bool) -> Result:
    """These look at the array as it is built."""
    design, problem, pattern = result.design, result.problem, result.real_pattern
    if problem.model.scattering is not None:
        reflection = active_reflection(problem.model.scattering, pattern.weights)
        result = replace(
            result,
            active_reflection=reflection,
            warnings=result.warnings + reflection_warnings(problem, pattern.weights),
        )
    if design.measurement:
        measured = compare(problem, design.measurement, pattern, result.real_metrics, progress)
        result = replace(result, measured=measured, warnings=(*result.warnings, *doubt_warnings(measured.doubts)))
    if draft:
        return replace(result, is_draft=result.is_draft or bool(design.tolerance or design.band))
    if design.tolerance:
        spread = simulate(
            problem,
            design.tolerance,
            pattern,
            aims_of(problem, result.pattern, result.metrics, is_strict=True),
            portion(progress, 0, 0.6),
        )
        is_missed = any(notice.code in ("target-missed", "as-built-missed") for notice in result.warnings)
        result = replace(result, tolerance=spread, warnings=result.warnings + yield_warnings(spread, is_missed))
    if design.band:
        band = band_response(problem, pattern.weights, design.band.steering, portion(progress, 0.6, 1))
        result = replace(result, band=band, warnings=result.warnings + band_warnings(design.band, band))
    return result


def _completed(ideal: Result, progress: Progress, draft: bool, solved: float, effort: Effort = FULL) -> Result:
    """`solved` is the share of the progress that the ideal result has taken."""
    started = time.perf_counter()
    with threads_for(ideal.design.array.size):
        result = _with_codes(ideal, portion(progress, solved, 0.8), draft, effort)
        result = _with_analyses(result, portion(progress, 0.8, 1), draft)
    return replace(result, ideal=ideal, seconds=ideal.seconds + time.perf_counter() - started)


def solve(
    design: Design, progress: Progress, draft: bool, effort: Effort = FULL, near: Complexes | None = None
) -> Result:
    """Everything but the advice, which the window asks for afterwards so that it holds nothing up.

    `near` are the weights of a design much like this one. They give a quicker and rougher answer, always a draft.
    """
    started, solved = time.perf_counter(), 0.3 if design.hardware and not draft else 0.8
    with threads_for(design.array.size):
        ideal = _ideal(design, portion(progress, 0, solved), near)
    ideal = replace(ideal, seconds=time.perf_counter() - started, is_draft=near is not None)
    return _completed(ideal, progress, draft, solved, effort)


def finished(draft: Result, progress: Progress) -> Result:
    """What `solve` gives without `draft`, solving the ideal weights again only if they started from others."""
    if draft.problem.near is not None:
        return solve(draft.design, progress, draft=False)
    return _completed(draft.ideal or draft, progress, False, 0)


def needs_advice(result: Result) -> bool:
    is_missed = (result.metrics.margin_db or 0) < -MARGIN_SLACK_DB
    return is_missed and METHODS[result.design.method.name].advise is not None and "advice" not in result.details


def _is_hopeless(result: Result) -> bool:
    """Whether the limits contradict each other, or a grating lobe breaks them."""
    problem, pattern = result.problem, result.pattern
    if problem.conflicts or problem.model.spacing is None:
        return bool(problem.conflicts)
    angles = result.design.convert(np.array(result.metrics.grating_lobes_deg))
    angles = np.r_[angles, harmful_repeats(problem, pattern, result.metrics)]
    return bool(np.any(pattern.level_db(angles) > problem.limits.ceiling_db(angles) + 6))


def _is_cure(before: Result, design: Design, progress: Progress) -> bool:
    """Whether a design solves as it stands, misses nothing, and brings no new lobe."""
    try:
        result = solve(without_studies(design), progress, draft=True)
    except (InputError, SolverError):
        return False
    codes, known = ({notice.code for notice in (each.ideal or each).warnings} for each in (result, before))
    return "target-missed" not in codes and not (codes - known) & {"open-mask", "high-lobe", "grating-lobe"}


def with_advice(result: Result, progress: Progress) -> Result:
    """Add what would meet a missed mask. That takes many more solves."""
    advise = METHODS[result.design.method.name].advise
    if advise is None or not needs_advice(result):
        return result
    with threads_for(result.design.array.size):
        is_cure = None if _is_hopeless(result) else partial(_is_cure, result)
        details = advise(result.problem, result.metrics.margin_db or 0, is_cure, progress)
    has_grating_lobe = any(notice.code == "grating-lobe" for notice in result.warnings)
    if has_grating_lobe and not (details["main_lobe_needed_deg"] or details["elements_needed"]):
        details["advice"] = ""
    missed = next(notice for notice in result.warnings if notice.code == "target-missed")
    advised = replace(missed, message=f"{missed.message} {details['advice']}".strip())
    notices = tuple(advised if notice is missed else notice for notice in result.warnings)
    return replace(result, details=result.details | details, warnings=notices)


def synthesize(design: Design, *, progress: Progress = silent, draft: bool = False) -> Result:
    """Solve a design.

    `progress(fraction, stage)` is called many times a second, and may raise `Cancelled` to stop. A `draft` leaves
    out the code search, the tolerance and band studies, and the advice on a missed mask. Raises `InputError` for a
    job that cannot be done, and `SolverError` if a solver fails.

    >>> design = Design.from_dict({"array": {"count": 10, "spacing": 0.5}})
    >>> round(synthesize(design).metrics.directivity_dbi, 6)
    10.0
    """

    def work(progress: Progress) -> Result:
        result = solve(design, portion(progress, 0, 0.9), draft)
        return result if draft else with_advice(result, portion(progress, 0.9, 1))

    return interruptible(work, progress)


def without_studies(design: Design) -> Design:
    """For solving a design many times over. A band stays if it shapes the weights."""
    return design.edited(
        {"tolerance": None, "measurement": None, "band": design.band if design.get("band.hold") else None}
    )


def study(result: Result, progress: Progress = silent) -> tuple[Chart, ...]:
    """The charts of the method's own tab."""
    with threads_for(result.design.array.size):
        return METHODS[result.design.method.name].study(result.problem, progress)
