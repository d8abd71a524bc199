import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, load_design, save_design, synthesize
from engine.design.array_edits import with_changes
from engine.design.element_edits import Sheet, with_grouped
from engine.design.layout_edits import layout_losses, with_layout, with_points
from engine.design.new_regions import NEW_REGIONS, with_region
from engine.design.sky_edits import with_way
from tests.sky import at, beam, cone, cylinder, grid, rings, scattered
from tests.support import design, pencil, uniform


def polygon(*corners):
    return {"polygon": [{"u": float(u), "v": float(v)} for u, v in corners], "level_db": -30}


@pytest.mark.parametrize(
    ("array", "target", "method", "words"),
    [
        (grid(129), {}, "taper", "limit of 16,384"),
        (rings(13), {}, "optimal", "up to 512"),
        ({"points": [[0, 0], [1, 0], [0, 0]]}, {}, "taper", "elements 1 and 3 are coincident"),
        ({"points": [[0, 0], [1, 0]], "normals": [[0, 0, 1], [0, 0, 0]]}, {}, "taper", "normal of element 2 is zero"),
        (grid(4), {"nulls": [polygon((0.5, 0), (0.7, 0.2), (0.7, 0), (0.5, 0.2))]}, "qp", "crossed"),
        (grid(4), {"nulls": [cone(180, 0, 10, -30)]}, "qp", "empty"),
        (grid(4), {"nulls": [cone(2, 0, 5, -30)]}, "qp", "null lies on the beam"),
        (grid(4), {"look_deg": 80}, "taper", "for line arrays"),
        (grid(4), {"nulls": [{"at_deg": 30}]}, "taper", "for line arrays"),
        (uniform(4), {"look": at(0, 0)}, "taper", "this array is a line"),
        (grid(4), {"look": {"u": 0.9, "v": 0.9}}, "taper", "beyond the horizon"),
        (grid(4, subarrays=[[1, 2], [2, 3]]), {}, "taper", "element 2 is listed twice"),
    ],
)
def test_a_refusal_names_its_cause(array, target, method, words):
    with pytest.raises(InputError, match=words):
        synthesize(design(array, target, method))


@given(st.lists(st.floats(0.05, 0.3), min_size=3, max_size=12), st.floats(0, 6))
def test_a_polygon_that_goes_once_round_is_never_called_crossed(radii, start):
    corners = np.array(radii) * np.exp(1j * (start + 2 * np.pi * np.arange(len(radii)) / len(radii))) + 0.5
    job = design(grid(4), {"nulls": [polygon(*zip(corners.real, corners.imag, strict=True))]})
    assert job.patch(job.target.nulls[0]).covers(np.array([[0.5, 0, 0.75**0.5], [0, 0, 1]])).tolist() == [True, False]


@pytest.mark.parametrize("way", ["az_el", "theta_phi", "uv"])
@pytest.mark.parametrize(
    "array", [grid(4, subarray_size=[2, 1]), rings(1), cylinder(3, 2), scattered(5, 2) | {"subarrays": [[1, 4]]}]
)
def test_a_saved_design_keeps_every_region_as_it_was_written(array, way, tmp_path):
    job = design(
        array,
        {"look": at(5, 3), "second_look": at(-9, 0), "difference_plane": "elevation"},
        sweep={"az_deg": [0, 9], "el_deg": [0, 0], "step_deg": 3},
    )
    for name in NEW_REGIONS:
        job = with_region(job, name)
    save_design(written := with_way(job, way), tmp_path / "a.toml")
    assert load_design(tmp_path / "a.toml") == written and written.target.look.way == way
    assert written.look == pytest.approx(job.look, abs=1e-7)


def test_a_line_becomes_a_grid_with_its_beam_and_says_what_is_lost():
    line = design(uniform(9, failed=[2]), pencil(70, 10, -20))
    assert layout_losses(line, "grid") == ["mask", "switched-off elements"] and layout_losses(line, "positions") == []
    assert with_layout(line, "grid").target.look.pair == (20, 0)
    assert with_layout(with_layout(line, "rings"), "spacing").look_deg == pytest.approx(70)


def test_an_element_turns_as_it_is_moved_round_a_cylinder():
    job = design(cylinder(3, 1), beam(0, 0, 40, -10))
    moved = Sheet.of(job.array).moved(job, [2], np.array([2.4 * np.radians(8), 0.1])).array
    facing = [np.sin(np.radians(20)), 0, np.cos(np.radians(20))]
    assert moved.normals[2] == pytest.approx(facing) and moved.points[2] == pytest.approx(
        2.4 * np.array(facing) + [0, 0.1, 0]
    )


def test_grouping_takes_elements_out_of_their_subarrays():
    job = design(grid(2, 3, subarray_size=[1, 3]))
    assert with_grouped(job, [0, 1], True).array.subarrays == ((1, 2), (3, 5), (4, 6))
    assert with_grouped(job, [0, 2], False).array.subarrays == ((2, 4, 6),)


def test_a_failed_element_and_a_subarray_keep_their_places_as_the_array_changes():
    job = design(grid(6, 4, failed=[8], subarrays=[[1, 7]]))
    wider = with_changes(job, {"array.grid.columns": 7, "array.grid.rows": 5}).array
    assert (wider.failed, wider.subarrays) == ((9,), ((1, 8),))
    reversed_ = with_points(job, job.array.places()[::-1]).array
    assert (reversed_.failed, reversed_.subarrays) == ((17,), ((24, 18),))
    assert with_points(job, job.array.places()[1:]).array.failed == (7,)
