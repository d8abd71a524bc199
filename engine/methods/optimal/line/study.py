"""The chart of the optimal method, which places every other method on it."""

from contextlib import suppress

from engine.common import Chart, InputError, Progress, SolverError, nth_portion, portion
from engine.design import METHODS
from engine.intent import Problem
from engine.intent.line import LineProblem
from engine.methods.base import method_named
from engine.methods.optimal.line.tradeoff import trade_chart


def study(problem: Problem, progress: Progress) -> tuple[Chart, ...]:
    names, weights = [name for name in METHODS if name != "manual"], {}
    for index, name in enumerate(names):
        share = nth_portion(portion(progress, 0, 0.5), index, len(names), "Placing the methods")
        share(0, "")
        with suppress(InputError, SolverError):
            rival = problem.edited({"method.name": name})
            weights[name] = METHODS[name].label, method_named(name).solve(rival, share).weights
    assert isinstance(problem, LineProblem)
    return (trade_chart(problem, weights, portion(progress, 0.5, 1)),)
