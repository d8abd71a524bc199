"""The target designer: everything that is dragged on the plots, as fields and tables."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from PySide6.QtWidgets import QTabWidget, QWidget

from engine import Design, InputError
from engine.design import CURVE_SHAPES, DIFFERENCE_SHAPES, LEVELLED_SHAPES, Null, steered, with_shape
from engine.files import Table
from gui.look import Label
from gui.state import Document
from gui.widgets import (
    Choice,
    Column,
    Form,
    Records,
    RecordTable,
    Typed,
    heading,
    keyed,
    parse_limit,
    show_limit,
    stack,
    whole,
)

SHAPES = {
    "uniform": "Uniform",
    "chebyshev": "Dolph-Chebyshev",
    "legendre": "Legendre",
    "gegenbauer": "Gegenbauer",
    "taylor": "Taylor n-bar",
    "taylor-one-parameter": "Taylor one-parameter",
    "triangular": "Triangular",
    "cosine": "Cosine",
    "hann": "Hann",
    "hamming": "Hamming",
    "blackman": "Blackman",
    "blackman-harris": "Blackman-Harris",
    "difference": "Uniform difference",
    "bayliss": "Bayliss difference",
    "dual": "Dual beam",
    "asymmetric": "Unequal sidelobes",
    "flat-top": "Flat top",
    "cosecant": "Cosecant-squared",
    "custom": "Your own points",
}


def _for(*shapes: str) -> Callable[[Design], bool]:
    return lambda design: design.target.shape in shapes


def _fixed_sidelobes(design: Design) -> str:
    shape = design.target.shape
    if design.method.name == "optimal" and design.target.has_floor:
        return "The optimal method follows a mask that has a floor; set the level there."
    has_level = shape in (*LEVELLED_SHAPES, "asymmetric", "flat-top", "cosecant")
    return "" if has_level else f"The shape “{SHAPES[shape]}” sets its own sidelobes."


def _unused_shape(design: Design) -> str:
    target = design.target
    if design.method.name == "manual":
        return "Typed excitations are only compared with the shape."
    if design.method.name != "optimal" or not target.mask:
        return ""
    if target.has_floor:
        return "Optimal follows the mask's floor, not this shape."
    return "The mask goes first; the shape and its level hold only where the mask is open."


_FIELDS = (
    Choice(key="target.shape", label="Shape", options=SHAPES, write=with_shape, remark=_unused_shape),
    Typed(
        key="target.look_deg",
        label="Beam at (°)",
        read=lambda design: design.look_deg,
        write=steered,
        tip="The mask moves with the beam; nulls stay where they are.",
    ),
    Typed(key="target.second_look_deg", label="Second beam (°)", shown=_for("dual")),
    Typed(key="target.sidelobe_db", label="Sidelobes (dB)", disabled=_fixed_sidelobes, tip="A negative level."),
    Typed(key="target.right_sidelobe_db", label="On the right (dB)", shown=_for("asymmetric")),
    Typed(key="target.alpha", label="α", step=0.1, shown=_for("gegenbauer"), tip="0 is Chebyshev, 0.5 is Legendre."),
    whole(key="target.nbar", label="n-bar", shown=_for("taylor", "bayliss"), tip="How many sidelobes stay level."),
    Typed(key="target.width_deg", label="Width (°)", shown=_for("flat-top", "cosecant")),
    Typed(
        key="target.elevation_deg",
        label="Above horizon (°)",
        shown=_for("cosecant"),
        tip="The beam's height above the horizon. Negative puts the tail on the left.",
    ),
)


def _free_angle(design: Design) -> float:
    """An angle clear of the beam and of the other nulls."""
    taken = [design.look_deg, *(sum(null.span) / 2 for null in design.target.nulls)]
    angles = np.arange(30.0, 151, 5) + design.angle_range[0]
    return float(angles[np.argmax(np.abs(np.subtract.outer(angles, taken)).min(axis=1).clip(max=35))])


def _null_cells(null: Null) -> list[Any]:
    return [null.span[0], null.to_deg, null.level_db]


def _null_from(cells: list[Any]) -> dict[str, Any]:
    start, stop, level = cells
    if start is None:
        raise InputError("a null needs its angle")
    if stop is None:
        return {"at_deg": start}
    return {"from_deg": start, "to_deg": stop, "level_db": -60.0 if level is None else level}


def _new_sector(design: Design) -> dict[str, float]:
    centre = _free_angle(design)
    return {"from_deg": centre - 3, "to_deg": centre + 3, "level_db": -60.0}


def _new_ceiling(design: Design) -> dict[str, float]:
    """The sidelobe region on a side of the beam that has no ceiling yet."""
    (low, high), look = design.angle_range, design.look_deg
    width = design.target.width_deg / 2 * (design.target.shape in CURVE_SHAPES)
    width += (1 + (design.target.shape in DIFFERENCE_SHAPES)) * 100 / max(float(np.ptp(design.array.wavelengths())), 2)
    sides = [(low, round(look - width, 1)), (round(look + width, 1), high)]
    sides = [side for side in sides if side[0] < side[1]] or [(low, low + 10)]
    used = [row for row in design.target.mask if row.max_db is not None]
    start, stop = min(sides, key=lambda side: sum(row.from_deg < side[1] and row.to_deg > side[0] for row in used))
    return {"from_deg": start, "to_deg": stop, "max_db": -30.0}


def _new_floor(design: Design) -> dict[str, float]:
    (low, high), look = design.angle_range, design.look_deg
    return {"from_deg": max(look - 5, low), "to_deg": min(look + 5, high), "min_db": -3.0}


def _new_point(design: Design) -> tuple[float, float]:
    """The middle of the widest gap."""
    before, after = max(pairwise(design.target.points), key=lambda pair: pair[1][0] - pair[0][0])
    return (before[0] + after[0]) / 2, (before[1] + after[1]) / 2


def _paste_points(design: Design, table: Table) -> Design:
    if len(table.headers) != 2:
        raise InputError("paste two columns: the angle, and the level in dB")
    return design.edited(
        {"target.points": sorted(zip(table.numbers(0).tolist(), table.numbers(1).tolist(), strict=True))}
    )


_NULLS = Records(
    "target.nulls",
    "Nulls",
    [Column("From (°)"), Column("To (°)"), Column("Level (dB)")],
    _null_cells,
    _null_from,
    adders={"Add sector": _new_sector, "Add point": lambda design: {"at_deg": _free_angle(design)}},
    tip="A row with no end angle is an exact zero.",
)
_MASK = Records(
    "target.mask",
    "Mask",
    [Column("From°"), Column("To°")]
    + [Column(title, parse_limit, show_limit, True) for title in ("Max (dB)", "Min (dB)")],
    **keyed("from_deg", "to_deg", "max_db", "min_db"),
    adders={"Add ceiling": _new_ceiling, "Add floor": _new_floor},
    tip="Type a slope as “-30 to -40”. Leave a limit blank to do without it.",
)
_POINTS = Records(
    "target.points",
    "Points",
    [Column("Angle (°)"), Column("Level (dB)")],
    to_cells=list,
    from_cells=lambda cells: tuple(cell or 0.0 for cell in cells),
    adders={"Add": _new_point},
    paste=_paste_points,
    arrange=sorted,
    tip="The curve for a beam at broadside; the beam angle steers it from there.",
)


class TargetPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.tabs = QTabWidget(documentMode=True)
        self.tables = {records.name: RecordTable(document, records, 3) for records in (_NULLS, _MASK, _POINTS)}
        for name, table in self.tables.items():
            self.tabs.addTab(table, name)
        hint = Label("On the plot: double-click adds a null, Delete removes it, and a right-click has more.", "muted")
        stack(self, heading("Target"), Form(document, _FIELDS), self.tabs, hint, grow=self.tabs)
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        target = self._document.design.target
        for index, text in enumerate((f"Nulls ({len(target.nulls)})", f"Mask ({len(target.mask)})")):
            if self.tabs.tabText(index) != text:
                self.tabs.setTabText(index, text)
        if self.tabs.isTabVisible(2) != (target.shape == "custom"):
            self.tabs.setTabVisible(2, target.shape == "custom")
            self.tabs.setCurrentIndex(2 if target.shape == "custom" else 0)
