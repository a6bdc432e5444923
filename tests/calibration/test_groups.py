import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phical.calibration.groups import Group, bin_index, moments, pool, split, without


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


@pytest.mark.filterwarnings("error")
def test_the_tolerance_at_an_edge_is_relative_and_each_edges_own():
    near, far = 1 + 5e-13, 1 + 5e-12
    x = np.array([1e3 / far, 1e3 / near, 2e3 * near, 2e3 * far, 1e300])
    assert bin_index(x, [1e3, 2e3, np.inf]).tolist() == [-1, 0, 0, 1, 1]
    assert bin_index(np.array([-5e-13, 0]), [0, 1e6]).tolist() == [-1, 0]
    assert bin_index(np.array([-1e300, 0, 1e-300]), [-np.inf, 0, 1]).tolist() == [0, 0, 1]


def test_a_long_file_is_binned_to_its_end():
    x = np.random.default_rng(0).uniform(0, 3, 140_000)
    assert np.array_equal(bin_index(x, [0, 1, 2, 3]), np.floor(x))


@pytest.mark.parametrize("size", [3, 9, 2**15 + 1])
def test_split_keeps_each_codes_rows_in_order(size):
    parts = split(np.tile([size - 1, 0, -1, 0], 20), size)
    assert len(parts) == size
    assert (parts[-1].tolist(), parts[0].tolist()) == (list(range(0, 80, 4)), list(range(1, 80, 2)))
    assert sum(map(len, parts)) == 60


@pytest.mark.parametrize(
    ("values", "expected"),
    [([], (0, np.nan, np.nan)), ([1.5], (1, 1.5, np.nan)), ([1.0, 5.0], (2, 3, 8**0.5))],
)
@pytest.mark.filterwarnings("error")
def test_the_smallest_groups(values, expected):
    assert moments(np.array(values)) == pytest.approx(expected, nan_ok=True)
    pooled = pool([Group(1, value, np.nan) for value in values])
    assert (pooled.n, pooled.p_m, pooled.sigma_p) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("taken", [1, 3, 4])
def test_a_group_without_a_part_has_the_statistics_of_the_rest(taken):
    values = np.array([0.8, 1.4, 1.0, 1.3, 1.1])
    part, rest = values[:taken] - values.mean(), values[taken:]
    found = without(Group(*moments(values)), *np.array([[taken], [part.sum()], [part @ part]]))
    sd = statistics.stdev(rest) if len(rest) > 1 else np.nan
    assert np.ravel(found) == pytest.approx([len(rest), rest.mean(), sd], nan_ok=True)


def test_rounding_gives_no_scatter_to_the_last_specimen_left():
    assert np.isnan(without(Group(2, 1.0, 0.1415), *np.array([[1], [0.1], [0.01]])).sigma_p).all()
