"""The fit that the least squares methods share, with point nulls held exactly and failed elements left out."""

import numpy as np

from engine.antenna import Directions, Region, lowest_db
from engine.common import Complexes, Indices, InputError, Progress, Reals, portion
from engine.intent import Problem
from engine.methods.products import free_products, is_large
from engine.solvers import (
    NormalEquations,
    Subspace,
    Triangle,
    factor_normal_equations,
    reduce_rows,
    solve_equations,
    solve_mirrored,
)

# Picks the minimum-norm answer where the samples leave a choice, and changes no other.
_LEAST_RIDGE = 1e-10
_NO_BEAM = 1e-7
_MIRROR_SAMPLES, _MIRROR_TOLERANCE = 64, 1e-11
_PURITY, _DUAL_PURITY = 0.01, 0.3


def leaves_a_beam(problem: Problem, space: Subspace) -> bool:
    floors = problem.limits.floors
    rows = problem.model.free_manifold(np.array([floor.middle for floor in floors]) if floors else problem.beams)
    return bool(np.linalg.norm(space.along(rows.conj().T)) > _NO_BEAM * np.linalg.norm(rows) or space.origin.any())


def null_space(problem: Problem) -> Subspace:
    """The live weights that meet the design's point nulls."""
    zeros = problem.zero_rows()
    space = solve_equations(problem.model.free(zeros), np.zeros(len(zeros)))
    assert space is not None
    if space.size == 0:
        count = problem.model.freedom
        raise InputError(f"{count} elements can hold at most {count - 1} independent point nulls", "target.nulls")
    if not leaves_a_beam(problem, space):
        if not len(zeros):
            raise InputError("the elements radiate nothing in this direction", problem.look_key)
        raise InputError("the point nulls cancel the beam: one lies on it or on its grating lobe", "target.nulls")
    return space


def ridge_for(problem: Problem, row_weights: Reals) -> float:
    """`regularisation` weighs Σ|w|² against the mean square error of a sample of typical weight."""
    least = _LEAST_RIDGE * np.linalg.norm(np.minimum(row_weights, 1))
    asked = np.sqrt(
        max(problem.design.method.regularisation, problem.least_regularisation) * len(row_weights)
    ) * np.median(row_weights)
    return float(max(least, asked) * problem.model.element_scale)


def cross_nulls(problem: Problem) -> list[Region]:
    """The regions in which the cross-polar field is to be low, and would not be so by the array factor alone."""
    model, limits = problem.model, problem.limits
    if not (model.polarisation and len(model.seen("total").parts) > 1):
        return []
    return [
        each for each in limits.sectors + limits.cross if each.field == "cross" or len(model.seen(each.field).parts) > 1
    ]


def _cross_share(problem: Problem) -> float:
    """Unlike ports could fit one component at any cost in the other, which therefore counts a little everywhere."""
    if not ((model := problem.model).polarisation and model.polarisation.is_aligned):
        return 0.0
    return _DUAL_PURITY if model.ports_per_element > 1 else _PURITY


def cross_gram(problem: Problem, space: Subspace, directions: Directions) -> Complexes | float:
    """What that share adds to a fit's normal equations."""
    if not (share := _cross_share(problem)):
        return 0.0
    rows = share * space.reduce(problem.model.seen("cross").free_manifold(directions))
    return rows.conj().T @ rows


def _cross_weights(problem: Problem, directions: Directions, row_weights: Reals) -> Reals:
    weights = np.minimum(row_weights, np.median(row_weights)) * _cross_share(problem)
    return np.where(np.isfinite(lowest_db(cross_nulls(problem), directions)), row_weights, weights)


def normal_equations(
    problem: Problem, directions: Directions, row_weights: Reals, progress: Progress
) -> NormalEquations | None:
    """The quick way to a large fit of one component; None where there is none."""
    products = free_products(problem.model, directions)
    if products is None or _cross_weights(problem, directions, row_weights).any():
        return None
    return factor_normal_equations(products, row_weights, ridge_for(problem, row_weights), progress)


def _is_mirrored(problem: Problem, directions: Directions, row_weights: Reals) -> bool:
    """Whether each row is the conjugate of its own reverse, as for like elements placed evenly about the centre."""
    model = problem.model
    if model.is_embedded or model.coupling is not None or _cross_weights(problem, directions, row_weights).any():
        return False
    rows = model.free_manifold(directions[:: len(directions) // _MIRROR_SAMPLES + 1])
    return bool(np.abs(rows - rows[:, ::-1].conj()).max() < _MIRROR_TOLERANCE * np.abs(rows).max())


def reduce_fit(
    problem: Problem, space: Subspace, directions: Directions, wanted: Complexes, row_weights: Reals, progress: Progress
) -> Triangle:
    """The wanted component is fitted to the target, and the cross-polar one to nothing where that matters."""
    model, cross_weights = problem.model, _cross_weights(problem, directions, row_weights)
    crossed, count = np.flatnonzero(cross_weights), len(directions)

    def rows(part: Indices) -> Complexes:
        found, is_cross = np.empty((len(part), model.freedom), complex), part >= count
        if not is_cross.any():
            return space.reduce(model.free_manifold(directions[part]))
        found[is_cross] = model.seen("cross").free_manifold(directions[crossed[part[is_cross] - count]])
        found[~is_cross] = model.free_manifold(directions[part[~is_cross]])
        return space.reduce(found)

    return reduce_rows(
        rows,
        np.r_[wanted, np.zeros(len(crossed))],
        np.r_[row_weights, cross_weights[crossed]],
        space.size,
        ridge_for(problem, row_weights),
        progress,
    )


def fit(
    problem: Problem, directions: Directions, wanted: Complexes, row_weights: Reals, progress: Progress
) -> Complexes:
    """The weights that minimise ‖row_weights·(F(directions) − wanted)‖."""
    model, space = problem.model, null_space(problem)
    normal = normal_equations(problem, directions, row_weights, portion(progress, 0, 0.1))
    if normal and (found := normal.solve(wanted, space, portion(progress, 0.1, 0.2))) is not None:
        return model.all_weights(found)
    rest = portion(progress, 0.2, 1)
    if is_large(model) and space.basis is None and _is_mirrored(problem, directions, row_weights):
        ridge = ridge_for(problem, row_weights)
        found = solve_mirrored(
            lambda part: model.free_manifold(directions[part]), wanted, row_weights, space.size, ridge, rest
        )
    else:
        found = space.expand(reduce_fit(problem, space, directions, wanted, row_weights, rest).solve())
    return model.all_weights(found)


def floored_target(problem: Problem, directions: Directions | None = None) -> Reals:
    """P, by default on the fitting grid."""
    at = problem.fit_grid if directions is None else directions
    return np.minimum(np.maximum(problem.template.magnitude(at), problem.target_floor), problem.sector_ceiling(at))


def first_element_phase(problem: Problem, directions: Directions) -> Complexes:
    """What turns a real target referred to element 1 into one referred to the centre."""
    return np.exp(2j * np.pi * problem.model.cosines(directions) @ np.ravel(problem.model.positions[0]))
