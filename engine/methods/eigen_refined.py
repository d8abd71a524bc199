"""The eigen method with the freedom of its equation 10 used: F's phases are re-estimated until M is an eigenvector.

That is alternating projection between the wanted magnitudes and the patterns that the array can make. Null sectors
are ceilings: their energy is penalised just enough to hold each under its level.
"""

import numpy as np

from engine.common import Complexes, Progress, Reals, from_db, portion
from engine.intent import Problem
from engine.methods.eigen_projector import Decomposition, SectorRows, projector_of
from engine.methods.fitting import cross_nulls

_WORK = 6e9
_SECTOR_SAFETY = from_db(-0.1)
_PENALTIES = np.r_[0, np.geomspace(1e-9, 1e6, 241)]


def _sector_rows(problem: Problem) -> list[SectorRows]:
    return [
        (
            part.free_manifold(problem.filling(region)),
            from_db(region.ends_db[0]) * _SECTOR_SAFETY / len(problem.model.seen(region.field).parts) ** 0.5,
        )
        for region in dict.fromkeys((*problem.limits.sectors, *cross_nulls(problem)))
        for part in problem.model.seen(region.field).parts
    ]


def _under_ceilings(sectors: Decomposition, y: Complexes, peak: Reals) -> Complexes:
    """Each column with the least penalty that holds the sectors under their levels, found by bisection."""
    left, singular, right = sectors
    parts = right @ y
    low, high = np.zeros(y.shape[1], int), np.full(y.shape[1], len(_PENALTIES) - 1)
    while np.any(low < high):
        middle = (low + high) // 2
        kept = parts / (1 + np.outer(singular**2, _PENALTIES[middle]))
        holds = np.abs(left @ (singular[:, None] * kept)).max(axis=0) <= peak
        low, high = np.where(holds, low, np.minimum(middle + 1, high)), np.where(holds, middle, high)
    return y + right.conj().T @ (parts / (1 + np.outer(singular**2, _PENALTIES[high])) - parts)


def _starting_phases(problem: Problem) -> Complexes:
    """The template's own phase, the centre's, and shifted and defocused ones for targets without symmetry."""
    directions = problem.fit_grid
    offset = problem.model.offsets(directions, problem.template.beams[0]) * np.pi * problem.model.aperture
    own = np.angle(problem.template.field(directions))
    bends = [0.3 * offset, -0.3 * offset, 0.25 * offset * np.tanh(offset / 8), 0.5 * offset * np.tanh(offset / 20)]
    return np.exp(1j * np.array([own, np.zeros_like(own), *(own + bend for bend in bends)]).T)


def refined_weights(problem: Problem, progress: Progress) -> tuple[Complexes, int]:
    """The best weights over all starts, and the iterations that they took."""
    projector, rows = projector_of(problem, portion(progress, 0, 0.45)), _sector_rows(problem)
    sectors = projector.decomposed(rows, portion(progress, 0.45, 0.5)) if rows else None
    target = problem.wanted_magnitude(problem.fit_grid)[:, None]
    phases = _starting_phases(problem)
    peak, previous = np.ones(phases.shape[1]), np.full(phases.shape[1], np.inf)
    limit = int(np.clip(_WORK / (phases.shape[1] * len(target) * projector.space.size), 8, 200))
    for iteration in range(1, limit + 1):
        progress(0.5 + 0.5 * iteration / limit, "Refining the phases")
        y = projector.nearest(target * phases)
        y = _under_ceilings(sectors, y, peak) if sectors else y
        field = projector.field(y)
        magnitude = np.maximum(np.abs(field), 1e-30)
        phases, peak = field / magnitude, magnitude.max(axis=0)
        errors = np.linalg.norm(magnitude / peak - target, axis=0) / np.linalg.norm(target)
        if errors.min() < 1e-6 or np.abs(previous - errors).max() < 1e-4 * errors.min():
            break
        previous = errors
    # Among fits that are as good, the first start keeps the classical, least surprising weights.
    best = int(np.argmax(errors <= errors.min() * 1.01 + 1e-6))
    return problem.model.all_weights(projector.weights(y[:, best])), iteration
