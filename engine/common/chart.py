"""Plain data for a small plot, so that the engine can describe one without Qt."""

from dataclasses import dataclass

from engine.common.numeric import Reals


@dataclass(frozen=True)
class Series:
    """`role` lets one thing have one colour in every plot: `result`, `built`, `reference`, or a method's name."""

    label: str
    x: Reals
    y: Reals
    as_points: bool = False
    role: str = ""


@dataclass(frozen=True)
class Chart:
    """`marker` is the x of the present design, where it has one."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    marker: float | None = None
