import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from engine import InputError, synthesize
from tests.sky import at, cone, cylinder, grid, sizes, towards
from tests.support import codes_of, design, examples, solve, uniform

FIGURES = ("peak_sidelobe_db", "directivity_dbi", "taper_efficiency", "pointing_error_deg", "gain_loss_db")


def bearing(vector):
    return at(np.degrees(np.arctan2(vector[0], vector[2])), np.degrees(np.arcsin(vector[1])))


def turned(job, rotation):
    array = {"points": rotation.apply(job.array.places()).tolist(), "element": job.array.element}
    array["normals"] = rotation.apply(job.array.sites().normals.copy()).tolist()
    return design(array, {"shape": job.target.shape, "look": bearing(rotation.apply(job.look))}, job.method.name)


@examples(1)
@example((0, 0, 90), {"lattice": "triangular"}, "cosine")
@given(
    st.tuples(st.integers(-170, 170), st.integers(-80, 80), st.sampled_from([0, 0, 30, 90])),
    st.sampled_from([{}, {"lattice": "triangular"}, {"outline": "ellipse"}]),
    st.sampled_from(["cosine", "isotropic"]),
)
def test_a_turned_panel_has_the_figures_of_the_same_panel_lying_flat(angles, kind, element):
    array = {"grid": {"columns": 7, "rows": 6, "dx": 0.5, "dy": 0.55, **kind}, "element": element}
    flat = synthesize(job := design(array, {"shape": "taylor", "look": at(20, -10)}))
    other = synthesize(turned(job, Rotation.from_euler("YXZ", angles, degrees=True)))
    assert np.abs(other.weights) == pytest.approx(np.abs(flat.weights), abs=1e-6)
    for name in FIGURES:
        assert getattr(other.metrics, name) == pytest.approx(getattr(flat.metrics, name), abs=2e-3), name


@pytest.mark.parametrize("method", ["qp", "optimal"])
def test_the_methods_solve_a_wall_as_they_do_a_floor(method):
    flat = synthesize(job := design(grid(6, element="cosine"), {"shape": "chebyshev", "look": at(15, 5)}, method))
    wall = synthesize(turned(job, Rotation.from_euler("Y", 90, degrees=True)))
    assert wall.metrics.peak_sidelobe_db == pytest.approx(flat.metrics.peak_sidelobe_db, abs=0.05)


def station(depth, **keys):
    places = design(grid(6)).array.places()
    places[:, 2] = np.random.default_rng(0).uniform(0, depth, 36)
    return {"points": places.tolist(), **keys}


def test_small_heights_leave_a_station_judged_in_front():
    assert solve(station(0.04)).metrics.peak_sidelobe_db < -12
    assert solve(station(0.2)).metrics.peak_sidelobe_db > -3 < solve(station(0.04, view="all")).metrics.peak_sidelobe_db
    assert solve(station(0.2, view="front")).metrics.peak_sidelobe_db < -11


def test_a_target_behind_an_uneven_panel_is_solved_all_round_unless_the_view_is_stated():
    target = {"nulls": [cone(170, 0, 3, -20)]}
    assert solve(station(0.04), target).metrics.null_levels_db[0] > -6
    with pytest.raises(InputError, match="none of it lies in front"):
        design(station(0.04, view="front"), target)


def test_a_lobe_exactly_opposite_the_beam_counts():
    result = solve({"cylinder": {"columns": 8, "rows": 4, "radius": 10, "step_deg": 2.86, "dy": 0.5}})
    front, back = sizes(result.design, result.weights, towards([0, 180], 0))
    assert result.metrics.peak_sidelobe_db == pytest.approx(20 * np.log10(back / front), abs=1e-3)
    assert "choose the cosine element" in result.warnings[0].message


def test_a_lobe_on_the_horizon_counts_wherever_it_lies():
    for tilt in (0, 1e-4, -1e-3, 0.1):
        result = solve(grid(5, 4), {"shape": "chebyshev", "look": at(-45, tilt)})
        assert result.metrics.peak_sidelobe_db == pytest.approx(result.level_db([90, tilt]), abs=0.01)


def test_a_shoulder_that_a_cut_from_the_peak_shows_as_a_lobe_counts():
    array = {"cylinder": {"columns": 29, "rows": 2, "radius": 4.615, "step_deg": 6.207, "dy": 0.5}, "element": "cosine"}
    result = solve(array, {"shape": "chebyshev", "look": at(-6.7, 4.6)})
    way = np.linspace(result.metrics.peak, towards(-16.55, 14.4), 300)
    found = 20 * np.log10(sizes(result.design, result.weights, way / np.linalg.norm(way, axis=1)[:, None]))
    assert found.min() < found[-1] - 2 and found[-1] - found[0] <= result.metrics.peak_sidelobe_db < -16


def test_the_skirt_of_a_curved_fan_is_no_lobe():
    array = {"cylinder": {"columns": 31, "rows": 1, "radius": 14.8, "step_deg": 1.94, "dy": 0.5}, "element": "cosine"}
    assert solve(array, {"shape": "chebyshev", "look": at(-23.5, 8)}).metrics.peak_sidelobe_db < -21


def test_a_wide_cylinder_of_cosine_elements_has_its_peak():
    array = {"cylinder": {"columns": 48, "rows": 1, "radius": 12, "step_deg": 2.4, "dy": 0.5}, "element": "cosine"}
    result = solve(array)
    place = towards(*result.metrics.sidelobe_deg)
    lobe, top = sizes(result.design, result.weights, np.array([place, [0, 0, 1]]))
    assert result.metrics.pointing_error_deg == 0
    assert result.metrics.peak_sidelobe_db == pytest.approx(20 * np.log10(lobe / top), abs=1e-6)


def test_elements_that_face_away_are_left_off_by_a_levelled_shape_or_on_request():
    facing = design(array := cylinder(30, 1)).array.sites().normals[:, 2] > 0
    for target, wanted in (({"shape": "taylor"}, facing), ({"facing_only": True}, facing), ({}, facing | True)):
        assert (np.abs(solve(array, target).weights) > 0).tolist() == wanted.tolist()


def test_a_tiny_ring_has_close_elements_and_no_grating_lobe():
    result = solve({"rings": [{"count": 6, "radius": 0.03}]}, {"look": at(40, 0)})
    assert "close-elements" in codes_of(result) and not result.metrics.grating_lobes_deg
    assert "Elements 2 and 3" in solve({"positions": [0, 0.5, 0.51, 1]}).warnings[0].message
    assert not solve(uniform(4, 0.3)).warnings


@pytest.mark.parametrize("roll_deg", [90, 70, -70])
@pytest.mark.parametrize("outline", ["rectangle", "ellipse"])
def test_a_triangular_grid_on_its_side_is_split_in_azimuth(roll_deg, outline):
    lattice = {"columns": 8, "rows": 6, "dx": 0.5, "dy": 0.55, "lattice": "triangular", "outline": outline}
    job = turned(design({"grid": lattice}, {"shape": "difference"}), Rotation.from_euler("Z", roll_deg, degrees=True))
    moments = synthesize(job).weights @ job.array.places()
    assert abs(moments[0]) > 1.5 * abs(moments[1])


def test_the_peak_of_a_fan_beam_is_the_top_of_its_ridge():
    array = {
        "cylinder": {"columns": 29, "rows": 2, "radius": 33.232, "step_deg": 0.862, "dy": 0.5},
        "element": "cosine",
    }
    result = solve(array, {"look": at(13, 14.3), "shape": "taylor", "sidelobe_db": -20})
    az, el = np.meshgrid(np.linspace(12.7, 12.85, 151), np.linspace(9.5, 10.5, 201))
    top = sizes(result.design, result.weights, towards(az, el).reshape(-1, 3)).argmax()
    assert result.metrics.peak_el_deg == pytest.approx(el.flat[top], abs=0.03)
