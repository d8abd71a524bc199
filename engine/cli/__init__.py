"""The commands that need no window."""

from engine.cli.commands import print_warnings
from engine.cli.console import spell_out_missing_symbols
from engine.cli.progress_bar import terminal_progress
