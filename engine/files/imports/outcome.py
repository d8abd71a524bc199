"""What every import shares: its outcome, the choices that it saves, and the preview of a list of values."""

from typing import Any

import numpy as np

from engine.common import Chart, Complexes, Progress, Series, to_db
from engine.design import Array, Design
from engine.files.loading.array import build_model
from engine.files.readers.reading import FREQUENCY_MATCH, Reading

Outcome = tuple[Design, Chart]
# These follow from the columns' roles, and would stand in the way of another frequency's columns.
_DERIVED = ("angle_column", "value_columns", "values")


def saved(reading: Reading, design: Design) -> dict[str, Any]:
    """The source with every guess written down, so that it reads the same on any later day.

    A file of many frequencies is left free to follow the design's.
    """
    choices = {key: value for key, value in reading.choices.items() if key not in _DERIVED}
    used, centre = choices.get("frequency_hz"), design.array.frequency_hz
    if used and centre and len(reading.frequencies_hz) > 1 and abs(used / centre - 1) < FREQUENCY_MATCH:
        choices["frequency_hz"] = None
    return dict(reading.source) | choices


def checked(design: Design, reading: Reading, progress: Progress) -> Design:
    """The design, once its array has been built with the new data; what that noticed is added to the reading."""
    model = build_model(design, progress)
    for words in (*model.assumptions, *model.doubts):
        reading.note(words, words in model.doubts)
    return design


def port_names(array: Array) -> list[str]:
    """Each port's element, from 1, and which of its two it is."""
    sides = (" x", " y") if array.ports_per_element > 1 else ("",)
    return [f"{element}{side}" for element in range(1, array.size + 1) for side in sides]


def list_chart(title: str, x_label: str, x: Any, values: Complexes, shows_phase: bool) -> Chart:
    y = np.degrees(np.angle(values)) if shows_phase else to_db(values).clip(-100)
    return Chart(title, x_label, "Phase (°)" if shows_phase else "Level (dB)", (Series("", np.array(x), y, True),))
