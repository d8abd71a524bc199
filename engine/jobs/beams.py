"""Beam tables: one design solved over a range of look angles, with its nulls held in place."""

from functools import partial

from engine.bench import BRISK
from engine.common import InputError, Progress, SolverError, interruptible, portion, shared_out, silent
from engine.design import Design, steered
from engine.files import load_data
from engine.jobs.steps import solve, without_studies
from engine.results import Beam, BeamTable, Look, beam_of, look_words

# What a process needs, and what `optimal` or the code search adds for each pair of channels.
_BYTES, _BYTES_PER_PAIR = 2e8, 100


def _beam(design: Design, look: Look, progress: Progress) -> Beam | str:
    """Or why there is none."""
    try:
        return beam_of(solve(steered(design, look), progress, draft=False, effort=BRISK))
    except (InputError, SolverError) as error:
        return str(error)


def solve_beams(design: Design, progress: Progress) -> BeamTable:
    if design.sweep is None:
        raise InputError(
            "a beam table needs this section, with from_deg and to_deg, or az_deg and el_deg, and step_deg", "sweep"
        )
    if design.method.name == "manual":
        raise InputError("typed excitations cannot be steered; choose a method", "method.name")
    looks, bare = design.sweep.looks(), without_studies(design)
    load_data(bare, portion(progress, 0, 0))
    channels = design.array.channel_count * bool(design.hardware or design.method.name != "taper")
    found = shared_out(partial(_beam, bare), looks, _BYTES + _BYTES_PER_PAIR * channels**2, progress, "Beam")
    solved = dict(zip(looks, found, strict=True))
    beams = tuple(each for each in solved.values() if isinstance(each, Beam))
    if not beams:
        raise InputError(f"no beam could be solved; at {look_words(looks[0])}: {solved[looks[0]]}", "sweep")
    return BeamTable(design, beams, {look: each for look, each in solved.items() if isinstance(each, str)})


def beam_table(design: Design, *, progress: Progress = silent) -> BeamTable:
    """Solve the design at each look angle of its `[sweep]`. The mask moves with the beam."""
    return interruptible(partial(solve_beams, design), progress)
