"""The shape's classical weights, steered."""

import numpy as np

from engine.common import Chart, Progress, Series
from engine.intent import Problem
from engine.methods.base import Solution


def solve(problem: Problem, progress: Progress) -> Solution:
    return Solution(problem.steered_taper())


def study(problem: Problem, progress: Progress) -> tuple[Chart, ...]:
    amplitudes = np.abs(problem.classical_weights())
    places, is_line = problem.design.array.wavelengths(), problem.design.array.is_line
    places = problem.design.array.by_port(places) if is_line else np.linalg.norm(problem.model.positions, axis=1)
    names = ("Port x", "Port y") if (step := problem.model.ports_per_element) > 1 else ("",)
    series = tuple(
        Series(name, places[at::step], amplitudes[at::step] / amplitudes.max(), as_points=not is_line)
        for at, name in enumerate(names)
    )
    return (Chart("Taper", "Position (λ)" if is_line else "From the centre (λ)", "Amplitude", series),)
