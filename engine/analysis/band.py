"""The pattern across a band: where the beam goes, and what is left of the nulls."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic

from engine.analysis.notice import MARGIN_SLACK_DB, Notice
from engine.antenna import Drawn_co
from engine.common import Reals
from engine.design import Band


@dataclass(frozen=True, eq=False)
class BandResponse(Generic[Drawn_co]):
    """A value for each frequency. `squint_deg` is the beam's move from its place at the design frequency.

    `null_db` is the worst of all nulls. `map_db` has a row for each frequency, over the angles of the array's span.
    `patterns` are those at the band's ends and quarters.
    """

    frequencies_hz: list[float]
    squint_deg: list[float]
    null_db: list[float | None]
    mask_margin_db: list[float | None]
    map_db: Reals = field(repr=False)
    patterns: Mapping[float, Drawn_co] = field(repr=False)


def band_warnings(band: Band, response: BandResponse) -> tuple[Notice, ...]:
    pairs = zip(response.mask_margin_db, response.frequencies_hz, strict=True)
    margin, frequency = min(((m, f) for m, f in pairs if m is not None), default=(0.0, 0.0))
    if margin >= -MARGIN_SLACK_DB:
        return ()
    cure = "Narrow the band or ease the levels." if band.hold else "The optimal method can hold them over the band."
    return (Notice("band-missed", f"The limits are missed by {-margin:.2f} dB at {frequency / 1e9:.6g} GHz. {cure}"),)
