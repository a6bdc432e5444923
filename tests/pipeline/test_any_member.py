"""Calibrating from a DataFrame of synthetic tests: the factors, their gaps, and the diagnostics."""

import numpy as np
import pandas as pd
import pytest
from files import said
from hypothesis import given, settings
from hypothesis import strategies as st

import phical
from phical import InputError


def synthetic(n=200, slope=0.0, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, 2, n)
    return pd.DataFrame(
        {"x": x, "load": 100 * (1 + slope * x + rng.normal(0, 0.08, n)), "lab": rng.integers(8, size=n)}
    )


def calibrate(tests, **keys):
    return phical.calibrate(tests, **{"tested": "load", "predicted": "100", "report": False, **keys})


def phi(p_m, sigma_p):
    return 1.15 * p_m * (1 - 1.65 * np.sqrt(0.11**2 + 0.05**2 + (sigma_p / p_m) ** 2))


def findings(result):
    return result.table("diagnostics").set_index("check")


def test_bins_agree_with_pandas():
    tests = synthetic()
    rows = calibrate(tests, by="x", bins=[0, 0.5, 1, 2, 3]).table("factors")
    expected = (
        (tests.load / 100)
        .groupby(pd.cut(tests.x, [0, 0.5, 1, 2, 3]), observed=False)
        .agg(["count", "mean", "std"])
    )
    assert (
        ",".join(rows.columns[:14])
        == "row,group,lower,upper,n,p_m,sigma_p,v_p,psi,v_r,phi,gamma_b,phi_low,phi_high"
    )
    assert list(rows.row) == ["bin"] * 4 + ["weighted", "all"]
    assert rows[["n", "p_m", "sigma_p"]][:4].to_numpy() == pytest.approx(expected.to_numpy(), nan_ok=True)
    assert rows.phi[4] == pytest.approx(
        np.average(phi(expected["mean"], expected["std"])[:3], weights=expected["count"][:3])
    )


def test_a_cell_with_no_answer_is_empty_and_explained():
    tests = pd.DataFrame(
        {"load": [100, 35, 290, 100, 110], "shape": ["lone", "wild", "wild", "tame", "tame"]}
    )
    result = calibrate(tests, group="shape")
    rows = result.table("factors").set_index("group")
    assert rows.loc[["lone", "wild"], ["phi", "gamma_b", "phi_low"]].isna().all(axis=None)
    assert rows.phi["tame"] == pytest.approx(phi(1.05, 0.1 / np.sqrt(2)))
    notes = " ".join(note.en for note in result.headline.notes).lower()
    assert "lone: one specimen" in notes and "would not be positive" in notes


def test_constants_are_the_studys_to_set():
    row = (
        calibrate(pd.DataFrame({"load": [90, 100, 110]}), sgst={"m_m": 1, "v_m": 0, "v_f": 0, "k_r": [2, 3]})
        .table("factors")
        .iloc[0]
    )
    assert (row.phi, row.gamma_b, row.phi_k3) == pytest.approx((0.8, 1.25, 0.7))


def factors_of(tests):
    keys = {"by": "x", "bins": [0, 1, 2], "series": "lab", "formats": ["aisi", "lrfd", "en1990"]}
    return calibrate(tests, **keys).table("factors")


@pytest.fixture(scope="module")
def in_order():
    return factors_of(synthetic(40))


@settings(max_examples=12)
@given(order=st.permutations(range(40)))
def test_row_order_changes_no_factor(in_order, order):
    pd.testing.assert_frame_equal(in_order, factors_of(synthetic(40).iloc[order]), check_exact=True)


def test_a_formula_with_no_value_names_its_row():
    with pytest.raises(InputError, match=r'row 2: the formula "sqrt\(x\)" has no value'):
        calibrate(pd.DataFrame({"load": [1, 1], "x": [1, -1]}), predicted="sqrt(x)")


SMALL = pd.DataFrame(
    {"load": [90, 100, 115], "shape": ["box", "box", None], "a (kN)": 1, "b (kip)": 1, "pi": 3}
)


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"predicted": "where(shape == 'boxx', 100, 110)"}, 'which no row has. Did you mean "box"?'),
        ({"group": "shape"}, "row 3: shape is blank"),
        ({"tested": "a (kN)", "predicted": "b (kip)"}, "nothing converts them"),
    ],
)
def test_likely_slips_are_warned_of(keys, warning):
    assert warning in said(calibrate(SMALL, **keys), "warning")


@pytest.mark.parametrize(
    ("tests", "keys", "cause"),
    [
        (SMALL, {"sgst": {"m_m": 115}}, "sgst.m_m"),
        (SMALL, {"predicted": "30 * pi"}, "both a column and a constant"),
        (SMALL.assign(origin="syntetic"), {}, 'Did you mean "synthetic"'),
        (SMALL.to_dict(), {}, "not a dict"),
    ],
)
def test_certain_slips_are_refused(tests, keys, cause):
    with pytest.raises(InputError, match=cause):
        calibrate(tests, **keys)


def test_groups_from_pandas_cut_keep_their_names():
    rows = calibrate(SMALL.assign(size=pd.cut(SMALL.load, [0, 100, 200])), group="size").table("factors")
    assert list(rows.group[:2]) == ["(0, 100]", "(100, 200]"]


@pytest.mark.parametrize(("slope", "word"), [(0.1, "rises"), (-0.1, "falls"), (0, "no clear trend")])
def test_trend_of_bias(slope, word):
    tests = synthetic(slope=slope)
    found = findings(calibrate(tests, by="x", report=True)).loc["bias_trend"]
    assert word in found.finding
    assert found.value == pytest.approx(np.polyfit(tests.x, tests.load / 100, 1)[0])


def test_scatter_law_and_share_below_the_design_strength():
    tests = synthetic(600)
    tests["load"] = 100 * np.random.default_rng(1).lognormal(0, 0.1 + 0.1 * tests.x)
    found, ratios = findings(calibrate(tests, by="x", report=True)), tests.load / 100
    assert "rises" in found.finding.scatter_trend and found.value.scatter_trend == pytest.approx(
        0.1, abs=0.03
    )
    assert found.finding.distribution.startswith("A lognormal law fits better")
    assert found.value.below_design == pytest.approx((ratios < phi(ratios.mean(), ratios.std())).mean())


def test_an_odd_series_and_an_odd_specimen_are_flagged_not_removed():
    tests = synthetic().assign(specimen_id=[f"S{i}" for i in range(200)])
    tests.loc[tests.lab == 3, "load"] *= 0.7
    tests.loc[17, "load"] = 40
    result = calibrate(tests, series="lab", report=True)
    worst = result.table("influence").groupby("kind").first()
    rest = tests.load.drop(17) / 100
    assert (worst["name"].specimen, worst.without.specimen) == (
        "S17",
        pytest.approx(phi(rest.mean(), rest.std())),
    )
    assert worst["name"].series == "3" and "Series 3 " in said(result, "warning")
    assert result.table("factors").n[0] == 200


def test_thin_bins_and_shifted_edges():
    tests = pd.DataFrame({"x": [0.2, 0.4, 0.95, 1.5, 1.8], "load": [100, 102, 150, 148, 152]})
    result = calibrate(tests, by="x", bins=[0, 1, 2], report=True)
    assert "0–1 (N = 3), 1–2 (N = 2)" in said(result, "warning")

    def weighted(cut):
        return (
            sum(len(p) * phi(p.mean(), p.std()) for p in (tests.load[:cut] / 100, tests.load[cut:] / 100)) / 5
        )

    assert findings(result).value.edge_shift == pytest.approx(weighted(2) - weighted(3))


def test_curves_are_compared_on_common_specimens_and_fitted():
    tests = synthetic(slope=-0.2)
    curves = {
        "flat": {"predicted": "100", "range": [0, 1.5]},
        "line": {"predicted": "100 * (1 - a * x)", "parameters": {"a": 0.1}, "fit": {"a": [0, 0.45]}},
    }
    result = calibrate(tests, predicted=None, by="x", curves=curves, series="lab", report=True)
    assert list(result.table("curves").query("specimens == 'common'").n) == [(tests.x <= 1.5).sum()] * 2
    (fit,) = result.table("fits").itertuples()
    assert (fit.fitted_a, fit.slope) == pytest.approx((0.2, 0), abs=0.02)
    assert (fit.held_out, fit.phi) == ("series", pytest.approx(phi(fit.p_m, fit.p_m * fit.v_p_held_out)))
