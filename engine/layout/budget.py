"""Counted effort. No clock is read, so a run repeats exactly."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.common import Progress

# What an effort of 1 may spend, in units of about a microsecond of one core.
UNIT_EFFORT = 12e6


class Spent(Exception):
    """The search has been asked to stop."""


@dataclass
class Budget:
    total: float
    progress: Progress
    is_stopped: Callable[[], bool]
    used: float = 0.0
    stage: str = "Searching"

    @property
    def share_used(self) -> float:
        return min(self.used / self.total, 1.0)

    def spend(self, units: float) -> None:
        """Only a stop ends a step half way; the callers end between steps when `is_left` says so."""
        self.used += units
        self.progress(self.share_used, self.stage)
        if self.is_stopped():
            raise Spent

    def tick(self, fraction: float, stage: str) -> None:
        """Progress for work that is not counted."""
        self.progress(self.share_used, self.stage)

    def is_left(self, share: float = 1.0) -> bool:
        return self.used < self.total * share
