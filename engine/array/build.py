"""From the design's `[array]`, and the files that it names, to the model."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.array.elements import Element, analytic_element
from engine.array.imported import embedded_element, shared_element
from engine.array.model import ArrayModel
from engine.design.model import Design
from engine.design.source import Source
from engine.errors import InputError, MissingFileError
from engine.numeric import SPEED_OF_LIGHT, Complexes, Reals
from engine.progress import Progress
from engine.readers.cache import patterns_of, remembered
from engine.readers.reading import Reading
from engine.readers.touchstone import read_touchstone

_LEAST_LIKENESS = 0.5
_PLACE_TOLERANCE = 0.01
COUPLING_MODELS = {
    "current": "Coupling is approximated as I = (1 − S)·w, as for dipoles: one mode, and all patterns alike.",
    "voltage": "Coupling is approximated as V = (1 + S)·w, as for slots: one mode, and all patterns alike.",
}


@contextmanager
def _reading(key: str) -> Iterator[None]:
    """Name the design's key in an error about its file."""
    try:
        yield
    except MissingFileError:
        raise
    except InputError as error:
        raise InputError(str(error), key) from None


def _check_places(reading: Reading, positions: Reals, design_hz: float | None) -> None:
    frequency, places = (
        design_hz or reading.choices.get("frequency_hz"),
        [cut.place for cut in reading.cuts if cut.place is not None],
    )
    if frequency and len(places) == len(positions):
        errors = np.array(places) * frequency / SPEED_OF_LIGHT - positions
        if np.ptp(errors) > 2 * _PLACE_TOLERANCE:
            reading.note(f"The design's positions differ from the file's by up to {np.ptp(errors):.2f} λ.", True)


def _embedded(reading: Reading, positions: Reals, design_hz: float | None) -> tuple[Element, Reading]:
    reading = replace(reading, assumptions=list(reading.assumptions), doubts=list(reading.doubts))
    if len(reading.cuts) != len(positions):
        raise InputError(f"{len(reading.cuts)} patterns were read for {len(positions)} elements")
    if not all(cut.has_phase for cut in reading.cuts):
        raise InputError("embedded patterns need phase, and these have levels only")
    element, likeness = embedded_element(reading.cuts, positions, reading.given("phase_origin") != "element")
    _check_places(reading, positions, design_hz)
    if likeness < _LEAST_LIKENESS:
        reading.note("The patterns' phases do not fit the positions: check the spacing, order and phase origin.", True)
    return element, reading


def _shared(reading: Reading) -> tuple[Element, Reading]:
    if len(reading.cuts) != 1:
        raise InputError(f"one pattern is needed, and {len(reading.cuts)} were read; use them as embedded_patterns")
    return shared_element(reading.cuts[0]), reading


def _imported(design: Design, source: Source, positions: Reals, progress: Progress) -> tuple[Element, Reading]:
    is_embedded, hertz = design.array.embedded_patterns is not None, design.array.frequency_hz
    with _reading("array.embedded_patterns" if is_embedded else "array.element_pattern"):
        reading = patterns_of(source, hertz, design.angles, progress)
        if is_embedded:
            return remembered(
                source, (reading, positions.tobytes(), hertz), lambda: _embedded(reading, positions, hertz)
            )
        return remembered(source, reading, lambda: _shared(reading))


def _scattering(design: Design, source: Source) -> tuple[Complexes, Reading]:
    def read() -> tuple[Complexes, Reading]:
        reading = Reading(source, design.array.frequency_hz)
        return read_touchstone(Path(source.files[0]), reading), reading

    with _reading("array.coupling"):
        matrix, reading = remembered(source, ("scattering", design.array.frequency_hz), read)
        if len(matrix) != design.array.size:
            raise InputError(f"the file has {len(matrix)} ports for {design.array.size} elements")
    return matrix, reading


def build_model(design: Design, progress: Progress) -> ArrayModel:
    array, readings, notes = design.array, [], []
    live = ~np.isin(np.arange(1, array.size + 1), array.failed)
    model = replace(ArrayModel.ideal(array.wavelengths()), live=live)
    element = analytic_element(array.element, array.element_exponent)
    if source := array.embedded_patterns or array.element_pattern:
        element, reading = _imported(design, source, model.positions, progress)
        readings.append(reading)
    if array.coupling:
        scattering, reading = _scattering(design, array.coupling)
        readings.append(reading)
        model = replace(model, scattering=scattering)
        if array.embedded_patterns:
            notes.append("The embedded patterns already hold the coupling; S gives only the active reflection.")
        else:
            model = replace(
                model, coupling=np.eye(array.size) + scattering * (1 if array.coupling_model == "voltage" else -1)
            )
            notes.append(COUPLING_MODELS[array.coupling_model])
    assumptions = (*(words for reading in readings for words in reading.assumptions), *notes)
    doubts = tuple(
        words for reading in readings for words in (*reading.frequency_doubts(array.frequency_hz), *reading.doubts)
    )
    return replace(model, element=element, assumptions=assumptions, doubts=doubts)
