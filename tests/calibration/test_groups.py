import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phical.calibration.groups import Group, bin_index, moments, pool


@pytest.mark.parametrize("step", [0.1, 0.2])
@pytest.mark.parametrize("x", [0.6, 3 * 0.2, 6 * 0.1])
def test_a_value_on_an_edge_is_in_the_bin_that_ends_there(step, x):
    edges = np.arange(0, 1.01, step)
    assert edges[bin_index(np.array([x]), edges)[0] + 1] == pytest.approx(0.6)


def test_the_first_bin_has_its_lower_edge_and_nothing_outside_is_binned():
    assert list(bin_index(np.array([0, 1, 1.000001, 2, 2.000001, -1e-9, np.nan]), [0, 1, 2])) == [
        0,
        0,
        1,
        1,
        -1,
        -1,
        -1,
    ]


@given(st.lists(st.lists(st.floats(0.5, 2), max_size=6), min_size=1, max_size=5))
def test_summaries_pool_to_the_statistics_of_all_their_specimens(parts):
    parts = [*parts, [0.9, 1.1]]
    pooled, values = (
        pool([Group(*moments(np.array(part))) for part in parts]),
        [x for part in parts for x in part],
    )
    assert (pooled.n, pooled.p_m, pooled.sigma_p) == pytest.approx(
        (len(values), statistics.mean(values), statistics.stdev(values))
    )
