"""Quadratic programming on a template: Tu and Ng, appendix A.

Equation A4 is integrated by Gauss-Legendre quadrature and solved in the null space of its constraints, which gives
A8's answer without inverting anything and allows dependent constraints.
"""

import numpy as np

from engine.analysis import judge_of
from engine.antenna import ArrayModel, Region
from engine.common import Chart, Complexes, InputError, Progress, portion
from engine.intent import Problem
from engine.methods.base import Solution
from engine.methods.fitting import cross_nulls, leaves_a_beam, normal_equations, null_space, reduce_fit
from engine.solvers import Subspace, Triangle, reduce_rows, solve_equations

_MOST_ROUNDS = 40
_DB_PER_CONSTRAINT = 25.0


def _sectors(problem: Problem) -> tuple[Region, ...]:
    return problem.limits.sectors + tuple(each for each in cross_nulls(problem) if each.field == "cross")


def _constraints(problem: Problem, counts: list[int]) -> Subspace | None:
    model, (given, values) = problem.model, problem.constraints()
    rows = np.vstack([model.manifold(given), problem.zero_rows(), *map(model.null_rows, _sectors(problem), counts)])
    space = solve_equations(model.free(rows), np.r_[values, np.zeros(len(rows) - len(values))])
    return space if space and leaves_a_beam(problem, space) else None


def _constrained(triangle: Triangle, space: Subspace, progress: Progress) -> Complexes:
    if space.basis is None:
        return triangle.solve()
    if space.size == 0:
        return space.origin
    rows, values = space.reduce(triangle.rows), triangle.values - triangle.rows @ space.origin
    reduced = reduce_rows(lambda part: rows[part], values, np.ones(len(rows)), space.size, 0.0, progress)
    return space.expand(reduced.solve())


def solve(problem: Problem, progress: Progress) -> Solution:
    null_space(problem)
    sectors, model = _sectors(problem), problem.model
    directions, steps = problem.integration_rule()
    wanted, row_weights = problem.template.field(directions), np.sqrt(steps)
    normal, triangle = normal_equations(problem, directions, row_weights, portion(progress, 0, 0.1)), None
    counts = [0] * len(sectors)
    space = _constraints(problem, counts)
    if space is None:
        raise InputError("they contradict one another or the point nulls", "method.constraints")
    tried = []
    for attempt in range(_MOST_ROUNDS):
        start, stop = (1 - 0.9 * 0.6**each for each in (attempt, attempt + 1))
        share = portion(progress, start, stop if sectors else 1, "Deepening the nulls" if attempt else "Fitting")
        share(0, "")
        found = normal.solve(wanted, space, portion(share, 0, 0.1)) if normal else None
        if found is None:
            free, normal = Subspace.whole(model.freedom), None
            triangle = triangle or reduce_fit(problem, free, directions, wanted, row_weights, portion(share, 0.1, 0.8))
            found = _constrained(triangle, space, portion(share, 0.8, 1))
        weights = model.all_weights(found)
        pattern = model.pattern(weights) if sectors else None
        margins = [pattern.worst_against(region)[0] for region in sectors] if pattern else []
        tried.append((min(margins, default=0.0), weights, counts))
        if tried[-1][0] >= 0:
            break
        counts = [_more(model, *item) for item in zip(sectors, counts, margins, strict=True)]
        if (space := _constraints(problem, counts)) is None:
            break
    _, weights, counts = max(tried, key=lambda item: item[0])
    return Solution(weights, {"sector_constraints": counts} if sectors else {})


def _more(model: ArrayModel, region: Region, count: int, margin_db: float) -> int:
    """A sector needs at least one zero for each lobe that it spans, and each further one gains under 25 dB."""
    if margin_db >= 0:
        return count
    lobes = int(model.lobes_in(region))
    return max(lobes, count + max(1, int(-margin_db / _DB_PER_CONSTRAINT / 2), lobes // 16))


def study(problem: Problem, progress: Progress) -> tuple[Chart, ...]:
    return judge_of(problem).shape_charts(problem, progress)
