"""Readings kept between solves, until their files change."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from engine.design.base import Convention
from engine.design.source import Source
from engine.progress import Progress
from engine.readers.kinds import read_patterns
from engine.readers.reading import Reading

_MOST_ENTRIES = 12
_entries: OrderedDict[Hashable, Any] = OrderedDict()
_lock = threading.Lock()
Value = TypeVar("Value")


def _stamp(path: Path) -> Hashable:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _stamps(source: Source) -> Hashable:
    """An index changes with the `.ffd` files beside it."""
    paths = [Path(name) for name in source.files]
    beside = sorted(paths[0].parent.glob("*.ffd")) if paths[0].suffix.lower() == ".txt" else []
    return tuple(map(_stamp, paths + beside))


def remembered(source: Source, key: Hashable, make: Callable[[], Value]) -> Value:
    key = (source, _stamps(source), key)
    with _lock:
        if key in _entries:
            _entries.move_to_end(key)
            return _entries[key]
    value = make()
    with _lock:
        _entries[key] = value
        while len(_entries) > _MOST_ENTRIES:
            _entries.popitem(last=False)
    return value


def _key(source: Source, design_hz: float | None, convention: Convention) -> Hashable:
    return "patterns", None if source.frequency_hz else design_hz, None if source.angles else convention


def patterns_of(source: Source, design_hz: float | None, convention: Convention, progress: Progress) -> Reading:
    """Shared between callers, so not to be changed."""
    reading = Reading(source, design_hz, convention)
    return remembered(source, _key(source, design_hz, convention), lambda: read_patterns(reading, progress))


def remember_reading(source: Source, design_hz: float | None, convention: Convention, reading: Reading) -> None:
    """Keep what an import has just read, as confirmed by the user, so that solving need not read it again."""
    confirmed = replace(reading, source=source, assumptions=list(reading.assumptions), doubts=[])
    remembered(source, _key(source, design_hz, convention), lambda: confirmed)
