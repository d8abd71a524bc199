"""Planar and conformal layouts, as points and normals in the order in which their elements are numbered."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from engine.common import Indices, InputError, Reals, from_az_el, from_theta_phi
from engine.design.base import Number, Positive, Section, Whole

MAX_POINTS = 16_384
ElementNumber = Annotated[Whole, Field(ge=1, le=MAX_POINTS)]
Length = Annotated[Number, Field(ge=-1e15, le=1e15)]
Step = Annotated[Positive, Field(le=1e15)]


def _cells(columns: int, rows: int) -> tuple[Indices, Indices]:
    if columns * rows > 2 * MAX_POINTS:
        raise InputError(f"{columns} × {rows} elements are over the limit of {MAX_POINTS:,}")
    return np.divmod(np.arange(columns * rows), columns)[::-1]


class Grid(Section):
    columns: ElementNumber
    rows: ElementNumber
    dx: Step
    dy: Step
    lattice: Literal["rectangular", "triangular"] = "rectangular"
    outline: Literal["rectangle", "ellipse"] = "rectangle"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not len(self.cells()[0]):
            raise InputError("no element lies within the ellipse", "outline")
        return self

    def _steps(self, column: Indices, row: Indices) -> tuple[Reals, Reals]:
        shift = (row % 2 - 0.5) / 2 * (self.lattice == "triangular")
        return column - (self.columns - 1) / 2 + shift, row - (self.rows - 1) / 2

    def cells(self) -> tuple[Indices, Indices]:
        """Each element's column and row."""
        column, row = _cells(self.columns, self.rows)
        across, up = self._steps(column, row)
        is_kept = (np.hypot(2 * across / self.columns, 2 * up / self.rows) <= 1 + 1e-9) | (self.outline == "rectangle")
        return column[is_kept], row[is_kept]

    def points(self) -> Reals:
        across, up = self._steps(*self.cells())
        return np.column_stack([across * self.dx, up * self.dy, 0 * up + 0.0])


class Ring(Section):
    """A radius of 0, with a count of 1, is an element at the centre."""

    count: ElementNumber
    radius: Annotated[Length, Field(ge=0)]
    start_deg: Annotated[Number, Field(ge=-360, le=360)] = 0.0

    def points(self) -> Reals:
        return self.radius * from_theta_phi(90.0, self.start_deg + 360 * np.arange(self.count) / self.count) + 0.0


class Cylinder(Section):
    columns: ElementNumber
    rows: ElementNumber
    radius: Step
    step_deg: Annotated[Positive, Field(le=180)]
    dy: Step

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.cells()
        if (self.columns - 1) * self.step_deg >= 360 - 1e-9:
            raise InputError(f"{self.columns} columns this far apart go more than once round", "step_deg")
        return self

    def cells(self) -> tuple[Indices, Indices]:
        return _cells(self.columns, self.rows)

    def normals(self) -> Reals:
        return from_az_el((self.cells()[0] - (self.columns - 1) / 2) * self.step_deg, 0.0)

    def points(self) -> Reals:
        return self.radius * self.normals() + np.outer((self.cells()[1] - (self.rows - 1) / 2) * self.dy, [0, 1, 0])


def closest_pair(points: Reals) -> tuple[float, int, int]:
    """The least distance between two points, and their numbers from 1."""
    from scipy.spatial import KDTree

    if len(points) < 2:
        return np.inf, 1, 1
    distances, nearest = KDTree(points).query(points, 2)
    first = int(np.argmin(distances[:, 1]))
    other = int(nearest[first, 1] if nearest[first, 1] != first else nearest[first, 0])
    return float(distances[first, 1]), min(first, other) + 1, max(first, other) + 1


def nearest_within(points: Reals, others: Reals, distance: float) -> Indices:
    """For each point, the index of the other that lies in its place; -1 where none does."""
    from scipy.spatial import KDTree

    distances, nearest = KDTree(others).query(points)
    return np.where(distances <= distance, nearest, -1)


def same_places(points: Reals, others: Reals, distance: float) -> Indices | None:
    """The order in which the others are these points, but for a shift of them all; None if there is none."""
    order = nearest_within(points - points.mean(axis=0), others - others.mean(axis=0), distance)
    return order if np.array_equal(np.sort(order), np.arange(len(others))) else None
