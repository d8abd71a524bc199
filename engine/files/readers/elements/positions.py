"""Points in space as places along a line."""

from dataclasses import dataclass

import numpy as np

from engine.common import InputError, Reals
from engine.design import Port
from engine.files.readers.elements.orientation import UNSTATED, Orientation

# Points may stray from their line by this share of the mean gap: 0.005 λ, or 1.8° of phase, at half-wave spacing.
_STRAY = 0.01


class NoLineError(InputError):
    """The elements form no line, so only a planar or conformal array can have them."""


@dataclass(frozen=True)
class Positions:
    """Increasing `places` along a line. `unit` is None where the file names none, and `axis` for a slanted line.

    `order` lists the file's elements along the line, and `ports` what the file calls their ports.
    """

    places: Reals
    unit: str | None
    order: list[int]
    axis: str | None = None
    ports: tuple[Port, ...] = ()
    notes: tuple[str, ...] = ()
    orientation: Orientation = UNSTATED


def _stray(points: Reals, direction: Reals) -> float:
    centred = points - points.mean(axis=0)
    return float(np.linalg.norm(centred - np.outer(centred @ direction, direction), axis=1).max())


def _allowed_stray(points: Reals) -> float:
    return _STRAY * float(np.linalg.norm(np.ptp(points, axis=0))) / max(len(points) - 1, 1)


def line_axis(points: Reals) -> str | None:
    """The coordinate axis along which some points lie, if there is one."""
    longest = int(np.argmax(np.ptp(points, axis=0)))
    return "xyz"[longest] if _stray(points, np.eye(3)[longest]) <= _allowed_stray(points) else None


def require_axis(points: Reals, name: str) -> str:
    if (axis := line_axis(points)) is None:
        raise NoLineError(f"{name}: these elements do not form one line along x, y or z")
    return axis


def _nearest_direction(points: Reals) -> Reals:
    direction = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][0]
    return direction * np.sign(direction[np.argmax(np.abs(direction) > 1e-6)])


def line_of_points(points: Reals) -> Reals | None:
    """The direction of the line that some points form, if they do."""
    direction = np.eye(3)["xyz".index(axis)] if (axis := line_axis(points)) else _nearest_direction(points)
    return direction if _stray(points, direction) <= _allowed_stray(points) else None


def along_line(
    points: Reals, name: str, unit: str | None, ports: list[Port], orientation: Orientation = UNSTATED
) -> Positions:
    """Raises InputError for points that do not form a line, rather than flatten them."""
    axis, direction = line_axis(points), line_of_points(points)
    if direction is None:
        stray = f"{_stray(points, _nearest_direction(points)):.3g} {unit or 'units'}"
        raise NoLineError(
            f"{name}: these {len(points)} positions do not form a line: they lie up to {stray} off the nearest one"
        )
    towards = ", ".join(f"{part:z.3g}" for part in direction.round(6))
    notes = [f"The elements lie on a slanted line, towards ({towards}); their distances along it are used."]
    notes = notes if axis is None else [f"The elements lie along {axis}."] * (axis != "x")
    places = points @ direction
    order = np.argsort(places, kind="stable")
    if len(same := np.flatnonzero(np.diff(places[order]) <= 0)):
        first, second = sorted(order[same[0] : same[0] + 2] + 1)
        raise InputError(f"{name}: positions {first} and {second} are at the same place")
    if np.any(np.diff(order) < 0):
        notes.append("They are put in order along the line, and each keeps its number as its port.")
    rows = np.arange(len(ports)).reshape(len(points), -1)[order].ravel()
    ordered = tuple(ports[row] for row in rows)
    return Positions(places[order], unit, order.tolist(), axis, ordered, tuple(notes), orientation.in_order(order))
