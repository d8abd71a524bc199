"""Which elements to leave on when their weights are free.

With Lawson's λ held, the fit is least squares, and what dropping or adding one element does to it has a closed form
(Hassibi and Stork's "optimal brain surgeon", 1993). The least useful go first; then swaps mend what greed got wrong.
An element's two ports hardly overlap, so it is worth their sum.
"""

from collections.abc import Callable

import numpy as np

from engine.common import Indices, Reals
from engine.layout.brief import Brief
from engine.layout.budget import Budget
from engine.layout.lawson import fits_of
from engine.layout.thinning import Switches

_SETTLING_ROUNDS, _PATIENCE = 6, 150


class FreeThinning:
    def __init__(self, brief: Brief, budget: Budget) -> None:
        self._brief, self._fits = brief, fits_of(brief, budget)
        self._shares = [fit.even for fit in self._fits]

    def _round(self, live: Indices, budget: Budget) -> tuple[float, Reals]:
        """One of Lawson's at each look. The margin; and what each element saves or, if it is off, would save."""
        live = self._brief.design.array.by_port(live)
        on, margins, worth = np.flatnonzero(live), [], []
        for index, fit in enumerate(self._fits):
            budget.spend(300 + 0.00016 * (len(fit.rows) + 4 * len(live)) * len(live) ** 2 + 0.01 * fit.rows.size)
            matrix, right = fit.equations(self._shares[index], np.ones(len(live)))
            inverse, weights = np.linalg.inv(matrix[np.ix_(on, on)]), np.zeros(len(live), complex)
            weights[on] = inverse @ right[on]
            left = matrix.diagonal().real - np.einsum("ij,ji->i", matrix[:, on] @ inverse, matrix[on]).real
            savings = np.abs(right - matrix @ weights) ** 2 / np.maximum(left, 1e-12)
            savings[on] = np.abs(weights[on]) ** 2 / np.abs(inverse.diagonal())
            self._shares[index], margin = fit.reweighted(self._shares[index], weights)
            margins.append(margin)
            worth.append(savings * 10 ** (margin / 10))
        emphasis = 10 ** ((min(margins) - np.array(margins)) / 3)
        return min(margins), self._brief.by_element(emphasis @ worth)

    def run(self, keep: int, budget: Budget, offer: Callable[[Indices, float], object]) -> None:
        switches, random = Switches.of(self._brief, keep), np.random.default_rng([self._brief.keys.seed, keep])
        is_on = np.ones(len(switches.units), bool)

        def settled(rounds: int) -> tuple[float, Reals]:
            found = [self._round(switches.elements(is_on), budget) for _ in range(rounds)][-1]
            return found[0], found[1][switches.units].sum(axis=1) * np.exp(random.normal(size=len(is_on)) * 0.2)

        self._shares = [fit.even for fit in self._fits]
        while (excess := is_on.sum() - switches.wanted) > 0:
            batch = min(excess, 1 + len(is_on) // (60 if budget.is_left(0.5) else 8))
            is_on[np.argsort(np.where(is_on, settled(2)[1], np.inf))[:batch]] = False
        best, idle = (settled(_SETTLING_ROUNDS)[0], is_on.copy()), 0
        offer(switches.elements(is_on), best[0])
        while budget.is_left() and idle < _PATIENCE * self._brief.keys.effort and 0 < switches.wanted < len(is_on):
            count = min(int(random.integers(1, 4)), switches.wanted, len(is_on) - switches.wanted)
            wishes = settled(1)[1] * np.exp(random.normal(size=len(is_on)) * 1.5)
            is_on[added := np.argsort(np.where(is_on, np.inf, -wishes))[:count]] = True
            for step in range(count):
                is_barred = ~is_on | (np.isin(np.arange(len(is_on)), added) & (step == 0))
                is_on[np.argmin(np.where(is_barred, np.inf, settled(1)[1]))] = False
            margin, idle = settled(_SETTLING_ROUNDS)[0], idle + 1
            offer(switches.elements(is_on), margin)
            if margin > best[0] + 0.01:
                best, idle = (margin, is_on.copy()), 0
            elif margin < best[0] - 0.3:
                is_on[:] = best[1]
