"""What `lobesmith inspect` says of a file."""

from pathlib import Path
from typing import Any

import numpy as np

from engine.antenna import Cut
from engine.common import Complexes, Reals, silent, to_db
from engine.design import Source
from engine.files.readers.elements import values as element_tables
from engine.files.readers.elements.coordinates import POSITIONS
from engine.files.readers.elements.listed import with_roles
from engine.files.readers.elements.positions import line_of_points
from engine.files.readers.elements.sites import sites_from
from engine.files.readers.formats.touchstone import read_touchstone
from engine.files.readers.hardware import phaser_log
from engine.files.readers.hardware.states import states_from
from engine.files.readers.kinds import KINDS, kind_of, read_layout, read_patterns
from engine.files.readers.patterns.sets import arrange, frequency_groups
from engine.files.readers.patterns.table import cuts_from_table
from engine.files.readers.reading import Reading
from engine.files.readers.table_kinds import table_and_kind


def _pairs(values: Complexes) -> list[Any]:
    return np.stack([values.real, values.imag], axis=-1).tolist()


def _gains(cut: Cut) -> dict[str, float]:
    """In the strongest direction, and with both polarisations where the file covers the sphere."""
    peak, gains = cut.sphere.power.max() if cut.sphere else np.abs(cut.values).max() ** 2, {}
    if cut.sphere and cut.sphere.mean_power > 0:
        gains["directivity_dbi"] = float(10 * np.log10(peak / cut.sphere.mean_power))
    if cut.isotropic_power and peak / cut.isotropic_power > 0:
        gain = float(10 * np.log10(peak / cut.isotropic_power))
        gains["realised_gain_dbi"] = min(gain, gains.get("directivity_dbi", gain))
    return gains


def _points(points: Reals, reading: Reading) -> dict[str, Any]:
    is_line = line_of_points(points) is not None
    if not is_line:
        reading.note("The positions do not form a line, so they make a planar or conformal array.")
    return {"is_line": is_line}


def _patterns(reading: Reading) -> dict[str, Any]:
    cuts, first = reading.cuts, reading.cuts[0]
    top = max(np.abs(cut.values).max() for cut in cuts)
    places = {"positions_m": [cut.place for cut in cuts]} if first.place is not None else {}
    ports = {"ports": [cut.port.label for cut in cuts if cut.port]} if first.port else {}
    return {
        "patterns": len(cuts),
        **ports,
        "has_phase": first.has_phase,
        "span_from_axis_deg": [float(first.theta[0]), float(first.theta[-1])],
        "peak_from_axis_deg": [float(cut.theta[np.argmax(np.abs(cut.values))]) for cut in cuts],
        "peak_db": float(to_db(top)),
        **_gains(first),
        **places,
        "angles_from_axis_deg": first.theta.tolist(),
        "values": [_pairs(cut.values) for cut in cuts],
    }


def _table(path: Path, reading: Reading) -> dict[str, Any]:
    table, kind = table_and_kind(path, reading.source)
    reading.kind = f"{kind}-table"
    if kind == "pattern":
        arrange(frequency_groups(cuts_from_table(table, reading), reading), reading)
        return _patterns(reading)
    reading.assumptions += table.assumptions
    reading.facts |= {"columns": table.headers, "rows": len(table.rows)}
    if kind == "positions":
        points, unit, *_ = sites_from(with_roles(table, POSITIONS, reading), reading)
        values = points if points[:, 1:].any() else points[:, 0]
        return {"unit": unit, **_points(points, reading), "values": values.tolist()}
    if kind == "states":
        codes, values = states_from(table, is_phase_shifter=bool(table.matching("phase")))
        return {"codes": codes.tolist(), "values": _pairs(values)}
    table = with_roles(
        table, element_tables.EXCITATIONS if kind == "excitations" else element_tables.CALIBRATION, reading
    )
    if kind == "excitations" and element_tables.row_ports(table):
        return {"values": _pairs(element_tables.weights_from(table))}
    read = element_tables.calibration_from if kind == "calibration" else element_tables.excitations_from
    return {"values": _pairs(read(table, None))}


def inspect_file(path: Path) -> dict[str, Any]:
    """Complex values are [re, im] pairs."""
    reading, kind = Reading(Source(files=(str(path),))), kind_of(path)
    reading.kind = kind
    values: dict[str, Any]
    if kind == "table":
        values = _table(path, reading)
    elif kind == "touchstone":
        values = {"values": _pairs(read_touchstone(path, reading))}
    elif kind == phaser_log.KIND:
        values = phaser_log.report(reading)
    elif KINDS[kind].layout:
        layout = read_layout(path, reading)
        values = {"elements": len(layout.names), "names": layout.names}
        if layout.positions is not None:
            values |= {**_points(layout.positions, reading), "positions_m": layout.positions.tolist()}
        values["values"] = values["positions_m"] if layout.weights is None else _pairs(layout.weights)
    else:
        values = _patterns(read_patterns(reading, silent))
    if columns := reading.offers.get("roles"):
        reading.facts["roles"] = [{"role": each.sphere_role or each.role, "reason": each.reason} for each in columns]
    choices = {key: value for key, value in reading.choices.items() if value}
    summary = {"kind": reading.kind, "frequencies_hz": reading.frequencies_hz, **reading.facts, **values}
    return summary | {"choices": choices, "assumptions": reading.assumptions, "doubts": reading.doubts}
