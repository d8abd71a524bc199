"""Minimax over the phases of a vector whose magnitudes are fixed. The problem is not convex, so the answer is local.

Problem
    minimise over φ the largest of  ℓ − P over the ceilings  and  P − ℓ over the floors

Symbols
    x = exp(jφ);  ℓ = log|rows·x|;  P is the largest ℓ of the `peaks`;  p, the `power`, sharpens a smoothed maximum

Outline
    1. Smooth each largest value as log Σ exp(p·ℓ)/p, and add the side conditions as quadratic penalties.
    2. Lower that by damped Newton steps, from many starts at once.
    3. Raise p and the penalties, drop the worse starts, and go on from where the others stand.
    4. Move the best onto the exact zeros.

Reference: Polak, Royset and Womersley, "Algorithms with adaptive smoothing for finite minimax problems" (2003).
"""

from dataclasses import dataclass

import numpy as np

from engine.common import Complexes, Progress, Reals, nth_portion

# Each stage's p, the share of the starts that it keeps, and its steps. The last p leaves an error of about 0.01 dB.
_STAGES = ((2, 1.0, 12), (6, 1.0, 20), (20, 0.6, 25), (80, 0.25, 40), (400, 0.1, 50), (3000, 0.0, 50))
# A start stops when a step gains less than this, in nepers.
_SETTLED = 2e-5
# Soft penalties let the starts travel, and stiff ones hold the side conditions; so they stiffen with each stage.
_FIRST_PENALTY, _PENALTY_GROWTH = 30.0, 5.0
# Terms that weigh less than this in the smoothed maximum are left out of the Hessian.
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class PhaseProblem:
    """Side conditions: `zeros`·x vanish, no row of `caps` outgrows P, and P does not fall under log `least_peak`.

    Rows 2k and 2k + 1 of `pairs` have equal ℓ.
    """

    ceilings: Complexes
    floors: Complexes
    peaks: Complexes
    caps: Complexes
    pairs: Complexes
    zeros: Complexes
    least_peak: float


def _smooth_maximum(values: Reals, power: float) -> tuple[Reals, Reals]:
    """Of each row, and its derivatives, which sum to 1."""
    top = values.max(axis=1, keepdims=True)
    weights = np.exp(np.maximum(power * (values - top), -60))
    total = weights.sum(axis=1, keepdims=True)
    return (top + np.log(total) / power)[:, 0], weights / total


def _products(rows: Complexes, weights: Reals) -> Complexes:
    """Σ weight·rowᵀ·row, for each start."""
    return (rows.transpose(0, 2, 1) * weights[:, None, :]) @ rows


class _Objective:
    """Takes a row of phases for each start."""

    def __init__(self, problem: PhaseProblem, power: float, penalty: float) -> None:
        self._problem, self._power, self._penalty = problem, power, penalty
        groups = (problem.ceilings, problem.floors, problem.peaks, problem.caps, problem.pairs)
        ends = np.cumsum([len(group) for group in groups]).tolist()
        self._rows = np.vstack(groups)
        self._limits, self._peaks, self._caps, self._pairs = map(slice, [0, *ends[1:]], ends[1:])
        self._signs = np.r_[np.ones(len(problem.ceilings)), -np.ones(len(problem.floors))]
        # The smoothed peak must not be much higher than the true one, even while the limits are smoothed strongly.
        self._peak_power = max(power, 40.0)

    def _terms(self, x: Complexes) -> tuple[Reals, Reals, Reals, Reals, Reals, Reals, Complexes]:
        fields = x @ self._rows.T + 1e-150
        logs = np.log(fields.real**2 + fields.imag**2) / 2
        peak, shares = _smooth_maximum(logs[:, self._peaks], self._peak_power)
        value, weights = _smooth_maximum(self._signs * (logs[:, self._limits] - peak[:, None]), self._power)
        over, short = (
            np.maximum(logs[:, self._caps] - peak[:, None], 0),
            np.maximum(np.log(self._problem.least_peak) - peak, 0),
        )
        unequal = logs[:, self._pairs][:, ::2] - logs[:, self._pairs][:, 1::2]
        misses = (
            np.sum(np.abs(x @ self._problem.zeros.T) ** 2, axis=1)
            + np.sum(over**2, axis=1)
            + np.sum(unequal**2, axis=1)
        )
        return value + self._penalty * (misses + short**2), shares, weights, over, short, unequal, fields

    def __call__(self, phases: Reals) -> Reals:
        return self._terms(np.exp(1j * phases))[0]

    def derivatives(self, phases: Reals) -> tuple[Reals, Reals]:
        x, stiffness = np.exp(1j * phases), 2 * self._penalty
        _, shares, weights, over, short, unequal, fields = self._terms(x)
        on_peak = -(weights @ self._signs) - stiffness * (over.sum(axis=1) + short)
        on_pairs = stiffness * np.stack([unequal, -unequal], axis=2).reshape(len(x), -1)
        on_logs = np.hstack([weights * self._signs, on_peak[:, None] * shares, stiffness * over, on_pairs])
        used = np.hstack([weights, shares, over, np.ones(on_pairs.shape)]).max(axis=0) > _NEGLIGIBLE
        # With q = row·x's terms over their sum, ∇ℓ = −Im q and ∇²ℓ = Re(qᵀq) − diag(Re q).
        parts = self._rows[used] * x[:, None, :] / fields[:, used, None]
        first = np.einsum("sk,skn->sn", on_logs[:, used], parts)
        gradient, hessian, every = -first.imag, _products(parts, on_logs[:, used]).real, np.arange(x.shape[1])
        hessian[:, every, every] -= first.real
        places = np.r_[0, np.cumsum(used)]
        limits, peaks, caps, pairs = (
            -parts[:, places[part.start] : places[part.stop]].imag
            for part in (self._limits, self._peaks, self._caps, self._pairs)
        )
        shares, weights = shares[:, used[self._peaks]], weights[:, used[self._limits]]
        rise = np.einsum("sk,skn->sn", shares, peaks)[:, None]
        hessian += _products(peaks - rise, self._peak_power * on_peak[:, None] * shares)
        limits = (limits - rise) * self._signs[used[self._limits], None]
        hessian += _products(limits - np.einsum("sk,skn->sn", weights, limits)[:, None], self._power * weights)
        sides = np.concatenate([caps - rise, rise, pairs[:, ::2] - pairs[:, 1::2]], axis=1)
        hessian += _products(
            sides, stiffness * np.column_stack([over[:, used[self._caps]] > 0, short > 0, np.ones(unequal.shape)])
        )
        terms = self._problem.zeros * x[:, None, :]
        residual = np.einsum("sk,skn->sn", terms.sum(axis=2).conj(), terms)
        hessian += stiffness * (terms.conj().transpose(0, 2, 1) @ terms).real
        hessian[:, every, every] -= stiffness * residual.real
        return gradient - stiffness * residual.imag, hessian


def _descend(objective: _Objective, phases: Reals, steps: int, progress: Progress) -> tuple[Reals, Reals]:
    """The phases and the value that each start reaches."""
    phases, values = phases.copy(), objective(phases)
    damping, moving = np.full(len(phases), 1e-2), np.arange(len(phases))
    for step in range(steps):
        progress(step / steps, "Searching the phases")
        gradient, hessian = objective.derivatives(phases[moving])
        curvatures, directions = np.linalg.eigh(hessian)
        along, gains, trying = (
            np.einsum("sn,snk->sk", gradient, directions),
            np.zeros(len(moving)),
            np.arange(len(moving)),
        )
        for _ in range(14):
            starts = moving[trying]
            # Taking the curvatures' sizes turns a saddle into a way down.
            lengths = along[trying] / (np.abs(curvatures[trying]) + damping[starts, None])
            trials = phases[starts] - np.einsum("snk,sk->sn", directions[trying], lengths)
            is_lower = (found := values[starts] - objective(trials)) > 0
            phases[starts[is_lower]], gains[trying[is_lower]] = trials[is_lower], found[is_lower]
            damping[starts] = np.where(is_lower, np.maximum(damping[starts] / 5, 1e-6), damping[starts] * 6)
            if not len(trying := trying[~is_lower]):
                break
        values[moving] -= gains
        if not len(moving := moving[gains > (_SETTLED if step > 3 else 0)]):
            break
    return phases, values


def _onto_zeros(zeros: Complexes, phases: Reals) -> Reals:
    """The nearest phases at which the rows vanish, as far as Newton's method can reach them."""
    for _ in range(12 * bool(len(zeros))):
        terms = zeros * np.exp(1j * phases)
        residual, slopes = terms.sum(axis=1), np.vstack([-terms.imag, terms.real])
        step = np.linalg.lstsq(slopes, -np.r_[residual.real, residual.imag], rcond=1e-9)[0]
        if np.linalg.norm(zeros @ np.exp(1j * (phases + step))) >= np.linalg.norm(residual):
            break
        phases = phases + step
    return phases


def minimise_phases(problem: PhaseProblem, starts: Reals, progress: Progress) -> Reals:
    """The best phases found from the rows of `starts`. Every second one skips the smoothest stages, to stay itself."""
    phases, values = starts, np.zeros(len(starts))
    for stage, (power, share, steps) in enumerate(_STAGES):
        objective = _Objective(problem, power, _FIRST_PENALTY * _PENALTY_GROWTH**stage)
        report = nth_portion(progress, stage, len(_STAGES))
        if stage == 0:
            phases = np.vstack([_descend(objective, starts[::2], steps, report)[0], starts[1::2]])
            continue
        if share < 1:
            # Starts that have met in one minimum count once.
            distinct = np.unique(values.round(4), return_index=True)[1]
            phases = phases[distinct[: max(int(share * len(starts)), 1)]]
        phases, values = _descend(objective, phases, steps, report)
    return _onto_zeros(problem.zeros, phases[np.argmin(values)])
