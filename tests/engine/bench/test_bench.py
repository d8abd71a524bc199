import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import resources
from engine import InputError, beam_table, synthesize
from engine.common.progress import silent
from engine.files.profiles import save_profile, with_profile
from engine.jobs import steps
from engine.jobs.steps import finished
from tests.support import (
    SIX_BITS,
    ceiling,
    codes_of,
    design,
    examples,
    field,
    floor,
    pencil,
    sector,
    solve,
    uniform,
    worst,
)

NULLED = pencil(100, 12, -26, nulls=[sector(50, 56, -55)])
STEERED = {"shape": "chebyshev", "look_deg": 70}


def coded(bench):
    return 10 ** (-0.5 * bench.attenuator_codes / 20) * np.exp(2j * np.pi * bench.phase_codes / 64)


def write_table(path, header, *columns):
    path.write_text(header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True)))
    return str(path)


def test_rounding_takes_the_nearest_codes():
    result = solve(uniform(16), STEERED, hardware=SIX_BITS | {"quantise": "round"})
    assert list(result.bench.attenuator_codes) == list(np.round(-40 * np.log10(np.abs(result.weights))))
    assert list(result.bench.phase_codes) == list(np.round(np.angle(result.weights) * 32 / np.pi) % 64)
    assert result.bench.weights == pytest.approx(coded(result.bench))


@pytest.mark.full_effort
@pytest.mark.soak
def test_the_search_keeps_a_null_that_rounding_loses_and_repeats_itself():
    first, second = (solve(uniform(16), NULLED, "optimal", hardware=SIX_BITS) for _ in range(2))
    assert worst(first, 50, 56, coded(first.bench)) < -55
    assert first.bench.metrics.mask_margin_db > first.bench.rounded_metrics.mask_margin_db + 15
    assert coded(first.bench).tolist() == coded(second.bench).tolist()


HARDWARE = [SIX_BITS, {"phase_bits": 3}, {"phase_bits": 7, "gain_states": 16}]
TARGETS = [
    NULLED,
    STEERED,
    STEERED | {"nulls": [sector(120, 124, -50)]},
    {"shape": "flat-top", "mask": [floor(80, 100, -2), ceiling(0, 55, -20)]},
]


@examples(0.3)
@given(
    st.sampled_from(HARDWARE), st.sampled_from(TARGETS), st.sampled_from(["qp", "sls", "optimal"]), st.integers(10, 14)
)
def test_the_search_is_never_worse_and_keeps_the_beam(hardware, target, method, count):
    rounded, searched = (
        solve(uniform(count), target, method, hardware=hardware | {"quantise": how}) for how in ("round", "search")
    )
    before, after = rounded.bench.metrics, searched.bench.metrics
    if before.margin_db is not None:
        assert after.margin_db >= before.margin_db
    else:
        assert after.fit_error <= before.fit_error
    if target.get("shape") != "flat-top":
        ideal = rounded.metrics
        assert abs(after.peak_deg - ideal.peak_deg) <= max(0.03 * ideal.hpbw_deg, abs(before.peak_deg - ideal.peak_deg))


def test_the_search_keeps_the_gain():
    benches = (
        solve(uniform(16), NULLED, "optimal", hardware=SIX_BITS | {"quantise": how}).bench
        for how in ("round", "search")
    )
    rounded, searched = (abs(field(np.arange(16) / 2, coded(bench), [100])[0]) for bench in benches)
    assert 20 * np.log10(searched / rounded) > -0.52


def test_with_no_mask_the_search_improves_the_fit():
    bench = solve(uniform(24), STEERED, hardware=SIX_BITS).bench
    assert bench.metrics.fit_error < bench.rounded_metrics.fit_error


def test_a_draft_has_rounded_codes_and_says_so():
    result = synthesize(design(uniform(16), NULLED, "optimal", hardware=SIX_BITS), draft=True)
    assert result.is_draft and result.bench.quantise == "round"


def test_calibration_follows_the_channel_not_the_element(tmp_path):
    gains, phases = np.linspace(-3, 0, 8), np.linspace(-100, 110, 8)
    table = write_table(tmp_path / "cal.csv", "channel,gain_db,phase_deg", range(1, 9), gains, phases)
    order = [2, 1, 4, 3, 6, 5, 8, 7]
    hardware = SIX_BITS | {"calibration": table, "channels": order, "reverse_order": True, "invert_phase": True}
    result = solve(uniform(8), STEERED, hardware=hardware | {"invert_attenuator": True, "quantise": "round"})
    bench, channel = result.bench, np.array(order[::-1]) - 1
    level = gains[channel] - 0.5 * (63 - bench.attenuator_codes)
    real = 10 ** (level / 20) * np.exp(1j * np.radians(phases[channel] - 5.625 * bench.phase_codes))
    assert list(bench.channels) == order[::-1]
    assert bench.weights == pytest.approx(real / np.abs(real).max())
    assert np.abs(bench.weights - result.weights).max() < 0.09


def test_measured_states_are_used_with_their_side_effects(tmp_path):
    codes, random = np.arange(64), np.random.default_rng(0)
    shift, loss = codes * 5.625 + random.normal(0, 1.5, 64), 4 + 0.6 * np.sin(codes / 5)
    attenuation, twist = codes * 0.48, codes * 0.7
    hardware = {
        "phase_table": write_table(tmp_path / "p.csv", "Code,Phase (deg),Loss (dB)", codes, shift, loss),
        "attenuator_table": write_table(tmp_path / "a.csv", "code,attenuation_db,phase_deg", codes, attenuation, twist),
    }
    result = solve(uniform(16), NULLED, "optimal", hardware=hardware)
    a, p = result.bench.attenuator_codes, result.bench.phase_codes
    real = 10 ** (-(attenuation[a] + loss[p]) / 20) * np.exp(1j * np.radians(shift[p] + twist[a]))
    assert result.bench.weights == pytest.approx(real / np.abs(real).max())
    assert worst(result, 50, 56, real) < -55


def test_a_linear_gain_code_is_in_proportion_to_the_voltage():
    result = solve(uniform(8), STEERED, hardware={"phase_bits": 7, "gain_states": 128, "quantise": "round"})
    assert list(result.bench.attenuator_codes) == list(np.round(127 * np.abs(result.weights)))


def test_phase_shifters_alone_cannot_taper_and_say_so():
    result = solve(uniform(8), STEERED, hardware={"phase_bits": 6})
    assert np.abs(result.bench.weights) == pytest.approx(1) and "out-of-range" in codes_of(result)


def test_a_part_replaces_only_its_half_and_a_saved_profile_comes_back(tmp_path):
    job = design(uniform(8))
    for part in ("adar1000", "pe44820", "hmc425a"):
        job = with_profile(job, resources.HARDWARE / f"{part}.toml")
    hardware = job.hardware
    assert (hardware.phase_bits, hardware.gain_states, hardware.invert_attenuator) == (8, None, True)
    assert hardware.name == "PE44820 + HMC425A"
    save_profile(job, tmp_path / "mine.toml")
    assert with_profile(design(uniform(8), hardware={"phase_bits": 2}), tmp_path / "mine.toml") == job


@pytest.mark.parametrize("path", sorted(resources.HARDWARE.glob("*.toml")), ids=lambda path: path.stem)
def test_every_profile_builds_the_beam(path):
    bench = synthesize(with_profile(design(uniform(8), STEERED), path), draft=True).bench
    assert bench.metrics.peak_deg == pytest.approx(70, abs=0.4)


def test_a_beam_table_moves_the_mask_and_holds_the_null():
    table = beam_table(design(uniform(16), NULLED, "optimal", sweep={"from_deg": 53, "to_deg": 113, "step_deg": 30}))
    assert [beam.look_deg for beam in table.beams] == [83, 113] and "null lies on the beam" in table.skipped[53]
    for beam in table.beams:
        sizes = np.abs(field(np.arange(16) / 2, beam.weights, [beam.look_deg, *np.linspace(50, 56, 50)]))
        assert beam.metrics.peak_deg == pytest.approx(beam.look_deg, abs=1e-3)
        assert 20 * np.log10(sizes[1:].max() / sizes[0]) < -55
    assert table.worst.metrics.mask_margin_db == min(beam.metrics.mask_margin_db for beam in table.beams)


def test_a_beam_table_needs_its_sweep():
    with pytest.raises(InputError, match="sweep"):
        beam_table(design(uniform(8)))


def test_a_finished_draft_is_the_whole_result_and_keeps_its_ideal_pattern():
    job = design(uniform(12), NULLED, "optimal", hardware=SIX_BITS, tolerance={"phase_deg": 2})
    draft = steps.solve(job, silent, draft=True)
    result = finished(draft, silent)
    assert result.pattern is draft.pattern and not result.is_draft
    assert result.to_dict() == steps.solve(job, silent, draft=False).to_dict()
