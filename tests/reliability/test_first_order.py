import math
import subprocess
import sys

import numpy as np
import pytest

from phical.errors import AnalysisError, InputError
from phical.reliability import ConvergenceError, Gumbel, Lognormal, Normal, Uniform, Weibull, form, sorm

XY = dict.fromkeys("xy", Normal(0, 1))


def margin(r, s):
    return r - s


def test_a_linear_problem_in_full():
    result = form(margin, {"r": Normal(10, 3), "s": Normal(0, 4)})
    assert (result.beta, result.pf) == pytest.approx((2, 0.0227501319))
    assert result.alpha == pytest.approx({"r": 0.6, "s": -0.8})
    assert result.design_point == pytest.approx({"r": 6.4, "s": 6.4})
    assert result.history.g[0] == 10 and result.history.beta[-1] == result.beta


def test_beta_is_negative_when_the_median_fails():
    result = form(margin, {"r": Normal(2, 1), "s": Normal(4, 1)})
    assert (result.beta, result.pf) == pytest.approx((-(2**0.5), 0.92135), abs=1e-5)


@pytest.mark.parametrize("s", [Normal(1, 0), 1.0])
def test_a_constant_has_no_sensitivity(s):
    result = form(margin, {"r": Normal(4, 1), "s": s})
    assert (result.beta, result.alpha["s"]) == pytest.approx((3, 0))


def test_a_far_gumbel_tail():
    assert form(lambda x: 80 - x, {"x": Gumbel(10, 2)}).beta == pytest.approx(9.1997, abs=1e-4)


def test_a_stationary_point_that_is_no_minimum_is_left():
    assert form(lambda x, y: 3 - x - 0.5 * y**2, XY).beta == pytest.approx(5**0.5)


def test_correlated_lognormals():
    variables = {"r": Lognormal(3, 1.5), "s": Lognormal(1, 0.5)}
    assert form(margin, variables, correlation={("r", "s"): 0.5}).beta == pytest.approx(2.3933, abs=1e-4)
    with pytest.raises(InputError, match=r"lowest possible is -0\.5"):
        form(margin, {"r": Lognormal(3, 3), "s": Lognormal(1, 1)}, correlation={("r", "s"): -0.9})


@pytest.mark.parametrize("method", [form, sorm])
def test_a_g_that_cannot_fail_has_no_beta(method):
    with pytest.raises(ConvergenceError, match="No design point was found") as caught:
        method(lambda x, y: 1 + x**2 + y**2, XY)
    assert (caught.value.history.g >= 1).all()


@pytest.mark.parametrize("root", [np.sqrt, math.sqrt, lambda x: x**0.5])
def test_the_search_steps_back_from_where_g_is_undefined(root):
    y = np.linspace(0, 0.3, 30_001)
    nearest = np.hypot(y**2 - 1, (y - 0.1) / 0.05).min()
    result = form(lambda x, y: root(x) - y, {"x": Normal(1, 1), "y": Normal(0.1, 0.05)})
    assert result.beta == pytest.approx(nearest, abs=1e-6)


def test_a_g_that_is_nowhere_defined_says_where():
    with pytest.raises(ConvergenceError, match="undefined at or next to x = 0, y = 0"):
        form(lambda x, y: np.log(-1 - x**2), XY)


@pytest.mark.parametrize("larger", [max, lambda a, b: np.max([a, b]), lambda a, b: a if a > b else b])
def test_a_g_written_for_single_numbers_works(larger):
    assert form(lambda x, y: 3 - larger(x, y - 5), XY).beta == pytest.approx(3)


@pytest.mark.parametrize(
    ("g", "variables", "message"),
    [
        (lambda x: x, XY, "must take the variables x, y"),
        (lambda x, y: x > y, XY, "negative on failure"),
        (lambda x, y: np.arange(3) - x, XY, "among the variables"),
        ("x - y", XY, "must be a function"),
        (margin, {"r": 1, "s": 2}, "No variable is random"),
        (margin, [Normal(0, 1)], "must map names"),
    ],
)
def test_misuse_is_explained(g, variables, message):
    with pytest.raises(InputError, match=message):
        form(g, variables)


def test_a_batch_keeps_its_shape_and_marks_its_failures():
    result = form(
        lambda x, a, b: a + b * np.exp(x), {"x": Normal(0, 1), "a": [[np.e], [np.e**3]], "b": [-1, 1]}
    )
    np.testing.assert_allclose(result.beta, [[1, np.nan], [3, np.nan]], rtol=1e-6)
    assert result.converged.tolist() == [[True, False]] * 2
    assert list(result.failures) == [(0, 1), (1, 1)]
    assert np.isnan(result.design_point["x"][:, 1]).all()


def test_a_batch_of_several_blocks_matches_the_closed_form():
    mean, rho = np.random.default_rng(0).uniform([[0.5], [-0.8]], [[15], [0.8]], (2, 25_000))
    result = form(margin, {"r": Normal(mean, 1), "s": Normal(2, 1)}, correlation={("r", "s"): rho})
    np.testing.assert_allclose(result.beta, (mean - 2) / np.sqrt(2 - 2 * rho), atol=1e-6)


def test_the_nearer_of_two_planes_is_found_whatever_their_scales():
    a, b, angle, scale = np.random.default_rng(1).uniform([2, 2, 0, 0.1], [5, 5, 6.3, 10], (500, 4)).T

    def g(x, y, a, b, angle, scale):
        return np.minimum(a - x, scale * (b - x * np.cos(angle) - y * np.sin(angle)))

    result = form(g, {**XY, "a": a, "b": b, "angle": angle, "scale": scale})
    np.testing.assert_allclose(result.beta, np.minimum(a, b), rtol=0.015)


@pytest.mark.parametrize("side", [1, -1])
def test_sorm_on_a_paraboloid(side):
    result = sorm(lambda x, y, z: side * (3 - x + 0.1 * y**2 - 0.05 * z**2), {**XY, "z": Normal(0, 1)})
    tail = 0.00134989803 / np.sqrt((1 + 3 * 0.2) * (1 - 3 * 0.1))
    np.testing.assert_allclose(result.curvatures, sorted([0.2 * side, -0.1 * side]), atol=1e-4)
    assert min(result.pf_breitung, 1 - result.pf_breitung) == pytest.approx(tail, rel=1e-3)


def test_sorm_refuses_a_sphere_and_marks_it_in_a_batch():
    def g(x, y, k):
        return 9 - (x + 0.001) ** 2 - k * y**2

    with pytest.raises(AnalysisError, match="SORM does not apply"):
        sorm(g, {**XY, "k": 0.99})
    assert sorm(g, {**XY, "k": [0.1, 0.99]}).converged.tolist() == [True, False]


@pytest.mark.parametrize("seed", range(12))
def test_random_problems_agree_with_openturns(seed):
    ot = pytest.importorskip("openturns")
    laws = [
        (Normal, ot.Normal),
        (Lognormal, lambda m, s: ot.LogNormalMuSigma(m, s).getDistribution()),
        (Gumbel, lambda m, s: ot.GumbelMuSigma(m, s).getDistribution()),
        (Weibull, lambda m, s: ot.WeibullMinMuSigma(m, s).getDistribution()),
        (lambda m, s: Uniform(m - s, m + s), lambda m, s: ot.Uniform(m - s, m + s)),
    ]
    rng = np.random.default_rng(seed)
    means = rng.uniform(0.9, 1.1, 4) * [3, 1.3, 1, 1]
    picks = [(laws[rng.integers(4 + (i > 0))], m, m * rng.uniform(0.05, 0.2)) for i, m in enumerate(means)]
    variables = {name: law[0](m, s) for name, (law, m, s) in zip("abcd", picks, strict=True)}
    result = sorm(lambda a, b, c, d: a * b - c**1.5 - d, variables)

    joint = ot.JointDistribution([law[1](m, s) for law, m, s in picks])
    g = ot.CompositeRandomVector(
        ot.SymbolicFunction(list("abcd"), ["a*b - c^1.5 - d"]), ot.RandomVector(joint)
    )
    solver = ot.AbdoRackwitz()
    solver.setMaximumResidualError(1e-9)
    solver.setMaximumConstraintError(1e-8)
    solver.setStartingPoint(joint.getMean())
    analysis = ot.SORM(solver, ot.ThresholdEvent(g, ot.Less(), 0))
    analysis.run()
    reference = analysis.getResult()
    assert result.form.beta == pytest.approx(reference.getHasoferReliabilityIndex(), abs=1e-4)
    assert list(result.form.design_point.values()) == pytest.approx(
        list(reference.getPhysicalSpaceDesignPoint()), abs=2e-3
    )
    assert result.pf == pytest.approx(reference.getEventProbabilityHohenbichler(), rel=0.01)


def test_the_import_is_light():
    heavy = "{'scipy.stats', 'scipy.optimize', 'pandas', 'pydantic'}"
    code = f"import sys, phical.reliability; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
