"""`import`: what the window's import dialog does, with its choices as arguments."""

import sys
import tomllib
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from engine.cli.progress_bar import terminal_progress
from engine.common import InputError, interruptible
from engine.design import Source, explain
from engine.files import USES, Column, Reading, load_design, prepare_import, save_design, source_of

_USES = {key.split(".")[1].replace("_", "-"): key for key in USES}
_USES |= {"measurement": _USES.pop("cut"), "target-curve": _USES.pop("points")}
_TEXT_KEYS = ("curve", "request", "sheet")
_MOST_SHOWN = 12


def add_import_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--into", type=Path, required=True, metavar="DESIGN", help="the design that gets the data")
    parser.add_argument(
        "--as", dest="use", choices=_USES, metavar="USE", help=f"if not the likeliest: {', '.join(_USES)}"
    )
    repeated = partial(parser.add_argument, action="append", default=[])
    repeated("--role", metavar="COLUMN=ROLE", help="what a table's column is, counting from 1: 3=x, 4=db")
    repeated("--where", metavar="COLUMN=VALUE", help="only the rows that have this value")
    repeated("--set", metavar="KEY=VALUE", help="a key of a data source: length_unit=cm, symmetric=true")


def _pair(option: str, text: str) -> tuple[str, str]:
    key, sign, value = text.partition("=")
    if not sign or (option != "--set" and not (key.strip().isdecimal() and len(key) < 9)):
        raise InputError(
            f"{option} takes {'KEY=VALUE' if option == '--set' else 'a column, = and a word'}, not {text!r}"
        )
    return key.strip(), value.strip()


def _value(key: str, text: str) -> Any:
    try:
        return text if key in _TEXT_KEYS else tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text


def _source(options: Namespace) -> Source:
    keys = {key: _value(key, text) for key, text in map(partial(_pair, "--set"), options.set)}
    for key, option, texts in (("roles", "--role", options.role), ("where", "--where", options.where)):
        keys |= {key: [(int(column), word) for column, word in map(partial(_pair, option), texts)]} if texts else {}
    try:
        return Source.model_validate(keys | {"files": source_of(options.files).files})
    except ValidationError as error:
        raise explain(error) from None


def _role_of(column: Column) -> str:
    """A column with no role may still be read, as a port's is."""
    role = column.sphere_role or column.role
    return f"{role} ({column.reason})" if role == "unknown" and column.reason else role


def _role_lines(reading: Reading) -> list[str]:
    if not (columns := reading.offers.get("roles")):
        return []
    pairs = enumerate(zip(reading.offers["table"].headers, columns[:_MOST_SHOWN], strict=False), 1)
    return [f"  column {n}{f' {title!r}' * bool(title)}: {_role_of(each)}" for n, (title, each) in pairs]


def run_import(options: Namespace) -> None:
    design, source = load_design(options.into), _source(options)
    with terminal_progress() as progress:
        prepared = interruptible(partial(prepare_import, design, source, _USES.get(options.use)), progress)
    reading, name = prepared.reading, next(name for name, key in _USES.items() if key == prepared.use)
    if prepared.design is None or prepared.chart is None:
        cure = [f"It was read --as {name}. Give --role, from: {', '.join(reading.offers.get('role_names', ()))}."]
        raise InputError("\n".join([prepared.error, *(lines := _role_lines(reading)), *cure * bool(lines)]))
    save_design(prepared.design, options.output)
    print(f"Wrote {options.output}, --as {name}: {prepared.chart.title}.", *_role_lines(reading), sep="\n")
    for words in reading.assumptions:
        is_doubt = words in reading.doubts
        print(f"warning (data-assumed): {words}" if is_doubt else words, file=sys.stderr if is_doubt else sys.stdout)
