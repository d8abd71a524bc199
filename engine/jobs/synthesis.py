"""The one way in."""

from engine.common import Progress, interruptible, portion, silent
from engine.design import Design
from engine.jobs.advice import with_advice
from engine.jobs.steps import solve
from engine.results import Result


def synthesize(design: Design, *, progress: Progress = silent, draft: bool = False) -> Result:
    """Solve a design.

    `progress(fraction, stage)` is called many times a second, and may raise `Cancelled` to stop. A `draft` leaves
    out the code search, the tolerance and band studies, and the advice on a missed mask. Raises `InputError` for a
    job that cannot be done, and `SolverError` if a solver fails.

    >>> design = Design.from_dict({"array": {"count": 10, "spacing": 0.5}})
    >>> round(synthesize(design).metrics.directivity_dbi, 6)
    10.0
    """

    def work(progress: Progress) -> Result:
        result = solve(design, portion(progress, 0, 0.9), draft)
        return result if draft else with_advice(result, portion(progress, 0.9, 1))

    return interruptible(work, progress)
