import numpy as np
import pytest

from phical import AnalysisError
from phical.calibration.fitting import fit_curve

X = np.random.default_rng(0).uniform(0.7, 1.5, 300)
NOISE = np.random.default_rng(1).lognormal(0, 0.05, 300)


def fit(strengths, units, bounds=(0, 3)):
    return fit_curve(
        lambda p: strengths * X ** p[0], np.array([0.64]), np.array([bounds], dtype=float), units, seed=0
    )


def test_an_exponent_is_the_slope_of_the_regression_in_logs():
    strengths = 1.2 * X**-0.9 * NOISE
    found = fit(strengths, np.arange(300))
    assert found.parameters[0] == pytest.approx(-np.polyfit(np.log(X), np.log(strengths), 1)[0], abs=1e-4)
    assert found.v_p_held_out == pytest.approx(0.05, abs=0.006)


def test_holding_out_whole_series_shows_a_trend_that_is_only_a_difference_between_them():
    series = np.digitize(X, [0.9, 1.1, 1.3])
    strengths = NOISE * np.array([1.0, 1.3, 1.3, 1.0])[series]
    assert (
        fit(strengths, series, (-3, 3)).v_p_held_out
        > 1.5 * fit(strengths, np.arange(300), (-3, 3)).v_p_held_out
    )


def test_a_parameter_on_its_bound_is_marked():
    found = fit(X**-0.9 * NOISE, np.arange(300), (0, 0.7))
    assert (found.parameters[0], found.at_bound[0]) == (0.7, True)


def test_one_series_cannot_be_held_out():
    with pytest.raises(AnalysisError, match="too few"):
        fit(NOISE, np.zeros(300, dtype=int))
