"""The fields and tables of the planar and conformal layouts."""

from collections.abc import Callable
from functools import lru_cache
from itertools import repeat

import numpy as np

from engine import Design, InputError
from engine.common import ZENITH, az_el_of, from_az_el
from engine.design import tidy, with_points
from engine.files import pasted_points
from gui.widgets import Choice, Column, Records, Typed, keyed, length, paired, parse_length, parse_whole, whole


def _of(layout: str) -> Callable[[Design], bool]:
    return lambda design: design.array.layout == layout


def _counts(layout: str) -> tuple[Typed, Typed]:
    columns, rows = (
        whole(key=f"array.{layout}.{name}", label=name.capitalize(), shown=_of(layout)) for name in ("columns", "rows")
    )
    return paired("Columns, rows", columns, rows)


def _length(layout: str, name: str, label: str) -> Typed:
    return length(key=f"array.{layout}.{name}", label=label + " ({unit})", step=0.05, shown=_of(layout))


LAYOUT_FIELDS = (
    *_counts("grid"),
    *paired("dx, dy ({unit})", _length("grid", "dx", "dx"), _length("grid", "dy", "dy")),
    Choice(
        key="array.grid.lattice",
        label="Lattice",
        options={"rectangular": "Rectangular", "triangular": "Triangular"},
        shown=_of("grid"),
    ),
    Choice(
        key="array.grid.outline",
        label="Outline",
        options={"rectangle": "Rectangle", "ellipse": "Ellipse"},
        shown=_of("grid"),
    ),
    *_counts("cylinder"),
    _length("cylinder", "radius", "Radius"),
    Typed(
        key="array.cylinder.step_deg",
        label="Column step (°)",
        shown=_of("cylinder"),
        tip="The axis is y, and the middle faces +z.",
    ),
    _length("cylinder", "dy", "Row spacing"),
)


def _next_ring(design: Design) -> dict[str, float]:
    radius = max(ring.radius for ring in design.get("array.rings")) + (half := 0.5 / design.array.wavelengths_per_unit)
    return {"count": int(2 * np.pi * radius / half), "radius": float(f"{radius:.4g}")}


RINGS = Records(
    "array.rings",
    "Rings",
    [Column("Count", parse_whole), Column("Radius ({unit})", parse_length), Column("Start (°)")],
    **keyed("count", "radius", "start_deg"),
    adders={"Add": _next_ring},
    tip="The elements of a ring count from +x towards +y.",
)


@lru_cache(maxsize=1)
def _sites_of(points: tuple, normals: tuple) -> list[tuple[float, ...]]:
    return [(*(*point, 0.0)[:3], *normal) for point, normal in zip(points, normals or repeat(ZENITH), strict=False)]


def _site_cells(site: tuple[float, ...]) -> list[float | None]:
    facing = [None, None] if site[3:] == ZENITH else [round(float(angle), 6) for angle in az_el_of(np.array(site[3:]))]
    return [*site[:3], *facing]


def _show_facing(degrees: float) -> str:
    """A normal of a few digits has angles of many, which no cell has room for."""
    return f"{degrees:z.6g}" if round(degrees, 2) == degrees else f"{degrees:z.1f}"


def _site_from(cells: list[float | None]) -> tuple[float, ...]:
    x, y, z, az, el = (cell or 0.0 for cell in cells)
    return x, y, z, *from_az_el(az, el).tolist()


def _with_sites(design: Design, sites: list[tuple[float, ...]]) -> Design:
    if not sites:
        raise InputError("an array needs at least one element")
    return with_points(design, np.array(sites)[:, :3], np.array(sites)[:, 3:])


def _next_site(design: Design) -> tuple[float, ...]:
    points = design.array.places()
    return tidy(points[:, 0].max() + 0.5 / design.array.wavelengths_per_unit), *points[-1, 1:].tolist(), *ZENITH


POINTS = Records(
    "array.points",
    "Points",
    [
        *(Column(name + " ({unit})", parse_length, "{:z.6g}".format) for name in "xyz"),
        *(Column(name, show=_show_facing) for name in ("Az°", "El°")),
    ],
    _site_cells,
    _site_from,
    adders={"Add": _next_site},
    paste=pasted_points,
    read=lambda design: _sites_of(design.array.points or (), design.array.normals),
    write=_with_sites,
    tip="Az and El say where an element faces; left blank, it faces +z.",
)
