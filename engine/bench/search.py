"""The code search. Its effort is counted in steps, never in seconds, so a design always gets the same codes.

Problem
    choose a gain state and a phase state for each channel, for the lowest score of `scoring`

Outline
    1. Turn, scale and shake the ideal weights in ways that the limits hardly mind.
    2. Round each such copy with error feedback (`lattice`), and score the likeliest of its choices.
    3. Polish the best by a tabu search over moves of one or two channels.

References: Agrell et al., "Closest point search in lattices" (2002); Glover, "Tabu search" (1989).
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.bench.lattice import Lattice
from engine.bench.scoring import GAIN_LOSS_DB, Scorer
from engine.bench.states import Choice, States
from engine.common import Complexes, Progress, from_db, nth_portion, portion

# Choices of a run that are scored in full. The rough score rarely ranks the best lower than this.
_SCORED = 48
# The rounded codes are polished too, unless their score is this many times the lattice's.
_WITHIN_REACH = 4.0
# In phase steps. More reaches other corners of the lattice, from a worse start.
_SHAKE = 6.0
# More channels than the first have corners enough, and more than the second gain little by a polish.
_MOST_SHAKEN, _MOST_POLISHED = 512, 1500
# The work of a run grows as its width times the square of the channels.
_RUN_WORK, _LEAST_WIDTH = 2**28, 16
# Runners-up, in case the best breaks a promise between the samples.
_SPARE_CHOICES = 8
# The polish: its steps, the pairs of moves scored in each, and the channels that they are drawn from.
_POLISH_STEPS = 30
_PAIRS_TRIED = 96
_PAIR_ELEMENTS = 64
_MOVES = np.array([(gain, phase) for gain in (-1, 0, 1) for phase in (-1, 0, 1) if gain or phase])
# Larger arrays get fewer runs, which keeps the time about the same.
_FULL_EFFORT_ELEMENTS = 32
Ranked = list[tuple[float, Choice]]


@dataclass(frozen=True)
class Effort:
    """`runs` of the lattice keep `width` partial choices each. The best are `polished` until `patience` steps fail."""

    runs: int
    width: int
    polished: int
    patience: int

    def for_size(self, count: int) -> "Effort":
        share = min(2.0, _FULL_EFFORT_ELEMENTS / count) ** 1.5
        width = self.width // 2 if count > 4 * _FULL_EFFORT_ELEMENTS or count <= 10 else self.width
        width = min(width, max(_RUN_WORK // count**2, _LEAST_WIDTH))
        if count > _MOST_POLISHED:
            return Effort(3, width, 1, 3)
        return replace(
            self, runs=max(int(self.runs * share), 3), width=width, polished=max(int(self.polished * share), 2)
        )


# A beam table solves many designs, and gives up about 0.2 dB in each for four times the speed.
FULL, BRISK = Effort(120, 2048, 10, 20), Effort(24, 2048, 2, 8)


def _harmless(form: Complexes, scale: float) -> Complexes:
    """What leaves of a change only the ways that the limits hardly mind, so that the nulls stay where they are."""
    costs, modes = np.linalg.eigh(form)
    return modes / (1 + costs.clip(0) / max(np.median(costs), 1e-9 * scale)) @ modes.conj().T


def _lattice_runs(
    states: States, scorer: Scorer, wanted: Complexes, form: Complexes, effort: Effort, progress: Progress
) -> Ranked:
    """A common phase and a little gain are free, and each choice of them lays the states differently on the weights."""
    random, found = np.random.default_rng(0), []
    lattice, scale = Lattice(states), np.trace(form).real / len(form)
    harmless = _harmless(form, scale) if len(form) <= _MOST_SHAKEN else None
    shake = _SHAKE * min(1.0, _FULL_EFFORT_ELEMENTS / len(wanted)) ** 1.5
    for run in range(effort.runs):
        progress(run / effort.runs, "Searching the codes")
        turn = np.exp(2j * np.pi * random.random() / len(states.phases))
        shifted = wanted * turn * from_db(-random.random() * 0.8 * GAIN_LOSS_DB * (len(states.gains) > 1))
        # Large weights have the coarsest steps, so they go first and the fine ones clean up after them.
        order = np.argsort(-np.abs(wanted) * np.exp(random.normal(0, 0.25, len(wanted))), kind="stable")
        shaken = shifted * shake * random.random() * random.normal(0, 1 / len(states.phases), len(wanted))
        shifted += 0 if harmless is None else harmless @ shaken
        gains, phases = lattice.nearest_choices(
            shifted, form, scale * 10 ** random.uniform(-6, -2.5), order, effort.width
        )
        values = states.values((gains, phases)).astype("complex64")
        likely = np.argsort(scorer.rough(values))[:_SCORED]
        scores = scorer(scorer.fields(values[likely]))
        best = likely[np.argmin(scores)]
        found.append((float(scores.min()), (gains[best], phases[best])))
    return found


def _polished(states: States, scorer: Scorer, start: Choice, patience: int, progress: Progress) -> tuple[float, Choice]:
    """Tabu search by moves of one or two elements. A quadratic model picks the few moves worth scoring in full."""
    gains, phases = start[0].copy(), start[1].copy()
    random, count = np.random.default_rng(1), len(gains)
    values, free_from = states.values(start), np.zeros(count)
    field = scorer.fields(values[None])
    best, improved = (float(scorer(field)[0]), start), 0
    for step in range(_POLISH_STEPS):
        progress(step / _POLISH_STEPS, "Polishing the codes")
        if step - improved >= patience or len(free := np.flatnonzero(free_from <= step)) < 2:
            break
        columns = scorer.columns(drawn := random.permutation(free)[:_PAIR_ELEMENTS])
        elements = np.repeat(drawn, len(_MOVES))
        gain_moves, phase_moves = np.tile(_MOVES.T, len(elements) // len(_MOVES))
        moved = (
            (gains[elements] + gain_moves).clip(0, len(states.gains) - 1),
            (phases[elements] + phase_moves) % len(states.phases),
        )
        changes = (states.values(moved) - values[elements]).astype("complex64")
        first, second = _promising_pairs(scorer, field, columns, changes)
        trials = field + columns[first // len(_MOVES)] * changes[first, None]
        trials += columns[second // len(_MOVES)] * (changes[second] * (first != second))[:, None]
        winner = int(np.argmin(scores := scorer(trials)))
        for move in (first[winner], second[winner]):
            gains[elements[move]], phases[elements[move]] = moved[0][move], moved[1][move]
            free_from[elements[move]] = step + 1 + min(3, count // 4)
        values = states.values((gains, phases))
        field = scorer.fields(values[None])
        if scores[winner] < best[0] * (1 - 1e-5):
            best, improved = (float(scores[winner]), (gains.copy(), phases.copy())), step + 1
    return best


def _promising_pairs(scorer: Scorer, field: Complexes, columns: Complexes, changes: Complexes) -> Choice:
    """Indices of two moves; twice the same stands for a single move."""
    residual = scorer.residuals(field)[0]
    sizes = np.abs(residual)
    weights = np.ones_like(sizes) if scorer.is_fit else (sizes / sizes.max(initial=1e-20)) ** 4 + 0.05
    rows = columns[:, scorer.ceilings].T
    weighted = rows.conj().T * weights
    place = np.arange(len(changes)) // len(_MOVES)
    form = (changes.conj()[:, None] * (weighted @ rows)[place][:, place] * changes).real
    alone = (1.0 if scorer.is_fit else 0.6) * 2 * (changes.conj() * (weighted @ residual)[place]).real + form.diagonal()
    alone[changes == 0] = np.inf
    together = 2 * form + alone + alone[:, None]
    together[place[:, None] >= place] = np.inf
    np.fill_diagonal(together, alone)
    tried = np.argpartition(together.ravel(), _PAIRS_TRIED)[:_PAIRS_TRIED]
    tried = tried[np.isfinite(together.ravel()[tried])]
    return np.divmod(np.r_[tried, np.argmin(alone) * (len(alone) + 1)], len(alone))


def search_codes(
    states: States,
    scorer: Scorer,
    wanted: Complexes,
    rounded: Choice,
    effort: Effort,
    progress: Progress,
) -> list[Choice]:
    """The best few choices of states, best first."""
    effort = effort.for_size(len(wanted))
    ranked = _lattice_runs(states, scorer, wanted, scorer.error_form(), effort, portion(progress, 0, 0.8))
    # Runs often end on the same weights at another common phase.
    ranked = sorted({round(np.log(run[0]), 4): run for run in ranked}.values(), key=lambda run: run[0])
    starts = [choice for _, choice in ranked[: effort.polished]]
    starts += [rounded] * bool(scorer(scorer.fields(states.values(rounded)[None]))[0] < _WITHIN_REACH * ranked[0][0])
    polished = [
        _polished(states, scorer, start, effort.patience, nth_portion(portion(progress, 0.8, 1), index, len(starts)))
        for index, start in enumerate(starts)
    ]
    # The best may break a promise between the scorer's samples, so some more are kept.
    return [choice for _, choice in sorted(polished + ranked[:_SPARE_CHOICES], key=lambda run: run[0])]
