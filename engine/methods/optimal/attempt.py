"""One solve of a specification, by the programme that suits it, and within the range of the drives."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.antenna import Pattern
from engine.common import Complexes, InputError, Progress, SolverError, from_db, portion, to_db
from engine.methods.optimal.pencil import most_efficient, solve_pencil
from engine.methods.optimal.phase_only import solve_phase_only
from engine.methods.optimal.shaped import solve_shaped, within_range
from engine.methods.optimal.specification import Answer, Specification

# Two sets of reference phases this alike, in radians, lead to the same answer.
_SAME_PHASES = 0.2
_MOST_TURNS, _WORTH_A_TURN_DB = 8, 0.05
# A large array gets fewer: this over its channels.
_TURNS_WORK = 4096


@dataclass(frozen=True, eq=False)
class Attempt:
    """`goal` is the one that the answer serves."""

    spec: Specification
    answer: Answer
    goal: str

    @cached_property
    def pattern(self) -> Pattern:
        return self.answer.pattern or self.spec.problem.model.pattern(self.answer.weights)


Solver = Callable[[Specification, Progress], Attempt]


def _references(spec: Specification, weights: Complexes) -> Complexes:
    """Each weight's own phase. Where a pencil beam's is too weak for that to mean much, it is the steering phase."""
    problem, drive = spec.problem, spec.problem.drive
    if drive and problem.intent.pointing is not None and not problem.limits.floors:
        drives, row = np.abs(weights) / drive.gains, problem.model.beam_row(spec.beam)
        steering = problem.model.spread(problem.model.shared(np.where(row != 0, row.conj(), weights)))
        weights = np.where(drives < drives.max() * from_db(-drive.range_db), steering, weights)
    return np.exp(1j * np.angle(weights))


def _free(spec: Specification, progress: Progress) -> Attempt:
    if spec.problem.is_phase_only:
        return Attempt(spec, solve_phase_only(spec, progress), "margin")
    if spec.problem.limits.floors:
        return Attempt(spec, solve_shaped(spec, progress), "margin")
    return Attempt(spec, *solve_pencil(spec, progress))


def _merit(tried: Attempt) -> tuple[bool, float]:
    trade = tried.spec.trade * (tried.goal == "margin")
    return tried.goal != "margin", tried.answer.value_db - trade * float(to_db(np.linalg.norm(tried.answer.weights)))


def _ranged(spec: Specification, solved: Solver, free: Attempt, progress: Progress) -> Attempt:
    """From the free answer's phases and from the taper's; then each answer's own phases give it more room."""
    problem, found, failure = spec.problem, list[Attempt](), None
    starts = [_references(spec, free.answer.weights), _references(spec, problem.steered_taper())]
    turns = np.angle(starts[0] / starts[1])[problem.model.live]
    is_quick = problem.near is not None or np.ptp(turns) < _SAME_PHASES

    def is_as_good_as_free(tried: Attempt) -> bool:
        return _merit(tried) > (_merit(free)[0], _merit(free)[1] - _WORTH_A_TURN_DB)

    for references in starts[: 2 - is_quick]:
        try:
            found.append(solved(replace(spec, references=references), portion(progress, 0, 0.6)))
        except (InputError, SolverError) as error:
            failure = error
        if any(map(is_as_good_as_free, found)):
            return found[-1]
    if not found:
        raise failure or spec.unreachable()
    best = max(found, key=_merit)
    with suppress(InputError, SolverError):
        for _ in range(min(_MOST_TURNS, _TURNS_WORK // problem.model.freedom) * (not is_quick)):
            before, references = best, np.exp(1j * np.angle(best.answer.weights))
            best = max(best, solved(replace(spec, references=references), portion(progress, 0.6, 1)), key=_merit)
            if _merit(best)[1] < _merit(before)[1] + _WORTH_A_TURN_DB or is_as_good_as_free(best):
                break
    return best


def in_range(spec: Specification, progress: Progress, solved: Solver = _free) -> Attempt:
    """A range that only the hardware implies is let go where it leaves no answer; a warning then tells of it."""
    spec = spec if spec.references is None else replace(spec, references=None)
    if spec.problem.drive is None or spec.problem.is_phase_only:
        return solved(spec, progress)
    free, later = solved(spec, portion(progress, 0, 0.5)), portion(progress, 0.5, 1)
    if spec.is_in_range(free.answer.weights):
        return free
    try:
        if spec.problem.limits.floors:
            spec = replace(spec, references=_references(spec, free.answer.weights))
            return Attempt(spec, within_range(spec, free.answer, later), "margin")
        return _ranged(spec, solved, free, later)
    except (InputError, SolverError):
        if spec.problem.design.method.max_range_db is None:
            return free
        raise


def attempt(spec: Specification, progress: Progress) -> Attempt:
    if spec.like is None and spec.problem.model.changes_with_frequency and spec.problem.design.get("band.hold"):
        first = in_range(spec, portion(progress, 0, 0.5))
        return in_range(replace(spec, like=first.answer.weights), portion(progress, 0.5, 1))
    return in_range(spec, progress)


def leanest(spec: Specification, margin_db: float, progress: Progress) -> Attempt:
    """The answer with the most gain that keeps a margin."""
    return in_range(
        spec, progress, lambda each, share: Attempt(each, most_efficient(each, margin_db, share), "efficiency")
    )
