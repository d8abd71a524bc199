"""What a shape is for, beyond any mask: stated here once, for the solvers, the code search and the warnings alike."""

from dataclasses import dataclass

from engine.design.target import DIFFERENCE_SHAPES
from engine.target.curves import Curve
from engine.target.limits import Line, flat
from engine.target.template import LEVELLED_SHAPES, Template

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
class Intent:
    """Angles are from the axis; what the shape does not ask for is None or empty.

    A mask with a floor draws the beam itself, and leaves of the shape only a difference beam's null.
    """

    pointing: float | None = None
    equal_beams: tuple[float, ...] = ()
    null: float | None = None
    top: Curve | None = None
    sidelobe_db: float | None = None
    # The levels before and after the beam, where they differ. `sidelobe_db` is then the higher.
    sides_db: tuple[float, float] | None = None

    @property
    def levels(self) -> list[Line]:
        """The sidelobe level at each angle."""
        if self.sides_db and self.pointing is not None:
            return [flat(0, self.pointing, self.sides_db[0]), flat(self.pointing, 180, self.sides_db[1])]
        return [] if self.sidelobe_db is None else [flat(0, 180, self.sidelobe_db)]


def intent_of(template: Template, span: tuple[float, float]) -> Intent:
    target, look = template.design.target, template.look
    null = look if target.shape in DIFFERENCE_SHAPES and span[0] <= look <= span[1] else None
    if target.has_floor:
        is_lit = any(
            row.min_db is not None and row.from_deg <= template.design.look_deg <= row.to_deg for row in target.mask
        )
        return Intent(null=None if is_lit else null)
    if template.curve:
        return Intent(top=template.curve, sidelobe_db=None if target.shape == "custom" else target.sidelobe_db)
    level = max(template.sidelobe_levels) if target.shape in (*LEVELLED_SHAPES, "asymmetric") else None
    if target.shape in DIFFERENCE_SHAPES:
        return Intent(null=null, sidelobe_db=level)
    if target.shape == "asymmetric":
        before, after = template.sidelobe_levels
        return Intent(pointing=look, sidelobe_db=level, sides_db=(before, after))
    beams = tuple(dict.fromkeys(beam for beam in template.beams if span[0] <= beam <= span[1]))
    return Intent(equal_beams=beams, sidelobe_db=level) if len(beams) > 1 else Intent(pointing=look, sidelobe_db=level)
