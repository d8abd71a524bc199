"""What is sent to a part. The expected bytes are from Analog Devices' drivers."""

import ast
import csv
import json
import runpy
import sys
from importlib import metadata
from types import SimpleNamespace
from unittest import mock

import numpy as np
import openpyxl
import pytest

import resources
from engine import InputError, beam_table, export, synthesize
from engine.files.profiles import with_profile
from engine.files.writers.contents import Contents
from tests.support import codes_of, design, imported, pencil, save, sector, uniform, worst

SWEEP = {"from_deg": 70, "to_deg": 110, "step_deg": 20}
NULLED = pencil(80, 20, -18, nulls=[sector(126, 132, -38)])


def built(part, count=8, target=NULLED, method="optimal", **keys):
    job = with_profile(design(uniform(count), target, method, sweep=SWEEP), resources.HARDWARE / f"{part}.toml")
    return job.edited({"hardware.quantise": "round"} | {key.replace("__", "."): value for key, value in keys.items()})


def typed(part, excitations, **keys):
    return synthesize(built(part, len(excitations), {}, {"name": "manual", "excitations": excitations}, **keys))


def writes(subject, tmp_path):
    export(subject, "adar1000-spi", tmp_path / "spi.csv")
    lines = [line for line in (tmp_path / "spi.csv").read_text().splitlines() if not line.startswith("#")]
    return [(int(row["chip_select"]), int(row["write"], 16)) for row in csv.DictReader(lines)]


@pytest.mark.parametrize(("part", "level"), [("adar1000", -12.69), ("adar1000-transmit", -15.43)])
def test_code_16_has_the_level_of_the_fit(part, level):
    bench = typed(part, [[1, 0], [10 ** (level / 20), 0]]).bench
    assert list(bench.attenuator_codes) == [127, 16] and 20 * np.log10(abs(bench.weights[1])) == pytest.approx(level)


def test_a_design_with_the_linear_law_keeps_it_and_is_told():
    result = typed("adar1000", [[1, 0], [16 / 127, 0]], hardware__gain_law=None)
    assert list(result.bench.attenuator_codes) == [127, 16] and "linear-gain" in codes_of(result)


@pytest.mark.parametrize(
    ("part", "word"), [("adrf5720", 12), ("adrf5730", 12), ("adrf5731", 12), ("hmc425a", 51), ("pe43711", 24)]
)
def test_6_db_of_attenuation_is_the_parts_own_word(part, word):
    assert Contents(typed(part, [[1, 0], [0.5012, 0]])).columns()["attenuator_word"][1] == word


def test_the_i_and_q_bytes_are_the_drivers():
    result = typed("adar1000", [[1, 2.8125 * state] for state in (0, 16, 32, 64, 96, 127)])
    assert result.to_dict()["bench"]["phase_words"] == [0x3F20, 0x3635, 0x213D, 0x1F20, 0x011D, 0x3F01]


def test_the_c_header_has_the_words_beside_the_codes(tmp_path):
    export(typed("adar1000", [[1, 0], [1, 45]]), "c-header", tmp_path / "a.h")
    text = (tmp_path / "a.h").read_text()
    for name, values in (
        ("phase_codes", "0, 16"),
        ("attenuator_words", "0xFF, 0xFF"),
        ("phase_words", "0x3F20, 0x3635"),
    ):
        assert f"lobesmith_{name}[LOBESMITH_CHANNELS] = {{{values}}};" in text


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        ("adar1000", [0x203860, 0x2010FF, 0x201436, 0x201535, 0x202801]),
        ("adar1000-transmit", [0x203860, 0x201CFF, 0x202036, 0x202135, 0x202802]),
    ],
)
def test_chip_1_gets_full_gain_and_45_degrees_on_its_first_channel(part, expected, tmp_path):
    found = writes(typed(part, [[1, 0]] * 4 + [[1, 45]]), tmp_path)
    assert [word for _, word in found if word >> 21 == 1] == expected


def test_the_fifth_chip_is_on_the_next_chip_select(tmp_path):
    assert (1, 0x0010FF) in writes(typed("adar1000", [[1, 0]] * 17), tmp_path)


def test_the_phasers_memory_holds_every_beam_on_the_boards_own_wiring(tmp_path):
    table = beam_table(built("cn0566-phaser", hardware__reverse_order=True, array__failed=[2]))
    memory = {(word >> 21, word >> 8 & 0x1FFF): word & 0xFF for _, word in writes(table, tmp_path)}
    assert len(memory) == 3 * 8 * 3
    # The board's elements 1 to 8, as chip and channel.
    wiring = [(1, 2), (1, 3), (1, 0), (1, 1), (0, 2), (0, 3), (0, 0), (0, 1)]
    for position, beam in enumerate(table.beams):
        for element, (chip, channel) in enumerate(wiring[::-1]):
            gain, *parts = (memory[chip, 0x1000 + 16 * position + 4 * channel + at] for at in range(3))
            i, q = ((part & 31) * (1 if part & 32 else -1) for part in parts)
            assert gain == (0 if element == 1 else 0x80 + beam.attenuator_codes[element])
            assert abs(np.angle((i + 1j * q) * np.exp(-2j * np.pi * beam.phase_codes[element] / 128))) < np.radians(3)


@pytest.fixture
def run_script(tmp_path, monkeypatch):
    """Runs the exported script against a stand-in, and returns the calls made of it."""

    def run(subject, *arguments):
        export(subject, "phaser-python", tmp_path / "beam.py")
        board = mock.Mock()
        monkeypatch.setitem(sys.modules, "adi", SimpleNamespace(CN0566=board))
        monkeypatch.setattr(sys, "argv", ["beam.py", *arguments])
        runpy.run_path(str(tmp_path / "beam.py"), run_name="__main__")
        return board.mock_calls

    return run


def test_the_script_builds_the_predicted_null(run_script):
    title = '"""\nraise SystemExit(1) # coding: rot13 \\'
    result = synthesize(built("cn0566-phaser", hardware__quantise="search", title=title))
    calls = run_script(result, "stand-in")
    assert calls[0] == mock.call(uri="stand-in")
    gains, phases = ([call.args[1] for call in calls if call[0].endswith(name)] for name in ("gain", "phase"))
    law = np.array(result.design.hardware.gain_law).T
    weights = 10 ** (np.interp(gains, *law) / 20) * np.exp(1j * np.radians(phases))
    assert worst(result, 126, 132, weights) == pytest.approx(result.bench.metrics.null_levels_db[0], abs=1.5)
    assert all(call.kwargs == {"apply_cal": False} for call in calls[2:])


def test_the_script_has_no_default_address_or_beam(run_script):
    table = beam_table(built("cn0566-phaser"))
    for arguments in (["--look", "70"], ["stand-in"], ["stand-in", "--look", "71"]):
        with pytest.raises(SystemExit):
            run_script(table, *arguments)
    phases = [call.args[1] for call in run_script(table, "stand-in", "--look", "110") if call[0].endswith("phase")]
    assert phases == list(table.beams[2].phase_codes * 2.8125)


def test_the_scripts_calls_fit_the_signatures_of_pyadi_iio(run_script):
    """The source is read and not imported, as that needs libiio."""
    source = metadata.distribution("pyadi-iio").locate_file("adi/cn0566.py").read_text(encoding="utf-8")
    methods = {node.name: node.args for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)}
    for name, arguments, keywords in run_script(synthesize(built("cn0566-phaser")), "stand-in"):
        signature = methods[name.removeprefix("().") or "__init__"]
        names = [argument.arg for argument in signature.args[1:]]
        assert set(keywords) <= set(names[len(arguments) :])
        assert len(names) - len(signature.defaults) <= len(arguments) <= len(names)


def test_measured_states_keep_the_parts_words(tmp_path):
    table = save(tmp_path / "gain.csv", "code,gain_db\n127,0\n60,-6\n20,-12\n")
    job = imported(built("adar1000"), table, use="hardware.attenuator_table")
    assert set(Contents(synthesize(job)).columns()["attenuator_word"]) <= {0xFF, 0x80 + 60, 0x80 + 20}


@pytest.mark.parametrize(
    ("job", "name", "cause"),
    [
        (built("adrf5731"), "adar1000-spi", "load the ADAR1000 profile"),
        (built("adar1000", hardware__phase_bits=6), "adar1000-spi", "7 phase bits"),
        (built("adar1000", hardware__phase_bits=8), "csv", "none for code 255"),
        (built("adrf5731", hardware__attenuator_states=128), "csv", "does not fit in 8 bits"),
        (built("cn0566-phaser", 9), "adar1000-spi", "8 entries for 9 channels"),
        (built("cn0566-phaser", 9), "phaser-python", "has 8 elements"),
        (built("adar1000-transmit"), "phaser-python", "only receives"),
        (built("adar1000", 2, {}, "taper", sweep__step_deg=0.3), "adar1000-spi", "holds 121 beams"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_a_part_cannot_take_is_refused(job, name, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        export(beam_table(job), name, tmp_path / "out")


def test_a_beams_warnings_go_into_every_export(tmp_path):
    table = beam_table(built("adar1000", 8, {}, "taper", array__spacing=0.7, sweep__from_deg=50, sweep__step_deg=40))
    assert table.warnings[0].code == table.beams[0].warnings[0].code == "grating-lobe"
    for name in ("csv", "json", "xlsx", "npz", "c-header", "adar1000-spi", "phaser-python"):
        export(table, name, tmp_path / f"a.{name}")
    rows = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert {row["look_deg"] for row in rows if row["warnings"] == "grating-lobe"} == {"50.0"}
    assert json.loads((tmp_path / "a.json").read_text())["warnings"][0]["look_deg"] == 50
    assert "Beam at 50°" in openpyxl.load_workbook(tmp_path / "a.xlsx")["Warnings"]["B2"].value
    assert "Beam at 50°" in str(np.load(tmp_path / "a.npz")["warnings"])
    for name in ("c-header", "adar1000-spi", "phaser-python"):
        assert "Beam at 50 deg: Grating lobe" in (tmp_path / f"a.{name}").read_text()
