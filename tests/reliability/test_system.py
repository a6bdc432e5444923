import math

import numpy as np
import pytest
from scipy import integrate
from scipy.special import ndtr, ndtri

from phical.errors import AnalysisError, InputError
from phical.reliability import Lognormal, Normal, checked_design, series_system
from phical.reliability.planes import equal_beta, series_beta

XY = {"x": Normal(0, 1), "y": Normal(0, 1)}


def equicorrelated(betas, rho):
    """Dunnett and Sobel's integral over the variable that the modes share."""

    def failing(t):
        log_safe = np.log(ndtr((np.array(betas) - math.sqrt(rho) * t) / math.sqrt(1 - rho)) + 1e-300)
        return -np.expm1(log_safe.sum()) * math.exp(-(t**2) / 2) / math.sqrt(2 * math.pi)

    return -ndtri(integrate.quad(failing, -12, 12, epsabs=0, points=[0, 3, 5])[0])


@pytest.mark.parametrize("rho", [0, 0.5, 0.95])
@pytest.mark.parametrize("betas", [[3, 3.2], [5] * 8, [0.5, 1, 0.2], [-1, 0.5, -2]])
def test_planes_agree_with_the_integral_for_equal_correlation(betas, rho):
    m = len(betas)
    normals = np.hstack([np.full((m, 1), math.sqrt(rho)), math.sqrt(1 - rho) * np.eye(m)])
    assert series_beta(np.array(betas, float), normals) == pytest.approx(equicorrelated(betas, rho), abs=1e-3)


def test_planes_may_coincide_or_face_each_other():
    normals = np.array([[1.0], [1.0], [-1.0]])
    assert series_beta(np.array([3.0, 3.0, 3.0]), normals) == pytest.approx(-ndtri(2 * ndtr(-3)))
    assert series_beta(np.array([50.0, 60.0, 70.0]), normals) == 50
    assert equal_beta(3, normals) == pytest.approx(-ndtri(ndtr(-3) / 2))


@pytest.mark.parametrize("method", ["form", "sorm", "importance", "subset", "auto", "ccd", "projection"])
def test_modes_of_unlike_scale_and_correlated_variables(method):
    modes = {"large": lambda x: 1e6 * (3.5 - x), "small": lambda y: 3.7 - y}
    options = {"samples": 20_000} if method in ("importance", "subset") else {}
    result = series_system(modes, XY, method, correlation={("x", "y"): 0.9}, **options)
    tolerance = 1e-3 if math.isnan(result.cov) else result.cov
    assert result.beta == pytest.approx(equicorrelated([3.5, 3.7], 0.9), abs=tolerance)
    assert [mode.beta for mode in result.modes.values()] == pytest.approx([3.5, 3.7], abs=1e-3)


def test_modes_may_be_listed_and_take_only_numbers():
    result = series_system(
        [lambda x: math.exp(2) - math.exp(x), lambda y: 2 - y], XY, "monte_carlo", samples=5000
    )
    assert result.pf == pytest.approx(1 - ndtr(2) ** 2, rel=3 * result.cov)
    assert list(result.modes) == ["1", "2"]


def test_a_mode_with_no_design_point_is_left_out_only_if_it_does_not_matter():
    result = series_system([lambda x: 3 - x, lambda y: 1 + y**2], XY)
    assert result.beta == pytest.approx(3) and result.modes["2"].beta == math.inf
    stepped = [lambda x: 3 - x, lambda y: np.where(y > 2, -1.0, 1.0)]
    for method in ("form", "importance"):
        with pytest.raises(AnalysisError, match=r'Mode "2".*cannot be left out'):
            series_system(stepped, XY, method)
    assert series_system(stepped, XY, "auto").pf == pytest.approx(1 - ndtr(3) * ndtr(2), rel=0.06)


@pytest.mark.parametrize(
    ("modes", "variables", "method", "message"),
    [
        ([], XY, "form", "at least one g"),
        ([3], XY, "form", "must be a function"),
        ({"shear": lambda z: z}, XY, "form", '"shear" takes "z"'),
        ([lambda x: x], XY, "from", 'Did you mean "form"'),
        ([lambda x: x], {"x": Lognormal([1, 2], 1)}, "form", "not a batch"),
    ],
)
def test_bad_arguments_are_named(modes, variables, method, message):
    with pytest.raises(InputError, match=message):
        series_system(modes, variables, method)


def test_a_design_that_sampling_contradicts_is_moved():
    design = checked_design(lambda k, x, y: k - abs(x), lambda k: {**XY, "k": k}, 3, (1, 6))
    assert design.form_value == pytest.approx(3, abs=1e-3)
    assert design.form_beta == pytest.approx(-ndtri(2 * ndtr(-3)), abs=0.02)
    assert design.method == "auto" and design.value == pytest.approx(-ndtri(ndtr(-3) / 2), abs=0.02)


def test_a_design_that_only_form_reaches_is_an_error():
    with pytest.raises(AnalysisError, match=r"sampling gives 2\.7.*No design between"):
        checked_design(lambda k, x, y: k - abs(x), lambda k: {**XY, "k": k}, 3, (2, 3.1))
