"""What becomes of the rolls when the elements change."""

import numpy as np
import pytest

from engine.design import Sheet, with_changes, with_layout, with_rolls, with_sequential_rotation
from tests.sky import cylinder, grid, rings
from tests.support import design, uniform


@pytest.mark.parametrize(("sense", "start"), [(1, 0), (1, 45), (-1, 0)])
@pytest.mark.parametrize(
    ("array", "changes"),
    [
        (grid(4), {"array.grid.columns": 7, "array.grid.rows": 5}),
        (grid(4, 1), {"array.grid.rows": 2}),
        (grid(6), {"array.grid.outline": "ellipse"}),
        (cylinder(4, 2), {"array.cylinder.rows": 3}),
        (uniform(5), {"array.count": 8}),
        (rings(1), {"array.rings": rings(2)["rings"]}),
    ],
)
def test_a_sequential_rotation_is_continued(array, changes, sense, start):
    def rotated(job):
        return with_rolls(job, start + sense * with_sequential_rotation(job).array.rolls_deg())

    grown, afresh = with_changes(rotated(design(array)), changes), rotated(with_changes(design(array), changes))
    assert grown.array.rolls_deg() == pytest.approx(afresh.array.rolls_deg())


def test_a_list_of_one_roll_is_continued():
    job = design(uniform(3, element="patch", roll_deg=[45, 45, 45]))
    assert with_changes(job, {"array.count": 5}).array.roll_deg == (45,) * 5


def test_a_point_that_is_moved_keeps_its_roll():
    job = with_layout(with_sequential_rotation(design(rings(1))), "points")
    assert Sheet().moved(job, [2], np.array([0.2, 0.1])).array.roll_deg == job.array.roll_deg
