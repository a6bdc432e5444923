"""The checks on a factor's evidence, against scipy and at the least evidence that each accepts."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import normal_ad

from phical.calibration import groups
from phical.calibration.aisi import correlation
from phical.calibration.diagnostics import (
    anderson_darling,
    anderson_darling_tail,
    law_fits,
    phi_without_each,
    shifted_edges,
    trend,
    trend_of_bins,
)
from phical.calibration.groups import Group, Summary
from phical.calibration.sgst import Sgst

Y = np.array([1.0, 1.3, 1.2, 1.6])


def group_of(tested, predicted):
    return Group.of(
        groups.Tests(np.array(tested, dtype=float), np.array(predicted, dtype=float)), slice(None)
    )


def test_a_trend_needs_four_specimens_at_three_places():
    x = np.array([0.0, 1, 1, 3])
    assert trend(x, Y).residuals == pytest.approx(Y - np.polyval(np.polyfit(x, Y, 1), x))
    assert trend(np.arange(3.0), Y[:3]) is None
    assert trend(np.array([0.0, 0, 1, 1]), Y) is None
    assert trend(x, np.full(4, 1.1))[:2] == (0, 1)


def test_a_trend_of_summaries_needs_three_bins():
    bins = [Group(5, p_m, 0.1) for p_m in (1.0, 1.2, 1.4)]
    assert trend_of_bins(np.arange(3.0), Summary.of(bins)).slope == pytest.approx(0.2)
    assert trend_of_bins(np.arange(2.0), Summary.of(bins[:2])) is None


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(("x", "judged"), [([0.0, 1, 2, 3], True), ([0.0, 2, 3, 3], False)])
def test_three_series_judge_a_trend_unless_one_holds_all_of_it(x, judged, unit):
    assert np.isfinite(trend(unit * np.array(x), Y, np.array([0, 0, 1, 2])).p_value) == judged


def test_the_two_laws():
    ratios = np.random.default_rng(0).lognormal(0.2, 0.3, 200)
    fits, logs = law_fits(ratios), np.log(ratios)
    laws = {
        "normal": stats.norm(ratios.mean(), ratios.std()),
        "lognormal": stats.lognorm(logs.std(), 0, np.exp(logs.mean())),
    }
    for name, values in (("normal", ratios), ("lognormal", logs)):
        assert fits[name].log_likelihood == pytest.approx(laws[name].logpdf(ratios).sum())
        assert fits[name].p_value == pytest.approx(normal_ad(values)[1])
        assert fits[name].below.tolist() == [
            (stats.zmap(values, values, ddof=1) < z).sum() for z in (-1.6449, -2.3263)
        ]


def test_a_law_needs_eight_specimens_that_differ():
    ratios = np.array([0.8, 0.9, 0.9, 1, 1, 1, 1.1, 1.1])
    assert law_fits(ratios)["normal"].below.tolist() == [1, 0]
    assert law_fits(ratios[:7]) == law_fits(np.ones(8)) == {}


def test_phi_without_each_specimen():
    rests = [np.delete(Y, i) for i in range(4)]
    expected = [
        1.15 * p.mean() * (1 - 1.65 * np.sqrt(0.0146 + stats.variation(p, ddof=1) ** 2)) for p in rests
    ]
    assert phi_without_each(group_of(Y, [1] * 4), Sgst()) == pytest.approx(expected)


def test_inner_edges_move_by_a_share_of_the_narrower_bin():
    expected = [[0, 2 + 2 * s, 6 + s, 7 + s, 15 + 8 * s, np.inf] for s in (-0.25, -0.1, 0.1, 0.25)]
    assert np.array(shifted_edges([0, 2, 6, 7, 15, np.inf])) == pytest.approx(np.array(expected))
    assert shifted_edges([-np.inf, 1, np.inf])[0][1] == 1
    assert shifted_edges([0, 4, 8])[0].tolist() == [0, 3, 8]


@pytest.mark.parametrize("unit", [1e-15, 1, 1e15])
@pytest.mark.parametrize(
    ("tested", "predicted", "c_c"),
    [
        ([1, 3, 2], [2, 4, 6], 0.5),
        ([3, 2, 1], [1, 2, 3], -1),
        ([2, 2, 2], [1, 2, 3], 0),
        ([1, 2, 3], [2, 2, 2], np.nan),
        ([1, 2], [1, 2], np.nan),
    ],
)
def test_the_correlation_of_tested_with_predicted(tested, predicted, c_c, unit):
    group = group_of(unit * np.array(tested), unit * np.array(predicted))
    assert correlation([group]) == pytest.approx(c_c, nan_ok=True)


def test_anderson_darling_is_that_of_statsmodels_in_each_of_its_ranges():
    rng = np.random.default_rng(1)
    samples = [rng.lognormal(0, sd, n) for sd in (0.01, 0.3, 1) for n in (8, 30, 300) for _ in range(8)]
    statistics, expected = zip(*map(normal_ad, samples), strict=True)
    assert set(np.digitize(statistics, [0.2, 0.34, 0.6, 13])) == set(range(5))
    assert list(map(anderson_darling, samples)) == pytest.approx(expected, rel=1e-6, abs=0)


def test_the_ranges_of_anderson_darling_meet_where_those_of_statsmodels_do(monkeypatch):
    """So many values leave the statistic unmodified."""
    many = np.broadcast_to(0.0, 10**17)
    for a in (0.2, 0.34, 0.6, 13, 13.5):
        monkeypatch.setitem(normal_ad.__globals__, "anderson_statistic", lambda *_, a=a, **__: a)
        assert anderson_darling_tail(a) == pytest.approx(normal_ad(many)[1], rel=1e-9, abs=0)


def test_rounding_neither_takes_a_correlation_past_one_nor_loses_a_small_scatter():
    for x in np.random.default_rng(0).uniform(1, 2, (20, 3)):
        assert 1 - 1e-12 < correlation([group_of(3 * x, x)]) <= 1
        assert -1 <= correlation([group_of(3 - x, x)]) < -1 + 1e-12
    tested, predicted = np.array([1.0, 4, 2]), np.array([2.0, 4, 7])
    expected = stats.pearsonr(tested, predicted).statistic
    assert correlation([group_of(1e9 + tested, 1e9 + predicted)]) == pytest.approx(expected)
