"""What a shape is for, beyond any mask: stated here once, for the solvers, the code search and the warnings alike."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic

from engine.antenna import Area, Place

if TYPE_CHECKING:
    from engine.intent.line.curves import Curve

# A difference beam's null is at least this deep, and each of two beams this close to the peak.
NULL_DB = -40.0
BALANCE_DB = 0.5
# A difference beam's two lobes are this close to one another.
TWIN_DB = 3.0
# A drawn top stays within this of its curve, either way.
RIPPLE_DB = 1.0
# The sidelobes may exceed the shape's level by this, and the beam miss its direction by this share of its width.
SIDELOBE_SLACK_DB = 0.5
POINTING_WIDTHS = 0.25


@dataclass(frozen=True)
class Intent(Generic[Area, Place]):
    """What the shape does not ask for is None or empty. `top` is a drawn beam, and `levels` the sidelobes' regions.

    A mask with a floor draws the beam itself, and leaves of the shape only a difference beam's null.
    """

    pointing: Place | None = None
    equal_beams: tuple[Place, ...] = ()
    null: Place | None = None
    top: "Curve | None" = None
    levels: tuple[Area, ...] = ()

    @property
    def sidelobe_db(self) -> float | None:
        return max((region.ends_db[1] for region in self.levels), default=None)
