"""Quadratic programming on a template: Tu and Ng, appendix A.

Equation A4 is integrated by Gauss-Legendre quadrature and solved in the null space of its constraints, which gives
A8's answer without inverting anything and allows dependent constraints.
"""

import numpy as np

from engine.analysis.metrics import measure
from engine.analysis.pattern import Pattern
from engine.array.model import ArrayModel
from engine.chart import Chart, Series
from engine.errors import InputError
from engine.methods.base import Solution
from engine.methods.fitting import all_weights, leaves_a_beam, live_rows, null_space, reduce_fit
from engine.numeric import Complexes, Reals, acosd, cosd, phasor, quadrature
from engine.problem import Problem
from engine.progress import Progress, portion
from engine.solvers.least_squares import Triangle, reduce_rows
from engine.solvers.subspace import Subspace, solve_equations
from engine.target.limits import Line, clipped, line_of
from engine.target.polynomial import polynomial_taper, scale_factor

_MOST_ROUNDS = 40
_DB_PER_CONSTRAINT = 25.0


def _integration_nodes(problem: Problem) -> tuple[Reals, Reals]:
    design, span = problem.design, problem.model.span
    lines = clipped([line_of(design, (row.from_deg, row.to_deg), 0.0) for row in design.method.sectors], span)
    if design.method.sectors and not lines:
        raise InputError("no sector lies within the angles that the element data cover", "method.sectors")
    sectors = [(line.start, line.stop) for line in lines] or [span]
    # The margin covers element patterns and the corners of drawn shapes.
    rules = [quadrature(start, stop, problem.model.aperture + 40) for start, stop in sectors]
    return np.concatenate([nodes for nodes, _ in rules]), np.concatenate([w / w.sum() for _, w in rules])


def _sector_zeros(line: Line, count: int) -> Reals:
    """Chebyshev nodes, which give the lowest ripple for their number."""
    high, low = cosd([line.start, line.stop])
    return acosd((high + low) / 2 + (high - low) / 2 * np.cos((np.arange(count) + 0.5) * np.pi / max(count, 1)))


def _constraints(problem: Problem, counts: list[int]) -> Subspace | None:
    given = problem.design.method.constraints
    zeros = np.concatenate([problem.limits.zeros, *map(_sector_zeros, problem.limits.sectors, counts)])
    theta = np.r_[[problem.design.convert(row.at_deg) for row in given], zeros]
    values = np.r_[[phasor(row.level_db, row.phase_deg) for row in given], np.zeros(len(zeros))]
    space = solve_equations(live_rows(problem, theta), values)
    return space if space and leaves_a_beam(problem, space) else None


def _constrained(problem: Problem, triangle: Triangle, space: Subspace, progress: Progress) -> Complexes:
    if space.basis is None:
        return all_weights(problem, triangle.solve())
    if space.size == 0:
        return all_weights(problem, space.origin)
    rows, values = space.reduce(triangle.rows), triangle.values - triangle.rows @ space.origin
    reduced = reduce_rows(lambda part: rows[part], values, np.ones(len(rows)), space.size, 0.0, progress)
    return all_weights(problem, space.expand(reduced.solve()))


def solve(problem: Problem, progress: Progress) -> Solution:
    null_space(problem)
    sectors, model = problem.limits.sectors, problem.model
    theta, steps = _integration_nodes(problem)
    free = Subspace(np.zeros(model.live.sum(), complex), None)
    share = portion(progress, 0, 0.6 if sectors else 1)
    triangle = reduce_fit(problem, free, theta, problem.template.field(theta), np.sqrt(steps), share)
    counts = [0] * len(sectors)
    space = _constraints(problem, counts)
    if space is None:
        raise InputError("they contradict one another or the point nulls", "method.constraints")
    tried = []
    for attempt in range(_MOST_ROUNDS):
        share = portion(progress, 1 - 0.4 * 0.8**attempt, 1 - 0.4 * 0.8 ** (attempt + 1), "Deepening the nulls")
        share(0, "")
        weights = _constrained(problem, triangle, space, share)
        pattern = Pattern(model, weights) if sectors else None
        margins = [pattern.worst_against(line)[0] for line in sectors] if pattern else []
        tried.append((min(margins, default=0.0), weights, counts))
        if tried[-1][0] >= 0:
            break
        counts = [_more(model, *item) for item in zip(sectors, counts, margins, strict=True)]
        if (space := _constraints(problem, counts)) is None:
            break
    _, weights, counts = max(tried, key=lambda item: item[0])
    return Solution(weights, {"sector_constraints": counts} if sectors else {})


def _more(model: ArrayModel, line: Line, count: int, margin_db: float) -> int:
    """A sector needs at least one zero for each lobe that it spans, and each further one gains under 25 dB."""
    if margin_db >= 0:
        return count
    lobes = int(model.aperture * (cosd(line.start) - cosd(line.stop)))
    return max(lobes, count + max(1, int(-margin_db / _DB_PER_CONSTRAINT / 2), lobes // 16))


def study(problem: Problem, progress: Progress) -> tuple[Chart, ...]:
    """The paper's design aids, figures 4 and 6, for the present count and sidelobe level."""
    target = problem.design.target
    plain = problem.design.edited({"target.shape": "gegenbauer", "target.nulls": [], "target.mask": []})
    alphas = np.linspace(0, max(3.0, target.alpha), 13)
    array = Problem.of(plain).template.prototype
    figures = []
    for index, alpha in enumerate(alphas):
        progress(index / len(alphas), "Directivity against α")
        weights = polynomial_taper(array.size, alpha, target.sidelobe_db) * array.steering(problem.look)
        trial = Problem.of(plain.edited({"target.alpha": float(alpha)}))
        metrics = measure(Pattern(array, weights), trial)
        figures.append((metrics.directivity_dbi, 100 * (metrics.beam_efficiency or 0)))
    directivity, efficiency = np.array(figures, float).T
    present = {"chebyshev": 0.0, "legendre": 0.5, "gegenbauer": target.alpha}.get(target.shape)
    levels = np.linspace(-80, -15, 14)
    scales = tuple(
        Series(f"{count} elements", levels, np.array([scale_factor(count, present or 0.0, db) for db in levels]))
        for count in sorted({max(array.size // 2, 3), max(array.size, 3), max(2 * array.size, 3)})
    )
    return (
        Chart(
            "Directivity against α", "Gegenbauer α", "Ideal array (dBi)", (Series("", alphas, directivity),), present
        ),
        Chart(
            "Beam efficiency against α", "Gegenbauer α", "Ideal array (%)", (Series("", alphas, efficiency),), present
        ),
        Chart("u against sidelobe level", "Sidelobe level (dB)", "u", scales, target.sidelobe_db),
    )
