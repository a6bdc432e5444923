import numpy as np
import pytest

from phical.calibration.diagnostics import trend, trend_of_bins
from phical.calibration.groups import Group, Summary, moments


def test_summaries_give_the_trend_that_statsmodels_finds_in_their_specimens():
    rng, middles = np.random.default_rng(0), np.array([0.2, 0.5, 0.6, 1.1])
    bins = [rng.normal(1 + 0.1 * x, 0.2 * x, n) for x, n in zip(middles, (8, 20, 5, 12), strict=True)]
    expected = trend(np.repeat(middles, list(map(len, bins))), np.concatenate(bins))
    found = trend_of_bins(middles, Summary.of([Group(*moments(ratios)) for ratios in bins]))
    assert found[:2] == pytest.approx(expected[:2])
