"""Files that could give a wrong factor unseen. The values are invented, and the expected ones come from plain pandas."""

import pandas as pd
import pytest
from files import RAW, ROOT, said

import phical
from phical import InputError

CASES = ROOT / "tests" / "cases"
TESTS = pd.DataFrame({"test": [112.0, 98, 131, 87], "calc": [100.0, 102, 115, 90]})


def calibrate(tests, **keys):
    tests = CASES / tests if isinstance(tests, str) else tests
    return phical.calibrate(tests, **{"tested": "test", "predicted": "calc", "report": False, **keys})


def run(name):
    return phical.run_study(CASES / name, report=False)


def figures(result, table="factors", row=-1):
    return pytest.approx(list(result.table(table)[["n", "p_m", "v_p"]].iloc[row]), abs=6e-4)


def test_a_merged_load_height_is_not_zero():
    assert run("merged_height.toml").table("factors").phi.iloc[-1] == pytest.approx(1.108, abs=6e-4)


@pytest.mark.parametrize(
    ("name", "data"), [("merged_series.xlsx", {}), ("first_row_series.csv", {"fill_down": "lab"})]
)
def test_a_name_reaches_each_row_of_its_group(name, data):
    result = calibrate(name, group="lab", series="lab", data=data)
    rows = result.table("factors")
    assert list(rows.n) == [3, 3, 3, 3, 12] and rows.n_series.iloc[-1] == 4
    assert figures(result, row=1) == [3, 1.280, 0.023]


def test_blanks_form_no_series():
    result = calibrate("first_row_series.csv", series="lab")
    assert "fill_down" in said(result, "warning")
    assert result.table("factors").filter(like="phi_series").isna().all(axis=None)


def test_fill_down_takes_numbers_and_ditto_marks_and_checks_its_names():
    tests = TESTS.assign(calc=[100, None, 50, None], lab=["A", "〃", "B", ""])
    result = calibrate(tests, group="lab", data={"fill_down": ["calc", "lab"]})
    assert list(result.table("factors").p_m[:2]) == pytest.approx([1.05, 2.18])
    with pytest.raises(InputError, match='Did you mean "lab"'):
        calibrate(tests, data={"fill_down": "labs"})


def test_rows_of_statistics_are_no_specimens():
    assert figures(calibrate("stdev_rows.csv", tested="ratio", predicted="1")) == [8, 1.335, 0.427]


def test_a_mode_called_overall_is_no_total():
    rows = run("overall_mode.toml").table("by_mode")
    assert list(rows.n) == [60, 40, 25, 125] and rows.phi.iloc[-1] == pytest.approx(0.773, abs=6e-4)


def test_overall_is_a_total_at_each_level_where_it_adds_up(tmp_path):
    rows = ["a,x,10", "a,overall,5", "b,x,4", "b,y,6", "b,Overall,10", "全体,全体,25"]
    (tmp_path / "s.csv").write_text("k,m,n,p_m,sigma_p\n" + "".join(f"{r},1,0.1\n" for r in rows), "utf-8")
    (tmp_path / "s.toml").write_text(
        'kind = "calibration"\ntables = [{name = "t", summaries = "s.csv", group = ["k", "m"]}]'
    )
    assert list(run(tmp_path / "s.toml").table("t").n) == [10, 5, 15, 4, 6, 10, 25]


def test_a_japanese_date_is_no_number():
    with pytest.raises(InputError, match=r"column span.*is not a number"):
        calibrate("japanese_date.xlsx", by="span", bins=[0, 4, float("inf")])


def test_hidden_rows_count_and_are_named():
    result = calibrate("hidden_rows.xlsx")
    assert "2 hidden row(s)" in said(result, "warning") and "(K" in said(result, "warning")
    assert result.table("factors").n.iloc[-1] == len(
        pd.read_excel(CASES / "hidden_rows.xlsx", engine="openpyxl")
    )


def test_units_are_compared_inside_a_formula():
    keys = {"tested": "M (kN-m)", "predicted": "chi * `Mn (kip-ft)`"}
    assert "kN-m but Mn (kip-ft) is in kip-ft" in said(calibrate("formula_units.csv", **keys), "warning")
    converted = calibrate("formula_units.csv", **keys | {"predicted": "chi * `Mn (kip-ft)` * 1.355818"})
    assert figures(converted) == [8, 1.048, 0.092] and "converts" not in said(converted, "warning")


@pytest.mark.parametrize(
    ("predicted", "warns"),
    [
        ("0.9 * moment", True),
        ("moment * 1.36", False),
        ("moment / 0.7376", False),
        ("p_kip * `L (ft)` / 4", True),
        ("p_kip * 4.448 * `L (ft)` * 0.3048 / 4", False),
        ("p_kn * `L (m)` / 4 * (d_mm / t_mm) ** 0.1", False),
        ("p_kn * d_mm / 4000", False),
        ("fy_mpa * d_mm * t_mm ** 2 / 6 / 10 ** 6", False),
        ("fy_mpa * z / 1e6", False),
        ("z * (p_kn + p_kip)", True),
        ("sqrt(fy_mpa) * d_mm * `L (m)` * 1000", False),
    ],
)
def test_units_are_followed_through_derived_columns(predicted, warns):
    names = ["m_knm", "M (kip-ft)", "p_kip", "p_kn", "L (ft)", "L (m)", "d_mm", "t_mm", "fy_mpa", "z"]
    tests = pd.DataFrame({name: TESTS.test + 7 * i for i, name in enumerate(names)})
    result = calibrate(tests, tested="m_knm", predicted=predicted, derived={"moment": "`M (kip-ft)`"})
    assert ("nothing converts" in said(result, "warning")) == warns


def test_a_column_of_several_units_is_named_until_a_formula_reads_it():
    assert "test_units" in said(calibrate("row_units.csv", predicted="calc_kn"), "warning")
    tested = "test * where(test_units == 'kips', 4.448222, 1)"
    converted = calibrate("row_units.csv", tested=tested, predicted="calc_kn")
    assert figures(converted) == [8, 1.048, 0.092] and "test_units" not in said(converted, "warning")


def test_pooled_simulations_are_named():
    assert "Column type marks 6 of 12" in said(calibrate("simulated_rows.csv"), "warning")
    alone = calibrate("simulated_rows.csv", tables=[{"name": "t", "where": "type == 'Exp'"}])
    assert figures(alone, "t") == [6, 1.041, 0.088] and "Column type" not in said(alone, "warning")


def test_a_parameter_that_hides_a_column_is_named():
    assert "hides the column a" in said(run("shadow.toml"), "warning")


def test_rows_that_no_table_uses_are_no_fault_and_draw_no_warning():
    result = run("warns_left_out.toml")
    assert figures(result, "centred") == [10, 1.062, 0.085] and "slip" not in said(result, "warning")
    result = run("table_where.toml")
    assert figures(result, "main") == [8, 1.064, 0.086]
    assert "2 of 10 specimens left out" in said(result, "exclusion")


@pytest.mark.parametrize(
    "keys",
    [
        {"by": "x", "bins": [0, 5]},
        {"curves": {"c": {"only": "x < 5"}}},
        {"curves": {"c": {"by": "x", "range": [0, 5]}}},
        {"tables": [{"name": "t", "where": "x < 5"}]},
    ],
)
def test_any_condition_excuses_a_row_unless_its_own_cell_is_faulty(keys):
    tests = TESTS.assign(test=[112, 98, 131, "broke"], x=[1, 2, 3, 9], series=["A", "B", "B", ""])
    result = calibrate(tests, **keys)
    assert result.table("t" if "tables" in keys else "factors").n.iloc[-1] == 3 and "fill_down" not in said(
        result, "warning"
    )
    with pytest.raises(InputError, match='"9x" is not a number'):
        calibrate(tests.assign(x=[1, 2, 3, "9x"]), **keys)


@pytest.mark.parametrize("name", ["lab a", "Lab  A", "Ｌａｂ A"])
def test_where_and_group_agree_on_spaces_and_width(name):
    tests = TESTS.assign(lab=["Lab A", "Lab  A", "Ｌａｂ\u3000A", "Lab B"])
    result = calibrate(tests, tables=[{"name": "t", "where": f"lab == '{name}'", "group": "lab"}])
    assert list(result.table("t").n) == [3, 3]


def test_blanks_that_take_a_default_are_counted():
    result = calibrate(TESTS.assign(origin=["test", "", "", "test"]))
    assert "origin is blank in 2 of 4 rows, which take its default: test" in said(result, "assumption")


def test_a_member_doubts_only_the_rows_that_a_where_keeps():
    beams = pd.read_csv(RAW / "beam_tests.csv", comment="#").head(6)
    beams.loc[0, "lb_mm"] = 3
    keys = {"member": "beam", "tested": "mu_knm", "predicted": "mn_knm"}
    assert "tenth of the depth" in said(calibrate(beams, **keys), "warning")
    chosen = calibrate(beams, tables=[{"name": "t", "where": "lb_mm > 10"}], **keys)
    assert "tenth of the depth" not in said(chosen, "warning")
