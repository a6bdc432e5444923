from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from phical.errors import AnalysisError, InputError
from phical.reliability import ConvergenceError, Lognormal, Normal, response_surface

XY = dict.fromkeys("xy", Normal(0, 1))
VARIABLES = {"a": Lognormal(3, cov=0.1), "b": Lognormal(1, cov=0.1), "s": Lognormal(1, cov=0.3)}
BETA = np.log(3 / 1.01 * 1.09**0.5) / np.sqrt(np.log(1.01**2 * 1.09))


@pytest.mark.parametrize("design", ["ccd", "projection"])
def test_few_evaluations_give_the_exact_beta(design):
    calls = []
    result = response_surface(lambda a, b, s: calls.append(a) or a * b - s, VARIABLES, design)
    assert result.beta == pytest.approx(BETA, abs=0.005)
    assert result.evaluations == len(calls) <= 60
    assert all(isinstance(a, float) for a in calls)


def test_many_variables_take_a_reduced_design():
    result = response_surface(lambda **x: 9 - sum(x.values()), {f"x{i}": Normal(0, 1) for i in range(9)})
    assert result.beta == pytest.approx(3) and result.evaluations < 2**9


def test_the_quadratic_gives_sorm():
    result = response_surface(lambda x, y: 2.5 - x + 0.2 * y**2, XY, vectorized=True)
    assert result.beta_sorm == pytest.approx(2.635, abs=0.006)  # P_f = 0.0042073 by quadrature


def test_an_executor_changes_nothing():
    with ThreadPoolExecutor(2) as pool:
        result = response_surface(lambda a, b, s: a * b - s, VARIABLES, executor=pool)
    assert result.beta == response_surface(lambda a, b, s: a * b - s, VARIABLES).beta


def test_a_local_dask_cluster_serves_as_the_executor():
    distributed = pytest.importorskip("distributed")

    def on_a_worker(a, b, s):
        from distributed import get_worker

        get_worker()  # Raises anywhere else.
        return a * b - s

    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            processes=False,
            protocol="tcp://",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        result = response_surface(on_a_worker, VARIABLES, "projection", executor=client.get_executor())
    assert result.beta == pytest.approx(BETA, abs=0.005)


@pytest.mark.parametrize("design", ["ccd", "projection"])
def test_a_g_that_cannot_fail_has_no_beta(design):
    with pytest.raises(ConvergenceError, match="No design point"):
        response_surface(lambda x, y: 1 + x**2 + y**2, XY, design)


@pytest.mark.parametrize("design", ["ccd", "projection"])
@pytest.mark.parametrize(
    ("g", "beta"),
    [
        pytest.param(lambda x, y: 3 - max(x, y), 3, id="corner of two modes"),
        pytest.param(lambda x, y: 3 - x - 0.75 * abs(y), 3 / 1.25, id="ridge"),
        pytest.param(lambda x, y: 3 - x - 0.5 * y**2, 5**0.5, id="saddle"),
    ],
)
def test_the_search_goes_on_from_a_point_that_is_not_the_nearest(design, g, beta):
    assert response_surface(g, XY, design).beta == pytest.approx(beta, abs=0.01)
    assert response_surface(lambda x, y: -g(x, y), XY, design).beta == pytest.approx(-beta, abs=0.01)


def test_an_undefined_run_is_named():
    with pytest.raises(AnalysisError, match="undefined at x = -1"):
        response_surface(lambda x, y: np.sqrt(x + 0.5) - y, XY)


def test_a_batch_is_refused():
    with pytest.raises(InputError, match="single problem"):
        response_surface(lambda x: x, {"x": Normal([1, 2], 1)})
