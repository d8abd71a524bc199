import pytest

from engine import InputError
from tests.support import design, uniform


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (uniform(4, roll_deg=[10]), "1 angle is given for 4 elements"),
        (uniform(1, roll_deg=[10, 20]), "2 angles are given for 1 element$"),
        (uniform(4, subarray_size=[2, 1], subarray_feed=[[1, 0]]), "1 share is given, and the largest subarray has 2"),
        ({"points": [[0, 0], [1, 0]], "normals": [[0, 0, 1]]}, "1 normal is given for 2 points"),
    ],
)
def test_a_list_of_the_wrong_length_is_counted_in_good_grammar(array, words):
    with pytest.raises(InputError, match=words):
        design(array)
