"""The best division of a line into runs of neighbours that share a channel, or one for each polarisation.

A small line's divisions are all tried. Otherwise the search starts from the one that best matches the elements' own
weights, which dynamic programming finds, and anneals its boundaries. A fixed feed starts afresh in each run, and no
run is longer than it.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from engine.antenna import ArrayModel
from engine.common import Complexes, InputError, to_db
from engine.layout.brief import Brief
from engine.layout.budget import Budget
from engine.layout.lawson import fits_of
from engine.layout.lobe_rows import lobe_rows

_ALL_TRIED, _ROUNDS, _PATIENCE = 600, 14, 700
Edges = tuple[int, ...]


def _matching(references: Complexes, runs: int, longest: int) -> Edges:
    """The inner boundaries that leave the weights, a row for each look and port, closest to their runs' means."""
    count = references.shape[1]
    sums, lengths = (
        np.pad(references.cumsum(axis=1), ((0, 0), (1, 0))),
        np.arange(count + 1) - np.arange(count + 1)[:, None],
    )
    gains = np.where(
        (lengths > 0) & (lengths <= longest),
        sum(np.abs(each - each[:, None]) ** 2 for each in sums) / np.maximum(lengths, 1),
        -np.inf,
    )
    best, steps = gains[0], []
    for _ in range(runs - 1):
        steps.append((best[:, None] + gains).argmax(axis=0))
        best = (best[:, None] + gains).max(axis=0)
    return tuple(itertools.accumulate(reversed(steps), lambda edge, step: int(step[edge]), initial=count))[:0:-1]


class Partition:
    def __init__(self, brief: Brief, budget: Budget) -> None:
        self._brief, self._budget, self._known = brief, budget, dict[Edges, float]()
        self._feed = np.array(
            [size * np.exp(1j * np.radians(phase)) for size, phase in brief.design.array.subarray_feed], "complex64"
        )
        self._longest = len(self._feed) or brief.size
        self._lobes = [] if brief.is_free else list(lobe_rows(brief, brief.problems, 4))
        self._fits = fits_of(brief, budget) if brief.is_free else []
        self._references = np.array([problem.classical_weights() for problem in brief.problems])
        if brief.is_free:
            self._references = np.array(
                [np.linalg.solve(*fit.equations(fit.even, np.ones(brief.model.size))) for fit in self._fits]
            )
        self._references = self._references * brief.model.live

    def _divided(self, edges: Edges) -> ArrayModel:
        model = self._brief.model
        element, port = np.divmod(np.arange(model.size), model.ports_per_element)
        run = np.searchsorted(edges, element, "right")
        feed = self._feed[element - np.array((0, *edges))[run]] if len(self._feed) else None
        return replace(model, groups=run * model.ports_per_element + port, feed=feed)

    def _free_margins(self, model: ArrayModel) -> Iterator[float]:
        sizes = model.by_channel(model.live * model.feed_sizes**2)
        for whole in self._fits:
            fit = replace(
                whole, rows=model.by_channel(whole.rows * model.fed), pins=model.by_channel(whole.pins * model.fed)
            )
            self._budget.spend(0.01 * whole.rows.size + _ROUNDS * (130 + 0.0005 * fit.rows.size * (20 + len(sizes))))
            shares = fit.even
            for _ in range(_ROUNDS):
                shares, margin = fit.reweighted(shares, np.linalg.solve(*fit.equations(shares, sizes)))
            yield margin

    def _tapered_margins(self, model: ArrayModel) -> Iterator[float]:
        for lobes, reference in zip(self._lobes, self._references, strict=True):
            self._budget.spend(150 + 0.002 * lobes.ceilings.size)
            weights = model.spread(model.shared(reference))
            yield float(
                to_db(np.abs(lobes.beams @ weights).max())
                - to_db(np.abs(lobes.ceilings @ weights.astype("complex64")).max(initial=0))
            )

    def _margin(self, edges: Edges, offer: Callable[[Edges, float], object]) -> float:
        self._budget.spend(30)
        if np.diff((0, *edges, self._brief.size)).max() > self._longest:
            return -np.inf
        if edges not in self._known:
            margins = self._free_margins if self._brief.is_free else self._tapered_margins
            self._known[edges] = min(margins(self._divided(edges)))
            offer(edges, self._known[edges])
        return self._known[edges]

    def _check(self, runs: int) -> None:
        count, keys = self._brief.size, self._brief.keys
        if keys.symmetric and count % 2 > runs % 2:
            raise InputError(
                f"{count} elements cannot be divided symmetrically among {keys.channels} channels", "layout.channels"
            )
        if runs * self._longest < count:
            words = (
                f"the fixed feed serves {self._longest} elements, so {keys.channels} channels cannot reach all {count}"
            )
            raise InputError(f"{words}; give more, or remove the feed", "layout.channels")

    def run(self, runs: int, offer: Callable[[Edges, float], object]) -> None:
        self._check(runs)
        count, is_mirrored = self._brief.size, self._brief.keys.symmetric
        random, places = (
            np.random.default_rng(self._brief.keys.seed),
            np.arange(1, (count + 1) // 2 if is_mirrored else count),
        )
        size = (runs - 1) // 2 if is_mirrored else runs - 1

        def margin(chosen: Iterable[Any]) -> float:
            edges = {int(edge) for edge in chosen}
            edges |= (
                {count - edge for edge in edges} | ({count // 2} if runs % 2 == 0 else set()) if is_mirrored else set()
            )
            return self._margin(tuple(sorted(edges)), offer)

        if math.comb(len(places), size) <= _ALL_TRIED:
            max(map(margin, itertools.combinations(places, size)))
            return
        by_element = np.vstack([each.reshape(count, -1).T for each in self._references])
        starts = [_matching(by_element, runs, self._longest)[:size], np.rint(np.arange(1, size + 1) * count / runs)]
        present = max(
            (np.array(each, int) for each in starts if set(each) <= set(places) and len(set(each)) == size),
            key=margin,
            default=places[:size],
        )
        best, idle = margin(present), 0
        while self._budget.is_left() and idle < _PATIENCE * self._brief.keys.effort:
            tried, at, idle = present.copy(), int(random.integers(size)), idle + 1
            if random.random() < 0.25:
                tried[at] = random.choice(places)
            else:
                tried[at : at + int(random.geometric(0.6))] += random.choice([-1, 1])
            # A slightly worse division is taken now and then, which leads out of a basin.
            if len(np.intersect1d(tried, places)) == size and margin(tried) > margin(present) + 0.25 * np.log(
                random.random()
            ):
                present = np.sort(tried)
                best, idle = max(best, margin(present)), idle * (margin(present) <= best)
