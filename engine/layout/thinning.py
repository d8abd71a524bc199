"""Which elements to leave on, all at one amplitude.

Outline
    1. Let each element be partly on, and descend the p-norm of the lobes while pushing each towards off or on.
    2. Round, and go on by tabu search over swaps. On the highest lobes a swap's cost is about the product of what
       switching each of its two does alone, so one matrix product scores all swaps. The best few are tried exactly.
    3. Start again when that stalls.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from engine.antenna import phasors
from engine.common import Complexes, Indices, InputError, Reals, blocks, to_db
from engine.layout.brief import Brief
from engine.layout.budget import Budget
from engine.layout.lobe_rows import lobe_rows
from engine.layout.spectrum import Spectrum

_POWER, _RELAXING_STEPS = 20.0, 120
# The lobes that score a swap, the elements tried on each side, and the swaps that are tried exactly.
_HIGH_ROWS, _CANDIDATES, _TRIED = 240, 160, 6
_STALLED_STEPS, _PATIENCE = 120, 60
_MOST_ENTRIES = 40e6


@dataclass(frozen=True)
class Switches:
    """`wanted` of the `units`, each one element or a mirrored pair, are to be on beside those that are `kept`."""

    units: Indices
    kept: Indices
    wanted: int

    @classmethod
    def of(cls, brief: Brief, keep: int) -> Self:
        live, every = brief.live, np.arange(brief.size)
        twins = brief.twins if brief.keys.symmetric else every
        if (twins < 0).any() or (live != live[twins]).any():
            raise InputError("the working elements are not symmetric about the centre", "layout.symmetric")
        is_kept = np.isin(every, brief.locked) | np.isin(twins, brief.locked)
        if not live[is_kept].all():
            raise InputError(f"element {np.argmax(is_kept & ~live) + 1} is switched off", "layout.locked")
        size, is_middle = 1 + brief.keys.symmetric, (twins == every) & brief.keys.symmetric
        is_kept |= is_middle & live & bool((keep - is_kept.sum()) % size)
        firsts = np.flatnonzero(live & ~is_kept & ~is_middle & (every <= twins))
        if keep < is_kept.sum():
            raise InputError(
                f"{is_kept.sum()} elements are locked, which is more than the {keep} to keep", "layout.keep"
            )
        if (keep - is_kept.sum()) % size:
            raise InputError(f"{keep} elements cannot be symmetric here; keep one more or one fewer", "layout.keep")
        return cls(np.column_stack([firsts, twins[firsts]])[:, :size], is_kept, int(keep - is_kept.sum()) // size)

    def elements(self, is_on: Indices) -> Indices:
        live = self.kept.copy()
        live[self.units[is_on]] = True
        return live


def _equal_rows(brief: Brief) -> tuple[Complexes, Complexes, Indices]:
    """Elements by lobes, and by looks for the beams; and each lobe's look."""
    if brief.keeps_its_elements:
        parts = [(each, each.problem.classical_weights()) for each in lobe_rows(brief, brief.problems, 2.5)]
        rows = np.hstack([brief.by_element(each.ceilings * weights.astype("complex64")).T for each, weights in parts])
        owners = np.repeat(np.arange(len(parts)), [len(each.ceilings) for each, _ in parts])
        beams = np.array([each.beams[0] * weights for each, weights in parts], "complex64")
        return rows, brief.by_element(beams).T, owners
    places = brief.places
    for per_lobe in (10, 6, 4, 3) if places.shape[1] == 1 else (6, 4, 3, 2.2):
        spectrum = Spectrum(brief, np.ptp(places, axis=0), per_lobe, True)
        share = 0.25 if per_lobe > 4 else 1 if per_lobe >= 3 else 2
        if (is_held := spectrum.demands[0].ceiling > 0).sum() * len(places) <= share * _MOST_ENTRIES:
            k, factors = spectrum.samples[is_held], spectrum.demands[0].ceiling[is_held].astype("float32")
            rows = np.vstack([phasors(places[part] @ k.T, True) * factors for part in blocks(len(places), len(k))])
            return rows, np.ones((len(places), 1), "complex64"), np.zeros(len(k), int)
    raise InputError("the array, its sweep and its band are together too large for this search", "layout.vary")


def _norms(ratios: Reals) -> Reals:
    largest = ratios.max(axis=-1, keepdims=True)
    return largest[..., 0] * (np.maximum(ratios / largest, 0.1) ** np.float32(_POWER)).sum(axis=-1) ** (1 / _POWER)


class EqualThinning:
    def __init__(self, brief: Brief) -> None:
        self._brief, (self._every, self._every_top, self._owners) = brief, _equal_rows(brief)

    def _relaxed(self, switches: Switches, random: np.random.Generator, budget: Budget) -> Indices:
        count = len(switches.units)
        shares, speed = (
            np.clip(switches.wanted / count + random.normal(size=count) * random.uniform(0.05, 0.3), 0, 1),
            np.zeros(count),
        )
        power = random.uniform(3, 9)
        for step in range(_RELAXING_STEPS):
            budget.spend(100 + 0.0012 * self._rows.size)
            field, tops = self._base + shares.astype("float32") @ self._rows, self._base_top + shares @ self._tops
            ratios = np.abs(field) / np.abs(tops)[self._owners] + 1e-12
            forces = np.maximum(ratios / ratios.max(), 0.02) ** power
            slope = (self._rows @ (forces / (field + 1e-12)).astype("complex64")).real - (
                self._tops @ (np.bincount(self._owners, forces, len(tops)) / tops)
            ).real
            slope -= slope.mean()
            speed = 0.8 * speed - slope / (slope.std() + 1e-30)
            wished = shares + 0.012 * speed + 0.25 * (step / _RELAXING_STEPS) ** 2 * (shares - 0.5)
            for _ in range(3):
                inside = max(np.count_nonzero((wished > 0) & (wished < 1)), count / 10)
                wished += (switches.wanted - wished.clip(0, 1).sum()) / inside
            shares = wished.clip(0, 1)
        return np.argsort(np.argsort(-wished)) < switches.wanted

    def _likely_swaps(self, field: Complexes, tops: Complexes, sides: list[Indices]) -> tuple[Indices, Indices]:
        """`sides` are the units that may go off, and on."""
        ratios = np.abs(field) / np.abs(tops)[self._owners]
        high = np.argpartition(-ratios, count := min(_HIGH_ROWS + len(ratios) // 40, len(ratios) - 1))[: count + 1]
        rows, largest, factors = self._rows.take(high, axis=1), ratios.max(), []
        for index, (side, sign) in enumerate(zip(sides, (-1, 1), strict=True)):
            alone = (
                np.abs(field[high] + sign * rows[side])
                / (np.abs(tops + sign * self._tops[side]) + 1e-9)[:, self._owners[high]]
            )
            factor = np.exp(((alone - (ratios[high] + largest) / 2) * (0.6 * _POWER / largest)).clip(-30, 30))
            best = np.argsort(factor @ np.exp((ratios[high] / largest - 1) * 0.3 * _POWER))[:_CANDIDATES]
            sides[index] = side[best]
            factors.append(factor[best])
        costs = (factors[0] @ factors[1].T).ravel()
        off, on = np.divmod(np.argpartition(costs, min(_TRIED, len(costs) - 1))[:_TRIED], len(sides[1]))
        return sides[0][off], sides[1][on]

    def _swapped(self, is_on: Indices, random: np.random.Generator, budget: Budget) -> tuple[float, Indices]:
        """The best that a tabu search from here meets, and its margin."""
        field, tops = (
            self._base + is_on.astype("float32") @ self._rows,
            self._base_top + is_on.astype("float32") @ self._tops,
        )
        best, free_at, step, last_gain = (-np.inf, is_on), np.zeros(len(is_on)), 0, 0
        tenure = max(min(is_on.sum(), (~is_on).sum(), 40) // 4, 1)
        while step - last_gain < min(_STALLED_STEPS, 3 * len(is_on)) + 1:
            if (margin := -float(to_db((np.abs(field) / (np.abs(tops) + 1e-9)[self._owners]).max()))) > best[0] + 1e-4:
                best, last_gain = (margin, is_on.copy()), step
            sides = [np.flatnonzero(side & (free_at <= step)) for side in (is_on, ~is_on)]
            if not (len(sides[0]) and len(sides[1]) and budget.is_left(1.1)):
                break
            budget.spend(350 + 0.12 * len(field) + 0.015 * len(is_on) * (_HIGH_ROWS + len(field) / 40))
            off, on = self._likely_swaps(field, tops, sides)
            fields, every_tops = field - self._rows[off] + self._rows[on], tops - self._tops[off] + self._tops[on]
            at = int(np.argmin(_norms(np.abs(fields) / (np.abs(every_tops) + 1e-9)[:, self._owners] + 1e-12)))
            field, tops, step = fields[at], every_tops[at], step + 1
            is_on[[off[at], on[at]]], free_at[[off[at], on[at]]] = (
                (False, True),
                step + random.integers(0, tenure + 1, 2),
            )
        return best

    def run(self, keep: int, budget: Budget, offer: Callable[[Indices, float], object]) -> None:
        """`offer` is given which elements are on, and the margin, for each good answer."""
        switches, random = Switches.of(self._brief, keep), np.random.default_rng([self._brief.keys.seed, keep])
        self._rows, self._tops = (
            reduce(np.add, (each[column] for column in switches.units.T)) for each in (self._every, self._every_top)
        )
        self._base, self._base_top = (each[switches.kept].sum(axis=0) for each in (self._every, self._every_top))
        best, idle = -np.inf, 0
        while best == -np.inf or (budget.is_left() and idle < _PATIENCE * self._brief.keys.effort):
            is_open = 0 < switches.wanted < len(switches.units)
            margin, is_on = self._swapped(
                self._relaxed(switches, random, budget)
                if is_open
                else np.full(len(switches.units), switches.wanted > 0),
                random,
                budget,
            )
            offer(switches.elements(is_on), margin)
            best, idle = max(best, margin), 0 if margin > best + 1e-3 else idle + 1
