import csv
import json
import shutil
import subprocess
import zipfile
from xml.dom import minidom

import numpy as np
import openpyxl
import pytest
from scipy.io import loadmat

from engine import InputError, beam_table, export
from tests.support import SIX_BITS, design, solve, uniform
from tests.writers import nec_levels, needs_nec2c, run_nec

HOSTILE = '=HYPERLINK("x") */ #error no\n??/ \\'
ARRAY, TARGET = uniform(8, 15, unit="mm", frequency_hz=1e10), {"shape": "chebyshev", "look_deg": 65}
HARDWARE = SIX_BITS | {"quantise": "round", "reverse_order": True}


@pytest.fixture(scope="module")
def result():
    return solve(ARRAY, TARGET, hardware=HARDWARE, title=HOSTILE)


@pytest.fixture(scope="module")
def table():
    return beam_table(design(ARRAY, TARGET, hardware=HARDWARE, sweep={"from_deg": 70, "to_deg": 90, "step_deg": 10}))


@pytest.fixture
def written(tmp_path):
    def write(subject, name, **options):
        export(subject, name, tmp_path / f"out.{name}", **options)
        return tmp_path / f"out.{name}"

    return write


def polar(sizes, degrees):
    return np.array(sizes, float) * np.exp(1j * np.radians(np.array(degrees, float)))


def rows_of(path, **options):
    return list(csv.reader(path.read_text().splitlines(), **options))


def columns_of(path):
    match path.suffix:
        case ".csv":
            header, *rows = rows_of(path)
        case ".xlsx":
            header, *rows = openpyxl.load_workbook(path)["Excitations"].values
        case ".json":
            elements = json.loads(path.read_text())["elements"]
            header, rows = list(elements[0]), [list(row.values()) for row in elements]
        case ".mat":
            return {name: np.ravel(values) for name, values in loadmat(path).items()}
        case _:
            with np.load(path, allow_pickle=False) as arrays:
                return {name: values.ravel() for name, values in arrays.items()}
    columns = zip(header, zip(*rows, strict=True), strict=True)
    return {name: np.array(values, float) for name, values in columns if name != "warnings"}


@pytest.mark.parametrize("name", ["csv", "json", "xlsx", "mat", "npz"])
def test_tables_hold_the_ideal_weights_and_the_codes(name, result, table, written):
    columns = columns_of(written(result, name))
    assert columns["real"] + 1j * columns["imag"] == pytest.approx(result.weights, abs=1e-15)
    assert polar(columns["amplitude"], columns["phase_deg"]) == pytest.approx(result.weights)
    assert 10 ** (columns["amplitude_db"] / 20) == pytest.approx(columns["amplitude"])
    assert polar(10 ** (-columns["attenuator_code"] / 40), 5.625 * columns["phase_code"]) == pytest.approx(
        polar(10 ** (columns["built_amplitude_db"] / 20), columns["built_phase_deg"])
    )
    assert list(columns["position_mm"]) == list(range(0, 120, 15)) and list(columns["channel"]) == list(range(8, 0, -1))
    beams = columns_of(written(table, name))
    assert list(beams["look_deg"]) == [70] * 8 + [80] * 8 + [90] * 8
    assert list(beams["phase_code"][8:16]) == list(table.beams[1].phase_codes)


def test_a_workbook_has_metrics_and_keeps_a_title_as_text(result, written):
    path = written(result, "xlsx")
    book = openpyxl.load_workbook(path)
    assert dict(book["Metrics"].values)["peak_sidelobe_db"] == pytest.approx(-30)
    assert dict(book["Conventions"].values)["title"] == HOSTILE
    with zipfile.ZipFile(path) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


@pytest.mark.parametrize(("name", "unit", "power"), [("hfss-modal", "W", 0.5), ("hfss-terminal", "V", 1)])
def test_hfss_takes_watts_or_volts(name, unit, power, result, written):
    header, *rows = rows_of(written(result, name, source_names="A[1,{n}]1:1", as_built=True))
    assert header == ["Source", "Magnitude", "Phase"] and rows[2][0] == "A[1,3]1:1"
    assert all(row[1].endswith(unit) and row[2].endswith("deg") for row in rows)
    found = polar([float(row[1][:-1]) ** power for row in rows], [row[2][:-3] for row in rows])
    assert found == pytest.approx(result.bench.weights)


def test_cst_has_metres_and_degrees(result, written):
    path = written(result, "cst")
    rows = np.loadtxt(path, delimiter="\t")
    assert path.read_text().splitlines()[2:4] == ["# unit: meters", "# design frequency: 10000000000 Hz"]
    assert rows[:, 1] == pytest.approx(0.015 * np.arange(8)) and not rows[:, [2, 3, 6, 7, 8]].any()
    assert polar(rows[:, 4], rows[:, 5]) == pytest.approx(result.weights)


def test_feko_has_metres_and_degrees(result, written):
    root = minidom.parse(str(written(result, "feko"))).documentElement
    x, size, phase = (
        [node.getAttribute(key) for node in root.getElementsByTagName("Element")] for key in ("X", "Magnitude", "Phase")
    )
    assert float(root.getAttribute("DesignFrequency")) == 1e10 and float(x[-1]) == pytest.approx(0.105)
    assert polar(size, phase) == pytest.approx(result.weights)


@needs_nec2c
@pytest.mark.parametrize("failed", [[], [1, 12]])
def test_nec_finds_the_beam_where_it_was_steered(failed, written, tmp_path):
    cards = written(solve(uniform(12, failed=failed), TARGET, "qp"), "nec", segment=6).read_text()
    listing = run_nec(tmp_path, 12, [cards])
    angles, levels = nec_levels(listing)
    assert angles[np.argmax(levels)] == pytest.approx(65, abs=0.5)
    first_source = listing.read_text().split("ANTENNA INPUT PARAMETERS")[1].splitlines()[3].split()
    assert (np.hypot(*map(float, first_source[2:4])) < 1e-9) == bool(failed)


@pytest.mark.skipif(shutil.which("cc") is None, reason="there is no C compiler")
def test_a_c_compiler_reads_the_codes_in_channel_order(result, table, written, tmp_path):
    for subject, index, codes in ((result, "", result.bench), (table, "[1]", table.beams[1])):
        program = f'#include "{written(subject, "c-header").name}"\n#include <stdio.h>\nint main(void) {{'
        program += (
            f'for (int n = 0; n < LOBESMITH_CHANNELS; n++) printf("%d %d ", lobesmith_attenuator_codes{index}[n],'
        )
        (tmp_path / "main.c").write_text(program + f"lobesmith_phase_codes{index}[n]); }}\n")
        subprocess.run(["cc", "-std=c99", "-Wall", "-Werror", "main.c", "-o", "main"], cwd=tmp_path, check=True)
        printed = np.array(subprocess.check_output([tmp_path / "main"]).split(), int).reshape(8, 2)[::-1]
        assert printed.T.tolist() == [list(codes.attenuator_codes), list(codes.phase_codes)]


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("cst", {}, "frequency"),
        ("c-header", {}, "hardware"),
        ("nec", {"as_built": True}, "hardware"),
        ("pdf", {}, "unknown"),
        ("hfss-modal", {"source_names": "Port"}, "needs"),
        ("hfss-modal", {"source_names": "={n}"}, "letter"),
    ],
)
def test_an_export_that_cannot_be_made_writes_nothing(name, options, cause, written, tmp_path):
    with pytest.raises(InputError, match=cause):
        written(solve(uniform(4)), name, **options)
    assert not list(tmp_path.iterdir())
