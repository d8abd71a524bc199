"""The table of methods. A new method is one module, one row here, its name in `MethodName`, and one tab."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from engine.chart import Chart
from engine.errors import InputError, SolverError
from engine.methods import cf, eigen, manual, qp, sls, taper
from engine.methods.base import Solution
from engine.methods.optimal import advice, tradeoff
from engine.methods.optimal import solve as optimal
from engine.problem import Problem
from engine.progress import Progress, nth_portion, portion


@dataclass(frozen=True)
class MethodEntry:
    """`advise` says what would meet a missed target; it may take many solves, so drafts go without."""

    label: str
    solve: Callable[[Problem, Progress], Solution]
    study: Callable[[Problem, Progress], tuple[Chart, ...]]
    advise: Callable[[Problem, float, advice.Check | None, Progress], dict[str, Any]] | None = None


def _study_optimal(problem: Problem, progress: Progress) -> tuple[Chart, ...]:
    """The trade chart places every other method, so it is put together here, where they are all known."""
    names, weights = [name for name in METHODS if name != "manual"], {}
    for index, name in enumerate(names):
        share = nth_portion(portion(progress, 0, 0.5), index, len(names), "Placing the methods")
        share(0, "")
        with suppress(InputError, SolverError):
            rival = Problem.of(problem.design.edited({"method.name": name}))
            weights[name] = METHODS[name].label, METHODS[name].solve(rival, share).weights
    return (tradeoff.trade_chart(problem, weights, portion(progress, 0.5, 1)),)


METHODS = {
    "taper": MethodEntry("Taper", taper.solve, taper.study),
    "ls": MethodEntry("LS", sls.solve_plain, sls.study_plain),
    "sls": MethodEntry("SLS", sls.solve, sls.study),
    "eigen": MethodEntry("Eigen", eigen.solve, eigen.study),
    "cf": MethodEntry("CF", cf.solve, cf.study),
    "qp": MethodEntry("QP", qp.solve, qp.study),
    "optimal": MethodEntry("Optimal", optimal.solve, _study_optimal, advice.advise),
    "manual": MethodEntry("Manual", manual.solve, manual.study),
}
