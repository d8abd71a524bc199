"""Edits that write limits back into a design's mask."""

from typing import Any

import numpy as np

from engine.design import Design, limit_ends
from engine.intent.limits import Limits


def _segment(span: Any, limit: str, ends: Any) -> dict[str, Any]:
    first, last = (round(float(end), 3) for end in ends)
    return {"from_deg": span[0], "to_deg": span[1], limit: first if first == last else (first, last)}


def with_mask(design: Design, own: Limits, limits: Limits) -> Design:
    """The design with the limits that were added to its `own` as rows of its mask."""
    mask = list[Any](design.target.mask)
    for lines, known, limit in ((limits.mask, own.mask, "max_db"), (limits.floors, own.floors, "min_db")):
        for line in lines[len(known) :]:
            corners = ((line.start, line.start_db), (line.stop, line.stop_db))
            span, ends = zip(*sorted((round(float(design.convert(a)), 3), db) for a, db in corners), strict=True)
            if span[0] < span[1]:
                mask.append(_segment(span, limit, ends))
    return design.edited({"target.mask": mask})


def with_main_lobe(design: Design, low: float, high: float) -> Design:
    """Sidelobe ceilings cut back to leave these angles free."""
    floors = [(row.from_deg, row.to_deg) for row in design.target.mask if row.min_db is not None]
    second = design.target.second_look_deg if design.target.shape == "dual" else None
    lit = [end for span in floors for end in span] or [look for look in (design.look_deg, second) if look is not None]
    beam = (min(lit), max(lit))
    mask: list[Any] = []
    for row in design.target.mask:
        span = (row.from_deg, row.to_deg)
        if row.min_db is not None or row.max_db is None or (span[0] < beam[1] and span[1] > beam[0]):
            mask.append(row)
            continue
        kept = (span[0], min(span[1], low)) if span[1] <= beam[0] else (max(span[0], high), span[1])
        if kept[0] < kept[1]:
            mask.append(_segment(kept, "max_db", np.interp(kept, span, limit_ends(row.max_db))))
    return design.edited({"target.mask": mask})
