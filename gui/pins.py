"""Results kept for comparison."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine import Cancelled, Design, InputError, Result, SolverError
from engine.bench.build import Bench
from engine.design.angle_edits import with_convention
from engine.methods.table import METHODS
from engine.progress import Progress, nth_portion
from engine.synthesis import solve, without_studies
from gui.session import Session, describe
from gui.worker import Job, Kind

MAX_PINS = 14


@dataclass(frozen=True, eq=False)
class Pin:
    """A result or, for a method that could not run, the reason. `style` picks its colour and dashes."""

    label: str
    result: Result | None
    reason: str = ""
    style: int = 0
    is_from_comparison: bool = False

    def is_earlier_than(self, design: Design) -> bool:
        """Whether it was solved for another array or target, so that its figures are not like for like."""
        if self.result is None:
            return False
        own = with_convention(self.result.design, design.angles)
        return (own.array, own.target) != (design.array, design.target)


def label_of(design: Design) -> str:
    method = design.method
    label = METHODS[method.name].label
    if method.name == "sls":
        return f"{label} l={method.l:g} m={method.m:g}"
    if method.name == "eigen" and not method.refine:
        return f"{label} as published"
    if method.name == "optimal":
        return f"{label}, {'phase only' if method.phase_only else method.goal}"
    return label if method.name == "manual" else f"{label}, {design.target.shape}"


def built_label(bench: Bench) -> str:
    return f"As built, {'searched' if bench.quantise == 'search' else 'rounded'}"


def _run_all(design: Design, progress: Progress) -> list[tuple[str, Result | None, str]]:
    names = [name for name in METHODS if name not in ("manual", design.method.name)]
    outcomes: list[tuple[str, Result | None, str]] = []
    for index, name in enumerate(names):
        share = nth_portion(progress, index, len(names), f"Running {METHODS[name].label}")
        share(0, "")
        try:
            result = solve(without_studies(design).edited({"method.name": name}), share, draft=False)
            outcomes.append((label_of(result.design), result, ""))
        except (InputError, SolverError) as error:
            outcomes.append((METHODS[name].label, None, str(error)))
    return outcomes


class Pins(QObject):
    changed = Signal()
    refused = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.items: list[Pin] = []
        session.document.replaced.connect(self._drop_comparison)

    def _drop_comparison(self) -> None:
        self.remove([pin for pin in self.items if pin.is_from_comparison])

    def _add(self, label: str, result: Result | None, reason: str = "", is_from_comparison: bool = False) -> None:
        free = set(range(MAX_PINS)) - {pin.style for pin in self.items}
        if not free:
            self.refused.emit(f"At most {MAX_PINS} results can be pinned; remove one first.")
            return
        style = min(free)
        self.items.append(Pin(f"{style + 1}. {label}", result, reason, style, is_from_comparison))

    def pin_current(self) -> None:
        self._session.when_final(self._pin)

    def _pin(self, result: Result) -> None:
        self._add(label_of(result.design), result)
        self.changed.emit()

    def compare_all(self) -> None:
        work = partial(_run_all, self._session.document.design)
        self._session.worker.submit(Job(Kind.COMPARE, work, self._show_all, self._fail))

    def _fail(self, error: Exception) -> None:
        if not isinstance(error, Cancelled):
            self.refused.emit(describe(error))

    def _show_all(self, outcomes: list[tuple[str, Result | None, str]]) -> None:
        self.items = [pin for pin in self.items if not pin.is_from_comparison]
        for label, result, reason in outcomes:
            self._add(label, result, reason, is_from_comparison=True)
        self.changed.emit()

    def remove(self, pins: list[Pin]) -> None:
        self.items = [pin for pin in self.items if pin not in pins]
        self.changed.emit()

    def clear(self) -> None:
        self.remove(self.items)
