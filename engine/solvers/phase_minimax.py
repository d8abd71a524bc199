"""Minimax over the phases of a vector whose magnitudes are fixed. The problem is not convex, so the answer is local.

Damped Newton steps lower a p-norm, whose p is raised until it is nearly the maximum.
"""

from dataclasses import dataclass

import numpy as np

from engine.numeric import Complexes, Reals
from engine.progress import Progress, nth_portion

_POWERS = (2, 6, 20, 80, 400)
_STEPS = 60
_SETTLED = 2e-5


@dataclass(frozen=True)
class PhaseProblem:
    """Minimise the largest of |ceilings·x|/|reference·x| and |reference·x|/|floors·x| over x = exp(jφ).

    `zeros`·x should vanish, and |reference·x| should not fall under `least_reference`.
    """

    ceilings: Complexes
    floors: Complexes
    reference: Complexes
    zeros: Complexes
    least_reference: float


def _log_terms(rows: Complexes, x: Complexes) -> tuple[Reals, Complexes]:
    """log|rows·x|, and the shares q for which its gradient is −Im q."""
    terms = rows * x
    values = terms.sum(axis=1) + 1e-150
    return np.log(np.abs(values)), terms / values[:, None]


def _log_hessian(shares: Complexes, weights: Reals) -> Reals:
    return ((shares.T * weights) @ shares).real - np.diag(weights @ shares.real)


class _Objective:
    def __init__(self, problem: PhaseProblem, power: float, penalty: float) -> None:
        self._problem, self._power, self._penalty = problem, power, penalty
        self._rows = np.vstack([problem.ceilings, problem.floors])
        self._signs = np.r_[np.ones(len(problem.ceilings)), -np.ones(len(problem.floors))]

    def _parts(self, x: Complexes) -> tuple[float, Reals, float]:
        problem = self._problem
        reference = np.log(abs(problem.reference @ x) + 1e-150)
        ratios = self._signs * (np.log(np.abs(self._rows @ x) + 1e-150) - reference)
        weights = np.exp(self._power * (ratios - ratios.max()))
        shortfall = max(np.log(problem.least_reference) - reference, 0)
        penalties = self._penalty * (np.sum(np.abs(problem.zeros @ x) ** 2) + shortfall**2)
        return ratios.max() + np.log(weights.sum()) / self._power + penalties, weights / weights.sum(), shortfall

    def __call__(self, phases: Reals) -> float:
        return self._parts(np.exp(1j * phases))[0]

    def derivatives(self, phases: Reals) -> tuple[Reals, Reals]:
        problem, x = self._problem, np.exp(1j * phases)
        _, weights, shortfall = self._parts(x)
        counts = weights > 1e-7 * weights.max()
        weights, signs = weights[counts], self._signs[counts]
        shares, reference = _log_terms(self._rows[counts], x)[1], _log_terms(problem.reference[None], x)[1]
        slopes = signs[:, None] * (reference.imag - shares.imag)
        gradient = weights @ slopes
        pull = 2 * self._penalty * shortfall
        hessian = self._power * ((slopes.T * weights) @ slopes - np.outer(gradient, gradient))
        hessian += _log_hessian(shares, weights * signs) - _log_hessian(reference, np.array([weights @ signs + pull]))
        hessian += 2 * self._penalty * bool(shortfall) * reference.imag.T @ reference.imag
        terms = problem.zeros * x
        residual = terms.sum(axis=1).conj() @ terms
        hessian += 2 * self._penalty * ((terms.conj().T @ terms).real - np.diag(residual.real))
        return gradient + pull * reference.imag[0] - 2 * self._penalty * residual.imag, hessian


def _descend(objective: _Objective, phases: Reals, progress: Progress) -> Reals:
    value, damping = objective(phases), 1e-2
    for step in range(_STEPS):
        progress(step / _STEPS, "Searching the phases")
        gradient, hessian = objective.derivatives(phases)
        curvatures, directions = np.linalg.eigh(hessian)
        # Taking the curvatures' sizes turns a saddle into a way down.
        for _ in range(25):
            trial = phases - directions @ (directions.T @ gradient / (np.abs(curvatures) + damping))
            if (gain := value - objective(trial)) > 0:
                break
            damping *= 4
        else:
            break
        phases, value, damping = trial, value - gain, max(damping / 5, 1e-6)
        if gain < _SETTLED and step > 3:
            break
    return phases


def _onto_zeros(zeros: Complexes, phases: Reals) -> Reals:
    """The nearest phases at which the rows vanish, as far as Newton's method can reach them."""
    for _ in range(12 * bool(len(zeros))):
        terms = zeros * np.exp(1j * phases)
        residual = terms.sum(axis=1)
        step = np.linalg.lstsq(np.vstack([-terms.imag, terms.real]), -np.r_[residual.real, residual.imag], rcond=1e-9)[
            0
        ]
        if np.linalg.norm(zeros @ np.exp(1j * (phases + step))) >= np.linalg.norm(residual):
            break
        phases = phases + step
    return phases


def minimise_phases(problem: PhaseProblem, phases: Reals, progress: Progress) -> Reals:
    for stage, power in enumerate(_POWERS):
        objective = _Objective(problem, power, 100.0 * 5**stage)
        phases = _descend(objective, phases, nth_portion(progress, stage, len(_POWERS)))
    return _onto_zeros(problem.zeros, phases)
