"""Progress reports, which are also the points at which work can be cancelled."""

from collections.abc import Callable

Progress = Callable[[float, str], None]


def silent(fraction: float, stage: str) -> None:
    """Ignore a report."""


def portion(progress: Progress, start: float, stop: float, label: str = "") -> Progress:
    """Map a step's own 0 to 1 onto its share of the whole job."""
    return lambda fraction, stage: progress(start + (stop - start) * fraction, label or stage)


def nth_portion(progress: Progress, index: int, count: int, label: str = "") -> Progress:
    """The share of one of `count` equal steps."""
    return portion(progress, index / count, (index + 1) / count, label)
