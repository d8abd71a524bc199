"""The best designs that a search has met, by its own estimate, and the choice among them by their true margins."""

from collections.abc import Callable, Hashable

import numpy as np

from engine.common import Progress
from engine.design import Design
from engine.layout.judging import MarginJudge

Improved = Callable[[Design, float], object]


class Shortlist:
    """`improved` hears of each new best. A design is only made when it is needed, since that costs more than a step."""

    def __init__(self, length: int, improved: Improved) -> None:
        self._length, self._improved = length, improved
        self._entries: dict[Hashable, tuple[float, Callable[[], Design]]] = {}

    def offer(self, key: Hashable, estimate_db: float, make: Callable[[], Design]) -> None:
        is_best = all(estimate_db > each for each, _ in self._entries.values())
        self._entries = dict(
            sorted((self._entries | {key: (estimate_db, make)}).items(), key=lambda item: -item[1][0])[: self._length]
        )
        if is_best:
            self._improved(make(), estimate_db)

    def best(
        self, judge: MarginJudge, progress: Progress, is_hurried: bool, *others: Design
    ) -> tuple[float, Design] | None:
        """The margin is that at the sweep's outermost looks. Of equals, one of the `others` wins."""
        if is_hurried and not self._entries:
            return None
        designs = [*others, *(make() for _, make in list(self._entries.values())[: 1 if is_hurried else None])]
        margins = [judge.outermost_db(design, progress) for design in designs]
        return (max(margins), designs[int(np.argmax(margins))]) if designs else None
