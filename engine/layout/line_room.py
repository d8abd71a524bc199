"""A line between its two ends: its starts, its hops and its gaps."""

from typing import Any

import numpy as np

from engine.common import Reals
from engine.layout.brief import Brief
from engine.layout.rooms import TOO_TIGHT, Room, random_density


class LineRoom(Room):
    """The elements keep their order. With a new `count` the ends may come inwards."""

    def __init__(self, brief: Brief, count: int, has_fixed_ends: bool) -> None:
        super().__init__(brief, count)
        places = brief.places[:, 0]
        self._ends, self.widths, every = places[[0, -1]], np.array([np.ptp(places)]), np.eye(count)
        self.locked = {int(at): int(at) for at in brief.locked} if has_fixed_ends else self._spread_locks()
        self._pins: dict[Any, float] = {at: places[old] for at, old in self.locked.items()}
        self._pins |= {0: places[0], count - 1: places[-1]} if has_fixed_ends else {}
        self.most = int(self.widths[0] / self.gap + 1 + TOO_TIGHT)
        self._starts = 0
        self._check_fit()
        rows, values = [every[at] for at in self._pins], list(self._pins.values())
        if brief.keys.symmetric:
            rows, values = [*rows, *(every + every[::-1])], [*values, *[self._ends.sum()] * count]
        if has_fixed_ends and (segments := brief.design.array.segments):
            owner = np.repeat(np.arange(len(segments)), [segment.gaps for segment in segments])
            bends = np.diff(every, 2, axis=0)[owner[1:] == owner[:-1]]
            rows, values = [*rows, *bends], [*values, *[0.0] * len(bends)]
        self._tie(rows, values, "the locked elements or the segments are not symmetric")

    def _spread_locks(self) -> dict[int, int]:
        """Each takes the number that its place would have in an even array."""
        old = self.brief.locked
        shares = (self.brief.places[old, 0] - self._ends[0]) / max(self.widths[0], 1e-9) - 0.5
        numbers = (self.count - 1) / 2 + shares * (self.count - 1) * (1 + 1e-9)
        rank = np.arange(len(old))
        numbers = np.maximum.accumulate(np.rint(numbers).astype(int) - rank).clip(0, self.count - len(old)) + rank
        return dict(zip(numbers.tolist(), old.tolist(), strict=True))

    def _posts(self, ends: Reals) -> tuple[Reals, Reals]:
        """The numbers and places between which the other elements lie."""
        numbers, places = np.array(sorted(({0: ends[0], self.count - 1: ends[1]} | self._pins).items())).T
        return numbers, places

    def _ends_at(self, step: float) -> Reals:
        """Of an array with about this spacing, in the middle or round what is pinned."""
        pins = self._pins or {(self.count - 1) / 2: self._ends.mean()}
        ends = pins[min(pins)] - step * min(pins), pins[max(pins)] + step * (self.count - 1 - max(pins))
        return np.clip(ends, *self._ends)

    def _check_fit(self) -> None:
        numbers, places = self._posts(self._ends)
        if (np.diff(numbers) * self.gap > np.diff(places) + TOO_TIGHT).any():
            raise self.too_tight()

    def crowding(self, points: Reals, spare: float = 0.0) -> tuple[Reals, Reals]:
        places = points[:, 0]
        short = np.concatenate(
            ([self._ends[0] - places[0]], self.gap + spare - (places[1:] - places[:-1]), [places[-1] - self._ends[1]])
        )
        np.maximum(short, 0, out=short)
        return short, (short[1:] - short[:-1])[:, None]

    def _filled(self, slack: Reals, ends: Reals) -> Reals:
        """The places whose gaps exceed the least in these proportions, between each two posts."""
        (numbers, places), every = self._posts(ends), np.arange(self.count)
        reached = np.r_[0, np.cumsum(slack + 1e-9)]
        return (np.interp(reached, reached[numbers.astype(int)], places - numbers * self.gap) + every * self.gap)[
            :, None
        ]

    def start(self, random: np.random.Generator) -> Reals:
        """A tapered density. Where there is room to spare, often a compact one, with any fixed ends left outside it."""
        step, self._starts = random.uniform(self.gap, max(self.gap, 1.0)), self._starts + 1
        is_compact = step * (self.count - 1) < self.widths[0] and self._starts % (5 if 0 in self._pins else 2) == 1
        half = random_density(random)
        half = 1 + random.uniform(0, 0.6) * half if self.brief.is_free or is_compact else half
        passed, width = np.cumsum(np.r_[half[::-1], half]), step * (self.count - 1) if is_compact else self.widths[0]
        gaps = np.diff(
            np.interp(np.linspace(passed[0], passed[-1], self.count), passed, np.linspace(0, width, len(passed)))
        )
        noise = np.exp(random.normal(size=self.count - 1) * random.uniform(0.02, 0.1 if is_compact else 0.5))
        gaps *= np.sqrt(noise * noise[::-1]) if random.random() < 0.6 else noise
        ends = self._ends_at(step) if is_compact else self._ends
        gaps[[0, -1]] += (np.ptp(ends) - width) / 2
        return self._filled(np.maximum(gaps - self.gap, 0.02 * self.gap), ends)

    def shaken(self, points: Reals, random: np.random.Generator) -> Reals:
        """A run of gaps is disturbed, or an element goes to another gap."""
        gaps = np.diff(points[:, 0])
        is_mirrored = np.abs(gaps - gaps[::-1]).max() < 0.05 and random.random() < 0.8
        part = gaps[: len(gaps) // 2] if is_mirrored else gaps
        if len(part) > 4 and random.random() < 0.4:
            at = int(random.integers(len(part) - 1))
            rest = np.r_[part[:at], part[at] + part[at + 1], part[at + 2 :]]
            at = int(random.choice(len(rest), p=rest**3 / (rest**3).sum()))
            part[:] = np.r_[rest[:at], rest[at] / 2, rest[at] / 2, rest[at + 1 :]]
        elif len(part):
            near = np.abs(np.arange(len(part)) - random.integers(len(part))) <= random.uniform(1, 2 + len(part) / 3)
            part += near * random.normal(size=len(part)) * random.uniform(0.05, 0.4)
        if is_mirrored:
            gaps[len(gaps) - len(part) :] = part[::-1].copy()
        return self._filled(np.maximum(gaps - self.gap, 0.003), points[[0, -1], 0].clip(*self._ends))
