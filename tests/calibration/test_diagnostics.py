import numpy as np
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS

from benchmarks.coverage import false_trends, numbered
from phical.calibration.diagnostics import trend, trend_of_bins
from phical.calibration.groups import Group, Summary, moments


def test_specimens_and_their_summaries_give_the_trend_that_statsmodels_finds():
    rng, middles = np.random.default_rng(0), np.array([0.2, 0.5, 0.6, 1.1])
    bins = [rng.normal(1 + 0.1 * x, 0.2 * x, n) for x, n in zip(middles, (8, 20, 5, 12), strict=True)]
    x, y = np.repeat(middles, list(map(len, bins))), np.concatenate(bins)
    fit = OLS(y, np.column_stack([np.ones_like(x), x])).fit(cov_type="HC3", use_t=True)
    expected = (fit.params[1], fit.pvalues[1])
    assert trend(x, y)[:2] == pytest.approx(expected)
    found = trend_of_bins(middles, Summary.of([Group(*moments(ratios)) for ratios in bins]))
    assert found[:2] == pytest.approx(expected)


def test_the_error_by_series_is_that_of_refitting_without_each():
    rng, series = np.random.default_rng(0), numbered([9, 4, 6, 3, 5])
    x, y = series + rng.random(len(series)), rng.normal(size=len(series))
    slope = np.polyfit(x, y, 1)[0]
    error = np.linalg.norm([np.polyfit(x[series != i], y[series != i], 1)[0] - slope for i in range(5)])
    assert trend(x, y, series)[:2] == pytest.approx((slope, 2 * stats.t.sf(abs(slope) / error, 4)))


@pytest.mark.parametrize("count", [3, 4, 5, 15])
def test_series_in_their_own_ranges_are_seldom_taken_for_a_trend(count):
    assert false_trends([12] * count, 0.7, 500) <= 0.08


def test_a_trend_that_every_series_shows_is_found_but_two_series_cannot_judge():
    x = np.tile(np.linspace(0, 1, 10), 4)
    y = 0.3 * x + np.random.default_rng(0).normal(0, 0.05, 40)
    assert trend(x, y, numbered([10] * 4)).p_value < 0.05
    assert np.isnan(trend(x, y, numbered([20] * 2)).p_value)
