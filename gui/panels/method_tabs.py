"""What each method's tab holds: when to use it, its fields and its tables."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine import Design
from engine.design.edits import with_excitations
from engine.design.target import CURVE_SHAPES
from engine.readers.element_tables import excitations_from
from engine.readers.table import Table
from gui.widgets import typed
from gui.widgets.fields import Choice, Field, Switch, Typed
from gui.widgets.records import Column, Records, keyed


@dataclass(frozen=True)
class MethodTab:
    advice: str
    fields: Sequence[Field] = ()
    tables: Sequence[Records] = ()


def paste_excitations(design: Design, table: Table) -> Design:
    weights = excitations_from(table, design.array.size)
    return with_excitations(design, weights)


def _margin_only(design: Design) -> str:
    is_shaped = design.target.has_floor or design.target.shape in CURVE_SHAPES
    return "Shaped and phase-only beams are solved for the largest margin." * (is_shaped or design.method.phase_only)


_PHASE_REFERENCE = Choice(
    key="method.phase_reference",
    label="Phase origin",
    options={"centre": "Array centre", "first": "Element 1"},
    tip="The paper uses element 1; the centre gives lower sidelobes.",
)
_REGULARISATION = Typed(
    key="method.regularisation",
    label="Regularisation",
    step=0.001,
    tip="Trades fit for smaller weights. Try 0.001 against a superdirective answer.",
)
_SECTORS = Records(
    "method.sectors",
    "Integration sectors",
    [Column("From (°)"), Column("To (°)")],
    **keyed("from_deg", "to_deg"),
    adders={"Add": lambda design: dict(zip(("from_deg", "to_deg"), design.angle_range, strict=True))},
    tip="Where the fit counts. With no sector, it counts everywhere.",
)
_CONSTRAINTS = Records(
    "method.constraints",
    "Constraints",
    [Column("At (°)"), Column("Level (dB)"), Column("Phase (°)")],
    **keyed("at_deg", "level_db", "phase_deg"),
    adders={"Add": lambda design: {"at_deg": design.look_deg}},
    tip="Exact values of the field, relative to the template's peak and the array's centre.",
)
_EXCITATIONS = Records(
    "method.excitations",
    "Excitations",
    [Column("Amplitude"), Column("Phase (°)")],
    to_cells=list,
    from_cells=tuple,
    paste=paste_excitations,
    tip="Paste amplitude and phase, or headed columns: amplitude_db and phase_deg, or real and imag.",
)

TABS = {
    "taper": MethodTab("Use it for the textbook weights of a shape, steered. It places no nulls."),
    "ls": MethodTab(
        "Use it as the baseline that the published methods set out to beat.", [_PHASE_REFERENCE, _REGULARISATION]
    ),
    "sls": MethodTab(
        "Use it for very deep nulls and low sidelobes near broadside, at the price of a wider beam.",
        [
            Typed(
                key="method.l",
                label="Exponent l",
                tip="Weighs the low parts of the target more: deeper nulls, lower sidelobes.",
            ),
            Typed(key="method.m", label="Exponent m", tip="Raises the target to a power: slightly lower sidelobes."),
            _PHASE_REFERENCE,
            _REGULARISATION,
        ],
    ),
    "eigen": MethodTab(
        "Use it to match the target's magnitude when its phase does not matter.",
        [
            Switch(
                key="method.refine", label="Refine the phases", tip="Off follows the paper, which does not converge."
            ),
            Typed(
                key="method.l",
                label="Exponent l",
                disabled=lambda design: "Only the published form has l." * design.method.refine,
            ),
            _REGULARISATION,
        ],
    ),
    "cf": MethodTab(
        "Use it to fit a pattern from the fewest samples.",
        [Typed(key="method.correction_factor", label="Correction factor", step=0.1, blank="searched"), _REGULARISATION],
    ),
    "qp": MethodTab(
        "Use it to keep a classical shape and add exact nulls to it.", [_REGULARISATION], [_SECTORS, _CONSTRAINTS]
    ),
    "optimal": MethodTab(
        "Use it for the best excitation under a mask. With no mask, it draws one round the shape.",
        [
            Choice(
                key="method.goal",
                label="Goal",
                options={"margin": "Largest margin", "directivity": "Directivity", "efficiency": "Taper efficiency"},
                disabled=_margin_only,
            ),
            Typed(
                key="method.min_efficiency",
                label="Least taper eff.",
                step=0.05,
                blank="automatic",
                tip="From 0 to 1. It keeps closely spaced arrays from going superdirective.",
            ),
            Switch(
                key="method.phase_only", label="Phase only", tip="Keep the amplitudes fixed, as a transmit array needs."
            ),
            Typed(
                key="method.amplitudes",
                label="Amplitudes",
                step=0,
                blank="the shape's",
                parse=typed.parse_numbers,
                show=typed.show_numbers,
                shown=lambda design: design.method.phase_only,
                tip="One for each element, with spaces between. Left blank, they are the target shape's taper.",
            ),
        ],
    ),
    "manual": MethodTab("Use it to analyse excitations that you type or paste.", tables=[_EXCITATIONS]),
}
