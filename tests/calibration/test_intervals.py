"""Coverage of the 90 % intervals, by simulation from known laws."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.coverage import (
    OF_FORMATS,
    SIDE_BY_SIDE,
    UNEVEN,
    UNEVEN_SDS,
    coverage,
    crossed,
    format_scores,
    nested,
    numbered,
    pooled,
    score,
)
from phical.calibration import groups, random_effects, series
from phical.calibration.en1990 import En1990
from phical.calibration.factors import Method
from phical.calibration.groups import Group
from phical.calibration.intervals import bounds
from phical.calibration.sgst import Sgst

METHOD = Method(Sgst())


@pytest.mark.parametrize("law", ["normal", "lognormal"])
@pytest.mark.parametrize("n", [5, 20, 200])
def test_coverage(law, n):
    assert 0.87 <= coverage(law, 0.1, n, 6000, every=16) <= 0.93


def group_of(ratios, codes):
    return Group.of(groups.Tests(np.asarray(ratios), np.ones(len(ratios)), np.asarray(codes)), slice(None))


@pytest.mark.parametrize(
    ("design", "share"),
    [
        (pooled([20] * 3), 0),
        (pooled([100] + [5] * 5), 0.7),
        (crossed([8] * 9, [36] * 2), 0.7),
        (crossed(UNEVEN, UNEVEN, UNEVEN_SDS), None),
    ],
)
def test_coverage_with_series_and_uneven_bins(design, share):
    found = score(design, share, 300)  # A standard error of 1.7 % widens the limits of 87 and 8 %.
    assert 0.85 <= found.holds <= 0.97
    assert found.above <= 0.09
    assert found.given > 0.95


def test_series_that_differ_only_in_their_means_give_students_interval_of_the_mean():
    means = np.array([1.0, 1.1, 1.15, 1.3])
    layout = random_effects.Layout.of([group_of(np.repeat(means, [9, 2, 3, 2]), numbered([9, 2, 3, 2]))])
    draws = random_effects.plausible(layout, 0)
    z, error = stats.norm.ppf(0.95), stats.sem(means)
    level = stats.t.cdf((bounds(draws.p_m[:, 0])[1] - means.mean()) / error, 3)
    assert np.median(draws.p_m) == pytest.approx(means.mean(), abs=1e-3)
    assert 0.95 < level < 0.965  # Student's 95 %, a little widened.
    tails = stats.norm.cdf(np.array([z, -z]) * random_effects.WIDENING)
    expected = np.sqrt(3 * means.var(ddof=1) / stats.chi2.ppf(tails, 3))
    assert bounds(draws.sigma_p[:, 0]) == pytest.approx(expected, rel=5e-3)


def test_the_share_between_series_is_that_of_the_analysis_of_variance():
    row = METHOD.row([group_of([0.9, 1.1, 1.1, 1.3, 1.3, 1.5], [0, 0, 1, 1, 2, 2])])
    assert row["series_share"] == pytest.approx((0.08 - 0.02) / (0.08 + 0.02))


def test_the_interval_holds_phi_when_one_series_pulls_it_from_the_others():
    codes = numbered([400] + [2] * 30)
    ratios = np.where(codes == 0, 1.4, 1) + np.random.default_rng(0).normal(0, 0.02, len(codes))
    row = METHOD.row([group_of(ratios, codes)])
    assert row["phi_series_low"] < row["phi_series_high"] == row["phi"]


def test_bins_of_one_series_each_have_no_interval_by_series():
    assert score(nested([20] * 6, [20] * 6), 0.3, 3).given == 0
    assert score(nested([10] * 10, [40, 40, 10, 10]), 0.3, 3).given == 1


def test_bins_err_independently_so_four_alike_halve_the_interval():
    one, four = (METHOD.row([Group(500, 1.1, 0.1)] * count) for count in (1, 4))
    assert four["phi_high"] - four["phi_low"] == pytest.approx(
        (one["phi_high"] - one["phi_low"]) / 2, rel=0.05
    )


def test_specimens_and_their_summary_give_the_same_row():
    ratios = np.array([0.93, 1.02, 1.08, 1.15, 1.31])
    row = METHOD.row([Group.of(groups.Tests(ratios, np.ones(5)), slice(None))])
    assert row == pytest.approx(METHOD.row([Group(5, ratios.mean(), ratios.std(ddof=1))]))
    assert row["gamma_b_high"] * row["phi_low"] == pytest.approx(1 / 1.0624, abs=1e-4)


def test_the_jackknife_of_a_mean_gives_students_margin():
    values = np.array([1.0, 1.1, 1.15, 1.3])
    margin = series.jackknife_margin((values.sum() - values) / 3)
    assert margin == pytest.approx(stats.t.ppf(0.95, 3) * stats.sem(values))


NAMED = {"variables": (En1990(variables={"x": {"cov": 0.1}}), "gamma_m_star_en1990")}


@pytest.mark.parametrize("factors", [*SIDE_BY_SIDE, NAMED], ids=lambda factors: next(iter(factors)))
@pytest.mark.parametrize("case", ["20", "15 series of 12; 30 %"])
def test_coverage_of_the_further_formats(factors, case):
    for found in format_scores(list(factors.values()), *OF_FORMATS[case], 80):
        assert 0.8 <= found.holds <= 0.98 and found.given == 1
