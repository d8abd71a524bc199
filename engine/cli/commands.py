"""`synth` and `export`."""

import json
import sys
from argparse import Namespace

from engine.design.file import load_design
from engine.formats.contents import Contents, metric_lines
from engine.formats.table import export
from engine.result import Result
from engine.synthesis import synthesize


def _print_warnings(result: Result) -> None:
    for notice in result.warnings:
        print(f"warning ({notice.code}): {notice.message}", file=sys.stderr)


def run_synth(options: Namespace) -> None:
    result = synthesize(load_design(options.design))
    if options.json:
        print(json.dumps(result.to_dict(), allow_nan=False))
        return
    columns = Contents(result).columns()
    print("".join(f"{name:>{max(len(name), 11) + 2}}" for name in columns))
    for row in zip(*columns.values(), strict=True):
        print("".join(f"{value:>{max(len(name), 11) + 2}.6g}" for name, value in zip(columns, row, strict=True)))
    print()
    for label, value in metric_lines(result.design, result.metrics):
        print(f"{label:<26}{value}")
    _print_warnings(result)


def run_export(options: Namespace) -> None:
    result = synthesize(load_design(options.design))
    export(result, options.format, options.output)
    _print_warnings(result)
