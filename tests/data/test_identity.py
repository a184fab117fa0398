import numpy as np
import pytest

from greednet.data.identity import find_names


@pytest.mark.parametrize(
    ("wanted", "given", "places"),
    [
        (["7", "ann"], [3, 7], [1, -1]),
        ([100000, 7], ["7.0", "1e+05"], [1, 0]),
        (["007", "7e2"], [7, 700], [-1, -1]),
        ([7, "7"], ["7"], [-1, 0]),
        ([7], ["7", "7.0"], [-1]),
        ([("row", 7), ("column", 7)], ["column:7", "row:7"], [1, 0]),
        ([("row", 7), ("column", 7), ("column", 8)], [8, 7], [-1, -1, 0]),
        (["row:7", "ann"], [7], [-1, -1]),
    ],
)
def test_names_are_found_in_another_spelling_unless_that_is_ambiguous(wanted, given, places):
    assert find_names(wanted, given).tolist() == places


def test_sides_tell_tagged_names_apart():
    found = find_names([("row", 7), ("column", 7)], ["7"], given_sides=np.array([1]))
    assert found.tolist() == [-1, 0]
