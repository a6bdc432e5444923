import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from phical.errors import InputError
from phical.reliability import (
    BoundedExtreme,
    Exponential,
    Frechet,
    Gumbel,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
    form,
    power_moments,
    sample,
)

PAIRS = {
    "normal": (Normal, stats.norm(5, 2), {}),
    "lognormal": (Lognormal, stats.lognorm(0.4, scale=3), {}),
    "gumbel": (Gumbel, stats.gumbel_r(10, 2), {}),
    "frechet": (Frechet, stats.invweibull(5, 1, 2), {"lower": 1}),
    "weibull": (Weibull, stats.weibull_min(3, 0, 2), {}),
    "bounded": (BoundedExtreme, stats.weibull_max(4, 9, 2), {"upper": 9}),
    "uniform": (Uniform, stats.uniform(2, 5), {}),
    "exponential": (Exponential, stats.expon(1, 3), {}),
}


@pytest.mark.parametrize(("law", "reference", "bounds"), PAIRS.values(), ids=PAIRS)
def test_each_law_matches_scipy_out_to_twelve_sds(law, reference, bounds):
    u = np.linspace(0, 12, 25)
    variable = law(mean=reference.mean(), sd=reference.std(), **bounds)
    np.testing.assert_allclose(variable.from_standard(-u), reference.ppf(ndtr(-u)), rtol=1e-8)
    # scipy's weibull_max rounds its upper tail away; its mirror image does not.
    upper = 9 - stats.weibull_min.ppf(ndtr(-u), 4, 0, 2) if law is BoundedExtreme else reference.isf(ndtr(-u))
    np.testing.assert_allclose(variable.from_standard(u), upper, rtol=1e-8)
    by_cov = law(mean=reference.mean(), cov=reference.std() / reference.mean(), **bounds)
    assert by_cov.fractile(0.05) == pytest.approx(reference.ppf(0.05))


@pytest.mark.parametrize(("law", "reference", "bounds"), PAIRS.values(), ids=PAIRS)
def test_an_sd_of_zero_is_a_constant(law, reference, bounds):
    np.testing.assert_allclose(law(mean=3, sd=0, **bounds).from_standard([-8, 0, 8]), 3)


@pytest.mark.parametrize("law", [stats.gamma(3, scale=2), stats.t(5), stats.gumbel_r(loc=[1, 2])])
def test_frozen_scipy_laws_reach_beta_twelve(law):
    limit = law.isf(ndtr(-12))
    np.testing.assert_allclose(form(lambda x, c: c - x, {"x": law, "c": limit}).beta, 12, atol=1e-5)


def test_scipy_random_variables_are_accepted():
    assert form(lambda x: 7 - x, {"x": stats.Normal(mu=1, sigma=2)}).beta == pytest.approx(3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Normal(1), "either sd or cov"),
        (lambda: Normal(1, -1), "sd must be 0 or more"),
        (lambda: Normal(np.nan, 1), "mean must be finite"),
        (lambda: Normal("a", 1), "must be a number"),
        (lambda: Normal(0, cov=0.1), "differ from 0"),
        (lambda: Normal([1, 2], [1, 2, 3]), "one batch"),
        (lambda: Lognormal(-1, 1), "above 0"),
        (lambda: Uniform(2, 1), "at least lower"),
        (lambda: Uniform(1), "lower and upper"),
        (lambda: BoundedExtreme(5, 1, upper=4), "below the upper"),
        (lambda: Normal(0, 1).fractile(1), "between 0 and 1"),
        (lambda: sample({"x": stats.norm(0, -1)}, 1), '"x"'),
        (lambda: power_moments(1, 1, 2.5), "whole number"),
    ],
)
def test_bad_parameters_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("n", range(1, 7))
def test_power_moments_match_scipy(n):
    law = stats.norm(1.5, 0.4)
    expected = law.moment(n), np.sqrt(law.moment(2 * n) - law.moment(n) ** 2)
    assert power_moments(1.5, 0.4, n) == pytest.approx(expected)


def test_power_moments_survive_a_tiny_sd():
    assert power_moments(1, 1e-9, 3)[1] == pytest.approx(3e-9, rel=1e-9, abs=0)


def test_samples_have_the_correlation_that_was_asked_for():
    variables = {"a": Gumbel(10, 3), "k": 2.0, "b": Uniform(0, 1), "c": Lognormal(1, 0.5)}
    x = sample(variables, 200_000, correlation={("a", "b"): 0.7, ("c", "a"): -0.4})
    matrix = np.corrcoef([x["a"], x["b"], x["c"]])
    np.testing.assert_allclose(matrix[np.triu_indices(3, 1)], [0.7, -0.4, 0], atol=0.006)
    assert (x["k"] == 2).all()


@pytest.mark.parametrize(
    ("correlation", "message"),
    [
        ({("a", "d"): 0.1}, "not a variable"),
        ({("a", "b"): 1.5}, "between -1 and 1"),
        ({("a", "b"): 0.1, ("b", "a"): 0.1}, "twice"),
        ({("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "c"): -0.9}, "contradict"),
        (np.eye(2), "3 by 3"),
    ],
)
def test_bad_correlations_are_named(correlation, message):
    with pytest.raises(InputError, match=message):
        sample(dict.fromkeys("abc", Normal(0, 1)), 1, correlation=correlation)


def test_a_mean_and_sd_in_a_tuple_are_not_taken_for_a_batch():
    with pytest.raises(InputError, match=r'Variable "r": give a law'):
        sample({"r": (300, 30)}, 1)
