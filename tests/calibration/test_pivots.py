"""The plausible statistics behind each interval, against the laws that they should follow."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from phical.calibration import groups, intervals, random_effects, series
from phical.calibration.aisi import Aisi
from phical.calibration.en1990 import En1990
from phical.calibration.factors import Method
from phical.calibration.groups import Group, Summary
from phical.calibration.intervals import bounds
from phical.calibration.random_effects import Layout
from phical.calibration.sgst import Sgst

ENDS = np.array([0.05, 0.95])
UNEVEN = {0: [0.9, 1.0, 1.3], 2: [1.2, 1.4], 3: [0.8], 5: [1.0, 1.1, 1.3, 1.4], 6: [1.5, 1.2]}


@pytest.fixture(autouse=True)
def unwidened(monkeypatch):
    """The closed forms are those of the pivot before it is widened."""
    monkeypatch.setattr(random_effects, "WIDENING", 1.0)


def bins_of(*bins):
    """Each bin is given as its ratios by series."""
    rows = [
        (i, code, ratio) for i, part in enumerate(bins) for code in part for ratio in np.ravel(part[code])
    ]
    index, codes, ratios = map(np.array, zip(*rows, strict=True))
    tests = groups.Tests(ratios, np.ones(len(ratios)), codes)
    return [Group.of(tests, np.flatnonzero(index == i)) for i in range(len(bins))]


def draws_of(*bins):
    return random_effects.plausible(Layout.of(bins_of(*bins)), 0)


def sd_interval(sd, freedom):
    return pytest.approx(sd * np.sqrt(freedom / stats.chi2.isf(ENDS, freedom)), rel=0.01)


def test_an_interval_leaves_five_per_cent_on_each_side():
    assert bounds(np.arange(100.0)[::-1]) == (4.5, 94.5)


@pytest.mark.parametrize(("sd", "v"), [(0.5, 0.4), (0.625, 0.5), (0.9, 0.5)])
def test_the_errors_are_those_of_a_law_halfway_to_the_lognormal(sd, v):
    """Beyond a CoV of 0.5 the shape stays as it is."""
    n, draws = 40, intervals.plausible(Summary.of([Group(40, 1.25, sd)]), 0)
    skewness, kurtosis = np.array(stats.lognorm.stats(np.sqrt(np.log1p(v**2)), moments="sk")) / 2
    variance = 2 / (n - 1) + kurtosis / n
    sigma = draws.sigma_p[:, 0]
    sd_score = stats.norm.ppf(stats.chi2.cdf(2 / variance * (sd / sigma) ** 2, 2 / variance))
    mean_score = (1.25 - draws.p_m[:, 0]) * np.sqrt(n) / sigma
    rho = skewness / np.sqrt(n * variance)
    assert sd_score.var() == pytest.approx(1, abs=1e-3)
    assert np.cov(sd_score, mean_score) == pytest.approx(np.array([[1, rho], [rho, 1]]), abs=3e-3)


def test_a_plausible_mean_stays_positive_and_the_seed_settles_the_draws():
    summary = Summary.of([Group(2, 2.0, 0.9), Group(3, 2.0, 0.9)])
    assert intervals.plausible(summary, 0).p_m.min() == pytest.approx(2e-6)
    assert draws_of({0: 1.0, 1: 3.0}).p_m.min() == pytest.approx(2e-6)
    assert not np.array_equal(intervals.plausible(summary, 0).p_m, intervals.plausible(summary, 1).p_m)


def test_a_bins_sd_follows_partly_its_own_error_and_partly_the_common_one():
    errors = np.array([[0.5, 1.5], [2.0, 2.0], [1.6, 0.8]])
    own = (np.array([[1.25], [2.0], [1.0]]) / errors) ** 0.6
    expected = own / np.array([[1.25], [2.0], [1.0]]) / np.median(own @ [0.25, 0.75])
    assert intervals.sd_scale(errors, np.array([2.0, 6.0])) == pytest.approx(expected)
    assert intervals.sd_scale(np.full((3, 2), 4.0), np.zeros(2)) == pytest.approx(0.25)


def test_the_pivot_of_krishnamoorthy_and_mathew_by_plain_sampling():
    rng, parts = np.random.default_rng(0), [np.array(ratios) for ratios in UNEVEN.values()]
    means = np.array([part.mean() for part in parts])
    between = 5 * means.var() / rng.chisquare(4, 100_000)
    within = sum(len(part) * part.var() for part in parts) / rng.chisquare(12 - 5, 100_000)
    sigma = np.sqrt(between + (1 - np.mean([1 / len(part) for part in parts])) * within)
    draws = draws_of(UNEVEN)
    assert bounds(draws.sigma_p[:, 0]) == pytest.approx(np.quantile(sigma, ENDS), rel=0.015)
    assert bounds(draws.p_m[:, 0]) == pytest.approx(
        stats.t.interval(0.9, 4, means.mean(), stats.sem(means)), abs=2e-3
    )


@pytest.mark.parametrize(
    ("first", "second"),
    [([1.0, 1.3, 1.2], [1.1, 1.15, 1.2, 1.1, 1.0]), ([1.0, 1.1, 1.05], [0.9, 1.0, 1.1, 1.3])],
)
def test_bins_with_no_series_in_common_give_welchs_interval(first, second):
    """Its degrees of freedom are the fewer of those with the bins' own scatter and with equal scatter."""
    k, variances = (
        np.array([len(first), len(second)]),
        np.array([np.var(first, ddof=1), np.var(second, ddof=1)]),
    )
    w = k / k.sum()
    freedom = min((w**2 * v / k).sum() ** 2 / ((w**2 * v / k) ** 2 / (k - 1)).sum() for v in (variances, 1))
    expected = stats.t.interval(0.9, freedom, np.mean(first + second), np.sqrt((w**2 * variances / k).sum()))
    draws = draws_of(dict(enumerate(first)), dict(enumerate(second, 10)))
    assert bounds(draws.p_m @ w) == pytest.approx(expected, abs=6e-4)


def test_widening_scales_the_normal_scores(monkeypatch):
    monkeypatch.setattr(random_effects, "WIDENING", 1.2)
    means = np.linspace(0.9, 1.3, 8)
    expected = means.std(ddof=1) * np.sqrt(7 / stats.chi2.isf(stats.norm.cdf(1.2 * stats.norm.ppf(ENDS)), 7))
    assert bounds(draws_of(dict(enumerate(means))).sigma_p[:, 0]) == pytest.approx(expected, rel=5e-3)


def test_a_bin_that_repeats_anothers_series_adds_nothing():
    means = np.array([1.0, 1.1, 1.15, 1.3])
    draws = draws_of(dict(enumerate(means)), dict(enumerate(2 * means)))
    assert bounds(draws.p_m.mean(axis=1)) == pytest.approx(
        stats.t.interval(0.9, 3, 1.5 * means.mean(), 1.5 * stats.sem(means)), abs=3e-3
    )
    assert bounds(draws.sigma_p[:, 1]) == sd_interval(2 * means.std(ddof=1), 3)


def test_the_errors_of_two_bins_scatter_are_as_alike_as_their_series():
    """For many series, ln(s/σ) is normal with a variance of 1/(2ν)."""
    first, other = np.random.default_rng(0).normal(1, 0.1, (2, 200))
    second = first + other
    logs = np.log(draws_of(dict(enumerate(first)), dict(enumerate(second))).sigma_p)
    apart = 0.6**2 * 2 * (1 - np.corrcoef(first, second)[0, 1]) / (2 * 199)
    assert np.var(logs[:, 0] - logs[:, 1]) == pytest.approx(apart, rel=0.06)


def test_a_bin_of_one_series_borrows_the_scatter_between_the_others():
    means = np.linspace(0.9, 1.3, 8)
    draws = draws_of(dict(enumerate(means)), {9: [1.0, 1.0]})
    assert bounds(draws.sigma_p[:, 1]) == sd_interval(means.std(ddof=1), 7)
    draws = draws_of(dict.fromkeys(range(40), 1.0), {40: [1.0, 1.1, 1.3, 1.2, 0.8]})
    assert bounds(draws.sigma_p[:, 1]) == sd_interval(np.std([1.0, 1.1, 1.3, 1.2, 0.8], ddof=1), 4)


def test_the_share_between_uneven_series_is_the_intraclass_correlation():
    parts = {0: [0.9, 1.0, 0.95], 2: [1.2, 1.4], 3: [0.8]}
    f, typical = stats.f_oneway(*parts.values()).statistic, (6 - 14 / 6) / 2
    assert series.share_between(*bins_of(parts)) == pytest.approx((f - 1) / (f + typical - 1))
    assert series.share_between(*bins_of({0: [1.0, 2.0], 1: [1.1, 2.0]})) == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("parts", [{0: [1.0, 1.2]}, {0: 1.0, 1: 1.2}, {0: [1.0, 1.0], 1: [1.0, 1.0]}])
def test_no_share_without_scatter_both_within_and_between(parts):
    assert np.isnan(series.share_between(*bins_of(parts)))


def test_leaving_out_each_series():
    present, sizes, rest = series.leave_out(bins_of(UNEVEN))
    ratios = pd.Series(UNEVEN).explode().astype(float)
    expected = [ratios.drop(code).agg(["count", "mean", "std"]) for code in UNEVEN]
    assert (present.tolist(), sizes.tolist()) == (list(UNEVEN), [3, 2, 1, 4, 2])
    assert np.hstack(rest) == pytest.approx(np.array(expected), rel=1e-12)


def test_sums_by_series_are_the_same_to_the_last_digit_in_any_order():
    ratios = np.random.default_rng(0).lognormal(0, 0.3, (3, 500))
    forwards, backwards = (
        series.sums_by_series(*bins_of(dict(enumerate(r)))) for r in (ratios, ratios[:, ::-1])
    )
    assert np.array_equal(forwards, backwards)
    assert forwards[1] == pytest.approx((ratios - ratios.mean()).sum(axis=1), rel=1e-10)


def test_a_row_by_series_names_its_intervals_and_stops_them_at_zero():
    method = Method(Sgst(k_r=(1.65, 2.0, 8.0)), (Aisi(),))
    row = method.row(bins_of({0: [1.0, 1.1], 1: [1.3, 1.4]}))
    assert (row["n_series"], row["phi_series_low"]) == (2, 0)
    assert row["gamma_b_k2_series_low"] * row["phi_k2_series_high"] == pytest.approx(1.15 * 0.78)
    assert np.isnan([row["gamma_b_series_high"], row["phi_k8_series_low"], row["phi_k8_series_high"]]).all()


@pytest.mark.parametrize(("rows", "n"), [([(1, 1.2, np.nan)], 1), ([(1, 1.2, np.nan), (1, 1.1, np.nan)], 0)])
@pytest.mark.filterwarnings("error")
def test_lone_specimens_have_no_phi(rows, n):
    row = Method(Sgst(), (Aisi(),)).row([Group(*each) for each in rows])
    assert row["n"] == n
    assert np.isnan([row["phi"], row["phi_low"], row["phi_aisi"]]).all()


def test_weighted_statistics_survive_a_bin_whose_own_phi_is_negative():
    phi = 1.15 * (1 - 1.65 * np.sqrt(0.11**2 + 0.05**2 + 0.18**2))
    row = Method(Sgst()).row([Group(2, 1, 0.9), Group(18, 1, 0.1)], "statistics")
    assert row["phi"] == pytest.approx(phi)


def test_a_layout_holds_each_bins_own_series():
    first, lone, whole = bins = bins_of({0: [1.0, 1.2], 1: 1.5}, {2: [0.8, 1.0]}, UNEVEN)
    layout = Layout.of([first, lone])
    assert layout.centre == pytest.approx([1.3, 0.9])
    assert layout.gaps == pytest.approx(np.array([[-0.2, 0], [0.2, 0], [0, 0]]))
    assert layout.squares == pytest.approx([0.02, 0.02])
    assert series.leave_out([lone, whole])[1].tolist() == [3, 4, 1, 4, 2]
    assert np.isnan(Method(Sgst()).row(bins)["series_share"])


def test_two_series_have_one_degree_of_freedom():
    draws = draws_of({0: 1.0, 1: 1.02})
    assert bounds(draws.p_m[:, 0]) == pytest.approx(stats.t.interval(0.9, 1, 1.01, 0.01), abs=2e-3)
    assert Method(Sgst()).row(bins_of({0: 1.0, 1: 1.02}))["phi_series_low"] > 0
    # Equal means leave the scatter within, of which they hold (1/2 + 1/1) / 2.
    assert bounds(draws_of({0: [0.9, 1.1], 1: 1.0}).sigma_p[:, 0]) == sd_interval(np.sqrt(0.02 / 4), 1)
    sigma = draws_of({0: 1.0, 1: 1.2}, {0: 1.0, 1: 1.6}).sigma_p
    assert sigma[:, 1] == pytest.approx(3 * sigma[:, 0])


def test_the_scatter_within_series_errs_apart_in_each_bin_and_is_pooled_by_its_freedom():
    wide = dict.fromkeys(range(30), (0.9, 1.1))
    freedom = np.array([30.0, 2.0])
    errors = np.sqrt(np.random.default_rng(0).chisquare(freedom, (50_000, 2)) / freedom)
    expected = np.quantile(0.1 * intervals.sd_scale(errors, freedom), ENDS, axis=0)
    sigma = draws_of(wide, dict.fromkeys(range(2), (0.9, 1.1))).sigma_p
    assert np.quantile(sigma, ENDS, axis=0) == pytest.approx(expected, rel=0.03)
    assert bounds(sigma[:, 0]) == pytest.approx(tuple(expected[:, 0]), rel=0.006)


@pytest.mark.parametrize("values", [[1.0, 1.4], [1.0, 1.4, 1.1, 1.7]])
def test_the_jackknife_of_a_mean_is_students_interval(values):
    left_out = (sum(values) - np.array(values)) / (len(values) - 1)
    assert series.jackknife_margin(left_out) == pytest.approx(
        stats.t.ppf(0.95, len(values) - 1) * stats.sem(values)
    )
    assert np.isnan(series.jackknife_margin(left_out[:1]))


def test_a_phi_of_exactly_zero_is_no_answer():
    method = Method(Sgst(v_m=0, v_f=0, k_r=(2.0,)))
    assert np.isnan(method.point([Group(5, 1, 0.5)], "statistics")["phi"])
    assert np.isnan(method.point([Group(5, 1, 0.5), Group(5, 1, 0.1)])["phi"])


def test_a_factor_that_overflows_is_no_answer():
    row = Method(Sgst(), (En1990(),)).row([Group(4, 1e-310, 1e-311)])
    assert np.isnan(row["gamma_m_star_en1990"])


def test_the_error_of_an_sd_follows_chi_square_into_both_tails():
    z = np.sort(intervals.scores(0, 0)[0])[[0, -1]]
    expected = np.sqrt(stats.chi2.ppf(stats.norm.cdf(z), 5) / 5)
    assert intervals.sd_error(z, 5.0) == pytest.approx(expected, rel=1e-4)


def test_the_bin_with_the_scatter_sets_the_common_error():
    """Beside a bin with almost none, it has the interval that it would have alone."""
    alone, beside = (
        intervals.plausible(Summary.of([Group(5, 1, 0.1), *rest]), 0) for rest in ([], [Group(50, 1, 1e-9)])
    )
    assert beside.sigma_p[:, 0] == pytest.approx(alone.sigma_p[:, 0], rel=1e-5)


def test_no_two_errors_share_their_draws(monkeypatch):
    """Three bins have one error of the mean, and one each between and within their series."""
    taken = []
    monkeypatch.setattr(random_effects, "scores", lambda *key: taken.append(key) or intervals.scores(*key))
    draws_of(UNEVEN, UNEVEN, UNEVEN)
    assert len(set(taken)) == len(taken) == 7


@pytest.mark.parametrize("unit", [1e-100, 1e100])
def test_the_draws_by_series_scale_with_the_unit(unit):
    bins = UNEVEN, {0: [1.0, 1.1], 2: 1.5, 7: 0.9}
    scaled = draws_of(*({code: unit * np.array(ratios) for code, ratios in part.items()} for part in bins))
    assert np.allclose(np.divide(scaled[1:], unit), draws_of(*bins)[1:])


def test_a_series_of_one_test_adds_no_weight_to_the_scatter_within():
    thin = dict.fromkeys(range(30), 1.0) | {30: (0.9, 1.1)}
    freedom, sds = np.array([8.0, 1.0]), np.sqrt([0.01, 0.02])
    errors = np.sqrt(np.random.default_rng(0).chisquare(freedom, (50_000, 2)) / freedom)
    expected = np.quantile(sds[0] * intervals.sd_scale(errors, freedom * sds)[:, 0], ENDS)
    sigma = draws_of(dict.fromkeys(range(4), (0.9, 1.0, 1.1)), thin).sigma_p
    assert bounds(sigma[:, 0]) == pytest.approx(expected * np.sqrt(2 / 3), rel=0.02)
