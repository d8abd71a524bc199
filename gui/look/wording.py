"""The engine's messages in the window's words: a field's label in place of the design file's key."""

import re

from engine import InputError
from gui.look.labels import capitalised

_labels: dict[str, str] = {}
_COLUMNS = {"from_deg": "From", "to_deg": "To", "at_deg": "From", "level_db": "Level", "max_db": "Max", "min_db": "Min"}
_COLUMNS |= {"az_deg": "Azimuth", "el_deg": "Elevation", "theta_deg": "θ", "phi_deg": "φ"}
_SETTING = re.compile(r'\b([a-z_]+) = "?([\w.-]*\w)"?')
_KEY = re.compile(r"(?<![\w./\\'-])[a-z]+(?:_[a-z]+)+(?![\w/\\'-]|\.\w)")


def name_key(key: str, label: str) -> None:
    """Record what the window calls a key. Every field and table does this as it is described."""
    _labels.setdefault(key, re.sub(r"\s*\((?:[^)]{1,3}|\{unit\})\)$", "", label))


def _label(name: str) -> str | None:
    ends = (label for key, label in _labels.items() if key.rpartition(".")[2] == name)
    return _COLUMNS.get(name) or next(ends, None)


def with_labels(text: str) -> str:
    def setting(found: re.Match[str]) -> str:
        return f"“{label}” to {found[2]}" if (label := _label(found[1])) else found[0]

    def key(found: re.Match[str]) -> str:
        return f"“{label}”" if (label := _label(found[0])) else found[0]

    return _KEY.sub(
        key, _SETTING.sub(setting, text.replace(' (angles = "axis")', "").replace(' (angles = "broadside")', ""))
    )


def _place(key: str, own_key: str) -> str:
    """Such as `Nulls, row 2, To`; without the part that is `own_key`."""
    found = re.fullmatch(r"([^\[]*)(?:\[(\d+)\]\.?(.*))?", key)
    assert found is not None
    whole, row, column = found.groups()
    name = _labels.get(whole) or re.sub(r"^(array|target|method)\.", "", whole).replace("_", " ").replace(".", " ")
    parts = [name * (whole != own_key), row and f"row {row}", column and (_label(column) or column.replace("_", " "))]
    return ", ".join(filter(None, parts))


def plain(error: InputError, own_key: str = "") -> str:
    """An error with its place in words, or without it beside the field that it names."""
    place, reason = _place(error.key or "", own_key), with_labels(error.reason)
    return f"{capitalised(place)}: {reason}" if place else reason
