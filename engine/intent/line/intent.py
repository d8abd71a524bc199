"""The intent of each shape on a line."""

from engine.antenna.line import flat
from engine.design import DIFFERENCE_SHAPES, LEVELLED_SHAPES
from engine.intent.intent import Intent
from engine.intent.line.template import LineTemplate


def intent_of(template: LineTemplate, span: tuple[float, float]) -> Intent:
    target, look = template.design.target, template.look
    null = look if target.shape in DIFFERENCE_SHAPES and span[0] <= look <= span[1] else None
    if target.has_floor:
        is_lit = any(
            row.min_db is not None and row.from_deg <= template.design.look_deg <= row.to_deg for row in target.mask
        )
        return Intent(null=None if is_lit else null)
    has_level = target.shape in (*LEVELLED_SHAPES, "flat-top", "cosecant")
    levels = (flat(0, 180, target.sidelobe_db),) * has_level
    if template.curve:
        return Intent(top=template.curve, levels=levels)
    if target.shape in DIFFERENCE_SHAPES:
        return Intent(null=null, levels=levels)
    if target.shape == "asymmetric":
        before, after = template.sidelobe_levels
        return Intent(pointing=look, levels=(flat(0, look, before), flat(look, 180, after)))
    beams = tuple(dict.fromkeys(beam for beam in template.beams if span[0] <= beam <= span[1]))
    return Intent(equal_beams=beams, levels=levels) if len(beams) > 1 else Intent(pointing=look, levels=levels)
