"""EN 1990 Annexes D7 and D8: their statistics, the plausible true values of these, and the means over specimens."""

from math import exp, log, sqrt

import numpy as np
import pytest
from scipy import stats

from phical.calibration import groups
from phical.calibration.en1990 import En1990, slope_error
from phical.calibration.en1990_d7 import En1990D7
from phical.calibration.factors import Method
from phical.calibration.format import Plausible
from phical.calibration.groups import Group, Sensitivity, Summary
from phical.calibration.sgst import Sgst
from phical.result import say

NAMED = En1990(variables={"fy": {"cov": 0.06, "mean_over_nominal": 1.2}})
LOGNORMAL = En1990D7(distribution="lognormal")


def group_of(tested, predicted=1, series=None):
    tested, predicted = np.broadcast_arrays(np.array(tested, dtype=float), np.array(predicted, dtype=float))
    return Group.of(groups.Tests(tested, predicted, series and np.array(series)), slice(None))


def summary(*rows):
    return Summary.of([Group(*row) for row in rows])


@pytest.mark.parametrize(
    ("material", "own", "keys"),
    [
        ({"v_m": 0.1, "m_m": 1.2}, {}, {"v_j": (0.1, 0.025), "mean_over_nominal": 1.2}),
        ({"v_f": 0.1, "f_m": 0.9}, {}, {"v_j": (0.055, 0.1), "mean_over_nominal": 0.9}),
        ({"m_m": 1.5, "f_m": 0.5}, {}, {"mean_over_nominal": 0.75}),
        ({"v_m": 0.1}, {"v_j": (0.2,)}, {"v_j": (0.2,)}),
        ({"v_m": 0.1}, {"variables": {"fy": {}}}, {"variables": {"fy": {}}}),
    ],
)
def test_material_and_fabrication_are_two_basic_variables(material, own, keys):
    assert En1990.following(material, own) == keys


@pytest.mark.parametrize(("n", "v_rt"), [(0, np.nan), (1, 0.05)])
def test_v_rt_needs_only_a_specimen(n, v_rt):
    found = En1990(v_j=(0.03, 0.04)).combined(summary((n, 1.1, np.nan)), "columns")
    assert found["v_rt_en1990"] == pytest.approx(v_rt, nan_ok=True)


def test_with_no_scatter_at_all_the_design_value_is_b():
    assert En1990(v_j=()).factors(summary((5, 1.1, 0)))["r_d_en1990"] == pytest.approx([1.1])


def test_the_slope_errs_apart_from_the_mean_as_its_weights_differ_from_equal():
    """b − P_m is Σ w P, with w = r_t²/Σ r_t² − 1/n, and its variance is w'Cw for the correlations C of the tests."""
    predicted, codes = np.array([1.0, 2, 3, 4, 5, 6]), [0, 0, 1, 1, 2, 2]
    # The mean squares are 0.08 between and 0.02 within, so the intraclass correlation is 0.6.
    group = group_of(predicted * [0.9, 1.1, 1.1, 1.3, 1.3, 1.5], predicted, codes)
    w = predicted**2 / 91 - 1 / 6
    correlations = 0.4 * np.eye(6) + 0.6 * np.equal.outer(codes, codes)
    assert slope_error(group, False) == pytest.approx(sqrt(w @ w))
    assert slope_error(group, True) == pytest.approx(sqrt(w @ correlations @ w))
    assert slope_error(Group(6, 1.1, 0.1), False) == 0


def test_plausible_slopes_scatter_about_the_plausible_mean_and_apart_in_each_bin():
    """The weights of b are 0.2 and 0.8, so b − P_m has 0.3 √2 of the sd of P."""
    bins, own = [group_of([1.8, 4.4], [2, 4])] * 2, summary(*[(2, 1.06, 0.14)] * 2)
    b, q_delta = En1990().plausible(own, Plausible(bins, summary(*[(2, 1.2, 0.3)] * 2), False, 0))[1:]
    expected = 0.14 * sqrt(log(1 + 0.25**2) / log(1.02))
    assert q_delta == pytest.approx([expected] * 2)
    assert np.median(b, axis=0) == pytest.approx([1.06 * 1.2] * 2)
    assert np.log(b).std(axis=0) == pytest.approx([0.3 * sqrt(2) * expected] * 2, rel=1e-3)
    assert abs(np.corrcoef(np.log(b).T)[0, 1]) < 0.05


def gamma_m_star(b, q_delta, n, v_rt, nominal):
    q = np.sqrt(np.log(exp(q_delta**2) + v_rt**2))
    k_dn = stats.t.ppf(0.999, n - 1) * sqrt(1 + 1 / n)
    return nominal / b * np.exp((3.04 * np.log1p(v_rt**2) + k_dn * q_delta**2) / q + q**2 / 2)


def with_sensitivity(n):
    v_rt, nominal = np.linspace(0.02, 0.2, n), 0.8 + 0.01 * np.cos(np.arange(n))
    order = np.random.default_rng(0).permutation(n)
    return groups.Tests(np.ones(n), np.ones(n), None, Sensitivity(v_rt[order], nominal[order]))


@pytest.mark.parametrize("weighting", ["columns", "statistics"])
def test_with_named_variables_a_row_is_the_mean_over_its_specimens(weighting):
    tests = with_sensitivity(20)
    bins = [Group.of(tests, slice(5)), Group.of(tests, slice(5, 20))]
    first, second = (1.0, 0.08, 5), (1.2, 0.04, 15)
    if weighting == "statistics":
        first = second = (1.15, 0.05, 20)
    each = np.where(np.arange(20) < 5, *(gamma_m_star(*s, *tests.sensitivity) for s in (first, second)))
    found = NAMED.columns(bins, summary((5, 1.0, 0.08), (15, 1.2, 0.04)), weighting)
    assert found["gamma_m_star_en1990"] == pytest.approx(each.mean(), rel=1e-9)


@pytest.mark.parametrize(("n", "error"), [(16, 1e-9), (41, 2e-4)])
def test_draws_may_take_like_specimens_together(n, error):
    tests, draws = with_sensitivity(n), Summary(np.array([n]), np.array([[1.0], [1.2]]), np.full((2, 1), 0.1))
    found = NAMED.columns([Group.of(tests, slice(None))], draws, "columns")["gamma_m_star_en1990"]
    expected = [gamma_m_star(b, 0.1, n, *tests.sensitivity).mean() for b in (1.0, 1.2)]
    assert found == pytest.approx(expected, rel=error)


def test_an_empty_bin_has_no_factor_and_named_variables_are_stated():
    assert np.isnan(Method(Sgst(), (NAMED,)).row([Group(0, np.nan, np.nan)])["gamma_m_en1990"])
    assert "fy V = 0.06, X_m/X_n = 1.2" in say(NAMED.describe(), "en")
    assert "prediction over 1.25" in say(En1990(mean_over_nominal=1.25).describe(), "en")


@pytest.mark.parametrize(
    ("group", "expected"),
    [
        (group_of([2, 8]), (2, 4, sqrt(2) * log(2))),
        (group_of([3]), (1, 3, np.nan)),
        (Group(1, 3, np.nan), (1, 3, np.nan)),
        (Group(5, 40, 30), (5, 40 / 1.25, sqrt(2 * log(1.25)))),
    ],
)
def test_a_lognormal_property_has_a_median_and_an_sd_of_its_logarithm(group, expected):
    found = LOGNORMAL.statistics(group)
    assert (found.n, found.p_m, found.sigma_p) == pytest.approx(expected, nan_ok=True)


def test_a_plausible_lognormal_law_has_the_plausible_mean_and_sd():
    group, true = Group(5, 40, 30), summary((5, 50, 10))
    drawn, own = Plausible([group], true, False, 0), Summary.of([LOGNORMAL.statistics(group)])
    n, median, s_ln = LOGNORMAL.plausible(own, drawn)
    mean, variance = stats.lognorm.stats(s_ln, scale=median)
    assert np.ravel([n, mean, variance]) == pytest.approx([5, 50, 100])
    assert En1990D7().plausible(own, drawn) is true


@pytest.mark.parametrize(
    ("keys", "row", "expected"),
    [
        ({"v_min": 0.05}, (3, 200, 4), (200 - 33.7, np.nan, 0.05)),
        ({"v_min": 0.01}, (4, 200, 4), (200 - 4 * 2.63, 200 - 4 * 11.4, 0.02)),
        ({}, (2, 200, 40), (np.nan, np.nan, 0.2)),
        ({"v_known": 0.05}, (1, 200, np.nan), (200 - 23.1, 200 - 43, 0.05)),
        ({"v_known": 0.05}, (0, np.nan, np.nan), (np.nan, np.nan, np.nan)),
    ],
)
def test_a_normal_property_by_tables_d1_and_d2(keys, row, expected):
    """For one test and a known V, Table D2 prints 4.36, from a fractile of 3.09; 3.04 gives 4.30."""
    found = En1990D7(**keys).combined(summary(row), "columns")
    assert [found[f"{name}_en1990"] for name in ("x_k", "x_d", "v_x")] == pytest.approx(
        expected, rel=1e-3, nan_ok=True
    )


def test_d7_states_its_law_and_where_v_comes_from():
    known, found = (say(each.describe(), "en") for each in (En1990D7(v_known=0.07), LOGNORMAL))
    assert "m (1 − k V), with V = 0.07 known" in known
    assert "sd(ln X)), with V from the tests but at least 0.1," in found


def test_a_lone_specimen_keeps_its_slope_under_either_weighting():
    lone = Group.of(with_sensitivity(3), slice(1))
    assert NAMED.columns([lone], summary((1, 1.1, np.nan)), "statistics")["b_en1990"] == 1.1
