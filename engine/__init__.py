"""Lobesmith's engine. The names in `__all__` are the public interface; the modules behind them are not."""

from engine.beams import BeamTable, beam_table
from engine.design.file import load_design, save_design
from engine.design.model import Design
from engine.errors import Cancelled, InputError, SolverError
from engine.formats.table import export
from engine.result import Result
from engine.synthesis import synthesize
from engine.version import __version__

__all__ = [
    "BeamTable",
    "Cancelled",
    "Design",
    "InputError",
    "Result",
    "SolverError",
    "__version__",
    "beam_table",
    "export",
    "load_design",
    "save_design",
    "synthesize",
]
