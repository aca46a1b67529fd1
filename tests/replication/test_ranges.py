import math

import numpy as np
import pytest

from malaria.replication import ranges

CELL = """
b = 0.8  # net coverage; range [0, 1]
rate: float = 1 / 70  # per year; range (0, inf)
paths = 500  # of the ensemble; whole, range [1, 1e5]
shares = [0.1, 0.2]  # one a village; range [0, 1)
free = 3  # a rate in [0, 1], said in passing
"""


@pytest.mark.parametrize(
    ("name", "inside", "outside"),
    [
        ("b", [0, 1, np.float64(0.5)], [-1e-9, 1.01, math.nan, "0.5", None, True]),
        ("rate", [1e-300, 1e300], [0, math.inf]),
        ("paths", [1, 100_000, np.int64(5)], [0, 2.5, 100_001]),
        ("shares", [[0, 0.5]], [[0.5, 1]]),
        ("free", [3, "anything"], []),
    ],
)
def test_a_stated_range_is_held(name, inside, outside):
    stated = ranges.stated([CELL])
    for value in inside:
        ranges.refuse_outside({name: value}, stated)
    for value in outside:
        with pytest.raises(ValueError, match=f"^{name} is .*outside its range"):
            ranges.refuse_outside({name: value}, stated)


def test_a_range_that_is_edited_in_a_live_notebook_counts():
    assert 2 in ranges.stated([CELL, "b = 2  # widened; range [0, 5]"])["b"]
