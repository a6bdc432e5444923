import numpy as np
import pytest

from phical import AnalysisError
from phical.calibration import fitting
from phical.calibration.fitting import Fit, fit_curve

X = np.random.default_rng(0).uniform(0.7, 1.5, 300)
NOISE = np.random.default_rng(1).lognormal(0, 0.05, 300)


def fit(strengths, units, bounds=(0, 3)):
    return fit_curve(
        lambda p: strengths * X ** p[0], np.array([0.64]), np.array([bounds], dtype=float), units, seed=0
    )


def test_an_exponent_is_the_slope_of_the_regression_in_logs():
    strengths = 1.2 * X**-0.9 * NOISE
    found = fit(strengths, np.arange(300))
    assert found.parameters[0] == pytest.approx(-np.polyfit(np.log(X), np.log(strengths), 1)[0], abs=1e-4)
    assert found.v_p_held_out == pytest.approx(0.05, abs=0.006)


def test_holding_out_whole_series_shows_a_trend_that_is_only_a_difference_between_them():
    series = np.digitize(X, [0.9, 1.1, 1.3])
    strengths = NOISE * np.array([1.0, 1.3, 1.3, 1.0])[series]
    assert (
        fit(strengths, series, (-3, 3)).v_p_held_out
        > 1.5 * fit(strengths, np.arange(300), (-3, 3)).v_p_held_out
    )


def test_a_parameter_on_its_bound_is_marked():
    found = fit(X**-0.9 * NOISE, np.arange(300), (0, 0.7))
    assert (found.parameters[0], found.at_bound[0]) == (0.7, True)


def test_one_series_cannot_be_held_out():
    with pytest.raises(AnalysisError, match="too few"):
        fit(NOISE, np.zeros(300, dtype=int))


def fit_scale(strengths, units):
    """The best scale of a constant curve is the geometric mean of the strengths."""
    return fit_curve(lambda p: strengths / p[0], np.ones(1), np.array([[0.1, 10]]), np.array(units), seed=0)


def test_a_scale_is_the_geometric_mean_and_each_series_is_judged_by_the_others():
    strengths, units = np.array([1.0, 2.0, 3.0, 5.0, 4.0, 6.0]), np.array([7, 7, 3, 3, 5, 5])
    found = fit_scale(strengths, units)
    errors = [
        strength / strengths[units != unit].mean() - 1
        for strength, unit in zip(strengths, units, strict=True)
    ]
    assert found.parameters == pytest.approx([720 ** (1 / 6)], rel=0.01)
    assert found.ratios == pytest.approx(strengths / found.parameters[0])
    assert found.v_p_held_out == pytest.approx(np.sqrt(np.mean(np.square(errors))))
    assert (found.at_bound.tolist(), found.idle.tolist()) == ([False], [False])


def test_one_parameter_needs_four_specimens_in_every_fit():
    assert fit_scale(np.ones(8), [0] * 4 + [1] * 4).v_p_held_out == 0
    with pytest.raises(AnalysisError, match="too few"):
        fit_scale(np.ones(7), [0] * 4 + [1] * 3)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(("lowest", "expected", "at_bound"), [(3, 3, True), (1.99, 2, False)])
def test_a_lower_bound_is_marked_in_any_unit(unit, lowest, expected, at_bound):
    start, limits = np.array([4.0 * unit]), np.array([[lowest * unit, 9.0 * unit]])
    found = fit_curve(lambda p: X ** (p[0] / unit - 2), start, limits, np.arange(300) % 2, seed=0)
    assert (found.parameters[0] / unit, found.at_bound[0]) == (pytest.approx(expected, rel=1e-4), at_bound)


def test_a_parameter_with_no_effect_is_marked_and_a_start_may_be_zero():
    limits = np.array([[-3.0, 3.0], [-3.0, 3.0]])
    found = fit_curve(lambda p: X ** (p[0] - 0.9), np.zeros(2), limits, np.arange(300) % 2, seed=0)
    assert found.parameters[0] == pytest.approx(0.9, abs=1e-4)
    assert found.idle.tolist() == [False, True]


def test_a_formula_that_is_not_positive_is_refused():
    with pytest.raises(AnalysisError, match="no positive value near"):
        fit_scale(-np.ones(8), [0, 1] * 4)


@pytest.mark.parametrize("beyond", [0.0, -1.0])
def test_a_fit_that_fails_on_the_tests_held_out_is_refused(beyond):
    def ratios(p):
        """The first eight tests draw the parameter to 2, where the last four have no strength."""
        return np.array([*[p[0] / 2] * 8, *[1.0 if p[0] < 1.9 else beyond] * 4])

    with pytest.raises(AnalysisError, match="for the rest"):
        fit_curve(ratios, np.ones(1), np.array([[0.1, 9.0]]), np.arange(12) // 4, seed=0)


def test_the_seed_settles_the_folds():
    def held_out(seed):
        return fit_curve(
            lambda p: NOISE[:20] / p[0], np.ones(1), np.array([[0.1, 10]]), np.arange(20), seed
        ).v_p_held_out

    assert held_out(1) == held_out(1) != held_out(2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("ratios", "stretched"), [([1.1, 1.25, 1.4], [1, 1.25, 1.5]), ([1.25] * 3, [1.25] * 3)]
)
def test_the_ratios_are_stretched_to_the_scatter_on_held_out_tests(ratios, stretched):
    group = Fit(np.ones(1), np.zeros(1, bool), np.zeros(1, bool), np.array(ratios), 0.2).held_out(None)
    assert (group.n, group.p_m, group.sigma_p) == pytest.approx((3, 1.25, 0.25))
    assert group.tests.ratio == pytest.approx(stretched)


@pytest.mark.parametrize(
    ("best", "found", "expected"),
    [
        ([9, 3], [3.5, 3], [4, 3]),
        ([-9, 9], [2.5, 3], [2, 3]),
        ([3.999, 3], [3.5, 3], [4, 3]),
        ([3.99, 3], [3.5, 3], [3.5, 3]),
        ([3, 3], [3, 3], [3, 3]),
    ],
)
def test_a_parameter_goes_on_to_a_bound_that_the_misfit_still_falls_towards(best, found, expected):
    limits = np.array([[2, 4], [-np.inf, np.inf]])
    moved = fitting._onto_bounds(lambda x: np.square(x - best).sum(), np.array(found, dtype=float), limits)
    assert moved.tolist() == expected


@pytest.mark.parametrize("misfit", [lambda x: -min(x[0], 3.5), lambda x: -max(x[0], 3.999)])
def test_a_misfit_that_is_level_on_the_way_moves_no_parameter(misfit):
    assert fitting._onto_bounds(misfit, np.array([3.0]), np.array([[2, 4]])).tolist() == [3]
