"""What a row of factors holds beside φ: the further formats, their intervals, and the draws that other analyses take."""

import numpy as np
import pytest

from phical.calibration import groups
from phical.calibration.aisi import Aisi
from phical.calibration.en1990 import En1990
from phical.calibration.en1990_d7 import En1990D7
from phical.calibration.factors import Method
from phical.calibration.groups import Group
from phical.calibration.lrfd import Lrfd
from phical.calibration.material import Material
from phical.calibration.sgst import Sgst

RATIOS = np.array([0.9, 1.1, 1.1, 1.3, 1.3, 1.5])


def group_of(ratios, series=None):
    return Group.of(groups.Tests(np.array(ratios), np.ones(len(ratios)), series), slice(None))


@pytest.mark.parametrize(
    ("series", "by_series"), [(None, False), ([0] * 6, False), ([0, 0, 1, 1, 2, 2], True)]
)
def test_draws_are_by_series_where_those_can_be_judged(series, by_series):
    group = group_of(RATIOS, series and np.array(series))
    drawn = Method(Sgst(), seed=7).plausible([group])
    assert (drawn.groups, drawn.by_series, drawn.seed) == ([group], by_series, 7)


def test_a_property_is_judged_by_its_tested_values_and_a_model_by_its_ratios():
    tests = groups.Tests(100 * RATIOS, np.full(6, 50.0))
    row = Method(Sgst(), (En1990D7(v_known=0.1), En1990())).row([Group.of(tests, slice(None))])
    assert (row["x_k_en1990"], row["b_en1990"]) == pytest.approx((120 * (1 - 0.164 * np.sqrt(7 / 6)), 2.4))


def test_a_further_formats_interval_reaches_a_factor_that_one_series_pulls_away():
    ratios = np.concatenate([np.linspace(1.49, 1.51, 400), np.linspace(0.99, 1.01, 20)])
    row = Method(Sgst(), (Lrfd(),)).row([group_of(ratios, np.maximum(np.arange(420) - 399, 0))])
    assert row["phi_lrfd_series_low"] < row["phi_lrfd_series_high"] == row["phi_lrfd"]


def test_an_interval_that_reaches_a_thousand_times_its_factor_has_no_upper_end():
    for sd, bounded in ((0.25, True), (0.5, False)):
        row = Method(Sgst(), (En1990(),)).row([Group(4, 1, sd)])
        assert 1 < row["gamma_m_en1990_low"] < row["gamma_m_en1990"]
        assert np.isfinite(row["gamma_m_en1990_high"]) == bounded


@pytest.mark.parametrize(("weighting", "x_k"), [("columns", np.nan), ("statistics", 1 - 0.164 * 1.5)])
def test_no_average_includes_a_further_factor_that_is_no_answer(weighting, x_k):
    """V is 0.6 in three tests, where k_n is 3.37; the mean V of 0.15 in 1,000 has a k_n near 1.64."""
    bins = [Group(3, 1, 0.6), Group(997, 1, 148.2 / 997)]
    row = Method(Sgst(), (En1990D7(),)).row(bins, weighting)
    assert row["x_k_en1990"] == pytest.approx(x_k, abs=2e-3, nan_ok=True)


def test_a_cov_is_a_fraction_under_one():
    assert Material(v_m=0.99).given == {"v_m": 0.99}
    with pytest.raises(ValueError, match="under 1"):
        Material(v_m=1)


def test_a_group_is_of_like_specimens_unless_it_is_known_to_be_mixed():
    assert Method(Sgst(), (Aisi(route="tests"),)).row([group_of(RATIOS)])["r_n_aisi"] == pytest.approx(1.2)


@pytest.mark.parametrize("rest", [[], [Group(50, 1, 0.1)]])
def test_a_further_factor_of_exactly_zero_is_no_answer(rest):
    row = Method(Sgst(), (En1990D7(v_known=1 / (3.04 * np.sqrt(1.5))),)).row([Group(2, 1, 0.1), *rest])
    assert np.isnan(row["x_d_en1990"]) and row["x_k_en1990"] > 0
