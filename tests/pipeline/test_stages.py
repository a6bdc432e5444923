"""Which specimens reach which row, and what is made of them, against plain pandas and the formulas by hand."""

import numpy as np
import pandas as pd
import pytest
from files import said

import phical

STATISTICS = ["n", "p_m", "sigma_p"]
TESTS = pd.DataFrame(
    {
        "test": [104.0, 236, 291, 488, 530, 570, 805, 1010, 850, 1130, 1290, 1180],
        "calc": np.arange(100.0, 1300, 100),
        "x": np.arange(1.0, 13),
        "shape": ["box", "tee"] * 6,
        "finish": ["rough", "rough", "smooth"] * 4,
    }
)
P = TESTS.test / TESTS.calc


def calibrate(tests=TESTS, **keys):
    return phical.calibrate(tests, **{"tested": "test", "predicted": "calc", "report": False} | keys)


def statistics(*conditions):
    rows = [P[TESTS.eval(condition)].agg(["count", "mean", "std"]) for condition in conditions]
    return pytest.approx(np.array(rows), nan_ok=True)


def found(table):
    return table[STATISTICS].to_numpy(dtype=float)


def phi(p_m, sigma_p, k_r=1.65):
    return 1.15 * p_m * (1 - k_r * np.sqrt(0.11**2 + 0.05**2 + (sigma_p / p_m) ** 2))


def test_a_tables_where_filters_that_table_alone():
    result = calibrate(
        by="x", tables=[{"name": "long", "where": "x > 4", "bins": [0, 8, 11]}, {"name": "every"}]
    )
    rows = result.table("factors").query("table == 'long' and row != 'weighted'")
    assert found(rows) == statistics("4 < x <= 8", "8 < x <= 11", "4 < x <= 11")
    assert found(result.table("every")) == statistics("x > 0")


def test_where_reaches_the_groups_and_the_list_of_specimens():
    result = calibrate(tables=[{"name": "long", "where": "x > 4", "group": "shape"}])
    assert found(result.table("long")) == statistics(
        "x > 4 and shape == 'box'", "x > 4 and shape == 'tee'", "x > 4"
    )
    assert result.table("specimens").left_out.str.contains("x > 4").tolist() == [True] * 4 + [False] * 8


def test_a_curve_covers_only_its_range_and_condition_and_curves_meet_on_what_all_cover():
    curves = {
        "some": {"predicted": "k * calc", "parameters": {"k": 1}, "only": "x != 5 * k", "range": [2, 9]},
        "every": {"predicted": "calc"},
    }
    rows = calibrate(predicted=None, by="x", curves=curves).table("curves")
    common = "2 <= x <= 9 and x != 5"
    assert found(rows) == statistics(common, "x > 0", common, common)


def test_nested_groups_come_before_their_subtotals():
    table = calibrate(group=["shape", "finish"]).table("factors")
    parts = ("finish == 'rough'", "finish == 'smooth'", "x > 0")
    assert found(table) == statistics(
        *(f"shape == '{s}' and {part}" for s in ("box", "tee") for part in parts), "x > 0"
    )


@pytest.mark.parametrize("skip", [False, True])
@pytest.mark.parametrize("weighting", ["columns", "statistics"])
def test_the_weighted_mean_with_the_pooled_and_the_lowest_phi(weighting, skip):
    edges = [0, 2, 5, 11, 12]
    table = {"name": "own", "bins": edges, "weighting": weighting, "skip_first_bin": skip}
    rows = calibrate(by="x", tables=[table]).table("factors").set_index("row")
    bins = P.groupby(pd.cut(TESTS.x, edges)).agg(["count", "mean", "std"]).iloc[:3]
    n, p_m, sigma_p = bins.iloc[int(skip) :].to_numpy().T
    expected = {
        "columns": n @ phi(p_m, sigma_p) / n.sum(),
        "statistics": phi(n @ p_m / n.sum(), n @ sigma_p / n.sum()),
    }
    assert rows.loc[
        "weighted", ["n", "lower", "upper", "phi", "phi_pooled", "phi_lowest"]
    ].tolist() == pytest.approx(
        [
            n.sum(),
            edges[skip],
            12,
            expected[weighting],
            phi(P.mean(), P.std()),
            phi(bins["mean"], bins["std"]).min(),
        ]
    )
    assert rows.loc["all", ["lower", "upper"]].tolist() == [0, 12]


def test_each_k_r_has_its_own_gamma_b_and_interval():
    row = calibrate(sgst={"k_r": [1.65, 3]}).table("factors").iloc[0]
    assert (row.phi, row.phi_k3) == pytest.approx([phi(P.mean(), P.std(), k_r) for k_r in (1.65, 3)])
    first = row.gamma_b * row.phi, row.gamma_b_low * row.phi_high, row.gamma_b_high * row.phi_low
    second = (
        row.gamma_b_k3 * row.phi_k3,
        row.gamma_b_k3_low * row.phi_k3_high,
        row.gamma_b_k3_high * row.phi_k3_low,
    )
    assert first == pytest.approx([1.15 * (1 - 1.65 * 0.11)] * 3)
    assert second == pytest.approx([1.15 * (1 - 3 * 0.11)] * 3)


def test_a_negative_phi_is_no_answer_and_spoils_a_mean_that_would_hide_it():
    tests = TESTS.assign(test=TESTS.test.mask(TESTS.x == 1, 45).mask(TESTS.x == 2, 560))
    rows = calibrate(tests, by="x", bins=[0, 2, 12]).table("factors")
    assert phi(rows.p_m[0], rows.sigma_p[0]) < 0 < phi(rows.p_m[:2], rows.sigma_p[:2]) @ rows.n[:2]
    for column in ("phi", "phi_low", "phi_high", "gamma_b"):
        assert rows[column].isna().tolist() == [True, False, True, False]


def test_a_pooled_phi_that_is_negative_is_no_answer_under_either_weighting():
    tests = pd.DataFrame({"test": [0.45, 2.8], "calc": 1})
    rows = calibrate(tests, tables=[{"name": "own", "weighting": "statistics"}]).table("factors")
    assert rows[["phi", "gamma_b"]].isna().all(axis=None)


@pytest.mark.parametrize(("ratio", "warned"), [(0.49, True), (0.5, False), (2, False), (2.01, True)])
def test_a_ratio_beyond_the_plausible_is_named_and_kept(ratio, warned):
    result = calibrate(
        TESTS.assign(test=TESTS.test.mask(TESTS.x == 1, 100 * ratio)), checks={"plausible": [0.5, 2]}
    )
    assert (f"is {ratio:g}, far from 1" in said(result, "warning")) == warned
    assert result.table("factors").n.item() == 12


@pytest.mark.parametrize("predicted", ["calc - 100", "calc / (x - 1)", "sqrt(calc - 150)"])
def test_a_strength_must_be_a_positive_number(predicted):
    with pytest.raises(phical.InputError, match="the formula") as error:
        calibrate(predicted=predicted)
    assert len(error.value.faults) == 1


@pytest.fixture
def from_summaries(tmp_path):
    def run(summaries, keys):
        summaries.set_axis(STATISTICS, axis=1).to_csv(tmp_path / "summaries.csv")
        study = f'kind = "calibration"\n[[tables]]\nname = "own"\nsummaries = "summaries.csv"\n{keys}'
        (tmp_path / "study.toml").write_text(study, encoding="utf-8")
        return phical.run_study(tmp_path / "study.toml", report=False).table("factors")

    return run


def by_range(*ranges):
    rows = [
        P[(lower < TESTS.x) & (upper >= TESTS.x)].agg(["count", "mean", "std"]) for lower, upper in ranges
    ]
    return pd.DataFrame(rows, index=pd.MultiIndex.from_tuples(ranges, names=["lower", "upper"]))


def test_summaries_pool_into_wider_bins_as_their_specimens_would(from_summaries):
    rows = from_summaries(by_range((3, 10), (0, 1), (10, 12), (1, 3)), "bins = [0, 10, 12]")
    assert found(rows.query("row != 'weighted'")) == statistics("x <= 10", "x > 10", "x > 0")


@pytest.mark.parametrize(
    ("ranges", "cause"),
    [([(0, 4), (4, 12)], "across an edge"), ([(0, 4), (10, 13)], "outside"), ([(3, 10), (0, 4)], "overlaps")],
)
def test_summaries_that_do_not_fit_the_bins_are_refused(from_summaries, ranges, cause):
    with pytest.raises(phical.InputError, match=cause):
        from_summaries(by_range(*ranges), "bins = [0, 10, 12]")


def test_summaries_by_group_give_the_totals_of_their_specimens(from_summaries):
    summaries = P.groupby([TESTS["shape"], TESTS.finish]).agg(["count", "mean", "std"])
    rows = from_summaries(summaries, 'group = ["shape", "finish"]')
    assert found(rows.iloc[[2, 5, 6]]) == statistics("shape == 'box'", "shape == 'tee'", "x > 0")


@pytest.mark.parametrize(("n", "groups"), [(12, 2), (11, 3)])
def test_a_summary_named_like_a_total_is_one_only_if_it_is_the_sum(from_summaries, n, groups):
    names = pd.Index(["local", "distortional", "overall"], name="mode")
    rows = from_summaries(
        pd.DataFrame([(5, 1.1, 0.1), (7, 1.1, 0.1), (n, 1.1, 0.1)], index=names), 'group = "mode"'
    )
    assert rows.row.tolist() == ["group"] * groups + ["all"]
    assert rows.n.iloc[-1] == rows.n.iloc[:-1].sum()


def test_each_specimen_left_out_has_its_own_reason():
    curves = {"some": {"predicted": "calc", "only": "x != 5"}}
    result = calibrate(predicted=None, by="x", curves=curves, tables=[{"name": "own", "bins": [2, 6, 11]}])
    reasons = result.table("specimens").left_out
    assert TESTS.x[reasons.str.contains("x != 5")].tolist() == [5]
    assert TESTS.x[reasons.str.contains("(2 to 11)", regex=False)].tolist() == [1, 12]
    assert (reasons == "").sum() == 9


def test_a_comparison_takes_a_tables_phi_or_a_quoted_one():
    tables = [{"name": "every"}, {"name": "long", "where": "x > 4"}]
    rows = [{"source": "here", "table": "long"}, {"source": "elsewhere", "phi": 0.8}]
    result = calibrate(tables=tables, comparisons=[{"name": "both", "rows": rows}], sgst={"k_r": [1.65, 3]})
    phis = np.array([phi(P[4:].mean(), P[4:].std()), 0.8])
    assert result.table("both").phi.tolist() == pytest.approx(phis)
    assert result.table("both").gamma_b.tolist() == pytest.approx(1.15 * (1 - 1.65 * 0.11) / phis)
