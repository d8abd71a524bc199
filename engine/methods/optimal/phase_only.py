"""Phase-only synthesis: the amplitudes are given, as on a transmit array whose amplifiers run saturated."""

import numpy as np

from engine.design.target import DIFFERENCE_SHAPES
from engine.errors import InputError
from engine.methods.optimal.specification import Answer, Specification
from engine.numeric import Complexes, Reals, cosd
from engine.progress import Progress, nth_portion
from engine.solvers.phase_minimax import PhaseProblem, minimise_phases
from engine.target.limits import flat
from engine.target.sampling import coarse, open_gaps

# `coarse` takes three samples a lobe; the search has no oracle, so it needs a grid this much finer.
_DENSER = 5
_START_WORK = 200


def fixed_amplitudes(spec: Specification) -> Reals:
    """The user's amplitudes, or else the shape's own taper; a drawn shape has none, and gets equal ones."""
    problem = spec.problem
    given = np.array(problem.design.method.amplitudes)
    if not len(given):
        given = np.ones(problem.model.size) if problem.template.curve else np.abs(problem.template.classical_weights())
    if not (given * problem.model.live).any():
        raise InputError("every working element has amplitude 0", "method.amplitudes")
    return given * problem.model.live / given.max()


def _beam_rows(spec: Specification, amplitudes: Reals) -> Complexes:
    """Rows that vanish when each beam keeps its direction, or a difference beam its null."""
    problem = spec.problem
    if problem.limits.floors:
        return np.empty((0, len(amplitudes)), complex)
    if problem.design.target.shape in DIFFERENCE_SHAPES:
        return problem.model.manifold(np.array([problem.look]))
    offsets = problem.model.positions - np.average(problem.model.positions, weights=amplitudes)
    return problem.model.manifold(np.array(problem.template.beams)) * offsets / max(problem.model.aperture, 1)


def _phase_problem(spec: Specification, amplitudes: Reals) -> PhaseProblem:
    problem, aperture = spec.problem, _DENSER * spec.problem.model.aperture
    model, lines = problem.model, list(spec.ceilings)
    # Nothing may outgrow the reference, or the levels would be relative to the wrong peak.
    if problem.limits.floors or not lines:
        lines += [flat(gap.start, gap.stop, 0) for gap in open_gaps(lines, model.span)]
    ceilings, floors = coarse(lines, aperture), coarse(problem.limits.floors, aperture)
    reference = model.manifold(np.array([spec.beam]))[0] * amplitudes
    most = np.abs(reference).sum()
    zeros = np.vstack([model.manifold(np.array(problem.limits.zeros)), _beam_rows(spec, amplitudes)])
    least = np.sqrt(amplitudes @ amplitudes / spec.most_power(spec.beam))

    def rows(at_theta: Reals, limit: Reals) -> Complexes:
        return np.vstack(
            [view.manifold(at_theta) * amplitudes / limit[:, None] for view in spec.views[:: len(spec.views) // 8 + 1]]
        )

    return PhaseProblem(
        rows(ceilings.theta, ceilings.limit),
        rows(floors.theta, floors.limit),
        reference,
        zeros * amplitudes / most,
        min(least, most),
    )


def _starts(spec: Specification, count: int) -> list[Reals]:
    """The steered beam, defocused to the width of any floor, and shaken: the symmetric point is a saddle."""
    problem, positions = spec.problem, spec.problem.model.positions
    floors = problem.limits.floors
    steering = np.angle(problem.template.classical_weights())
    if floors:
        high, low = cosd([min(line.start for line in floors), max(line.stop for line in floors)])
        steering = -np.pi * positions * (high + low + (high - low) * positions / max(problem.model.aperture, 1))
    if problem.model.is_embedded:
        beam = np.array([spec.beam])
        steering -= np.angle(problem.model.manifold(beam)[0] / problem.template.ideal.manifold(beam)[0])
    random = np.random.default_rng(0)
    return [steering + random.normal(0, 0.05 + 0.1 * index, len(positions)) for index in range(count)]


def solve_phase_only(spec: Specification, progress: Progress) -> Answer:
    amplitudes = fixed_amplitudes(spec)
    problem = _phase_problem(spec, amplitudes)
    starts, answers = _starts(spec, int(np.clip(_START_WORK / len(amplitudes), 1, 5))), []
    for index, start in enumerate(starts):
        phases = minimise_phases(problem, start, nth_portion(progress, index, len(starts)))
        weights = amplitudes * np.exp(1j * phases)
        weights *= np.exp(-1j * np.angle(problem.reference @ np.exp(1j * phases)))
        answers.append(Answer(weights, spec.margin_db(weights), None))
    return max(answers, key=lambda answer: answer.value_db)
