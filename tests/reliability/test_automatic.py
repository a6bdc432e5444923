"""`auto` on shapes that defeat one method or another, each with a closed form or a one-dimensional integral."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from phical.errors import AnalysisError
from phical.reliability import Exponential, Normal, Uniform, auto

STANDARD = Normal(0, 1)


def average(given):
    x = np.linspace(-10, 10, 100_001)
    return np.trapezoid(given(x) * stats.norm.pdf(x), x)


def solve(g, n, law=STANDARD, **options):
    return auto(lambda **x: g(np.array(list(x.values()))), {f"x{i}": law for i in range(n)}, **options)


SHAPES = {
    "series": (lambda x: 4.5 - x.max(0), 20, STANDARD, 1 - ndtr(4.5) ** 20),
    "parallel": (lambda x: 1.5 - x.min(0), 5, STANDARD, ndtr(-1.5) ** 5),
    "three of ten": (lambda x: 2.5 - np.sort(x, 0)[-3], 10, STANDARD, stats.binom.sf(2, 10, ndtr(-2.5))),
    "sphere": (lambda x: stats.chi2.isf(1e-6, 10) - (x**2).sum(0), 10, STANDARD, 1e-6),
    "beta 12": (lambda x: 24 - x.sum(0), 4, STANDARD, ndtr(-12)),
    "100 variables": (lambda x: 50 - x.sum(0), 100, STANDARD, ndtr(-5)),
    "exponentials": (lambda x: x.sum(0) - 8, 20, Exponential(1), stats.gamma.cdf(8, 20)),
    "misleading slope": (
        lambda x: np.minimum(1000 * (4.5 - x[0]), 5 - x[1]),
        20,
        STANDARD,
        ndtr(-4.5) + ndtr(-5),
    ),
    "oscillating": (
        lambda x: 5 + np.sin(10 * x[0]) - x[1],
        2,
        STANDARD,
        average(lambda x: ndtr(-5 - np.sin(10 * x))),
    ),
    "island": (lambda x: (x[0] - 3) ** 2 + (x[1] - 2) ** 2 - 0.04, 2, STANDARD, stats.ncx2.cdf(0.04, 2, 13)),
    "band": (lambda x: abs(x[0] - 4) - 0.01, 2, STANDARD, ndtr(-3.99) - ndtr(-4.01)),
    "step": (lambda x: np.where(x[0] > 4.5, -1.0, 1.0), 3, STANDARD, ndtr(-4.5)),
    "corner of a cube": (lambda x: x.sum(0) - 0.02, 3, Uniform(0, 1), 0.02**3 / 6),
    "likely": (lambda x: x[0] - 1, 2, STANDARD, ndtr(1)),
}


@pytest.mark.parametrize(("g", "n", "law", "pf"), SHAPES.values(), ids=SHAPES)
def test_the_shape_does_not_matter(g, n, law, pf):
    result = solve(g, n, law)
    assert result.cov <= 0.02
    assert result.pf == pytest.approx(pf, rel=0.08, abs=0)


def test_markov_chains_take_over_when_importance_sampling_cannot_cover_the_domain():
    result = solve(lambda x: 5 - abs(x).max(0), 50, cov=0.03)
    assert result.pf == pytest.approx(100 * ndtr(-5), rel=0.1)
    assert "Subset simulation" in result.account.en


def test_nearly_certain_failure_still_has_an_accurate_beta():
    assert solve(lambda x: x[0] - 5, 2).beta == pytest.approx(-5, abs=0.02)


@pytest.mark.parametrize("g", [lambda x: x[0] - 10, lambda x: -1 - x[0] ** 2])
def test_failure_that_is_certain_to_rounding_gives_a_bound(g):
    result = solve(g, 2)
    assert result.bound == "lower" and 0.999 < result.pf < 1


def test_a_missed_cov_is_an_error():
    with pytest.raises(AnalysisError, match="Raise max_evaluations"):
        solve(lambda x: 4 - x[0], 2, cov=1e-4, max_evaluations=300_000)


def test_a_probability_below_the_range_of_floats_is_an_error():
    with pytest.raises(AnalysisError, match=r"β = 50\.0"):
        solve(lambda x: 50 - x[0], 2)
