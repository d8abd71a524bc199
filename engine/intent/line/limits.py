"""The mask and nulls of a design as limits."""

from engine.antenna.line import Sector, clipped
from engine.design import Design, limit_ends
from engine.intent.limits import Limits


def line_of(design: Design, span: tuple[float, float], limit: float | tuple[float, float]) -> Sector:
    """A limit written in the design's convention."""
    (start, start_db), (stop, stop_db) = sorted(zip(map(design.convert, span), limit_ends(limit), strict=True))
    return Sector(start, stop, start_db, stop_db)


def limits_of(design: Design, span: tuple[float, float]) -> Limits:
    """The design's limits, cut to the angles at which the array's pattern is known."""
    mask, nulls = design.target.mask, design.target.nulls
    zeros = [design.convert(null.at_deg) for null in nulls if null.at_deg is not None]
    return Limits(
        clipped([line_of(design, (r.from_deg, r.to_deg), r.max_db) for r in mask if r.max_db is not None], span),
        clipped([line_of(design, (r.from_deg, r.to_deg), r.min_db) for r in mask if r.min_db is not None], span),
        clipped([line_of(design, null.span, null.level_db) for null in nulls if null.level_db is not None], span),
        tuple(zero for zero in zeros if span[0] <= zero <= span[1]),
    )
