"""What `lobesmith inspect` says of a file."""

from pathlib import Path
from typing import Any

import numpy as np

from engine.design.source import Source
from engine.errors import InputError
from engine.numeric import Complexes, to_db
from engine.progress import silent
from engine.readers import element_tables
from engine.readers.kinds import LAYOUT_READERS, kind_of, lines_of, read_patterns
from engine.readers.pattern_table import cuts_from_table
from engine.readers.reading import Reading
from engine.readers.state_tables import states_from
from engine.readers.table import Table, read_table
from engine.readers.touchstone import read_touchstone


def _pairs(values: Complexes) -> list[Any]:
    return np.stack([values.real, values.imag], axis=-1).tolist()


def table_kind(table: Table) -> str:
    """What a table seems to hold, from its header: a pattern, unless it says otherwise."""
    if table.matching("angle angles theta phi az azimuth el elevation winkel") and not table.matching(
        "element channel"
    ):
        return "pattern"
    if table.matching("element") or (
        table.matching("amplitude real") and len(table.headers) <= 2 and table.matching("phase imag")
    ):
        return "excitations" if table.matching("amplitude real magnitude gain") else "positions"
    if table.matching("channel ch chan kanal"):
        return "calibration"
    if table.matching("code state"):
        return "states"
    return "positions" if sum(map(table.is_numeric, range(len(table.headers)))) == 1 else "pattern"


def _patterns(reading: Reading) -> dict[str, Any]:
    cuts, first = reading.cuts, reading.cuts[0]
    top = max(np.abs(cut.values).max() for cut in cuts)
    places = {"positions_m": [cut.place for cut in cuts]} if first.place is not None else {}
    return {
        "patterns": len(cuts),
        "has_phase": first.has_phase,
        "span_from_axis_deg": [float(first.theta[0]), float(first.theta[-1])],
        "peak_from_axis_deg": [float(cut.theta[np.argmax(np.abs(cut.values))]) for cut in cuts],
        "peak_db": float(to_db(top)),
        **places,
        "angles_from_axis_deg": first.theta.tolist(),
        "values": [_pairs(cut.values) for cut in cuts],
    }


def _table(path: Path, reading: Reading) -> dict[str, Any]:
    table = read_table(path)
    kind = table_kind(table)
    reading.kind = f"{kind}-table"
    if kind == "pattern":
        reading.cuts = cuts_from_table(table, reading)
        return _patterns(reading)
    reading.assumptions += table.assumptions
    reading.facts |= {"columns": table.headers, "rows": len(table.rows)}
    if kind == "positions":
        positions = element_tables.positions_from(table)
        return {"unit": positions.unit, "values": positions.places.tolist()}
    if kind == "states":
        codes, values = states_from(table, is_phase_shifter=bool(table.matching("phase")))
        return {"codes": codes.tolist(), "values": _pairs(values)}
    read = element_tables.calibration_from if kind == "calibration" else element_tables.excitations_from
    return {"values": _pairs(read(table, None))}


def inspect_file(path: Path) -> dict[str, Any]:
    """Complex values are [re, im] pairs."""
    if path.suffix.lower() == ".toml":
        raise InputError(f"{path.name} is a design, not a data file; `lobesmith synth` reads it")
    reading, kind = Reading(Source(files=(str(path),))), kind_of(path)
    reading.kind = kind
    values: dict[str, Any]
    if kind == "table":
        values = _table(path, reading)
    elif kind == "touchstone":
        values = {"values": _pairs(read_touchstone(path, reading))}
    elif kind in LAYOUT_READERS:
        layout = LAYOUT_READERS[kind](path, lines_of(path), reading)
        values = {"elements": len(layout.names), "names": layout.names, "values": _pairs(layout.weights)}
        values |= {} if layout.positions is None else {"positions_m": layout.positions.tolist()}
    else:
        values = _patterns(read_patterns(reading, silent))
    choices = {key: value for key, value in reading.choices.items() if value}
    summary = {"kind": reading.kind, "frequencies_hz": reading.frequencies_hz, **reading.facts, **values}
    return summary | {"choices": choices, "assumptions": reading.assumptions}
