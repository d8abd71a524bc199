"""The table of methods. A new method is one module, one row here, its name in `MethodName`, and one tab."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.methods import cf, eigen, manual, qp, sls, taper
from engine.methods.base import Chart, Solution
from engine.problem import Problem
from engine.progress import Progress


@dataclass(frozen=True)
class MethodEntry:
    """`advise` says what would meet a missed target; it may take many solves, so drafts go without."""

    label: str
    solve: Callable[[Problem, Progress], Solution]
    study: Callable[[Problem, Progress], tuple[Chart, ...]]
    advise: Callable[[Problem, Progress], dict[str, float | str]] | None = None


METHODS = {
    "taper": MethodEntry("Taper", taper.solve, taper.study),
    "ls": MethodEntry("LS", sls.solve_plain, sls.study_plain),
    "sls": MethodEntry("SLS", sls.solve, sls.study),
    "eigen": MethodEntry("Eigen", eigen.solve, eigen.study),
    "cf": MethodEntry("CF", cf.solve, cf.study),
    "qp": MethodEntry("QP", qp.solve, qp.study),
    "manual": MethodEntry("Manual", manual.solve, manual.study),
}
