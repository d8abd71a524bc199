"""Beam tables: one design solved over a range of look angles, with its nulls held in place."""

from dataclasses import dataclass, field
from functools import partial

from engine.analysis.metrics import Metrics
from engine.analysis.notice import Notice
from engine.bench.search import BRISK
from engine.design.angle_edits import steered
from engine.design.model import Design
from engine.design.ports import Port
from engine.errors import InputError, SolverError
from engine.interruption import interruptible
from engine.numeric import Complexes, Indices
from engine.progress import Progress, nth_portion, silent
from engine.result import Result
from engine.synthesis import solve, without_studies


@dataclass(frozen=True, eq=False)
class Beam:
    """`metrics` and `built_weights` are as built where there is hardware. Patterns are not kept: they are large."""

    look_deg: float
    weights: Complexes
    metrics: Metrics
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
    skipped: dict[float, str]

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
        rows = [(look, Notice("beam-skipped", f"No beam at {look:g}°: {why}")) for look, why in self.skipped.items()]
        for beam in self.beams:
            own = (notice for notice in beam.warnings if notice not in shared)
            rows += [(beam.look_deg, Notice(n.code, f"Beam at {beam.look_deg:g}°: {n.message}")) for n in own]
        every = (Notice(notice.code, f"Every beam: {notice.message}") for notice in shared)
        return *every, *(notice for _, notice in sorted(rows, key=lambda row: row[0]))


def beam_of(result: Result) -> Beam:
    look, bench, ports = result.design.look_deg, result.bench, result.problem.model.ports
    if bench is None:
        return Beam(look, result.weights, result.metrics, warnings=result.warnings, ports=ports)
    codes = bench.attenuator_codes, bench.phase_codes, bench.channels
    return Beam(look, result.weights, bench.metrics, bench.weights, *codes, result.warnings, ports)


def solve_beams(design: Design, solved: dict[float, Beam | str], progress: Progress) -> BeamTable:
    """`solved` collects each look angle's beam or reason, so that interrupted work can carry on."""
    if design.sweep is None:
        raise InputError("a beam table needs this section, with from_deg, to_deg and step_deg", "sweep")
    if design.method.name == "manual":
        raise InputError("typed excitations cannot be steered; choose a method", "method.name")
    looks = design.sweep.looks()
    for index, look in list(enumerate(looks))[len(solved) :]:
        share = nth_portion(progress, index, len(looks), f"Beam {index + 1} of {len(looks)}")
        share(0, "")
        try:
            solved[look] = beam_of(solve(steered(without_studies(design), look), share, draft=False, effort=BRISK))
        except (InputError, SolverError) as error:
            solved[look] = str(error)
    beams = tuple(each for each in solved.values() if isinstance(each, Beam))
    if not beams:
        raise InputError(f"no beam could be solved; at {looks[0]:g}°: {solved[looks[0]]}", "sweep")
    return BeamTable(design, beams, {look: each for look, each in solved.items() if isinstance(each, str)})


def beam_table(design: Design, *, progress: Progress = silent) -> BeamTable:
    """Solve the design at each look angle of its `[sweep]`. The mask moves with the beam."""
    return interruptible(partial(solve_beams, design, {}), progress)
