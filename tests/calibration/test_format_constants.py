"""Each format worked by hand, with every constant away from its default and from 1, so that none can go missing."""

from math import exp, log, sqrt

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

from phical.calibration import groups
from phical.calibration.aisi import Aisi
from phical.calibration.en1990 import En1990
from phical.calibration.format import by_size
from phical.calibration.groups import Group, Summary
from phical.calibration.lrfd import Lrfd
from phical.calibration.sgst import Sgst
from phical.result import say

# With a V_P of 0.12, these make a V_R of 0.13.
STEEL = {"m_m": 1.2, "v_m": 0.04, "f_m": 0.95, "v_f": 0.03}
SGST = Sgst(**STEEL, phi_1=0.9, k_r=(2.0, 2.5, 3.0))
EN1990 = En1990(v_j=(0.06, 0.08), mean_over_nominal=1.25)


def columns(chosen, *rows, weighting="columns"):
    combined = chosen.combined(Summary.of([Group(*row) for row in rows]), weighting)
    return {name: float(value) for name, value in combined.items()}


def test_sgst():
    expected = {"p_m": 1.25, "sigma_p": 0.15, "v_p": 0.12, "psi": 1.425, "v_r": 0.13}
    phis = {"phi": 0.9 * 0.74 * 1.425, "phi_k2_5": 0.9 * 0.675 * 1.425, "phi_k3": 0.9 * 0.61 * 1.425}
    assert columns(SGST, (10, 1.25, 0.15)) == pytest.approx(expected | phis)


def test_the_iso_factors():
    assert SGST.material_factor(2.5) == pytest.approx(1 / 1.08)
    assert SGST.member_factor(0.8, 2.5) == pytest.approx(1.35)


@pytest.mark.parametrize("phi", [0.0, -0.1, np.nan])
def test_no_member_factor_without_a_positive_phi(phi):
    assert np.isnan(SGST.member_factor(phi, 2.0))


def test_every_k_r_needs_a_positive_material_factor():
    with pytest.raises(ValidationError, match="under 1"):
        Sgst(v_m=0.25, k_r=(1.65, 4.0))


@pytest.mark.parametrize(("n", "c_p"), [(2, np.nan), (3, 5.7), (4, 3.75), (5, 2.4)])
@pytest.mark.parametrize(("sigma_p", "v_p"), [(0.15, 0.12), (0.05, 0.08)])
def test_aisi(n, c_p, sigma_p, v_p):
    aisi = Aisi(**STEEL, c_phi=1.42, beta_0=3.5, v_q=0.2, v_p_min=0.08)
    phi = 1.42 * 1.425 * exp(-3.5 * sqrt(0.0425 + c_p * v_p**2))
    assert columns(aisi, (n, 1.25, sigma_p))["phi_aisi"] == pytest.approx(phi, nan_ok=True)


def test_lrfd():
    found = columns(Lrfd(**STEEL, alpha=0.6, beta=4), (10, 1.25, 0.15))
    assert found["phi_lrfd"] == pytest.approx(1.425 * exp(-2.4 * 0.13))


@pytest.mark.parametrize("n", [2, 3, 4, 99, 100])
def test_en1990(n):
    q_rt, q_delta, q = (sqrt(log(1 + v**2)) for v in (0.1, 0.2, sqrt(0.05)))

    def fractile(k, probability):
        k_n = stats.t.ppf(probability, n - 1) * sqrt((n + 1) / n)
        spread = k * q if n == 100 else k * (q_rt / q) * q_rt + k_n * (q_delta / q) * q_delta
        return 1.1 * exp(-spread - 0.5 * q**2)

    r_k = fractile(1.64, 0.95) if n > 2 else np.nan
    r_d = fractile(3.04, 0.999) if n > 3 else np.nan
    expected = {
        "b_en1990": 1.1,
        "v_delta_en1990": 0.2,
        "r_k_en1990": r_k,
        "r_d_en1990": r_d,
        "gamma_m_en1990": r_k / r_d,
        "gamma_m_star_en1990": 0.8 / r_d,
    }
    found = columns(EN1990, (n, 1.1, q_delta))
    assert {name: found[name] for name in expected} == pytest.approx(expected, nan_ok=True)


def test_en1990_from_a_summary_and_from_tests():
    tests = groups.Tests(np.array([3.0, 5.0]), np.array([2.0, 4.0]))
    cases = [
        (Group(8, 1.25, 0.25), (8, 1.25, sqrt(log(1.04)))),
        (Group.of(tests, slice(2)), (2, 26 / 20, log(1.5 / 1.25) / sqrt(2))),
        (Group.of(tests, slice(1)), (1, 1.5, np.nan)),
    ]
    for group, expected in cases:
        found = EN1990.statistics(group)
        assert (found.n, found.p_m, found.sigma_p) == pytest.approx(expected, nan_ok=True)


def test_the_two_weightings_give_a_lone_specimen_no_weight():
    rows = (2, 1.0, 0.12), (1, 9.0, np.nan), (6, 1.4, 0.0)
    by_columns = (2 * 0.74 * 1.0 + 6 * 0.9 * 1.4) / 8
    by_statistics = (1 - 2 * sqrt(0.05**2 + (0.03 / 1.3) ** 2)) * 1.3
    assert columns(SGST, *rows)["phi"] == pytest.approx(0.9 * 1.14 * by_columns)
    assert columns(SGST, *rows, weighting="statistics")["phi"] == pytest.approx(0.9 * 1.14 * by_statistics)
    assert columns(SGST, rows[1])["p_m"] == 9


def test_weighted_statistics_count_the_specimens_of_each_draw():
    """Two bins of two tests make four, for which C_P is 3.75."""
    draws = Summary(*(np.full((3, 2), value) for value in (2.0, 1.25, 0.15)))
    phi = 1.52 * 1.425 * exp(-2.5 * sqrt(0.05**2 + 0.21**2 + 3.75 * 0.12**2))
    assert Aisi(**STEEL).combined(draws, "statistics")["phi_aisi"] == pytest.approx([phi] * 3)


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_a_description_states_the_constants_in_use(lang):
    assert "k_R = 2, γ_m = 0.9058" in say(SGST.describe(), lang)
    assert "V_j = 0.06, 0.08" in say(EN1990.describe(), lang)
    for chosen in (SGST, Aisi(**STEEL), Lrfd(**STEEL)):
        assert "M_m = 1.2, V_M = 0.04, F_m = 0.95, V_F = 0.03" in say(chosen.describe(), lang)
    assert "V_j = 0" in say(En1990(v_j=()).describe(), lang)


def test_weighted_statistics_leave_a_lone_specimen_out_of_the_count():
    s = by_size(Summary.of([Group(2, 1.0, 0.1), Group(1, 9.0, np.nan), Group(6, 1.4, 0.3)]))
    assert s == pytest.approx((8, 1.3, 0.25))
