"""Phase-only synthesis: the amplitudes are given, as on a transmit array whose amplifiers run saturated."""

import numpy as np

from engine.errors import InputError
from engine.methods.optimal.specification import Answer, Specification
from engine.numeric import Complexes, Reals, acosd, cosd
from engine.progress import Progress
from engine.solvers.phase_minimax import PhaseProblem, minimise_phases
from engine.target.intent import BALANCE_DB
from engine.target.limits import Line, flat
from engine.target.sampling import coarse, open_gaps

# `coarse` takes three samples a lobe; the search has no oracle, so it needs a grid this much finer.
_DENSER = 5
# Small arrays have the most local minima for their cost. Shaped and twin beams have many more than a pencil beam.
_START_WORK, _MOST_STARTS = 12_000, 48
_PENCIL_SHARE = 1 / 6
# A beam points where the levels this far to each side, in lobes, are equal.
_FLANK = 0.04


def fixed_amplitudes(spec: Specification) -> Reals:
    """The user's amplitudes, or else the shape's own taper; a drawn shape has none, and gets equal ones."""
    problem = spec.problem
    given = np.array(problem.design.method.amplitudes)
    if not len(given):
        given = np.ones(problem.model.size) if problem.template.curve else np.abs(problem.template.classical_weights())
    if not (given * problem.model.live).any():
        raise InputError("every working element has amplitude 0", "method.amplitudes")
    return given * problem.model.live / given.max()


def _beside(spec: Specification, theta: Reals, lobes: Reals) -> Reals:
    """A row for each angle, of the angles that lie some lobes from it."""
    model = spec.problem.model
    return acosd(np.add.outer(cosd(theta), lobes / max(model.aperture, 1))).clip(*model.span)


def _beam_angles(spec: Specification, gaps: list[Line]) -> tuple[Reals, Reals, Reals]:
    """Where the peak is sought, where nothing may outgrow it, and pairs of angles whose levels are to be equal."""
    problem, none = spec.problem, np.empty(0)
    model, intent = problem.model, problem.intent
    free = coarse(gaps, _DENSER * model.aperture).theta
    if problem.limits.floors:
        high = [line for line in spec.ceilings if max(line.start_db, line.stop_db) > -3]
        return np.r_[free, coarse(high, _DENSER * model.aperture).theta, spec.beam], none, none
    beams = np.clip(problem.template.beams, *model.span)
    far = free[(np.abs(np.subtract.outer(cosd(free), cosd(beams))) * max(model.aperture, 1) > 0.5).all(axis=1)]
    if intent.null is not None:
        # A lobe that lies beyond the axis has no twin to equal.
        is_twin = abs(abs(cosd(beams[0]) - cosd(intent.null)) - abs(cosd(beams[1]) - cosd(intent.null))) < 1e-6
        return _beside(spec, beams, np.linspace(-0.5, 0.5, 15)).ravel(), far, beams if is_twin else none
    flanks = _beside(spec, beams, np.array([_FLANK, -_FLANK]))
    inside = flanks[(flanks > model.span[0]).all(axis=1) & (flanks < model.span[1]).all(axis=1)]
    if intent.equal_beams:
        # Each of two beams may lean a little, if that costs it less than half of what the intent allows.
        return beams, np.r_[far, _beside(spec, beams, np.linspace(-0.4, 0.4, 9)).ravel()], beams
    return beams[:1], far, inside[:1].ravel()


def _phase_problem(spec: Specification, amplitudes: Reals) -> PhaseProblem:
    problem, aperture = spec.problem, _DENSER * spec.problem.model.aperture
    model, lines = problem.model, list(spec.ceilings)
    gaps = open_gaps([*lines, *spec.grating_lobes], model.span)
    if not lines and not problem.limits.floors:
        lines = [flat(gap.start, gap.stop, 0) for gap in gaps]
    ceilings, floors = coarse(lines, aperture), coarse(problem.limits.floors, aperture)
    peaks, caps, pairs = (model.manifold(theta) * amplitudes for theta in _beam_angles(spec, gaps))
    most = max(float(np.abs(peaks).sum(axis=1).max()), 1e-100)
    zeros = np.array([*problem.limits.zeros, *[problem.intent.null] * (problem.intent.null is not None)], float)
    least = np.sqrt(amplitudes @ amplitudes / spec.most_power(spec.beam))

    def rows(at_theta: Reals, limit: Reals) -> Complexes:
        views = spec.views[:: len(spec.views) // 8 + 1]
        return np.vstack([view.manifold(at_theta) * amplitudes / limit[:, None] for view in views])

    return PhaseProblem(
        rows(ceilings.theta, ceilings.limit),
        rows(floors.theta, floors.limit),
        peaks,
        caps * (10 ** (-BALANCE_DB / 2 / 20) if problem.intent.equal_beams else 1),
        pairs,
        model.manifold(zeros) * amplitudes / most,
        max(min(least, most), 1e-100),
    )


def _starts(spec: Specification) -> Reals:
    """The steered beam, defocused to about the width of any floor, and shaken: the symmetric point is a saddle."""
    problem, positions, random = spec.problem, spec.problem.model.positions, np.random.default_rng(0)
    share = _PENCIL_SHARE if problem.intent.pointing is not None else 1
    count = max(int(min(_START_WORK / len(positions) ** 2, _MOST_STARTS) * share), min(200 // len(positions), 2), 1)
    later, shakes = np.arange(count) / count, random.normal(size=(count, len(positions)))
    starts = np.tile(np.angle(problem.template.classical_weights()), (count, 1))
    if floors := problem.limits.floors:
        high, low = cosd([min(line.start for line in floors), max(line.stop for line in floors)])
        bends = np.r_[1, random.uniform(0.3, 1.8, count - 1)][:, None] * (high - low) / max(problem.model.aperture, 1)
        starts = -np.pi * positions * (high + low + bends * positions)
    elif beams := problem.intent.equal_beams:
        turns = np.exp(2j * np.pi * later * 7)[:, None]
        starts = np.angle(problem.model.steering(beams[0]) + turns * problem.model.steering(beams[1]))
    if problem.model.is_embedded:
        beam = np.array([spec.beam])
        starts -= np.angle(problem.model.manifold(beam)[0] * problem.template.ideal.manifold(beam)[0].conj())
    return starts + shakes * (0.05 + (0.5 if share < 1 else 1.5) * later[:, None] ** 2)


def solve_phase_only(spec: Specification, progress: Progress) -> Answer:
    amplitudes = fixed_amplitudes(spec)
    starts = _starts(spec)
    if (near := spec.problem.near) is not None:
        starts = np.array([np.angle(near), starts[0]])
    weights = amplitudes * np.exp(1j * minimise_phases(_phase_problem(spec, amplitudes), starts, progress))
    weights *= np.exp(-1j * np.angle(spec.problem.model.manifold(np.array([spec.beam]))[0] @ weights))
    return Answer(weights, spec.margin_db(weights), None)
