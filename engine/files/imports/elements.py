"""Imports that have an entry for each element: excitations and coupling."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from engine.common import Complexes, InputError, Progress
from engine.design import Design, Port, are_plain, numbered, with_excitations
from engine.files.imports.outcome import Outcome, checked, list_chart, saved
from engine.files.loading.array import build_model
from engine.files.readers.elements import values as element_tables
from engine.files.readers.elements.listed import listed_table
from engine.files.readers.elements.orientation import polarisations_from
from engine.files.readers.elements.pairs import rows_by_number, x_then_y
from engine.files.readers.elements.positions import along_line
from engine.files.readers.formats.touchstone import read_touchstone
from engine.files.readers.kinds import read_layout
from engine.files.readers.reading import Reading
from engine.files.readers.tables.table import Table


def _by_element(weights: Complexes, theirs: Sequence[Port], ours: Sequence[Port], reading: Reading) -> Complexes:
    """Weights that a file lists by port, in the order of the elements: matched by name, by tag, or by number."""
    for key, what in (
        (lambda port: port.name or None, "names"),
        (lambda port: port.tag and (port.tag, port.segment), "tags"),
    ):
        rows = {key(port): row for row, port in enumerate(theirs)}
        if all(key(port) and key(port) in rows for port in ours):
            picked = [rows[key(port)] for port in ours]
            if np.any(np.delete(weights, picked)):
                reading.note("The file also drives sources that are not among the elements; they are left out.", True)
            reading.note(f"Sources are matched to elements by their {what}.")
            return weights[picked]
    if len(theirs) != len(ours):
        raise InputError(f"the file has {len(theirs)} sources for {len(ours)} elements")
    numbers = [[port.number or 0 for port in numbered(ports, len(ports))] for ports in (theirs, ours)]
    if len(set(numbers[0])) < len(theirs):
        raise InputError("two sources have the same port number")
    reading.note("Sources are matched to elements by their numbers.", any(port.name for port in ours))
    return weights[np.argsort(numbers[0])[np.argsort(np.argsort(numbers[1]))]]


def _in_order_of_elements(table: Table, design: Design, reading: Reading) -> Complexes:
    """The two ports of a dual element may share its number."""
    array, column = design.array, element_tables.index_column(table)
    if array.ports_per_element == 1 or not (groups := rows_by_number(table, column, False)):
        return element_tables.excitations_from(table, array.port_count)
    rows = x_then_y(table, groups, polarisations_from(table, reading), reading)
    firsts = table.only(np.isin(np.arange(len(table.rows)), rows.min(axis=1)))
    order = element_tables.element_order(firsts, column, array.size, "element")
    return element_tables.weights_from(table)[rows[order].ravel()]


def excitations(design: Design, reading: Reading, progress: Progress) -> Outcome:
    path, size, ours = Path(reading.source.files[0]), design.array.port_count, build_model(design, progress).ports
    if reading.kind == "table":
        table = listed_table(reading, element_tables.EXCITATIONS, progress)
        if theirs := element_tables.ports_from(table) if not are_plain(ours) else element_tables.row_ports(table):
            weights = _by_element(element_tables.weights_from(table), theirs, ours, reading)
        else:
            weights = _in_order_of_elements(table, design, reading)
            if not are_plain(ours):
                reading.note("The rows are taken as the elements along the array, and not as their ports.", True)
    else:
        layout = read_layout(path, reading)
        assert layout.weights is not None
        theirs = layout.ports()
        is_by_place = design.array.is_line and are_plain(ours) and len(theirs) == size == design.array.size
        if is_by_place and layout.positions is not None:
            weights = layout.weights[along_line(layout.positions, path.name, "m", theirs).order]
        else:
            weights = _by_element(layout.weights, theirs, ours, reading)
        if are_plain(ours) and layout.positions is None and len(theirs) == size:
            design = design.edited({"array.ports": sorted(theirs, key=lambda port: port.number or 0)})
    design = with_excitations(design, weights)
    return design, list_chart(f"{size} excitations", "Element", range(1, size + 1), weights, False)


def coupling(design: Design, reading: Reading, progress: Progress) -> Outcome:
    matrix = read_touchstone(Path(reading.source.files[0]), reading)
    design = checked(design.edited({"array.coupling": saved(reading, design)}), reading, progress)
    return design, list_chart(
        f"{len(matrix)} ports; S from port 1", "Port", range(1, len(matrix) + 1), matrix[:, 0], False
    )
