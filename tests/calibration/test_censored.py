"""The normal law of ratios of which some are lower bounds."""

import numpy as np
import pytest
from scipy import stats

from phical.calibration.censored import censored_normal


@pytest.mark.parametrize(("n", "cut", "scale"), [(12, 1.1, 1), (400, 0.9, 1), (60, 1.3, 1e-5)])
def test_the_censored_fit_agrees_with_scipy(n, cut, scale):
    values = np.random.default_rng(n).normal(1.1, 0.15, n)
    bounds, values = values > cut, np.minimum(values, cut)
    expected = stats.norm.fit(stats.CensoredData.right_censored(values, bounds))
    assert np.divide(censored_normal(scale * values, bounds), scale) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("unit", [1e-15, 1, 1e15])
@pytest.mark.parametrize(
    ("failed", "passed"),
    [([1, 2], []), ([1, 2], [1.5]), ([1, 1.001], [3] * 200), ([1, 1.001], [0.01] * 200), ([1, 2, 4], [90])],
)
def test_the_likelihood_is_level_at_the_estimate(failed, passed, unit):
    """Cohen's (1950) two equations, with the hazard of the normal law at each bound."""
    values = unit * np.array(failed + passed, dtype=float)
    mean, sd = censored_normal(values, np.arange(len(values)) >= len(failed))
    z, at = np.split((values - mean) / sd, [len(failed)])
    hazard = np.exp(stats.norm.logpdf(at) - stats.norm.logsf(at))
    assert sd > 0
    assert (z.sum() + hazard.sum(), z @ z + hazard @ at) == pytest.approx((0, len(failed)), abs=1e-9)


@pytest.mark.parametrize("failed", [[], [1.0], [0.3, 0.1 * 3]])
def test_an_estimate_needs_two_failures_that_differ(failed):
    values = np.array([*failed, 1.2, 1.4])
    assert censored_normal(values, values > 1.1) is None
