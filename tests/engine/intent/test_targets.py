import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import windows

from tests.support import codes_of, field, irregular, levels, solve, uniform, worst


@pytest.mark.filterwarnings("ignore:This window is not suitable")
@given(st.integers(3, 300), st.floats(10, 120))
def test_chebyshev_weights_equal_scipys(count, depth):
    result = solve(uniform(count), {"shape": "chebyshev", "sidelobe_db": -depth})
    assert result.weights == pytest.approx(windows.chebwin(count, depth), abs=1e-8)


@given(st.integers(5, 200), st.floats(0, 5), st.floats(20, 80))
def test_gegenbauer_sidelobes_are_at_the_level_asked_for(count, alpha, depth):
    result = solve(uniform(count), {"shape": "gegenbauer", "alpha": alpha, "sidelobe_db": -depth})
    assert result.metrics.peak_sidelobe_db == pytest.approx(-depth, abs=1e-4)


def test_gegenbauer_pattern_is_the_papers_hypergeometric_function():
    result, theta = solve(uniform(16), {"shape": "gegenbauer", "alpha": 0.8}), np.arange(5.0, 91, 17)
    z = (1 - result.details["u"] * np.cos(np.pi / 2 * np.cos(np.radians(theta)))) / 2
    expected = np.abs([float(mpmath.hyp2f1(-15, 16.6, 1.3, each)) for each in z])
    found = np.abs(field(np.arange(16) / 2, result.weights, theta))
    assert found / found[-1] == pytest.approx(expected / expected[-1], rel=1e-8)


# The windows' levels are those of Harris, Proc. IEEE 66 (1978), table 1.
@pytest.mark.parametrize(
    ("shape", "level"),
    [("triangular", -26.5), ("cosine", -23), ("hann", -31.5), ("hamming", -42.7), ("blackman", -58.1),
     ("blackman-harris", -92), ("taylor", -30), ("taylor-one-parameter", -30), ("bayliss", -30), ("legendre", -30)],
)  # fmt: skip
def test_a_long_array_has_the_shapes_textbook_sidelobes(shape, level):
    result = solve(uniform(256), {"shape": shape, "look_deg": 70, "nbar": 8})
    assert result.metrics.shape_sidelobe_db == pytest.approx(level, abs=0.4)
    assert not result.warnings


@pytest.mark.parametrize("method", ["taper", "sls", "qp", "eigen", "cf", "optimal"])
@pytest.mark.parametrize("shape", ["difference", "bayliss"])
def test_a_difference_beam_has_its_null_at_the_look_angle(shape, method):
    result = solve(uniform(20), {"shape": shape, "look_deg": 70}, method)
    assert result.level_db(70) < -40
    assert worst(result, 60, 70) > -0.5 and worst(result, 70, 80) > -0.5


def test_unequal_sidelobes_have_each_sides_level():
    result = solve(uniform(21), {"shape": "asymmetric", "sidelobe_db": -40, "right_sidelobe_db": -20})
    assert (worst(result, 20, 78), worst(result, 100, 160)) == pytest.approx((-40, -20), abs=0.01)
    assert result.metrics.peak_deg == pytest.approx(90)


def test_a_dual_beam_has_two_peaks_and_keeps_its_sidelobes():
    result = solve(uniform(24), {"shape": "dual", "look_deg": 60, "second_look_deg": 105})
    assert result.level_db([60, 105]) == pytest.approx(0, abs=0.05)
    assert result.metrics.shape_sidelobe_db <= -30


@pytest.mark.parametrize("array", [uniform(64), irregular(64, 1, (0.4, 0.5))])
def test_drawn_shapes_are_followed(array):
    top = solve(array, {"shape": "flat-top", "look_deg": 80, "width_deg": 30}, "qp")
    assert top.level_db(np.arange(66, 95)).min() > -0.5 and worst(top, 104, 180) < -25
    tail = solve(array, {"shape": "cosecant", "look_deg": 100, "elevation_deg": 10, "width_deg": 40}, "qp")
    wanted = 20 * np.log10(np.sin(np.radians(10)) / np.sin(np.radians([15, 30, 45])))
    assert tail.level_db([105, 120, 135]) == pytest.approx(wanted, abs=0.7)


def test_a_custom_curve_is_steered_in_cosine():
    points = [[0, -40], [75, -40], [85, 0], [95, 0], [105, -40], [180, -40]]
    still, moved = (solve(uniform(48), {"shape": "custom", "points": points, "look_deg": look}) for look in (90, 60))
    u = np.linspace(-0.12, 0.12, 9)
    assert levels(np.arange(48) / 2, moved.weights, np.degrees(np.arccos(u + 0.5))) == pytest.approx(
        still.level_db(np.degrees(np.arccos(u))), abs=0.1
    )


def test_a_shape_that_falls_short_says_so():
    assert codes_of(solve(uniform(40), {"shape": "taylor", "sidelobe_db": -80, "nbar": 3})) == ["target-missed"]
