"""Beam tables: one design solved over a range of look angles, with its nulls held in place."""

from functools import partial
from typing import Any

from engine.bench import BRISK
from engine.common import InputError, Progress, SolverError, interruptible, nth_portion, portion, silent
from engine.design import Design, steered
from engine.files import load_data
from engine.jobs.steps import solve, without_studies
from engine.results import Beam, BeamTable, beam_of, look_words


def solve_beams(design: Design, solved: dict[Any, Beam | str], progress: Progress) -> BeamTable:
    """`solved` collects each look angle's beam or reason, so that interrupted work can carry on."""
    if design.sweep is None:
        raise InputError(
            "a beam table needs this section, with from_deg and to_deg, or az_deg and el_deg, and step_deg", "sweep"
        )
    if design.method.name == "manual":
        raise InputError("typed excitations cannot be steered; choose a method", "method.name")
    looks, bare = design.sweep.looks(), without_studies(design)
    data = load_data(bare, portion(progress, 0, 0))
    for index, look in list(enumerate(looks))[len(solved) :]:
        share = nth_portion(progress, index, len(looks), f"Beam {index + 1} of {len(looks)}")
        share(0, "")
        try:
            solved[look] = beam_of(solve(steered(bare, look), share, draft=False, effort=BRISK, data=data))
        except (InputError, SolverError) as error:
            solved[look] = str(error)
    beams = tuple(each for each in solved.values() if isinstance(each, Beam))
    if not beams:
        raise InputError(f"no beam could be solved; at {look_words(looks[0])}: {solved[looks[0]]}", "sweep")
    return BeamTable(design, beams, {look: each for look, each in solved.items() if isinstance(each, str)})


def beam_table(design: Design, *, progress: Progress = silent) -> BeamTable:
    """Solve the design at each look angle of its `[sweep]`. The mask moves with the beam."""
    return interruptible(partial(solve_beams, design, {}), progress)
