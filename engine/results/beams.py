"""A beam table: one design at many look directions."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.analysis import Metrics, Notice, has_lost_gain, served_direction
from engine.common import Complexes, Indices, to_db
from engine.design import Bearing, Design, Port
from engine.intent import Limits
from engine.results.result import Result

# A row is unusable where its look lies this far down the beam, or a null in the beam makes it miss a limit by this.
_LOST_DB, _WIDE_MISS_DB = -3.0, 6.0
_POINT_NULL_DB = -50.0
# An angle or, for a planar or conformal array, azimuth and elevation.
Look = float | tuple[float, float]


def look_columns(look: Look) -> dict[str, float]:
    return {"look_az_deg": look[0], "look_el_deg": look[1]} if isinstance(look, tuple) else {"look_deg": look}


def look_words(look: Look) -> str:
    return "az {:zg}°, el {:zg}°".format(*look) if isinstance(look, tuple) else f"{look:g}°"


def look_of(design: Design) -> Look:
    return design.look_deg if design.array.is_line else Bearing.of(design.look).pair


@dataclass(frozen=True, eq=False)
class Beam:
    """`metrics` and `built_weights` are as built where there is hardware. Patterns are not kept: they are large."""

    look_deg: Look
    weights: Complexes
    metrics: Metrics
    built_weights: Complexes | None = None
    attenuator_codes: Indices | None = None
    phase_codes: Indices | None = None
    channels: Indices | None = None
    warnings: tuple[Notice, ...] = ()
    # The worst of any port, with coupling; infinite where a port takes in more than it gives.
    active_vswr: float | None = None
    # Why this row gives no beam worth using; nothing if it does.
    fault: str = ""
    # The field at the look for a unit of input power, in dB on the elements' own scale, and the limits. Internal.
    strength_db: float = field(default=0.0, repr=False)
    limits: Limits = field(default_factory=Limits, repr=False)
    # What a simulator calls the elements. Internal.
    ports: tuple[Port, ...] = field(default=(), repr=False)


@dataclass(frozen=True, eq=False)
class BeamTable:
    """`skipped` gives the reason for each look angle that has no beam, such as one inside a null sector."""

    design: Design
    beams: tuple[Beam, ...]
    skipped: dict[Look, str]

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


def _worst_vswr(reflections: Complexes | None) -> float | None:
    if reflections is None:
        return None
    worst = float(np.nan_to_num(np.abs(reflections)).max())
    return (1 + worst) / (1 - worst) if worst < 1 else np.inf


def _fault(result: Result) -> str:
    look, pattern, metrics = result.problem.intent.pointing, result.real_pattern, result.metrics
    if any(notice.code == "null-in-beam" for notice in result.warnings):
        asked_db = [null.level_db or _POINT_NULL_DB for null in result.design.target.nulls]
        misses_db = [
            level - asked for level, asked in zip(metrics.null_levels_db, asked_db, strict=True) if level is not None
        ]
        if max([-(metrics.margin_db or 0), *misses_db]) > _WIDE_MISS_DB or has_lost_gain(
            result.problem, result.pattern
        ):
            return "a null lies inside the main lobe"
    is_lost = look is not None and pattern.level_at(look) - pattern.level_at(pattern.top_near(look)) < _LOST_DB
    return "the beam does not point at the look" * bool(is_lost)


def beam_of(result: Result) -> Beam:
    bench, problem, pattern = result.bench, result.problem, result.real_pattern
    field_db = pattern.level_at(served_direction(problem, pattern.highest)) + 10 * np.log10(pattern.top_power)
    beam = Beam(
        look_of(result.design),
        result.weights,
        result.real_metrics,
        warnings=result.warnings,
        active_vswr=_worst_vswr(result.active_reflection),
        fault=_fault(result),
        strength_db=float(field_db - to_db(np.linalg.norm(pattern.weights))),
        limits=problem.limits,
        ports=problem.model.ports,
    )
    if bench is None:
        return beam
    codes = {name: getattr(bench, name) for name in ("attenuator_codes", "phase_codes", "channels")}
    return replace(beam, built_weights=bench.weights, **codes)
