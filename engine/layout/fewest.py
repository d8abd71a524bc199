"""The fewest elements that meet the mask: some count that does, and then a bisection under it."""

import numpy as np

from engine.common import InputError, portion
from engine.design import Design
from engine.layout.brief import MOST_MOVED, Brief
from engine.layout.budget import Budget
from engine.layout.judging import MarginJudge
from engine.layout.searches import Searches, room_for
from engine.layout.shortlist import Improved, Shortlist

# With equal amplitudes more elements can be worse: they leave no room to space them, or narrow a beam that must be
# wide. So if the present count misses, these shares of the most that fit are tried in turn.
_LADDER = (0.7, 0.5, 0.85, 0.35, 1.0, 0.24, 0.16, 0.1, 0.06)
# Each count's share of the effort; the last one that misses by less than this gets a second, longer try.
_SHARE, _NEAR_MISS_DB = 0.12, 1.0


# The margin can be all but level over many counts, so the bisection goes on below one that misses by a hair.
_HOPEFUL_DB = 0.15


class Fewest:
    """`found` has each count's best margin and design."""

    def __init__(self, brief: Brief, budget: Budget, judge: MarginJudge, improved: Improved) -> None:
        self._judge = judge
        self._brief, self._budget, self._improved, self._searches = brief, budget, improved, Searches(brief)
        self.found: dict[int, tuple[float, Design]] = {}
        self._retried: set[int] = set()
        self._is_thinned, self._tries = brief.keeps_its_elements, 0
        self._step = (
            2 if self._is_thinned and brief.keys.symmetric and (brief.twins != np.arange(brief.size)).all() else 1
        )
        self._least = max(
            2, len(np.union1d(brief.locked, brief.twins[brief.locked]) if brief.keys.symmetric else brief.locked)
        )
        if self._is_thinned:
            self._most = int(brief.live.sum())
        else:
            self._most = min(room_for(brief, self._least).most, MOST_MOVED)

    @property
    def best(self) -> tuple[float, Design] | None:
        """The least count that meets the mask or, with none, the largest margin."""
        meeting = [count for count, (margin, _) in self.found.items() if margin >= 0]
        return self.found[min(meeting)] if meeting else max(self.found.values(), key=lambda each: each[0], default=None)

    def _margin(self, count: int, share: float = _SHARE) -> float:
        done = 1 - 0.8**self._tries
        progress, self._tries = portion(self._budget.progress, done, done + 0.2 * (1 - done)), self._tries + 1
        budget = Budget(self._budget.total * share, progress, self._budget.is_stopped, stage=f"Trying {count} elements")
        shortlist, search = (
            Shortlist(2, lambda *_: None),
            self._searches.thinning if self._is_thinned else self._searches.positions,
        )
        try:
            search(count, budget, shortlist)
        except InputError as error:
            # Locked elements can leave no room for one count, and enough for the next.
            if error.key != "layout.min_gap" or self._is_thinned:
                raise
        if (found := shortlist.best(self._judge, budget.tick, False)) is None:
            return -np.inf
        if found[0] >= 0 and self._brief.design.sweep:
            found = self._judge.worst_db(found[1], budget.tick), found[1]
        self.found[count] = max(found, self.found.get(count, found), key=lambda each: each[0])
        if self.best is found:
            self._improved(found[1], found[0])
        return self.found[count][0]

    def run(self) -> None:
        step, present = self._step, int(self._brief.live.sum())
        wishes = present, *(share * self._most for share in _LADDER)
        firsts = dict.fromkeys(min(max(round(wish / step) * step, self._least), self._most) for wish in wishes)
        if (high := next((count for count in firsts if self._margin(count) >= -_HOPEFUL_DB), None)) is None:
            return
        low = max([self._least - step, *(count for count in self.found if count < high)])
        while high - low > step:
            middle = low + (high - low + step) // (2 * step) * step
            low, high = (low, middle) if self._margin(middle) >= -_HOPEFUL_DB else (middle, high)
        for count in range(high, min(high + 4 * step, self._most) + 1, step):
            if self._meets(count):
                break
        while count - step >= self._least and self.found.get(count := count - step, (0.0,))[0] > -_NEAR_MISS_DB:
            if not self._meets(count):
                return

    def _meets(self, count: int) -> bool:
        """With a longer try, unless it does already or has had one."""
        if self.found.get(count, (-1.0,))[0] < 0 and count not in self._retried:
            self._retried.add(count)
            self._margin(count, 3 * _SHARE)
        return self.found.get(count, (-1.0,))[0] >= 0
