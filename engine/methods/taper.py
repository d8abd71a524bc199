"""The shape's classical weights, steered."""

import numpy as np

from engine.common import Chart, Progress, Series
from engine.intent import Problem
from engine.methods.base import Solution


def solve(problem: Problem, progress: Progress) -> Solution:
    return Solution(problem.template.classical_weights() * problem.model.live)


def study(problem: Problem, progress: Progress) -> tuple[Chart, ...]:
    amplitudes = np.abs(problem.template.classical_weights())
    series = Series("", problem.design.array.wavelengths(), amplitudes / amplitudes.max())
    return (Chart("Taper", "Position (λ)", "Amplitude", (series,)),)
