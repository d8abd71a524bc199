"""Rounding with error feedback: each element's error is made up for by the elements that are still to be chosen.

This is a closest-vector search in the metric of the mask, keeping the best partial choices (the M-algorithm).
"""

import numpy as np

from engine.bench.states import Choice, States
from engine.numeric import Complexes, Indices


def nearest_choices(states: States, wanted: Complexes, form: Complexes, order: Indices, width: int) -> Choice:
    """Up to `width` choices, one a row, with a small eᴴ·form·e, where e is their error from `wanted`."""
    count, backwards = len(order), order[::-1]
    upper = np.linalg.cholesky(form[np.ix_(backwards, backwards)]).conj().T[::-1, ::-1]
    costs_per_error = np.abs(upper.diagonal()) ** 2
    feedback = upper / upper.diagonal()[:, None]
    targets, costs, steps = wanted[order][None], np.zeros(1), []
    for step in range(count):
        gains, phases = states.corners(targets[:, 0])
        errors = (states.values((gains, phases)) - targets[:, 0]).ravel()
        totals = np.tile(costs, len(gains)) + costs_per_error[step] * (errors.real**2 + errors.imag**2)
        kept = np.argpartition(totals, width)[:width] if len(totals) > width else np.arange(len(totals))
        parents = kept % len(costs)
        steps.append((parents, gains.ravel()[kept], phases.ravel()[kept]))
        # A target is where the earlier errors have left it; this element's own error moves the later ones on.
        moved = errors[kept] + targets[parents, 0] - wanted[order[step]]
        targets, costs = targets[parents, 1:] - moved[:, None] * feedback[step + 1 :, step], totals[kept]
    chosen, survivors = np.empty((2, len(costs), count), int), np.arange(len(costs))
    for step in reversed(range(count)):
        parents, gains, phases = steps[step]
        chosen[0, :, order[step]], chosen[1, :, order[step]] = gains[survivors], phases[survivors]
        survivors = parents[survivors]
    return chosen[0], chosen[1]
