"""The fields that make an array's field a vector: the elements' polarisation and roll, their feed, and the beam's."""

import re
from functools import partial
from typing import Any

import numpy as np

from engine import Design, InputError
from engine.design import with_changes, with_rolls, with_sequential_rotation
from gui.widgets import Choice, Typed, parse_number, show_number

_OF_ELEMENTS = {
    "": "The element's own",
    "x": "Along x",
    "y": "Along y",
    "rhcp": "RHCP",
    "lhcp": "LHCP",
    "dual": "Dual: x and y",
}
_OF_BEAMS = {
    "": "Not named",
    "x": "x (Ludwig 3)",
    "y": "y (Ludwig 3)",
    "horizontal": "Horizontal",
    "vertical": "Vertical",
    "rhcp": "RHCP",
    "lhcp": "LHCP",
}
ROW_FIELDS = {"": "Total field", "co": "Co-polar", "cross": "Cross-polar"}
_SEQUENCE = "sequential"


def is_polarised(design: Design) -> bool:
    return design.array.is_polarised


def with_element(key: str, design: Design, value: str) -> Design:
    """Scalar elements leave nothing for the beam's polarisation to name."""
    array = design.array.model_copy(update={key: value or None})
    dropped = {} if array.is_polarised else {"target.polarisation": None}
    return with_changes(design, {f"array.{key}": value or None} | dropped)


def _parse_rolls(text: str) -> Any:
    if _SEQUENCE.startswith(text.strip().lower()):
        return _SEQUENCE
    return [parse_number(word) for word in re.split(r"[;\s]+|,(?=\s)|,(?=.*,)", text.strip()) if word]


def _with_rolls(design: Design, rolls: Any) -> Design:
    """A short list is repeated over the elements."""
    if rolls == _SEQUENCE:
        return with_sequential_rotation(design)
    if not rolls or not any(rolls):
        return design.edited({"array.roll_deg": None})
    if design.array.size % len(rolls):
        raise InputError(f"{len(rolls)} angles do not repeat evenly over {design.array.size} elements")
    return with_rolls(design, np.resize(rolls, design.array.size))


def _parse_feed(text: str) -> list[list[float]]:
    pairs = [re.split(r"\s*[@∠]\s*", word.strip()) for word in text.split(";") if word.strip()]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError("give each element's amplitude and phase, as in 1 @ 0; 0.8 @ 25")
    return [list(map(parse_number, pair)) for pair in pairs]


def _is_embedded(design: Design) -> str:
    return "Embedded patterns hold this already." * bool(design.array.embedded_patterns)


ELEMENT_POLARISATION = (
    Choice(
        key="array.element_polarisation",
        label="Polarised",
        options=_OF_ELEMENTS,
        read=lambda design: design.array.element_polarisation or "",
        write=partial(with_element, "element_polarisation"),
        disabled=_is_embedded,
        tip="Isotropic and cosine elements are plain numbers until this is chosen. Dual gives each element two ports.",
    ),
    Typed(
        key="array.roll_deg",
        label="Roll (°)",
        step=0,
        blank="0",
        parse=_parse_rolls,
        show=lambda rolls: "; ".join(map(show_number, np.ravel(rolls).tolist())),
        read=lambda design: design.array.roll_deg or None,
        write=_with_rolls,
        shown=is_polarised,
        disabled=_is_embedded,
        tip="About each element's normal, from x towards y. Type one angle, a list that repeats, or “sequential”.",
    ),
    Typed(
        key="array.subarray_feed",
        label="Subarray feed",
        step=0,
        blank="equal, in phase",
        parse=_parse_feed,
        show=lambda feed: "; ".join(f"{show_number(size)} @ {show_number(phase)}" for size, phase in feed),
        read=lambda design: design.array.subarray_feed or None,
        shown=lambda design: design.array.has_subarrays,
        tip="The fixed amplitude and phase of each element of a subarray, as for an electrical tilt: 1 @ 0; 1 @ 25.",
    ),
)
BEAM_POLARISATION = Choice(
    key="target.polarisation",
    label="Polarisation",
    options=_OF_BEAMS,
    read=lambda design: design.target.polarisation or "",
    write=lambda design, name: design.edited({"target.polarisation": name or None}),
    shown=is_polarised,
    tip="The beam, its figures and 0 dB are of this component. With none, they are of the total field; of imported "
    "patterns, of their own component.",
)
