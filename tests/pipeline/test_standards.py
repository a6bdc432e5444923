"""AISI's two routes and EN 1990's two procedures, from a table of tests to the factors and what is said of them."""

from math import exp, hypot, sqrt

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import phical
from phical.errors import InputError
from phical.result import say

ALIKE = pd.DataFrame({"kind": [*"aaabbb"], "load": [85.0, 100, 115, 200, 200, 260]})
PLATES = pd.DataFrame(
    {
        "fy": [300.0, 320, 280, 350, 310, 290],
        "t": [8.0, 10, 12, 16, 20, 9],
        "c": [0.0, 5000, 9000, 20000, 100000, 30000],
        "p": [1.1, 1.0, 1.2, 1.05, 0.98, 1.12],
    }
)
PLATES["load"] = PLATES.p * (PLATES.fy * PLATES.t**2 + PLATES.c)
VARIABLES = {"fy": {"cov": 0.06, "mean_over_nominal": 1.2}, "t": {"cov": 0.03, "mean_over_nominal": 0.98}}


def calibrate(tests, **keys):
    return phical.calibrate(tests, **{"tested": "load", "report": False} | keys)


def said(result, **fields):
    chosen = (note for note in result.notes if all(getattr(note, key) == v for key, v in fields.items()))
    return " ".join(say(note.text, "en") for note in chosen)


@pytest.mark.parametrize("keys", [{}, {"predicted": "load / 2 + 40"}])
def test_aisi_from_tests_alone_ignores_any_prediction_and_gives_no_total(keys):
    result = calibrate(ALIKE, group="kind", aisi={"route": "tests", "component": "screw"}, **keys)
    a, b, total = result.table("factors").itertuples()
    assert a.phi_aisi == pytest.approx(1.52 * 1.1 * exp(-3.5 * sqrt(0.02 + 5.7 * 0.15**2 + 0.21**2)))
    assert (a.r_n_aisi, a.deviation_aisi, b.r_n_aisi, b.deviation_aisi) == pytest.approx(
        (100, 0.15, 220, 40 / 220)
    )
    assert np.isnan([total.phi_aisi, total.omega_aisi, total.r_n_aisi, total.phi_aisi_low]).all()
    assert "three more tests: b (18.2%)." in said(result, gravity="grave")
    assert "r_n_aisi" in result.headline.results


def test_six_tests_may_hold_the_three_that_were_due():
    result = calibrate(pd.concat([ALIKE[3:]] * 2), aisi={"route": "tests"})
    assert "three more" not in said(result, gravity="grave") and "were added" in said(result, kind="warning")


def test_with_no_prediction_each_groups_mean_stands_for_it():
    result = calibrate(ALIKE, group="kind", formats="en1990_d7")
    assert list(result.table("factors").p_m) == pytest.approx([1, 1, 1])
    assert "mean of its group" in said(result, pinned=True) and "far from 1" not in said(result)
    assert "taken to be tested / predicted" not in said(result)
    with pytest.raises(InputError, match="must be the ratio"):
        calibrate(ALIKE, formats="aisi")


def test_d7_says_where_its_floor_sets_v():
    tests = ALIKE.assign(load=[99.0, 100, 101, 170, 200, 230])
    result = calibrate(tests, group="kind", formats="en1990_d7")
    assert list(result.table("factors").x_k_en1990[:2]) == pytest.approx(
        [100 - 33.717, 200 - 3.3717 * 30], abs=1e-3
    )
    assert "scatter less: a." in said(result, pinned=True)
    assert "scatter less" not in said(calibrate(tests, en1990_d7={"v_known": 0.1}))


def test_d7_says_why_it_has_no_design_value_and_averages_none():
    tests = pd.DataFrame({"x": [0.5] * 4 + [1.5] * 40, "load": [99.0, 100, 101, 102] * 11})
    result = calibrate(tests, by="x", bins=[0, 1, 2], formats="en1990_d7")
    assert list(result.table("factors").x_d_en1990.isna()) == [True, False, True, False]
    assert "k_dn V is 1 or more: 0–1." in said(result, pinned=True)


def test_the_default_case_of_aisi_is_said_until_one_is_chosen():
    assert "member under LRFD" in said(calibrate(PLATES, tested="p", formats="aisi"), pinned=True)
    assert "member under LSD" in said(calibrate(PLATES, tested="p", aisi={"design": "lsd"}), pinned=True)
    assert "member under LRFD" not in said(calibrate(PLATES, tested="p", aisi={"component": "shear"}))


def test_a_component_overrides_the_material_and_a_key_overrides_both():
    keys = {"material": "none", "aisi": {"component": "wood", "v_f": 0.2, "design": "lsd"}}
    text = said(calibrate(PLATES, tested="p", **keys), kind="assumption")
    assert "(LSD, wood): C_φ = 1.42, β_0 = 4, V_Q = 0.21, M_m = 1.1, V_M = 0.15, F_m = 1, V_F = 0.2" in text


def by_hand(tests):
    """Annex D8 for fy t² + c, with its derivatives written out."""
    part, r_t = tests.fy * tests.t**2, tests.fy * tests.t**2 + tests.c
    b, q_delta = (tests.load * r_t).sum() / (r_t**2).sum(), np.log(tests.load / r_t).std()
    v_rt, n = hypot(0.06, 2 * 0.03) * part / r_t, len(tests)
    q = np.sqrt(np.log(exp(q_delta**2) + v_rt**2))

    def fractile(k, probability):
        k_n = stats.t.ppf(probability, n - 1) * sqrt(1 + 1 / n)
        return b * r_t * np.exp(-(k * np.log1p(v_rt**2) + k_n * q_delta**2) / q - q**2 / 2)

    r_k, r_d, nominal = fractile(1.64, 0.95), fractile(3.04, 0.999), part / 1.2 / 0.98**2 + tests.c
    return v_rt.mean(), (r_k / r_d).mean(), (nominal / r_d).mean()


@pytest.mark.parametrize(
    "keys",
    [
        {"predicted": "fy * t^2 + c"},
        {"predicted": "m + c", "derived": {"w": "t^2", "m": "fy * w"}},
        {"tested": "load / (fy * t^2)", "predicted": "1 + c / (fy * t^2)", "v_rt_only": True},
        {"predicted": "where(t <= 20, 1, 0.5) * fy * t^2 + c"} | {"v_rt_only": True},
        {"predicted": "fy * t^2 + c", "material": "steel"},
    ],
)
def test_d8_takes_each_specimens_own_derivatives(keys):
    count, keys = 1 if "v_rt_only" in keys else 3, {k: v for k, v in keys.items() if k != "v_rt_only"}
    found = calibrate(PLATES, en1990={"variables": VARIABLES}, **keys).table("factors").iloc[0]
    figures = found.v_rt_en1990, found.gamma_m_en1990, found.gamma_m_star_en1990
    assert figures[:count] == pytest.approx(by_hand(PLATES)[:count], rel=1e-6)
    assert found.gamma_m_star_en1990_low < found.gamma_m_star_en1990 < found.gamma_m_star_en1990_high


def test_d8_through_a_member():
    """On the JSHB curve's plateau σ_u goes with f_y; beyond it, with (t/b)² and not with f_y."""
    tests = pd.DataFrame({"b_mm": [50.0] * 4 + [200.0] * 4, "t_mm": 10.0, "fy_mpa": 300.0})
    tests["specimen_id"] = [*"abcdefgh"]
    tests["sigma_u_mpa"] = [310.0, 320, 330, 315, 110, 120, 100, 105]
    keys = {"member": "flange", "tested": "sigma_u_mpa / fy_mpa", "predicted": "jshb_flange(r)", "by": "r"}
    variables = {"fy_mpa": {"cov": 0.07}, "t_mm": {"cov": 0.02}}
    found = calibrate(tests, bins=[0, 0.7, 2], en1990={"variables": variables}, **keys).table("factors")
    assert list(found.v_rt_en1990) == pytest.approx([0.07, 0.04, 0.055, 0.055])
    del variables["fy_mpa"]
    assert "V_rt is 0" in said(calibrate(tests, en1990={"variables": variables}, **keys), gravity="grave")


def test_a_parameter_or_a_derived_column_can_be_a_variable():
    curves = {"a": {"predicted": "k^2 * m", "parameters": {"k": 1.1}}}
    variables = {"k": {"cov": 0.02}, "m": {"cov": 0.03, "mean_over_nominal": 1.25}}
    found = calibrate(PLATES, curves=curves, derived={"m": "fy * t^2 + c"}, en1990={"variables": variables})
    row = found.table("factors").iloc[0]
    assert (row.v_rt_en1990, row.gamma_m_star_en1990 * row.r_d_en1990) == pytest.approx((0.05, 0.8))


@pytest.mark.parametrize(
    ("predicted", "keys", "words"),
    [
        ("fy * t^2", {"variables": {"fyy": {"cov": 0.1}}}, '"fyy" is no column.*"fy"'),
        ("t^2 + 0 * fy", {"variables": {"fy": {"cov": 0.1}}}, "varies with none"),
        ("t^2 + 0 * fy", {"variables": VARIABLES}, 'no prediction varies with "fy"'),
        ("(fy - 240) * t", {"variables": VARIABLES}, "(row|line) \\d.*nominal"),
        ("fy * t^2", {"variables": VARIABLES, "v_j": [0.1]}, "either variables"),
        ("fy * t^2", {"variables": {"fy": {"cov": 6}}}, "fraction"),
    ],
)
def test_variables_that_cannot_be_used(predicted, keys, words):
    with pytest.raises(InputError, match=words):
        calibrate(PLATES, predicted=predicted, en1990=keys)


@pytest.mark.parametrize("series", [None, "lab"])
def test_every_factor_is_watched_and_shown_with_the_interval_that_applies(series):
    tests = PLATES.assign(lab=[*"aabbcc"])
    formats = ["aisi", "lrfd", "en1990", "en1990_d7"]
    table = calibrate(tests, tested="p", predicted="1", formats=formats, series=series).headline
    row, stem = table.frame.iloc[0], "_series" if series else ""
    for name in ("phi_aisi", "omega_aisi", "phi_lrfd", "gamma_m_en1990", "gamma_m_star_en1990", "x_k_en1990"):
        assert name in table.results and table.columns[f"{name}{stem}_low"].of == name
        assert row[f"{name}{stem}_low"] < row[name] < row[f"{name}{stem}_high"]
    assert row.omega_aisi_low * row.phi_aisi_high == pytest.approx(1.6, rel=1e-4)


@pytest.mark.parametrize(
    ("bounds", "start", "end"), [([0.5, 0.9], 0.7, 0.9), ([1.2, 1.5], 1.3, 1.2), ([0.5, 1.5], 1, None)]
)
def test_a_fit_that_ends_at_a_bound_is_marked(bounds, start, end):
    """The misfit of a scale is so flat that the solver halts short of the bound."""
    curves = {"a": {"predicted": "k", "parameters": {"k": start}, "fit": {"k": bounds}}}
    result = calibrate(PLATES, tested="p", curves=curves, report=True)
    fit = result.table("fits").iloc[0]
    assert (fit.at_bound, "bound" in said(result, kind="warning")) == (("k", True) if end else ("", False))
    assert end in (None, fit.fitted_k)


def test_newer_columns_stand_after_the_mark_of_synthetic_data(tmp_path):
    """The first release ended these files with `origin`."""
    curves = {"a": {"predicted": "1"}, "b": {"predicted": "1.1"}}
    result = calibrate(PLATES.assign(origin="synthetic"), tested="p", curves=curves, formats="aisi")
    phical.save(result, tmp_path / "out", report=False)
    for name in ("factors", "factors_a", "curves"):
        header = list(pd.read_csv(tmp_path / "out" / f"{name}.csv"))
        assert header[header.index("origin") :][:3] == ["origin", "c_c_aisi", "omega_aisi"]
