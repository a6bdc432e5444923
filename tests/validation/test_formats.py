"""AISI S100 K2.1.1, Galambos and Ravindra's LRFD and EN 1990 Annex D: tabulated factors and separately worked examples."""

import numpy as np
import pandas as pd
import pytest

import phical
from phical.calibration.aisi import Aisi
from phical.calibration.en1990 import fractile_factor
from phical.calibration.factors import Method
from phical.calibration.groups import Group
from phical.calibration.lrfd import Lrfd
from phical.calibration.sgst import Sgst

MODEL = pd.DataFrame({"r_t": range(100, 300, 20), "r_e": [112, 125, 161, 170, 205, 208, 251, 259, 296, 300]})


def row(other, n, p_m, v_p):
    return Method(Sgst(), (other,)).row([Group(n, p_m, p_m * v_p)])


@pytest.mark.parametrize(
    ("n", "p_m", "v_p", "phi"),
    [(9, 1.04874, 0.01462, 0.9369), (3, 1, 0.065, 0.8219), (4, 1, 0.065, 0.8531), (2, 1, 0.065, np.nan)],
)
def test_aisi(n, p_m, v_p, phi):
    assert row(Aisi(), n, p_m, v_p)["phi_aisi"] == pytest.approx(phi, abs=5e-5, nan_ok=True)


@pytest.mark.parametrize(
    ("component", "n", "p_m", "v_p", "column", "value"),
    [
        ("flexure", 3, 1, 0.065, "omega_aisi", 1.947),
        ("bolt", 3, 1, 0.065, "omega_aisi", 2.529),
        ("weld", 3, 1, 0.065, "phi_aisi", 0.591),
        ("through_fastened", 62, 1.05, 0.18, "phi_aisi", 0.8981),
    ],
)
def test_the_figures_of_aisis_commentary(component, n, p_m, v_p, column, value):
    """It prints an Ω of about 2.0 for members and 2.5 for connections, and a φ of 0.90. The weld was worked by hand."""
    assert row(Aisi(component=component), n, p_m, v_p)[column] == pytest.approx(value, abs=5e-4)


@pytest.mark.parametrize(("keys", "x_k"), [({"v_min": 0}, 294.7), ({"v_known": 0.01}, 301.1)])
def test_en1990_d7_on_a_published_example(keys, x_k):
    """The example does not apply the floor of 0.10 to an unknown V."""
    tests = pd.DataFrame({"fy": [312, 301, 308, 306]})
    found = phical.calibrate(tests, tested="fy", en1990_d7=keys, report=False).table("factors")
    assert found.x_k_en1990[0] == pytest.approx(x_k, abs=0.05)


@pytest.mark.parametrize(
    ("keys", "k_n", "k_dn"), [({"v_min": 0}, 2.33, 7.85), ({"v_known": 0.2}, 1.80, 3.33)]
)
def test_en1990_d7_for_a_lognormal_law(keys, k_n, k_dn):
    """Tables D1 and D2 at n = 5, or 1.64 and 3.04 times √1.2 for a known V."""
    x = np.array([41.0, 38, 47, 52, 44])
    s_ln = np.sqrt(np.log(1.04)) if "v_known" in keys else np.log(x).std(ddof=1)
    keys = keys | {"distribution": "lognormal"}
    found = phical.calibrate(pd.DataFrame({"f": x}), tested="f", en1990_d7=keys, report=False).table(
        "factors"
    )
    wanted = np.exp(np.log(x).mean() - np.array([k_n, k_dn]) * s_ln)
    assert [found.x_k_en1990[0], found.x_d_en1990[0]] == pytest.approx(wanted, rel=2e-3)


def test_lrfd_on_the_reports_526_beams():
    assert row(Lrfd(), 526, 1.282, 0.162 / 1.282)["phi_lrfd"] == pytest.approx(1.105, abs=5e-4)


def test_en1990_tables_d1_and_d2():
    n = np.array([3, 4, 5, 6, 8, 10, 20, 30, 1e9])
    assert fractile_factor(n, 0.95) == pytest.approx(
        [3.37, 2.63, 2.33, 2.18, 2.00, 1.92, 1.76, 1.73, 1.64], abs=0.015
    )
    assert fractile_factor(n[1:-1], 0.999) == pytest.approx(
        [11.40, 7.85, 6.36, 5.07, 4.51, 3.64, 3.44], rel=0.008
    )


def en1990(tests, **keys):
    return (
        phical.calibrate(tests, tested="r_e", predicted="r_t", formats="en1990", report=False, **keys)
        .table("factors")
        .iloc[0]
    )


def test_en1990_resistance_model():
    found = en1990(MODEL)
    assert (found.b_en1990, found.v_delta_en1990) == pytest.approx((1.09843, 0.03994), abs=5e-6)
    assert (found.r_k_en1990, found.r_d_en1990) == pytest.approx((0.9668, 0.8511), abs=1e-4)
    assert found.gamma_m_en1990 == pytest.approx(1.136, abs=5e-4)


def test_the_same_model_as_a_product_of_named_variables():
    tests = MODEL.assign(area=MODEL.r_t / 4, fy=4.0)
    variables = {"fy": {"cov": 0.055}, "area": {"cov": 0.025}}
    result = phical.calibrate(
        tests, tested="r_e", predicted="area * fy", en1990={"variables": variables}, report=False
    )
    found = result.table("factors").iloc[0]
    assert (found.r_k_en1990, found.r_d_en1990, found.gamma_m_en1990) == pytest.approx(
        (0.9668, 0.8511, 1.136), abs=2e-4
    )


def test_en1990_takes_the_scatter_of_100_tests_as_known():
    tests = pd.concat([MODEL] * 10)
    q = np.log(tests.r_e / tests.r_t).std()
    assert en1990(tests, en1990={"v_j": []}).gamma_m_en1990 == pytest.approx(np.exp((3.04 - 1.64) * q))
