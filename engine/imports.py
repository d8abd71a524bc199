"""Importing a file into a design: what it can be used as, the edit that each use makes, and a preview."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from engine.array.build import build_model
from engine.bench.profiles import GAIN_KEYS, PHASE_KEYS, with_hardware
from engine.chart import Chart, Series
from engine.design.array_edits import NO_GEOMETRY, tidy, with_changes, with_places, with_unit
from engine.design.edits import with_excitations
from engine.design.model import Design
from engine.design.source import Source
from engine.errors import InputError
from engine.numeric import Complexes, to_db
from engine.progress import Progress
from engine.readers import element_tables, state_tables
from engine.readers.cache import remember_reading
from engine.readers.inspection import table_kind
from engine.readers.kinds import LAYOUT_READERS, kind_of, lines_of, read_patterns
from engine.readers.reading import Reading
from engine.readers.sphere import line_direction
from engine.readers.table import Table, read_table, table_of
from engine.readers.touchstone import read_touchstone

_PREVIEWED_CUTS = 8
_MOST_POINTS = 2000
_EXCITATION_HEADERS = {"real-imag": ("real", "imag"), "db-phase": ("amplitude_db", "phase_deg")}
Outcome = tuple[Design, Chart]


@dataclass(frozen=True)
class Import:
    """Either the design with the data in it and a preview, or the error. `reading` has the choices either way."""

    use: str
    reading: Reading
    design: Design | None = None
    chart: Chart | None = None
    error: str = ""


def _saved(reading: Reading) -> dict[str, Any]:
    """The source with every guess written down, so that it reads the same on any later day."""
    return dict(reading.source) | reading.choices


def _pattern_chart(design: Design, reading: Reading) -> Chart:
    cuts = reading.cuts[:: -(-len(reading.cuts) // _PREVIEWED_CUTS)]
    top = max(np.abs(cut.values).max() for cut in cuts)
    series = (Series("", design.convert(cut.theta), to_db(cut.values / top).clip(-80)) for cut in cuts)
    count = len(reading.cuts)
    phase = "with phase" if cuts[0].has_phase else "no phase"
    title = f"{count} pattern{'s' * (count > 1)}, {len(cuts[0].theta)} angles, {phase}"
    return Chart(title, f"Angle from {design.angles.replace('axis', 'the axis')} (°)", "Level (dB)", tuple(series))


def _list_chart(title: str, x_label: str, x: Any, values: Complexes, shows_phase: bool) -> Chart:
    y = np.degrees(np.angle(values)) if shows_phase else to_db(values).clip(-100)
    return Chart(title, x_label, "Phase (°)" if shows_phase else "Level (dB)", (Series("", np.array(x), y, True),))


def _on_files_geometry(design: Design, reading: Reading) -> Design:
    """The file knows the array better than the design does, where it gives positions or a count."""
    places, frequency = (
        [cut.place for cut in reading.cuts if cut.place is not None],
        reading.choices.get("frequency_hz"),
    )
    if frequency and len(places) == len(reading.cuts) > 1:
        reading.note("The design takes its positions and frequency from the file.")
        if design.band and not design.band.low_hz <= frequency <= design.band.high_hz:
            reading.note("The design's band does not hold that frequency, and is switched off.", True)
            design = design.edited({"band": None})
        in_mm = with_unit(design.edited({"array.frequency_hz": frequency}), "mm")
        return with_changes(
            in_mm, NO_GEOMETRY | {"array.positions": [tidy(round(1000 * (x - places[0]), 9)) for x in places]}
        )
    if len(reading.cuts) != design.array.size and design.array.layout == "spacing" and len(reading.cuts) > 1:
        reading.note(f"The design's count becomes {len(reading.cuts)}; its spacing stays.", True)
        return with_changes(design, {"array.count": len(reading.cuts)})
    return design


def _checked(design: Design, reading: Reading, progress: Progress) -> Design:
    model = build_model(design, progress)
    for words in (*model.assumptions, *model.doubts):
        reading.note(words, words in model.doubts)
    return design


def _embedded(design: Design, reading: Reading, progress: Progress) -> Outcome:
    design = _on_files_geometry(design, read_patterns(reading, progress))
    changes = {"array.embedded_patterns": _saved(reading), "array.element_pattern": None}
    design = design.edited(changes)
    remember_reading(design.get("array.embedded_patterns"), design.array.frequency_hz, design.angles, reading)
    return _checked(design, reading, progress), _pattern_chart(design, reading)


def _element(design: Design, reading: Reading, progress: Progress) -> Outcome:
    read_patterns(reading, progress)
    design = design.edited({"array.element_pattern": _saved(reading), "array.embedded_patterns": None})
    return _checked(design, reading, progress), _pattern_chart(design, reading)


def _one_cut(reading: Reading, progress: Progress) -> Reading:
    if len(read_patterns(reading, progress).cuts) != 1:
        raise InputError(f"one cut is needed, and {len(reading.cuts)} were read; choose its columns or its source")
    return reading


def _measurement(design: Design, reading: Reading, progress: Progress) -> Outcome:
    for words in _one_cut(reading, progress).frequency_doubts(design.array.frequency_hz):
        reading.note(words, True)
    return design.edited({"measurement": {"cut": _saved(reading)}}), _pattern_chart(design, reading)


def _curve(design: Design, reading: Reading, progress: Progress) -> Outcome:
    cut = _one_cut(reading, progress).cuts[0]
    step, levels = len(cut.theta) // _MOST_POINTS + 1, to_db(cut.values / np.abs(cut.values).max()).clip(-300)
    points = sorted(
        zip(design.convert(cut.theta[::step]).round(6).tolist(), levels[::step].round(6).tolist(), strict=True)
    )
    reading.note("The beam angle goes back to broadside, where the curve stands as it is in the file.")
    changes = {"target.shape": "custom", "target.points": points, "target.look_deg": None}
    return design.edited(changes), _pattern_chart(design, reading)


def _coupling(design: Design, reading: Reading, progress: Progress) -> Outcome:
    matrix = read_touchstone(Path(reading.source.files[0]), reading)
    design = _checked(design.edited({"array.coupling": _saved(reading)}), reading, progress)
    return design, _list_chart("S from port 1", "Port", range(1, len(matrix) + 1), matrix[:, 0], False)


def _table(reading: Reading, headers: tuple[str, ...], progress: Progress) -> Table:
    reading.offers["wanted_columns"] = headers
    whole = table_of(reading.source.model_copy(update={"value_columns": ()}), (), progress)
    reading.offers["columns"] = whole.titles()
    for words in whole.assumptions:
        reading.note(words)
    return table_of(reading.source, headers, progress) if reading.source.value_columns else whole


def _positions(design: Design, reading: Reading, progress: Progress) -> Outcome:
    path = Path(reading.source.files[0])
    if reading.kind == "table":
        positions = element_tables.positions_from(_table(reading, ("position",), progress))
        guess = positions.unit or design.array.unit
        unit = reading.choose("length_unit", guess, f"Positions are in the unit {guess}.", positions.unit is None)
        design = with_places(design, positions.places, unit)
    else:
        places = LAYOUT_READERS[reading.kind](path, lines_of(path), reading).positions
        assert places is not None
        along = places[:, "xyz".index(line_direction(places, path.name))]
        design = with_places(
            design.edited({"array.frequency_hz": [*reading.frequencies_hz, design.array.frequency_hz][0]}), along, "m"
        )
    series = Series("", np.arange(1, design.array.size + 1), design.array.wavelengths(), True)
    return design, Chart(f"{design.array.size} positions", "Element", "Position (λ)", (series,))


def _excitations(design: Design, reading: Reading, progress: Progress) -> Outcome:
    path, size = Path(reading.source.files[0]), design.array.size
    if reading.kind == "table":
        reading.offers["phase_unit"] = ("deg", "rad") * bool(reading.source.value_columns)
        reading.offers["values"] = ("linear-phase", *_EXCITATION_HEADERS) * bool(reading.source.value_columns)
        headers = _EXCITATION_HEADERS.get(reading.source.values or "", ("amplitude", "phase_deg"))
        weights = element_tables.excitations_from(_table(reading, headers, progress), size)
    else:
        weights = LAYOUT_READERS[reading.kind](path, lines_of(path), reading).weights
    design = with_excitations(design, weights)
    return design, _list_chart(f"{size} excitations", "Element", range(1, size + 1), weights, False)


def _calibration(design: Design, reading: Reading, progress: Progress) -> Outcome:
    values = element_tables.calibration_from(
        _table(reading, element_tables.CALIBRATION_HEADERS, progress), design.array.size
    )
    chart = _list_chart(f"{len(values)} channels", "Channel", range(1, len(values) + 1), values, True)
    return with_hardware(design, {"calibration": _saved(reading)}), chart


def _phase_states(design: Design, reading: Reading, progress: Progress) -> Outcome:
    codes, values = state_tables.states_from(_table(reading, state_tables.PHASE_HEADERS, progress), True)
    design = with_hardware(design, dict.fromkeys(PHASE_KEYS) | {"phase_table": _saved(reading)})
    return design, _list_chart(f"{len(codes)} states", "Code", codes, values, True)


def _gain_states(design: Design, reading: Reading, progress: Progress) -> Outcome:
    codes, values = state_tables.states_from(_table(reading, state_tables.ATTENUATOR_HEADERS, progress), False)
    design = with_hardware(design, dict.fromkeys(GAIN_KEYS) | {"attenuator_table": _saved(reading)})
    return design, _list_chart(f"{len(codes)} states", "Code", codes, values, False)


@dataclass(frozen=True)
class Use:
    label: str
    kinds: tuple[str, ...]
    apply: Callable[[Design, Reading, Progress], Outcome]


_PATTERNS = ("table", "hfss-ffd", "hfss-index", "cst-ffs", "cst-ascii", "feko-ffe", "nec", "planet")
USES = {
    "array.element_pattern": Use("One pattern for all elements", _PATTERNS, _element),
    "array.embedded_patterns": Use("Embedded patterns, one an element", _PATTERNS, _embedded),
    "measurement.cut": Use("A measured cut of the array", _PATTERNS, _measurement),
    "target.points": Use("The target curve", _PATTERNS, _curve),
    "array.coupling": Use("Coupling (S-parameters)", ("touchstone",), _coupling),
    "array.positions": Use("Element positions", ("table", "feko-layout"), _positions),
    "method.excitations": Use("Excitations to analyse", ("table", "feko-layout", "hfss-sources"), _excitations),
    "hardware.calibration": Use("Channel calibration", ("table",), _calibration),
    "hardware.phase_table": Use("Measured phase shifter states", ("table",), _phase_states),
    "hardware.attenuator_table": Use("Measured attenuator states", ("table",), _gain_states),
}


def _likely_use(design: Design, source: Source, kind: str, progress: Progress) -> str:
    if len(source.files) > 1 or kind == "hfss-index":
        return "array.embedded_patterns"
    if kind not in _PATTERNS:
        return next(key for key, use in USES.items() if kind in use.kinds)
    if kind == "table":
        table = read_table(Path(source.files[0]), source.decimal, source.sheet, progress)
        states = "hardware.phase_table" if table.matching("phase")[:1] == [1] else "hardware.attenuator_table"
        uses = {
            "positions": "array.positions",
            "excitations": "method.excitations",
            "calibration": "hardware.calibration",
            "states": states,
        }
        if use := uses.get(table_kind(table)):
            return use
    if len(read_patterns(Reading(source, None, design.angles), progress).cuts) > 1:
        return "array.embedded_patterns"
    return "measurement.cut" if kind == "table" else "array.element_pattern"


def prepare_import(design: Design, source: Source, use: str | None, progress: Progress) -> Import:
    """With no `use`, the likeliest is taken."""
    reading = Reading(source, design.array.frequency_hz, design.angles, takes_nearest=True)
    try:
        reading.kind = kind_of(Path(source.files[0]))
        use = use or _likely_use(design, source, reading.kind, progress)
        if reading.kind not in USES[use].kinds:
            raise InputError(f"a {reading.kind} file cannot be used as: {USES[use].label.lower()}")
        return Import(use, reading, *USES[use].apply(design, reading, progress))
    except InputError as error:
        return Import(use or "measurement.cut", reading, error=str(error))
