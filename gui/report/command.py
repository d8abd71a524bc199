"""`lobesmith report`, which needs Qt's PDF writer but no display."""

import os
import sys
from argparse import Namespace

from engine import InputError, load_design, synthesize
from engine.cli.commands import print_warnings
from gui.system_libraries import display_problem


def run_report(options: Namespace) -> None:
    result = synthesize(load_design(options.design))
    if sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if problem := display_problem(may_be_offscreen=True):
        raise InputError(problem)
    from gui.launch import prepare_application
    from gui.report.sheet import save_lab_sheet

    prepare_application()
    save_lab_sheet(result, options.design.name, options.output)
    print(f"Wrote {options.output}.")
    print_warnings(result)
