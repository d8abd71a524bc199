"""The lab sheet's tables of what to set on each channel, and of where the elements and the channels are."""

from textwrap import shorten
from typing import Any

import numpy as np

from engine import Design, Result
from engine.common import Indices, to_db
from engine.design import Array
from engine.files import Contents
from gui.panels import column_styles, identity_columns
from gui.report.pages import Pages
from gui.widgets import length_unit, show_subarrays

# By a column's name: its header and its format.
_Styles = dict[str, tuple[str, str]]
_FEED_STYLES = {"feed_db": ("Feed\n(dB)", "z.2f"), "feed_deg": ("Feed\n(°)", "z.2f")}
_ORIENTATION = ("polarisation", "roll_deg")


def _present(columns: dict[str, Any], *names: str) -> list[str]:
    return [name for name in names if name in columns]


def _place_styles(design: Design) -> _Styles:
    return {
        f"{name}_{design.array.unit}": (f"{name.replace('position', 'Position')}\n({length_unit(design)})", "z.6g")
        for name in (["position"] if design.array.is_line else "xyz")
    }


def _feed_columns(result: Result) -> dict[str, Any]:
    feed = result.pattern.model.feed
    return {} if feed is None else {"feed_db": to_db(feed), "feed_deg": np.degrees(np.angle(feed))}


def _before_the_feed(columns: dict[str, Any], feed: dict[str, Any]) -> dict[str, Any]:
    """A channel is measured at its own output. One that is off stays so."""
    found = {}
    for prefix in ("", "built_")[: 1 + ("built_phase_deg" in columns)] if feed else ():
        level, phase = (np.asarray(columns[prefix + name]) for name in ("amplitude_db", "phase_deg"))
        is_on = level > -400
        level = np.where(is_on, level - feed["feed_db"], level)
        found[f"{prefix}amplitude_db"] = np.where(is_on, level - level.max(), level)
        found[f"{prefix}phase_deg"] = np.where(is_on, 180 - (180 - phase + feed["feed_deg"]) % 360, phase)
    return found


def _checklist(
    pages: Pages, title: str, names: list[str], columns: dict[str, Any], styles: _Styles, order: Indices
) -> None:
    pages.heading(title, min(len(order) + 2, 36))
    rows = [
        [*(format(columns[name][row], styles[name][1]).replace("-400.000", "off") for name in names), "☐"]
        for row in order
    ]
    pages.table([*(styles[name][0] for name in names), "Set"], rows)


def _ideal_excitations(pages: Pages, result: Result, columns: dict[str, Any]) -> None:
    places = _place_styles(result.design)
    names = ["element", *identity_columns(columns), *_present(columns, *_ORIENTATION), *places]
    names += ["amplitude", "amplitude_db", "phase_deg"]
    styles = column_styles(result.design) | places
    _checklist(pages, "Ideal excitations", names, columns, styles, np.arange(len(result.weights)))


def _port_of_each_channel(array: Array, channels: Indices) -> Indices:
    """Its first working port, or its first if none works."""
    order = np.lexsort((~array.by_port(array.live()), channels))
    return order[np.unique(channels[order], return_index=True)[1]]


def _elements_on_channel(numbers: Indices, channels: Indices) -> list[str]:
    """For each port, all the elements that share its channel."""
    lists = (show_subarrays((tuple(numbers[channels == each]),)) for each in channels)
    return [shorten(each[:-1], 24, placeholder="…") for each in lists]


def _channel_settings(pages: Pages, result: Result, columns: dict[str, Any]) -> None:
    array, styles, names = result.design.array, column_styles(result.design), ["channel", "element"]
    channels = np.asarray(columns["channel"])
    if "subarray" in columns:
        columns = columns | _before_the_feed(columns, _feed_columns(result))
        columns["element"] = _elements_on_channel(columns["element"], channels)
        styles["element"] = ("Elements", "s")
    else:
        names += identity_columns(columns)
    if array.ports_per_element > 1:
        names += _present(columns, "polarisation")
    if result.bench:
        names += ["attenuator_code", "phase_code", *_present(columns, "attenuator_word", "phase_word")]
        names += ["built_amplitude_db", "built_phase_deg"]
    names += ["amplitude_db", "phase_deg"]
    title = "Settings, by channel" if result.bench else "Ideal settings, by channel"
    _checklist(pages, title, names, columns, styles, _port_of_each_channel(array, channels))
    if result.design.array.subarray_feed:
        pages.text("Levels and phases are those at each channel's output, before the subarray's fixed feed.", 10)


def _element_places(pages: Pages, result: Result, columns: dict[str, Any]) -> None:
    array, places, feed = result.design.array, _place_styles(result.design), _feed_columns(result)
    names = ["element", *_present(columns, *_ORIENTATION), *identity_columns(columns), "channel", *places, *feed]
    columns, styles = columns | feed, column_styles(result.design) | places | _FEED_STYLES
    if array.failed:
        columns["state"], styles["state"] = np.where(array.by_port(array.live()), "on", "off"), ("Switched", "s")
        names.append("state")
    pages.heading("Where each element is")
    cells = [[format(value, styles[name][1]) for value in columns[name]] for name in names]
    pages.table([styles[name][0] for name in names], list(zip(*cells, strict=True)))


def _chips(pages: Pages, result: Result) -> None:
    contents = Contents(result)
    if not contents.chip_columns:
        return
    columns, styles = contents.columns(), column_styles(result.design)
    names = [
        "channel",
        "subarray" if "subarray" in columns else "element",
        *["polarisation"] * ("polarisation" in columns),
        *contents.chip_columns,
    ]
    pages.heading("Where each channel is", min(len(contents.channel_order) + 2, 36))
    rows = [[str(columns[name][row]) for name in names] for row in contents.channel_order]
    pages.table([styles[name][0].replace("\n", " ") for name in names], rows)


def write_channel_tables(pages: Pages, result: Result) -> None:
    columns = Contents(result).columns()
    if result.bench is None and "subarray" not in columns:
        _ideal_excitations(pages, result, columns)
    else:
        columns.setdefault("channel", result.pattern.model.channel_of + 1)
        _channel_settings(pages, result, columns)
        if _present(columns, "subarray", *_ORIENTATION) or not result.design.array.is_line:
            _element_places(pages, result, columns)
    _chips(pages, result)
