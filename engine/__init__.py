"""Lobesmith's engine. The names in `__all__` are the public interface; the modules behind them are not."""

from engine.common import Cancelled, InputError, SolverError
from engine.design import Design
from engine.files import export, load_design, save_design
from engine.jobs import beam_table, synthesize
from engine.layout import ChosenLayout, choose_layout
from engine.results import BeamTable, Result
from engine.version import __version__

__all__ = [
    "BeamTable",
    "Cancelled",
    "ChosenLayout",
    "Design",
    "InputError",
    "Result",
    "SolverError",
    "__version__",
    "beam_table",
    "choose_layout",
    "export",
    "load_design",
    "save_design",
    "synthesize",
]
