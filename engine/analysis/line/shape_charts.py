"""Charts that help to choose a shape."""

import numpy as np

from engine.analysis.line.metrics import measure
from engine.common import Chart, Progress, Series
from engine.intent import polynomial_taper, scale_factor
from engine.intent.line import LineProblem


def shape_charts(problem: LineProblem, progress: Progress) -> tuple[Chart, ...]:
    """Tu and Ng's design aids, figures 4 and 6, for the present count and sidelobe level."""
    target = problem.design.target
    plain = problem.edited({"target.shape": "gegenbauer", "target.nulls": [], "target.mask": []})
    alphas = np.linspace(0, max(3.0, target.alpha), 13)
    array = plain.template.prototype
    figures = []
    for index, alpha in enumerate(alphas):
        progress(index / len(alphas), "Directivity against α")
        weights = polynomial_taper(array.size, alpha, target.sidelobe_db) * array.steering(problem.look)
        trial = plain.edited({"target.alpha": float(alpha)})
        metrics = measure(array.pattern(weights), trial)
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
