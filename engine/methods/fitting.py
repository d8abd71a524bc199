"""The fit that the least squares methods share, with point nulls held exactly and failed elements left out."""

import numpy as np

from engine.errors import InputError
from engine.numeric import Complexes, Reals
from engine.problem import Problem
from engine.progress import Progress
from engine.solvers.least_squares import Triangle, reduce_rows
from engine.solvers.subspace import Subspace, solve_equations

# Picks the minimum-norm answer where the samples leave a choice, and changes no other.
_LEAST_RIDGE = 1e-10
_NO_BEAM = 1e-7
TARGET_FLOOR = 1e-6


def live_rows(problem: Problem, theta: Reals) -> Complexes:
    rows = problem.model.manifold(theta)
    return rows if problem.model.live.all() else rows[:, problem.model.live]


def all_weights(problem: Problem, live_weights: Complexes) -> Complexes:
    weights = np.zeros(problem.model.size, complex)
    weights[problem.model.live] = live_weights
    return weights


def leaves_a_beam(problem: Problem, space: Subspace) -> bool:
    beams = np.array([(line.start + line.stop) / 2 for line in problem.limits.floors] or problem.template.beams)
    rows = live_rows(problem, np.clip(beams, *problem.model.span))
    return bool(np.linalg.norm(space.reduce(rows)) > _NO_BEAM * np.linalg.norm(rows) or space.origin.any())


def null_space(problem: Problem) -> Subspace:
    """The live weights that meet the design's point nulls."""
    zeros = np.array(problem.limits.zeros)
    space = solve_equations(live_rows(problem, zeros), np.zeros(len(zeros)))
    assert space is not None
    if space.size == 0:
        count = int(problem.model.live.sum())
        raise InputError(f"{count} elements can hold at most {count - 1} independent point nulls", "target.nulls")
    if not leaves_a_beam(problem, space):
        if not len(zeros):
            raise InputError("the elements radiate nothing in this direction", "target.look_deg")
        raise InputError("the point nulls cancel the beam: one lies on it or on its grating lobe", "target.nulls")
    return space


def ridge_for(problem: Problem, row_weights: Reals) -> float:
    """`regularisation` weighs Σ|w|² against the mean square error of a sample of typical weight."""
    least = _LEAST_RIDGE * np.linalg.norm(np.minimum(row_weights, 1))
    asked = np.sqrt(problem.design.method.regularisation * len(row_weights)) * np.median(row_weights)
    return float(max(least, asked) * element_scale(problem))


def element_scale(problem: Problem) -> float:
    """The size of one element's field, which imported patterns give in any unit."""
    if problem.model.element is None:
        return 1.0
    return float(np.abs(problem.model.element.gain(np.linspace(*problem.model.span, 19))).max())


def reduce_fit(
    problem: Problem, space: Subspace, theta: Reals, wanted: Complexes, row_weights: Reals, progress: Progress
) -> Triangle:
    return reduce_rows(
        lambda part: space.reduce(live_rows(problem, theta[part])),
        wanted,
        row_weights,
        space.size,
        ridge_for(problem, row_weights),
        progress,
    )


def fit(problem: Problem, theta: Reals, wanted: Complexes, row_weights: Reals, progress: Progress) -> Complexes:
    """The weights that minimise ‖row_weights·(F(θ) − wanted)‖."""
    space = null_space(problem)
    return all_weights(problem, space.expand(reduce_fit(problem, space, theta, wanted, row_weights, progress).solve()))


def floored_target(problem: Problem) -> Reals:
    """P on the fitting grid. An even count has exact zeros, by which the methods would divide."""
    theta = problem.fit_grid
    return np.minimum(np.maximum(problem.template.magnitude(theta), TARGET_FLOOR), problem.sector_ceiling(theta))
