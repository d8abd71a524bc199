"""Phase-only synthesis: the amplitudes are given, as on a transmit array whose amplifiers run saturated."""

import numpy as np

from engine.antenna import OPEN_DB, ArrayModel, Directions, Region
from engine.common import Complexes, InputError, Progress, Reals, from_db, nth_portion
from engine.intent import BALANCE_DB
from engine.methods.optimal.specification import Answer, Specification
from engine.solvers import PhaseProblem, minimise_phases

# A model takes three samples a lobe; the search has no oracle, so it needs a grid this much finer.
_DENSER = 5
# Small arrays have the most local minima for their cost. Shaped and twin beams have many more than a pencil beam.
_START_WORK, _MOST_STARTS = 12_000, 48
_PENCIL_SHARE = 1 / 6
# A beam points where the levels this far to each side, in lobes, are equal.
_FLANK = 0.04
_POLARISATION_ROUNDS = 3


def _feed_turns(model: ArrayModel) -> Complexes:
    return np.ones(model.size) if model.feed is None else model.feed / model.feed_sizes


def fixed_amplitudes(spec: Specification) -> Reals:
    """The user's amplitudes, or else the shape's taper within the drive's range; a drawn shape gets equal ones."""
    problem = spec.problem
    given = np.array(problem.design.method.amplitudes)
    if not (len(given) and problem.design.method.phase_only):
        given = np.ones(problem.model.size) if problem.template.curve else np.abs(problem.classical_weights())
        if drive := problem.drive:
            drives = given / drive.gains
            given = drives.clip(drives.max() * from_db(-drive.range_db)) * drive.gains
    if not (given * problem.model.live).any():
        raise InputError("every working element has amplitude 0", "method.amplitudes")
    return np.abs(problem.model.spread(problem.model.shared(given * _feed_turns(problem.model)))) / given.max()


def _beam_directions(spec: Specification, gaps: list[Region]) -> tuple[Directions, Directions, Directions]:
    """Where the peak is sought, where nothing may outgrow it, and pairs whose levels are to be equal."""
    model, intent, beams = spec.problem.model, spec.problem.intent, spec.problem.beams
    free, none = model.samples(gaps, _DENSER).directions, beams[:0]
    if spec.problem.limits.floors:
        high = [region for region in spec.ceilings if region.ends_db[1] > -3 and region.field != "cross"]
        return model.joined(free, model.samples(high, _DENSER).directions, [spec.beam]), none, none
    far = free[np.min([np.abs(model.offsets(free, beam)) for beam in beams], axis=0) * max(model.aperture, 1) > 0.5]
    if intent.null is not None:
        # A lobe that lies out of view has no twin to equal.
        is_twin = np.ptp(np.abs(model.offsets(beams, intent.null))) < 1e-6
        return model.beside(beams, np.linspace(-0.5, 0.5, 15)), far, beams if is_twin else none
    if intent.equal_beams:
        # Each of two beams may lean a little, if that costs it less than half of what the intent allows.
        return beams, model.joined(far, model.beside(beams, np.linspace(-0.4, 0.4, 9))), beams
    flanks = model.beside(beams[:1], np.array([_FLANK, -_FLANK]))
    return beams[:1], far, flanks[model.is_well_inside(flanks).reshape(-1, 2).all(axis=1).repeat(2)]


def _phase_problem(spec: Specification, amplitudes: Complexes, like: list[Complexes]) -> PhaseProblem:
    """A field of two parts is taken in each, and in the polarisations of the answers that it is `like`."""
    problem, model, regions = spec.problem, spec.problem.model, spec.ceilings
    gaps = model.gaps([each for each in (*regions, *spec.spared) if each.field in ("", "total")])
    if not regions and not problem.limits.floors:
        regions = [gap.lowered(OPEN_DB) for gap in gaps]
    views, floors = spec.views[:: len(spec.views) // 8 + 1], model.samples(problem.limits.floors, _DENSER)
    peaks, caps, pairs = (
        model.by_channel(model.along(each, like[-1]) * amplitudes) for each in _beam_directions(spec, gaps)
    )
    most = max(float(np.abs(peaks).sum(axis=1).max()), 1e-100)
    zeros = problem.zero_rows(*[problem.intent.null] * (problem.intent.null is not None))
    least = np.linalg.norm(amplitudes) / np.sqrt(spec.most_power(spec.beam))
    lit = np.vstack([view.along(floors.directions, like[-1]) / floors.limit[:, None] for view in views])
    return PhaseProblem(
        model.by_channel(model.rows_under(regions, _DENSER, like[1:], views) * amplitudes),
        model.by_channel(lit * amplitudes),
        peaks,
        caps * (10 ** (-BALANCE_DB / 2 / 20) if problem.intent.equal_beams else 1),
        pairs,
        model.by_channel(zeros * amplitudes) / most,
        max(min(float(least), most), 1e-100),
    )


def _starts(spec: Specification) -> Reals:
    """The steered beam, defocused to about the width of any floor, and shaken: the symmetric point is a saddle."""
    problem, positions, random = spec.problem, spec.problem.model.positions, np.random.default_rng(0)
    share = _PENCIL_SHARE if problem.intent.pointing is not None else 1
    count = max(int(min(_START_WORK / len(positions) ** 2, _MOST_STARTS) * share), min(200 // len(positions), 2), 1)
    later, shakes = np.arange(count) / count, random.normal(size=(count, len(positions)))
    starts = np.tile(np.angle(problem.classical_weights()), (count, 1))
    if problem.limits.floors:
        starts = problem.defocused(np.r_[1, random.uniform(0.3, 1.8, count - 1)])
    elif beams := problem.intent.equal_beams:
        turns = np.exp(2j * np.pi * later * 7)[:, None]
        starts = np.angle(problem.model.steering(beams[0]) + turns * problem.model.steering(beams[1]))
    is_aligned = problem.model.polarisation is not None and problem.model.polarisation.is_aligned
    if is_aligned and (problem.limits.floors or problem.intent.equal_beams):
        starts += np.angle(problem.model.aligning(spec.beam))
    elif problem.model.is_embedded and not is_aligned:
        beam = np.array([spec.beam])
        starts -= np.angle(problem.model.manifold(beam)[0] * problem.template.ideal.manifold(beam)[0].conj())
    return starts + shakes * (0.05 + (0.5 if share < 1 else 1.5) * later[:, None] ** 2)


def solve_phase_only(spec: Specification, progress: Progress) -> Answer:
    model, starts = spec.problem.model, _starts(spec)
    amplitudes = fixed_amplitudes(spec) * (turns := _feed_turns(model))
    if (near := spec.problem.near) is not None:
        starts = np.array([np.angle(near), starts[0]])
    starts = starts if model.groups is None else np.angle(model.by_channel(np.exp(1j * starts) / turns))
    has_parts = any(len(model.seen(each.field).parts) > 1 for each in spec.ceilings) and near is None
    like, answers = [spec.problem.steered_taper()], []
    for done in range(rounds := _POLARISATION_ROUNDS if has_parts else 1):
        phases = minimise_phases(_phase_problem(spec, amplitudes, like), starts, nth_portion(progress, done, rounds))
        weights, starts = amplitudes * np.exp(1j * phases)[model.channel_of], phases[None]
        like.append(weights := weights * np.exp(-1j * np.angle(model.beam_row(spec.beam) @ weights)))
        answers.append(Answer(weights, spec.margin_db(weights), None))
    return max(answers, key=lambda answer: answer.value_db)
