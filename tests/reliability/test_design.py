import numpy as np
import pytest

from phical.errors import AnalysisError, InputError
from phical.reliability import Normal, design_for, design_value, partial_factors

VARIABLES = {"r": Normal(30, 3), "s": Normal(10, 4)}


def margin(r, s):
    return r - s


def sized(mean):
    return {"r": Normal(mean, 3), "s": Normal(10, 4)}


def test_partial_factors_at_the_design_point():
    factors = partial_factors(margin, VARIABLES, {"r": 25, "s": 15})
    assert factors.design_values == pytest.approx({"r": 22.8, "s": 22.8})
    assert factors.gamma == pytest.approx({"r": 25 / 22.8, "s": 22.8 / 15})
    assert factors.ratio["r"] == pytest.approx(22.8 / 25)


def test_partial_factors_for_several_targets():
    beta = np.array([2, 3])
    factors = partial_factors(margin, VARIABLES, {"s": 15}, beta=beta)
    np.testing.assert_allclose(factors.gamma["s"], (10 + 0.8 * 4 * beta) / 15)
    np.testing.assert_allclose(design_value(VARIABLES["r"], 0.6, beta), 30 - 0.6 * 3 * beta)


def test_an_unknown_characteristic_value_is_named():
    with pytest.raises(InputError, match='"q"'):
        partial_factors(margin, VARIABLES, {"q": 1})


def test_the_design_that_reaches_each_target():
    assert design_for(margin, sized, 3, (10, 50)).value == pytest.approx(25)
    batch = design_for(margin, sized, [2, 4, 20], (10, 50))
    np.testing.assert_allclose(batch.value, [20, 30, np.nan], rtol=1e-6)
    assert batch.converged.tolist() == [True, True, False]


def test_a_target_out_of_range_is_an_error():
    with pytest.raises(AnalysisError, match=r"they give 0\.000 and 2\.000"):
        design_for(margin, sized, 3, (10, 20))
