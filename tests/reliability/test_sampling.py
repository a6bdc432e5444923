import tracemalloc

import numpy as np
import pytest
from scipy.special import ndtr

from phical.errors import AnalysisError, InputError
from phical.reliability import Lognormal, Normal, auto, importance_sampling, monte_carlo, subset_simulation

XY = dict.fromkeys("xy", Normal(0, 1))
SAMPLERS = [monte_carlo, importance_sampling, subset_simulation, auto]


def parabola(x, y):
    return 3 - x - 0.5 * y**2


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_both_design_points_count_and_the_seed_decides(sampler):
    first, again, other = (sampler(parabola, XY, seed=seed) for seed in (1, 1, 2))
    assert first.pf == pytest.approx(0.02978, rel=4 * first.cov)
    assert first.pf == again.pf != other.pf


@pytest.mark.parametrize(
    ("sampler", "samples", "beta"),
    [(monte_carlo, 10_000, 2), (importance_sampling, 2000, 4), (subset_simulation, 5000, 3.5)],
)
def test_the_stated_error_is_the_real_one(sampler, samples, beta):
    runs = [sampler(lambda x, y: beta - 0.6 * x - 0.8 * y, XY, samples, seed=seed) for seed in range(60)]
    errors = np.array([run.pf for run in runs]) / ndtr(-beta) - 1
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(np.mean([run.cov for run in runs]), rel=0.3)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_correlation_reaches_every_sampler(sampler):
    variables = {"r": Lognormal(3, 1.5), "s": Lognormal(1, 0.5)}
    assert sampler(lambda r, s: r - s, variables, correlation={("r", "s"): 0.5}).beta == pytest.approx(
        2.3933, abs=0.04
    )


def test_no_failure_in_the_sample_gives_a_bound():
    result = monte_carlo(lambda x, y: 9 - x, XY, 10_000)
    assert (result.bound, result.pf) == ("upper", pytest.approx(3e-4, rel=0.01))
    assert result.beta > 3 and np.isnan(result.cov)


@pytest.mark.parametrize("sampler", [importance_sampling, subset_simulation, auto])
def test_a_g_that_cannot_fail_is_an_error(sampler):
    with pytest.raises(AnalysisError, match=r"(?i)no (failure|design point)"):
        sampler(lambda x, y: 1 + x**2 + y**2, XY)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_an_undefined_g_is_named(sampler):
    with pytest.raises(AnalysisError, match="undefined at x = -"):
        sampler(lambda x, y: np.sqrt(x) - y, {"x": Normal(1, 1), "y": Normal(0.1, 0.05)})


def test_one_failure_does_not_spoil_a_batch():
    result = auto(lambda x, y, k: 4 - k * x, {**XY, "k": [1, 0, 2]})
    np.testing.assert_allclose(result.beta, [4, np.nan, 2], atol=0.03)
    assert list(result.failures) == [(1,)]


def test_sampling_stops_at_the_cov_asked_for():
    result = monte_carlo(parabola, XY, 10**9, cov=0.02)
    assert result.cov <= 0.02 and result.evaluations < 200_000


def test_memory_does_not_grow_with_the_samples():
    tracemalloc.start()
    monte_carlo(parabola, XY, 3_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3e6


@pytest.mark.parametrize("option", [{"samples": 0}, {"samples": 1.5}, {"cov": 2}, {"seed": -1}])
def test_bad_options_are_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        monte_carlo(parabola, XY, **option)
