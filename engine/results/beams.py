"""A beam table: one design at many look directions."""

from dataclasses import dataclass, field
from typing import Any

from engine.analysis import Notice
from engine.common import Complexes, Indices
from engine.design import Bearing, Design, Port
from engine.results.result import Result


def look_columns(look: Any) -> dict[str, float]:
    return {"look_az_deg": look[0], "look_el_deg": look[1]} if isinstance(look, tuple) else {"look_deg": look}


def look_words(look: Any) -> str:
    return "az {:zg}°, el {:zg}°".format(*look) if isinstance(look, tuple) else f"{look:g}°"


def look_of(design: Design) -> Any:
    return design.look_deg if design.array.is_line else Bearing.of(design.look).pair


@dataclass(frozen=True, eq=False)
class Beam:
    """`metrics` and `built_weights` are as built where there is hardware. Patterns are not kept: they are large."""

    # An angle or, for a planar or conformal array, azimuth and elevation.
    look_deg: Any
    weights: Complexes
    metrics: Any
    built_weights: Complexes | None = None
    attenuator_codes: Indices | None = None
    phase_codes: Indices | None = None
    channels: Indices | None = None
    warnings: tuple[Notice, ...] = ()
    # What a simulator calls the elements. Internal.
    ports: tuple[Port, ...] = field(default=(), repr=False)


@dataclass(frozen=True, eq=False)
class BeamTable:
    """`skipped` gives the reason for each look angle that has no beam, such as one inside a null sector."""

    design: Design
    beams: tuple[Beam, ...]
    skipped: dict[Any, str]

    @property
    def worst(self) -> Beam:
        """The beam with the least margin or, with no limits, the highest sidelobe."""

        def badness(beam: Beam) -> float:
            margin, sidelobe = beam.metrics.margin_db, beam.metrics.shape_sidelobe_db
            return -margin if margin is not None else -400.0 if sidelobe is None else sidelobe

        return max(self.beams, key=badness)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Every beam's, with its look angle, and the skipped beams. What all the beams share is said once."""
        shared = [notice for notice in self.beams[0].warnings if all(notice in beam.warnings for beam in self.beams)]
        rows = [
            (look, Notice("beam-skipped", f"No beam at {look_words(look)}: {why}"))
            for look, why in self.skipped.items()
        ]
        for beam in self.beams:
            own = (notice for notice in beam.warnings if notice not in shared)
            rows += [(beam.look_deg, Notice(n.code, f"Beam at {look_words(beam.look_deg)}: {n.message}")) for n in own]
        every = (Notice(notice.code, f"Every beam: {notice.message}") for notice in shared)
        return *every, *(notice for _, notice in sorted(rows, key=lambda row: row[0]))


def beam_of(result: Result) -> Beam:
    look, bench, ports = look_of(result.design), result.bench, result.problem.model.ports
    if bench is None:
        return Beam(look, result.weights, result.metrics, warnings=result.warnings, ports=ports)
    codes = bench.attenuator_codes, bench.phase_codes, bench.channels
    return Beam(look, result.weights, bench.metrics, bench.weights, *codes, result.warnings, ports)
