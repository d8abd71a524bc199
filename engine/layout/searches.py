"""Each kind of search, from a brief to a shortlist of designs."""

from functools import partial
from typing import Any

import numpy as np

from engine.common import Indices, InputError, Reals
from engine.design import Design, closest_pair, subarray_lists, tidy, with_changes, with_places, with_points
from engine.layout.brief import Brief
from engine.layout.budget import Budget
from engine.layout.descent import Arrangement
from engine.layout.line_room import LineRoom
from engine.layout.partition import Edges, Partition
from engine.layout.plane_room import PlaneRoom
from engine.layout.positions import PositionSearch
from engine.layout.pruning import FreeThinning
from engine.layout.rooms import Room
from engine.layout.shortlist import Shortlist
from engine.layout.spectrum import Spectrum
from engine.layout.thinning import EqualThinning, Switches

# Positions are rounded to this many decimals of a wavelength.
_DECIMALS = 7


def _placed(brief: Brief, room: Room, points: Reals) -> Design:
    design, array = brief.design, brief.design.array
    old, is_recounted = array.places().reshape(array.size, -1)[:, :2], brief.keys.vary == "count"
    places = (points / array.wavelengths_per_unit).round(
        _DECIMALS + int(np.ceil(np.log10(array.wavelengths_per_unit)))
    ) + 0.0
    for new, locked in room.locked.items():
        places[new] = old[locked]
    changes: dict[str, Any] = {"layout.locked": [number + 1 for number in sorted(room.locked)]} if is_recounted else {}
    if is_recounted:
        design = design.edited({"array.failed": None, "array.ports": None})
    if isinstance(room, PlaneRoom):
        # The elements may leave the outline's edge, and a later search is to have the same room.
        changes["layout.outline"] = [
            list(map(tidy, each)) for each in (room.corners / array.wavelengths_per_unit).round(12)
        ]
        changes |= (
            {"layout.radius": brief.keys.radius or max(ring.radius for ring in array.rings)} if array.rings else {}
        )
        return with_points(design, np.column_stack([places, np.full(len(places), array.places()[0, 2])])).edited(
            changes
        )
    if is_recounted:
        return with_places(design, places[:, 0], None).edited(changes)
    places[[0, -1]] = old[[0, -1]]
    if not array.segments:
        return with_places(design, np.array(list(map(tidy, places[:, 0]))), None)
    lengths = np.diff(places[np.cumsum([0, *(segment.gaps for segment in array.segments)]), 0])
    rows = [
        {"gaps": row.gaps, "spacing": tidy(length / row.gaps)}
        for row, length in zip(array.segments, lengths, strict=True)
    ]
    return design.edited({"array.segments": rows})


def room_for(brief: Brief, count: int) -> Room:
    return (
        LineRoom(brief, count, brief.keys.vary == "positions")
        if brief.design.array.is_line
        else PlaneRoom(brief, count)
    )


class Searches:
    """What is dear to set up is kept, since the search for the fewest elements runs many times."""

    def __init__(self, brief: Brief) -> None:
        self._brief, self._spectra = brief, dict[float, Spectrum]()
        self._thinning: EqualThinning | FreeThinning | None = None

    def positions(self, count: int, budget: Budget, shortlist: Shortlist) -> None:
        room = room_for(self._brief, count)

        def offer(found: Arrangement) -> None:
            shortlist.offer(
                round(found.margin_db, 2), found.margin_db, partial(_placed, self._brief, room, found.points)
            )

        PositionSearch(self._brief, room, budget, self._spectra, offer).run()

    def thinning(self, keep: int, budget: Budget, shortlist: Shortlist) -> None:
        brief = self._brief
        if brief.keys.min_gap and closest_pair(brief.places[brief.live])[0] < brief.least_gap * (1 - 1e-9):
            raise InputError("thinning moves nothing, and the elements stand closer than this", "layout.min_gap")
        Switches.of(brief, keep)
        self._thinning = self._thinning or (FreeThinning(brief, budget) if brief.is_free else EqualThinning(brief))

        def offer(live: Indices, margin_db: float) -> None:
            shortlist.offer(
                live.tobytes(),
                margin_db,
                partial(brief.design.edited, {"array.failed": (np.flatnonzero(~live) + 1).tolist()}),
            )

        self._thinning.run(keep, budget, offer)

    def subarrays(self, runs: int, budget: Budget, shortlist: Shortlist) -> None:
        design = self._brief.design

        def make(edges: Edges) -> Design:
            groups = np.searchsorted(edges, np.arange(design.array.size), "right")
            lists = subarray_lists(groups)
            feed = design.array.subarray_feed[: max(map(len, lists), default=0)]
            return with_changes(
                design, {"array.subarray_size": None, "array.subarrays": lists, "array.subarray_feed": feed}
            )

        Partition(self._brief, budget).run(
            runs, lambda edges, margin_db: shortlist.offer(edges, margin_db, partial(make, edges))
        )
