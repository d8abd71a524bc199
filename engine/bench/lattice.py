"""Rounding with error feedback: each element's error is made up for by the elements that are still to be chosen.

This is a closest-vector search in the metric of the mask, keeping the best partial choices (the M-algorithm).
"""

import numpy as np

from engine.bench.states import Choice, States
from engine.common import Complexes, Indices

# Finer tables misplace fewer values that lie between two states, and fit the cache less well.
_BINS = 2**15
_LEAST_GAIN = 1e-6


class Lattice:
    """The states round a value are looked up in fine tables of its level and its angle, in single precision."""

    def __init__(self, states: States) -> None:
        self._gains, self._phases = states.gains.astype("complex64"), states.phases.astype("complex64")
        self._turns = np.angle(self._gains) if np.any(states.gains.imag) else None
        sizes = np.abs(states.gains) * states.phase_loss
        self._low = float(np.log(max(sizes[0], _LEAST_GAIN * sizes[-1]) / 2))
        self._bins_per_neper = _BINS / float(np.log(sizes[-1]) - self._low)
        middles = np.arange(_BINS) + 0.5
        above = np.searchsorted(sizes, np.exp(self._low + middles / self._bins_per_neper))
        above = above.clip(min(1, len(sizes) - 1), len(sizes) - 1)
        self._gains_round = np.array([above - 1, above] if len(sizes) > 1 else [above])
        after = np.searchsorted(np.angle(states.phases), (middles / _BINS * 2 - 1) * np.pi)
        self._phases_round = np.array([after - 1, after]) % len(states.phases)

    def _corners(self, wanted: Complexes) -> Choice:
        """Gains by 1 by values, and 1 or as many by 2 phases by values."""
        levels = (np.log(np.abs(wanted) + 1e-30) - self._low) * self._bins_per_neper
        gains = self._gains_round.take(levels.astype(int), axis=1, mode="clip")
        angles = np.arctan2(wanted.imag.copy(), wanted.real.copy())[None]
        angles = angles if self._turns is None else angles - self._turns[gains]
        bins = ((angles + 3 * np.pi) * (_BINS / 2 / np.pi)).astype(int) & (_BINS - 1)
        return gains[:, None], self._phases_round.take(bins, axis=1).swapaxes(0, 1)

    def nearest_choices(self, wanted: Complexes, form: Complexes, damping: float, order: Indices, width: int) -> Choice:
        """Up to `width` choices, one a row, whose error e from `wanted` has a small eᴴ·(form + damping)·e."""
        count, backwards = len(order), order[::-1]
        upper = form[np.ix_(backwards, backwards)]
        upper[np.diag_indices(count)] += damping
        upper = np.linalg.cholesky(upper).T[::-1, ::-1]
        costs_per_error = (np.abs(upper.diagonal() / upper[0, 0]) ** 2).astype("float32")
        feedback, ordered = upper.astype("complex64").conj(), wanted[order].astype("complex64")
        feedback /= feedback.diagonal().copy()[:, None]
        targets, costs, steps = ordered[:, None], np.zeros(1, "float32"), []
        for step in range(count):
            gains, phases = self._corners(targets[0])
            values = self._gains.take(gains) * self._phases.take(phases)
            totals = (np.abs(values - targets[0]) ** 2 * costs_per_error[step] + costs).ravel()
            kept = np.arange(len(totals))
            if len(totals) > width:
                kept = np.flatnonzero(totals <= np.partition(totals, width - 1)[width - 1])[: 2 * width]
            parents = kept % len(costs)
            steps.append((kept, gains, phases))
            # A target is where the earlier errors have left it; this element's own error moves the later ones on.
            targets, costs = targets[1:].take(parents, axis=1), totals[kept]
            targets -= feedback[step + 1 :, step, None] * (values.take(kept) - ordered[step])
        chosen, survivors = np.empty((2, count, len(costs)), int), np.arange(len(costs))
        for step in reversed(range(count)):
            kept, gains, phases = steps[step]
            corners = kept[survivors]
            survivors = corners % (parents := gains.shape[2])
            chosen[0, order[step]] = gains.take(corners // (2 * parents) * parents + survivors)
            chosen[1, order[step]] = phases.take(corners, mode="wrap")
        return chosen[0].T, chosen[1].T
