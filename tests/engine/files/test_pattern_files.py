import numpy as np
import pytest

from engine import InputError
from engine.files.readers.inspection import inspect_file
from tests import writers

FILES = {
    "a.ffd": writers.ffd,
    "a.ffs": writers.ffs,
    "a.txt": writers.cst_ascii,
    "a.ffe": writers.ffe,
    "a.msi": writers.planet,
    "a.out": writers.feko_out,
    "a.cut": writers.grasp,
    "a.adf": writers.nsma,
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_cut_with_no_sign_flip_at_the_pole(name, encoding, read):
    (cut,) = read(name, FILES[name]().replace("\n", "\r\n"), encoding).cuts
    assert (cut.theta[0], cut.theta[-1], cut.has_phase) == (0, 180, name not in ("a.msi", "a.adf"))
    assert cut.values / np.sign(cut.values[0].real) == pytest.approx(writers.patch_cut(cut.theta), abs=1e-6)


def test_the_cut_and_polarisation_can_be_chosen(read):
    (cut,) = read("a.ffd", writers.ffd(), axis="y", broadside="z", polarisation="rhcp").cuts
    assert np.abs(cut.values) == pytest.approx((1.2 + np.sin(np.radians(cut.theta))) / 2**0.5)
    (reversed_cut,) = read("a.ffd", writers.ffd(), axis="-x").cuts
    assert np.abs(reversed_cut.values) == pytest.approx(writers.patch_cut(180 - reversed_cut.theta))


def test_right_hand_polarisation_follows_the_ieee_definition(read):
    # x − jy, going along +z, is right-handed; at φ = 0 that is θ̂ − jφ̂.
    text = "-90 90 3\n0 0 1\n" + "1 0 0 -1\n" * 3
    assert read("a.ffd", text).choices["polarisation"] == "rhcp"


def test_the_designs_frequency_picks_the_block(read):
    text = writers.ffd((9e9, 1e10))
    assert np.abs(read("a.ffd", text, design_hz=1e10).cuts[0].values[0]) == pytest.approx(2 * 1.5)
    with pytest.raises(InputError, match="no data at 12 GHz; the nearest is 10 GHz"):
        read("a.ffd", text, design_hz=1.2e10)


@pytest.mark.parametrize("name", FILES)
def test_a_truncated_or_damaged_file_names_its_line(name, read):
    lines = FILES[name]().splitlines()
    lines = [line.replace(",", ", ") for line in lines]
    with pytest.raises(InputError, match="line 100:"):
        read(name, "\n".join([*lines[:99], lines[99][:2]]))
    with pytest.raises(InputError, match="line 60: '0oops'"):
        read(name, "\n".join([*lines[:59], "0oops" + lines[59].lstrip("-0123456789.e+E"), *lines[60:]]))


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.ffd", "0 180 100000\n0 360 100000\n1 0 0 0"), ("a.ffd", "0 180 3\n0 0 1\nFrequencies 999999999\nFrequency 1"),
     ("a.msi", "HORIZONTAL 999999999\n0 0"), ("a.s2000p", "# GHz S RI R 50\n1 0 0")],
)  # fmt: skip
def test_a_header_that_promises_too_much_is_refused(name, text, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=r"promises|part-way"):
        inspect_file(tmp_path / name)


def test_a_file_over_the_limit_is_refused(tmp_path):
    with (tmp_path / "a.ffd").open("wb") as stream:
        stream.truncate(500_000_001)
    with pytest.raises(InputError, match="limit of 500 MB"):
        inspect_file(tmp_path / "a.ffd")


def test_a_pickle_named_as_touchstone_is_never_loaded(tmp_path):
    (tmp_path / "a.s2p").write_bytes(f"cos\nmkdir\n(S'{(tmp_path / 'ran').as_posix()}'\ntR.".encode())
    with pytest.raises(InputError, match="line 1"):
        inspect_file(tmp_path / "a.s2p")
    assert not (tmp_path / "ran").exists()


def test_an_index_offers_the_line_whose_files_are_present(tmp_path):
    report = inspect_file(writers.hfss_index(tmp_path, 3, 0.015))
    assert (report["kind"], report["frequencies_hz"], report["sources_listed"]) == ("hfss-index", [1e10], 12)
    assert report["choices"]["sources"] == ("A[1,1]1:1", "A[1,2]1:1", "A[1,3]1:1")
    assert report["positions_m"] == pytest.approx([-0.1, -0.085, -0.07])


def test_a_turntable_log_is_split_into_cuts(read):
    rows = [
        f"{-50 - tilt - 9 * (pol == 'PV') - abs((angle + 180) % 360 - 200) / 10};dBm;{angle};{tilt};{pol};2.45;GHz"
        for tilt in (0, 10) for pol in ("PV", "PH") for angle in [*range(0, 360, 5), 0, 360]
    ]  # fmt: skip
    text = "\n".join(["Pegel;Einheit;Position A;Position B;Pol;Frequenz;Einheit", *rows]).replace(".", ",")
    reading = read("log.csv", text)
    assert reading.choices["where"] == ((4, "0"), (5, "PH")) and reading.frequencies_hz == [2.45e9]
    turned = read("log.csv", text, zero_deg=20).cuts[0]
    assert turned.theta[np.argmax(np.abs(turned.values))] == 90
    cut = read("log.csv", text, where=((4, "10.0"), (5, "pv"))).cuts[0]
    assert cut.theta[np.argmax(np.abs(cut.values))] == 70 and 20 * np.log10(np.abs(cut.values).max()) == pytest.approx(
        -69
    )


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ('"Phi [deg]","Theta [deg]","re(rETheta) [mV]","im(rETheta) [V]"', "0,{b},{mv},{im}"),
        ("angle_rad,Level (dB),Phase (rad)", "{rad},{db},{prad}"),
        ("Theta [deg],mag(rEPhi) [V],ang_deg(rEPhi) [deg]", "{b},{mag},{deg}"),
        ("angle_deg,phase1,mag1", "{a},{deg},{mag}"),
    ],
)
def test_a_complex_cut_reads_the_same_in_each_form(header, row, read):
    theta = np.arange(0.0, 181, 10)
    values = writers.patch_cut(theta) * np.exp(0.02j * theta)
    rows = [
        row.format(a=a, b=90 - a, rad=np.radians(a), mv=1e3 * v.real, im=v.imag, db=20 * np.log10(abs(v)), mag=abs(v),
                   prad=np.angle(v), deg=np.degrees(np.angle(v)))
        for a, v in zip(theta, values, strict=True)
    ]  # fmt: skip
    reading = read("cut.csv", "\n".join([header, *rows]))
    assert reading.cuts[0].values == pytest.approx(values) and not reading.doubts


def test_what_a_table_leaves_open_is_reported(read):
    reading = read("cut.txt", "0 0.5\n0.5 1\n1 \n1.2 0.7\n1.5 0.2")
    assert all(any(word in doubt for doubt in reading.doubts) for word in ("radians", "Linear field", "row 3"))
