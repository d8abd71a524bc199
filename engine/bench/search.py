"""The code search. Its effort is counted in steps, never in seconds, so a design always gets the same codes."""

import numpy as np

from engine.bench.lattice import nearest_choices
from engine.bench.scoring import GAIN_LOSS_DB, Scorer
from engine.bench.states import Choice, States
from engine.numeric import Complexes, from_db
from engine.progress import Progress, nth_portion, portion

_WIDTH = 1024
_RUNS = 80
_POLISHED = 8
_POLISH_STEPS = 30
_PAIRS_TRIED = 96
_PAIR_ELEMENTS = 64
_MOVES = np.array([(gain, phase) for gain in (-1, 0, 1) for phase in (-1, 0, 1) if gain or phase])
_FULL_EFFORT_ELEMENTS = 32
Ranked = list[tuple[float, Choice]]


def _fields(scorer: Scorer, values: Complexes) -> Complexes:
    return values.astype("complex64") @ scorer.rows.T


def _lattice_runs(
    states: States, scorer: Scorer, wanted: Complexes, form: Complexes, runs: int, progress: Progress
) -> Ranked:
    """A common phase and a little gain are free, and each choice of them lays the states differently on the weights."""
    random, found = np.random.default_rng(0), []
    scale = np.trace(form).real / len(form)
    for run in range(runs):
        progress(run / runs, "Searching the codes")
        turn = np.exp(2j * np.pi * random.random() / len(states.phases))
        shifted = wanted * turn * from_db(-random.random() * 0.8 * GAIN_LOSS_DB * (len(states.gains) > 1))
        # Large weights have the coarsest steps, so they go first and the fine ones clean up after them.
        order = np.argsort(-np.abs(wanted) * np.exp(random.normal(0, 0.25, len(wanted))), kind="stable")
        shifted = shifted * (1 + random.random() * random.normal(0, 1 / len(states.phases), len(wanted)))
        damped = form + scale * 10 ** random.uniform(-6, -2.5) * np.eye(len(form))
        gains, phases = nearest_choices(states, shifted, damped, order, _WIDTH)
        scores = scorer(_fields(scorer, states.values((gains, phases))))
        best = int(np.argmin(scores))
        found.append((float(scores[best]), (gains[best], phases[best])))
    return found


def _polished(states: States, scorer: Scorer, start: Choice, steps: int, progress: Progress) -> tuple[float, Choice]:
    """Tabu search by moves of one or two elements. A quadratic model picks the few moves worth scoring in full."""
    gains, phases = start[0].copy(), start[1].copy()
    random, count = np.random.default_rng(1), len(gains)
    best, free_from = (np.inf, start), np.zeros(count)
    for step in range(steps + 1):
        progress(step / (steps + 1), "Polishing the codes")
        values = states.values((gains, phases))
        field = _fields(scorer, values[None])
        best = min(best, (float(scorer(field)[0]), (gains.copy(), phases.copy())), key=lambda item: item[0])
        free = np.flatnonzero(free_from <= step)
        if step == steps or len(free) < 2:
            break
        elements = np.repeat(random.permutation(free)[:_PAIR_ELEMENTS], len(_MOVES))
        gain_moves, phase_moves = np.tile(_MOVES.T, len(elements) // len(_MOVES))
        moved = (
            (gains[elements] + gain_moves).clip(0, len(states.gains) - 1),
            (phases[elements] + phase_moves) % len(states.phases),
        )
        changes = (states.values(moved) - values[elements]).astype("complex64")
        first, second = _promising_pairs(scorer, field, elements, changes)
        trials = field + scorer.rows.T[elements[first]] * changes[first, None]
        trials += scorer.rows.T[elements[second]] * (changes[second] * (first != second))[:, None]
        winner = int(np.argmin(scorer(trials)))
        for move in (first[winner], second[winner]):
            gains[elements[move]], phases[elements[move]] = moved[0][move], moved[1][move]
            free_from[elements[move]] = step + 1 + min(3, count // 4)
    return best


def _promising_pairs(scorer: Scorer, field: Complexes, elements: np.ndarray, changes: Complexes) -> Choice:
    """Indices of two moves; twice the same stands for a single move."""
    residual = scorer.residuals(field)[0]
    sizes = np.abs(residual)
    weights = np.ones_like(sizes) if scorer.is_fit else (sizes / sizes.max(initial=1e-20)) ** 4 + 0.05
    rows = scorer.rows[scorer.ceilings][:, elements[:: len(_MOVES)]]
    weighted = rows.conj().T * weights
    place = np.arange(len(elements)) // len(_MOVES)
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
    states: States, scorer: Scorer, wanted: Complexes, factors: Complexes, rounded: Choice, progress: Progress
) -> list[Choice]:
    """The best few choices of states, best first."""
    effort = min(2.0, _FULL_EFFORT_ELEMENTS / len(wanted)) ** 1.5
    form = scorer.error_form(factors)
    ranked = _lattice_runs(states, scorer, wanted, form, max(int(_RUNS * effort), 3), portion(progress, 0, 0.7))
    # Runs often end on the same weights at another common phase.
    ranked = sorted({round(np.log(score), 4): choice for score, choice in ranked}.items(), key=lambda item: item[0])
    starts = [choice for _, choice in ranked[: max(int(_POLISHED * effort), 1)]] + [rounded]
    polished = [
        _polished(states, scorer, start, _POLISH_STEPS, nth_portion(portion(progress, 0.7, 1), index, len(starts)))
        for index, start in enumerate(starts)
    ]
    return [choice for _, choice in sorted(polished, key=lambda item: item[0])]
