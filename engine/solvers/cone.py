"""A dense primal-dual solver for cone programmes with infinitely many constraints.

    minimise t   subject to   |rows·(y, t) + offset| ≤ slope·t + level   for every cone

It starts from a coarse set of cones and takes Mehrotra predictor-corrector steps. As the duality gap falls, an oracle
judges the point against all the constraints and supplies the worst, which join the set without a restart. Any set is
a relaxation, so its dual bound holds for the continuous problem.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from engine.errors import SolverError
from engine.numeric import Complexes, Reals
from engine.progress import Progress, silent
from engine.solvers.cone_algebra import Scaling, Vector
from engine.solvers.cone_set import Cones, WorkingSet

MAX_ITERATIONS = 200
# Tuned on random arrays and masks; none of these changes the answer, only the number of steps.
_FIRST_CHECK_GAP = 0.06
_TO_BOUNDARY = 0.95
_CUT_AT_SHARE_OF_GAP = 0.2
_NEW_CONE_WEIGHT = 5
_NEW_CONE_SLACK = 0.2
_LIFT = 0.5
_RESIDUAL_BEFORE_CUTS = 0.3
_CENTRING_POWER = 2.5
_STALLED = 0.3
_HOPELESS = 1e7


class Infeasible(SolverError):
    """The dual has proved that no point meets the constraints."""


@dataclass(frozen=True)
class Verdict:
    """`value` is the least t that a y allows. `breach` is its worst violation of the constraints that t cannot ease,
    on the scale of the tolerance. `cuts` makes the cones that are violated, or nearly."""

    value: float
    breach: float
    cuts: Callable[[], Cones | None]


@dataclass(frozen=True)
class Optimum:
    """No feasible point has t under `bound`."""

    y: Reals
    value: float
    bound: float
    iterations: int


Oracle = Callable[[Reals, float, float], Verdict]


def _factorised(matrix: Reals) -> Reals:
    """The Cholesky factor, of a slightly shifted matrix where rounding has made it indefinite."""
    for shift in (0, 1e-14, 1e-12, 1e-10):
        if shift:
            matrix[np.diag_indices(len(matrix))] *= 1 + shift
        factor, failed = lapack.dpotrf(matrix.T, lower=True, clean=False)
        if not failed:
            return factor
    raise FloatingPointError


def _step(point: WorkingSet) -> tuple[float, Complexes]:
    """One predictor-corrector step. Returns its length, and the multipliers that the whole step would have reached."""
    scaling, values = Scaling(point.layout, point.s, point.z), point.constraint_values()
    factor, (point_head, point_tail) = _factorised(point.newton_matrix(scaling)), scaling.point
    residual = values[0] - point.s[0], values[1] - point.s[1]
    # With no centring, the duals drop out of the right-hand side.
    right = -point.backward(scaling.shrink(scaling.shrink(residual)))
    right[-1] -= 1

    def direction(right: Reals) -> tuple[Reals, Vector, Vector]:
        dx = lapack.dpotrs(factor, right, lower=True)[0]
        change = point.forward(dx)
        ds = change[0] + residual[0], change[1] + residual[1]
        return dx, ds, scaling.shrink(ds)

    _, _, (s_head, s_tail) = direction(right)
    z_head, z_tail = -point_head - s_head, -point_tail - s_tail
    # The two predictor steps sum to −λ, so one change of frame gives the room for both.
    first, rest = scaling.seen_from_point((s_head, s_tail))
    room = 1 / max((rest - first).max(), (rest + first).max() + 1, 1)
    target = (1 - room) ** _CENTRING_POWER * float(point.shares @ scaling.products) / point.count
    crossed = s_head * z_head + point.layout.dot(s_tail, z_tail)
    head, tail = scaling.divide((target - crossed, -s_head * z_tail - z_head * s_tail))
    dx, ds, scaled_s = direction(right + point.backward(scaling.shrink((head, tail))))
    scaled_z = head - point_head - scaled_s[0], tail - point_tail - scaled_s[1]
    worst = max(float((rest - first).max()) for first, rest in map(scaling.seen_from_point, (scaled_s, scaled_z)))
    length, dz = _TO_BOUNDARY / max(worst, _TO_BOUNDARY), scaling.shrink(scaled_z)
    multipliers = point.z[1] + dz[1]
    point.x = point.x + length * dx
    point.s = point.s[0] + length * ds[0], point.s[1] + length * ds[1]
    point.z = point.z[0] + length * dz[0], point.z[1] + length * dz[1]
    return length, multipliers


def _iterate(point: WorkingSet, oracle: Oracle, tolerance: float, enough: float, progress: Progress) -> Optimum | None:
    bound, unmet, best = 0.0, 1.0, None
    for iteration in range(1, MAX_ITERATIONS + 1):
        progress(1 - 0.93**iteration, "Optimising")
        length, multipliers = _step(point)
        unmet *= 1 - length
        t, gap = point.t, point.gap()
        is_near = t > 0 and (gap < _FIRST_CHECK_GAP * t or t < enough)
        if is_near or length < _STALLED:
            bound = max(bound, point.lower_bound(multipliers))
        if bound > _HOPELESS * max(t, 1):
            raise Infeasible("no point meets the constraints")
        if not is_near or (unmet > _RESIDUAL_BEFORE_CUTS and gap > 4 * tolerance * t):
            continue
        verdict = oracle(y := point.y, t, gap / t)
        if verdict.breach < tolerance / 2 and (best is None or verdict.value < best[1]):
            best = y, verdict.value
        if best and (best[1] - bound < tolerance * best[1] or best[1] < enough):
            return Optimum(*best, min(bound, best[1]), iteration)
        excess = max(verdict.value / t - 1, verdict.breach)
        if (
            unmet < _RESIDUAL_BEFORE_CUTS
            and excess > max(_CUT_AT_SHARE_OF_GAP * gap / t, tolerance / 4)
            and (cuts := verdict.cuts())
        ):
            point.lift(_LIFT * min(excess, 0.3))
            point.add(cuts, _NEW_CONE_WEIGHT * gap / point.count, _NEW_CONE_SLACK * gap / t)
            unmet = 1.0
    return None


def minimise(
    long: Sequence[Cones],
    short: Cones,
    oracle: Oracle,
    tolerance: float,
    enough: float = 0,
    progress: Progress = silent,
) -> Optimum:
    """Solve to a relative `tolerance`, or stop at a feasible point with t under `enough`.

    Each of `long` is one cone over all its rows, ‖rows·x + offset‖ ≤ slope·t + level. `oracle(y, t, gap)` judges a
    point against the continuous constraints. Raises SolverError rather than return a point that has not converged.
    """
    try:
        with np.errstate(invalid="raise", divide="raise", over="raise"):
            optimum = _iterate(WorkingSet(long, short), oracle, tolerance, enough, progress)
    except FloatingPointError:
        optimum = None
    if optimum is None:
        raise SolverError("the cone solver did not converge")
    return optimum
