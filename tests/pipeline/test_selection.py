"""The stages before the factors, run alone: which rows are used, which are faults, and why. All specimens are synthetic."""

import numpy as np
import pandas as pd
import pytest

from phical.errors import InputError
from phical.pipeline import group as grouping
from phical.pipeline import models
from phical.pipeline.members.member import Reason
from phical.pipeline.predict import predict
from phical.pipeline.read import read
from phical.pipeline.spec import Spec
from phical.studyfile import parse_spec
from phical.studyfile.spec import Context, data_source

SKIP = {"incomplete": "skip"}
TESTS = {"test": "110,90,130,120", "calc": "100,100,100,100", "x": "1,2,3,4"}
FLANGES = {
    "specimen_id": "a,b,c,d",
    "b_mm": "90,90,90,90",
    "t_mm": "9,9,9,9",
    "fy_mpa": "300,300,300,300",
    "sigma_u_mpa": "1,2,3,4",
}


def stages(columns=(), **keys):
    """Return the predictions and the tables' rows. Each column is given as its cells with commas between."""
    frame = pd.DataFrame({name: cells.split(",") for name, cells in (TESTS | dict(columns)).items()})
    spec = parse_spec(Spec, {"kind": "calibration", "tested": "test", "predicted": "calc"} | keys, "test")
    evidence = read(spec.data, spec.wanted, spec.all_tables, Context(data=data_source(frame)))
    found = predict(evidence.specimens, spec.all_curves, spec.all_tables, spec.series)
    return found, [grouping.group(table, spec.all_curves, evidence, found) for table in spec.all_tables], spec


def predictions(columns=(), **keys):
    return stages(columns, **keys)[0]


def rows(marks):
    return {key: np.flatnonzero(marked).tolist() for key, marked in marks.items()}


def faults(columns=(), **keys):
    with pytest.raises(InputError) as refusal:
        stages(columns, **keys)
    return [fault.text.en for fault in refusal.value.faults]


def curve(**keys):
    return {"curves": {"a": {"parameters": {"k": 1.0}} | keys}}


def test_each_row_is_left_out_for_the_first_reason_that_applies():
    columns = {"exclude": "lost,,,", "calc": "100,100,100,"}
    found = predictions(columns, where="x > 2", data=SKIP, **curve(only="x > 2 * k")).selections["factors"]
    assert found.rows.tolist() == [False, False, True, False]
    assert rows(found.left_out) == {
        Reason("excluded"): [0],
        Reason("unmet", "x > 2"): [1],
        Reason("incomplete"): [3],
    }


def test_a_range_holds_both_its_ends():
    found = predictions(**curve(by="k * x", range=[2, 3])).selections["factors"]
    assert rows(found.left_out) == {Reason("outside", "k * x", (2, 3)): [0, 3]}


@pytest.mark.parametrize(
    ("columns", "keys", "cause"),
    [
        ({}, {"by": "1 / (x - 1)", "bins": [0, 1]}, 'the formula "1 / (x - 1)" is infinite'),
        ({}, curve(by="sqrt(x - 2 * k)"), 'the formula "sqrt(x - 2 * k)" has no value'),
        ({}, curve(only="sqrt(x - 2 * k) < 9"), "has no value"),
        (
            {"x": ",2,3,4"},
            curve(predicted="k * x") | {"predicted": None},
            "column x: a blank is not allowed: a number",
        ),
        ({"x": ",2,3,4"}, curve(by="k * x"), "column x: a blank is not allowed: a number"),
        ({"x": ",2,3,4"}, curve(only="k < x"), "column x: a blank is not allowed: a number"),
        ({"s": ",I,I,I"}, {"predicted": "switch(s, 'I', 100)"}, "column s: a blank is not allowed: a value"),
        ({"s": "T,I,I,I"}, {"predicted": "switch(s, 'I', 100)", "data": SKIP}, 'column s: "T" matches none'),
        (
            {},
            {"predicted": "switch(x > 1, 1, 100)"},
            'in the formula "switch(x > 1, 1, 100)", a value matches none',
        ),
        ({"x": "1e-60,2,3,4"}, {"predicted": "1 * x"}, 'the formula "1 * x" gives 1e-60, but'),
        ({"x": "1e60,2,3,4"}, {"predicted": "x"}, 'column x: "1e60" gives 1e+60, but'),
        ({"x": "1o,2,3,4"}, {"by": "where(isblank(x), 9, x)", "bins": [0, 5]}, '"1o" is not a number'),
    ],
)
def test_a_row_with_no_value_has_one_fault_that_says_why(columns, keys, cause):
    (fault,) = faults(columns, **keys)
    assert "row 1" in fault and cause in fault


@pytest.mark.parametrize(
    "keys",
    [
        {"by": "x"},
        {"where": "x > 0"},
        {"run_out": "x > 3"},
        {"group": "x"},
        {"series": "x"},
        {"tables": [{"name": "own", "where": "x > 0"}]},
        curve(only="x > 0 * k"),
        curve(tested="test + 0 * k * x"),
    ],
)
def test_an_error_cell_is_a_gap_wherever_a_table_reads_it(keys):
    keys = {"derived": {"d": "2 * x"}} | keys
    found = predictions({"x": "#N/A,2,3,4", "calc": "100,100,100,"}, data=SKIP, **keys)
    assert rows(found.gaps) == {"x": [0], "calc": [3]} and found.used.tolist() == [False, True, True, False]


def test_a_gap_in_a_branch_costs_only_the_rows_that_take_it():
    keys = curve(predicted="where(x < 2 * k, a, 100)", by="where(x > 3 * k, a, x)")
    for cell in ("", "#N/A"):
        found = predictions({"a": ",".join([cell] * 2 + ["1", cell])}, predicted=None, data=SKIP, **keys)
        assert rows(found.gaps) == {"a": [0, 3]}


def test_the_gaps_of_several_tables_add_up():
    tables = [{"name": "short", "where": "x < 3"}, {"name": "long", "where": "x > 2"}]
    assert rows(predictions({"calc": ",100,100,"}, tables=tables, data=SKIP).gaps) == {"calc": [0, 3]}


def test_a_curve_with_no_table_covers_what_it_can_of_the_others_rows():
    curves = {"a": {}, "b": {"only": "x > 1"}}
    found = predictions(curves=curves, tables=[{"name": "own", "curve": "a", "where": "x < 4"}])
    assert rows({name: p.covered for name, p in found.curves.items()}) == {"a": [0, 1, 2], "b": [1, 2]}


@pytest.mark.parametrize(
    ("columns", "series", "blank"),
    [
        ({"series": "B,A,B,"}, None, []),
        ({"series": "B,,〃,A"}, None, [1, 2]),
        ({"series": ",,,A"}, None, None),
        ({"lab": ",,,A"}, "lab", [0, 1, 2]),
        ({}, None, None),
    ],
)
def test_tests_have_series_only_if_every_row_in_use_names_one(columns, series, blank):
    found = predictions(columns, series=series, where="x < 4")
    assert (found.series and found.series.blank.tolist()) == blank
    codes = found.curves[""].tests.series
    if blank == []:
        assert found.series.formula == "series" and [found.series.names[code] for code in codes[:3]] == [
            *"BAB"
        ]
    else:
        assert codes is None


def test_a_quarter_of_the_ratios_may_lie_beyond_a_third_or_three_times():
    keys = {"tested": "p", "predicted": None}
    assert predictions({"p": f"3,{1 / 3},0.4,9"}, **keys).used.all()
    assert "it runs from 0.33 to 3.1" in faults({"p": "3.1,0.33,1,1"}, **keys)[0]


def test_a_run_out_is_a_used_row_that_is_marked_or_whose_ratio_is_a_lower_bound():
    keys = curve(tested="k * test") | {"where": "x < 4", "run_out": "x > 2"}
    assert predictions({"test": ">110,90,130,>120"}, **keys).curves["a"].run_outs.tolist() == [1, 0, 1, 0]
    assert predictions(run_out="x > 4").curves[""].run_outs is None


def test_groups_have_their_keys_and_a_limit(monkeypatch):
    columns, keys = {"s": "a,a,b,b", "t": "u,v,u,u"}, {"group": ["s", "t"]}
    monkeypatch.setattr(grouping, "MAX_GROUPS", 5)
    (table,) = stages(columns, **keys)[1]
    assert ["".join(row.keys) for row in table.rows] == ["au", "av", "a", "bu", "b", ""]
    assert [table.is_finest(row) for row in table.rows] == [True, True, False, True, False, False]
    monkeypatch.setattr(grouping, "MAX_GROUPS", 4)
    assert "factors: s, t makes more than the limit of 4 groups" in faults(columns, **keys)[0]


def test_bins_are_the_finest_rows_and_have_their_edges():
    (table,) = stages(by="x", bins=[0, 1, 3])[1]
    assert [(row.kind, row.keys, row.lower, row.upper, table.is_finest(row)) for row in table.rows] == [
        ("bin", (), 0, 1, True),
        ("bin", (), 1, 3, True),
        ("weighted", (), 0, 3, False),
        ("all", (), 0, 3, False),
    ]


def test_a_specimens_own_mean_is_that_of_its_group_in_the_first_table_that_has_it():
    tables = [{"name": "some", "where": "x < 3"}, {"name": "more", "group": "s"}]
    found, groupings, _ = stages({"s": "a,b,b,c"}, predicted="1", tables=tables)
    assert models.against_means(found, groupings).curves[""].tests.predicted.tolist() == [100, 100, 110, 120]


def sensitivity(predicted, columns=(), **keys):
    """Return it for a variable x with a CoV of 0.1, whose nominal value is half its mean."""
    variables = {"x": {"cov": 0.1, "mean_over_nominal": 2}}
    found, _, spec = stages(columns, predicted=predicted, en1990={"variables": variables}, **keys)
    return (
        models.with_variables(found, spec.en1990.variables, spec.steel)
        .curves["a" if "curves" in keys else ""]
        .tests.sensitivity
    )


@pytest.mark.parametrize(
    ("predicted", "powers", "nominal"),
    [
        ("x^3 + 8", [1 / 3, 3 / 2, 81 / 35, 8 / 3], [65 / 72, 9 / 16, 13 / 40, 2 / 9]),
        ("max(x, 2)", [0, 1, 1, 1], [1, 1, 2 / 3, 1 / 2]),
        ("where(x <= 2, x, 8 / x^2) * 3", [1, 2, 2, 2], [1 / 2, 1 / 2, 27 / 16, 4]),
        ("where(x <= 2, x, x^2)", [1, 1, 2, 2], [1 / 2, 1 / 2, 1 / 6, 1 / 8]),
    ],
)
def test_the_derivative_is_the_steeper_at_a_kink_and_the_branchs_own_at_a_break(predicted, powers, nominal):
    found = sensitivity(predicted)
    assert found.v_rt == pytest.approx(0.1 * np.array(powers), rel=1e-8)
    assert found.nominal_over_mean == pytest.approx(nominal)


def test_a_nominal_resistance_must_be_positive_in_the_rows_in_use():
    assert sensitivity("x - 0.5", where="x > 1").nominal_over_mean[1:] == pytest.approx([1 / 3, 2 / 5, 3 / 7])
    for predicted in ("x - 0.5", "x - 0.6"):
        with pytest.raises(InputError, match=r"row 1: .*no positive value"):
            sensitivity(predicted)


def test_a_variable_may_be_a_parameter_but_not_a_members_result():
    found = sensitivity("x^2 * calc", **curve(parameters={"x": 3.0}))
    assert (found.v_rt[0], found.nominal_over_mean[0]) == pytest.approx((0.2, 0.25))
    found, _, spec = stages(
        FLANGES, member="flange", predicted="r", en1990={"variables": {"r": {"cov": 0.1}}}
    )
    with pytest.raises(InputError, match='"r" is no column or parameter'):
        models.with_variables(found, spec.en1990.variables, spec.steel)


def test_the_tested_strength_is_no_basic_variable():
    with pytest.raises(InputError, match='"x" is no column or parameter'):
        sensitivity("calc", tested="x")


def test_a_member_needs_its_own_cells_whatever_the_formulas_read():
    found = predictions(
        FLANGES | {"t_mm": "9,,9,9"},
        member="flange",
        curves={"a": {}, "b": {}},
        data=SKIP,
        tables=[{"name": "own", "curve": "a"}],
    )
    assert rows(found.gaps) == {"t_mm": [1]}


def test_a_ratio_has_no_unit_once_it_is_scaled_or_worked_out():
    columns = {"p_kn": "110,90,130,120"}
    assert predictions(columns, tested="p_kn", predicted=None, data={"scale": {"p_kn": 0.01}}).used.all()
    assert predictions(columns, tested="p_kn / 100", predicted=None).used.all()


def test_a_curve_has_no_ratio_and_finds_no_fault_where_only_another_is_used():
    curves = {"a": {"predicted": "calc"}, "b": {"predicted": "1 * y", "only": "x > 2"}}
    found = predictions({"y": ",-5,100,100"}, predicted=None, curves=curves).curves["b"]
    assert found.tests.ratio == pytest.approx([np.nan, np.nan, 1.3, 1.2], nan_ok=True)
    assert len(faults({"y": ",100,100,"}, predicted=None, curves=curves)) == 1


def test_a_bound_on_a_small_part_of_the_strength_makes_a_run_out():
    found = predictions({"y": "1,>1,1,1"}, tested="test + y")
    assert found.curves[""].run_outs.tolist() == [0, 1, 0, 0]


def test_a_curve_with_no_prediction_is_passed_over():
    curves = {"a": {"predicted": "calc"}, "b": {"tested": "x"}}
    found = predictions(predicted=None, curves=curves, tables=[{"name": "own", "curve": "a"}])
    assert list(found.curves) == ["a"]
