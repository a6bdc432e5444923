"""Which rows count: conditions, incomplete rows, exclusions and names. All specimens here are synthetic."""

import numpy as np
import pandas as pd
import pytest
from files import PIPELINES, RAW, read_csv, said

from phical import calibrate, run_study
from phical.errors import InputError
from phical.result import Points

TESTS = pd.DataFrame(
    {
        "id": [f"K{i}" for i in range(1, 11)],
        "lab": ["North"] * 5 + ["East"] * 5,
        "test": [112, 98, 131, 87, 120, 104, 141, 93, 109, 126],
        "calc": [100, 102, 115, 90, 108, 110, 120, 96, 99, 111],
        "x": np.arange(1.0, 11),
    }
)
RATIOS = (TESTS.test / TESTS.calc).to_numpy()


def edited(**cells):
    frame = TESTS.astype(str)
    for name, changes in cells.items():
        for row, text in changes.items():
            frame.loc[row, name] = text
    return frame.fillna("")


def run(frame, report=False, **keys):
    return calibrate(frame, **{"tested": "test", "predicted": "calc", **keys}, report=report)


def assert_uses_all_but(result, *rows, table="factors"):
    kept, last = np.delete(RATIOS, rows), result.table(table).iloc[-1]
    assert (last.n, last.p_m, last.sigma_p) == pytest.approx((len(kept), kept.mean(), kept.std(ddof=1)))


def plotted(result):
    layers = (layer for figure in result.figures for layer in figure.layers if isinstance(layer, Points))
    return {name for layer in layers for name in layer.names}


WITHOUT_THE_LAST_TWO = {
    "study": {"where": "x < 9"},
    "table": {"tables": [{"name": "main", "where": "x < 9"}]},
    "only": {"curves": {"a": {"only": "x < 9"}}},
    "range": {"by": "x", "curves": {"a": {"range": [0, 8]}}},
    "bins": {"by": "x", "bins": [0, 4, 8]},
    "exclude": {"exclude": {"K9": "slipped", "K1 (row 10)": "slipped"}},
}


@pytest.mark.parametrize("keys", WITHOUT_THE_LAST_TWO.values(), ids=WITHOUT_THE_LAST_TWO)
def test_a_row_that_no_table_uses_is_no_fault_and_draws_no_warning(keys):
    frame = edited(test={8: "12o", 9: "9000"}, id={9: "K1"}, origin={8: "syntetic", 9: "synthetic"})
    frame.loc[8, "lab"] = "EAST"
    result = run(frame.rename(columns={"id": "specimen_id"}), checks={"thin": 0}, series="lab", **keys)
    assert "EAST" not in said(result, "warning")
    assert_uses_all_but(result, 8, 9)
    assert "slip" not in said(result, "warning") and not result.synthetic
    assert (result.table("specimens").left_out != "").tolist() == [False] * 8 + [True] * 2


def test_fits_and_plots_keep_to_the_rows_of_the_tables():
    curves = {"a": {"predicted": "k * calc", "parameters": {"k": 1}, "fit": ["k"]}}
    keys = {"report": True, "predicted": None, "curves": curves}
    chosen = run(TESTS, tables=[{"name": "main", "where": "x < 9"}], **keys)
    pd.testing.assert_frame_equal(chosen.table("fits"), run(TESTS[:8], **keys).table("fits"))
    assert plotted(chosen) == set(TESTS.id[:8])


def test_a_beam_out_of_range_or_of_class_iv_needs_no_sound_strength():
    beams = read_csv(RAW / "beam_tests.csv", dtype=str)
    plain = run_study(PIPELINES / "beams.toml", data=beams, report=False)
    added = beams.iloc[[0, 0]].assign(specimen_id=["long", "thin"], mu_knm=["1e9", ""])
    added = added.assign(lb_mm=["90000", beams.lb_mm[0]], tw_mm=[beams.tw_mm[0], "0.5"])
    more = run_study(PIPELINES / "beams.toml", data=pd.concat([beams, added]), report=False)
    assert said(more, "warning") == said(plain, "warning")
    pd.testing.assert_frame_equal(more.table("factors"), plain.table("factors"))


def test_a_condition_that_cannot_be_judged_leaves_nothing_out():
    with pytest.raises(InputError, match=r'(?s)"1o" is not a number.*a blank is not allowed'):
        run(edited(x={2: "1o", 3: ""}), where="x < 9")


@pytest.mark.parametrize("gap", ["", "-", "#DIV/0!", "#N/A", "#WERT!", "Err:502"])
def test_incomplete_rows_are_refused_with_the_way_on_or_skipped_and_listed(gap):
    frame = edited(test={2: gap}, calc={7: gap})
    with pytest.raises(InputError) as refusal:
        run(frame, predicted="1 * calc")
    assert [(way.key, way.value) for way in refusal.value.remedies] == [(("data", "incomplete"), "skip")]
    assert str(refusal.value).endswith('Add to the call: data={"incomplete": "skip"}')
    result = run(frame, predicted="1 * calc", data={"incomplete": "skip"})
    assert_uses_all_but(result, 2, 7)
    assert [note.text.en for note in result.notes if note.pinned and note.kind == "exclusion"] == [
        "2 incomplete row(s) skipped: K3 (test), K8 (calc)."
    ]


@pytest.mark.parametrize("cell", ["12o", "0", "#3"])
def test_skipping_forgives_no_slip_of_the_keyboard(cell):
    with pytest.raises(InputError, match=f'"{cell}"') as refusal:
        run(edited(test={2: cell, 3: ""}), data={"incomplete": "skip"})
    assert len(refusal.value.faults) == 1 and refusal.value.remedies[0].key != ("data", "incomplete")


def test_a_gap_costs_only_the_tables_that_need_the_cell():
    frame = edited(x={0: ""}, calc={1: "#REF!"}).assign(other=TESTS.calc, unread="")
    curves = {"a": {"predicted": "calc"}, "b": {"predicted": "d"}}
    tables = [{"name": "a", "curve": "a"}, {"name": "b", "curve": "b"}]
    result = run(
        frame,
        predicted=None,
        curves=curves,
        tables=tables,
        derived={"d": "other + 0 * x"},
        data={"incomplete": "skip"},
    )
    assert_uses_all_but(result, 1, table="a")
    assert_uses_all_but(result, 0, table="b")


def test_a_row_that_a_condition_leaves_out_is_not_counted_as_incomplete():
    result = run(edited(test={9: ""}, x={0: ""}), where="x < 10", data={"incomplete": "skip"})
    assert_uses_all_but(result, 0, 9)
    assert "1 incomplete row(s) skipped: K1 (x)." in said(result, "exclusion")


TWICE = TESTS.assign(id=[f"U{i}" for i in range(1, 6)] * 2)
NAMED = {
    "ids": (TESTS, {}, "K7"),
    "ids by series": (TWICE.rename(columns={"id": "specimen_id"}), {"series": "lab"}, "East/U2"),
    "repeated ids": (TWICE, {}, "U2 (row 7)"),
    "no ids": (TESTS[["test", "calc"]], {}, "row 7"),
}


@pytest.mark.parametrize(("frame", "keys", "name"), NAMED.values(), ids=NAMED)
def test_the_name_of_a_plotted_point_excludes_it(frame, keys, name):
    before, after = (run(frame, True, **keys, exclude=out) for out in ({}, {name: "grip slipped"}))
    assert len(plotted(before)) == 10 and plotted(before) - plotted(after) == {name}
    assert_uses_all_but(after, 6)
    assert after.table("specimens").left_out[6] == "exclude: grip slipped"
    assert f"{name} (grip slipped)" in said(after, "exclusion")


def test_an_id_to_exclude_must_name_one_specimen():
    with pytest.raises(
        InputError, match=r'(?s)"U33" to exclude.*Choose from "North/U2", "East/U2"'
    ) as refusal:
        run(TWICE, series="lab", exclude={"U33": "lost", "U2": "lost"})
    assert [fault.key for fault in refusal.value.faults] == [("exclude", "U33"), ("exclude", "U2")]


def test_an_id_must_be_unique_within_its_series():
    frame = TWICE.rename(columns={"id": "specimen_id"})
    assert run(frame, series="lab").table("specimens").known_as[5] == "East/U1"
    with pytest.raises(InputError, match="duplicate") as refusal:
        run(frame)
    assert [(way.key, way.value) for way in refusal.value.remedies] == [(("series",), "lab")]
    with pytest.raises(InputError, match=r"row 6.*duplicate of the id on row 1"):
        run(frame.assign(lab=["North"] * 6 + ["East"] * 4), series="lab")


def test_a_column_may_be_the_ratio_already():
    result = run(TESTS.assign(ratio=RATIOS), tested="ratio", predicted=None)
    assert_uses_all_but(result)
    assert any(note.pinned and "ratio is taken to be" in note.text.en for note in result.notes)


@pytest.mark.parametrize(("column", "values"), [("p", 100 * RATIOS), ("p", RATIOS / 9), ("p_kn", RATIOS)])
def test_a_forgotten_prediction_gives_no_number(column, values):
    with pytest.raises(InputError, match="must be the ratio") as refusal:
        run(pd.DataFrame({column: values}), tested=column, predicted=None)
    assert refusal.value.remedies[0].key == ("predicted",)


def test_like_faults_are_counted_past_the_limit_on_those_kept():
    frame = pd.DataFrame({"test": [f"{i}x" for i in range(2500)], "calc": ["1"] * 2499 + ["0"]})
    with pytest.raises(InputError) as refusal:
        run(frame)
    lines = str(refusal.value).splitlines()
    assert lines[3] == "  and 2,497 more like these, 2,500 in all." and "greater than 0" in lines[4]
    assert refusal.value.faults[1].cell[1:3] == (2, 0)
    assert "and 500 more like this" in refusal.value.listing.en


def answered(frame, **keys):
    """Return the run that a refusal's ways on lead to."""
    with pytest.raises(InputError) as refusal:
        run(frame, **keys)
    assert all(fault.cell or "no column" in fault for fault in refusal.value.faults)
    for way in refusal.value.remedies:
        table = keys
        for step in way.key[:-1]:
            table = table.setdefault(step, {})
        table[way.key[-1]] = way.value or "a reason"
    return run(frame, **keys)


def test_one_refusal_names_all_that_the_next_run_needs():
    frame = edited(test={1: "NR", 3: "0", 4: "12o"}, calc={2: "?", 6: "#N/A"})
    assert_uses_all_but(answered(frame, where="x < 10"), 1, 2, 3, 4, 6, 9)
    assert_uses_all_but(answered(edited(test={1: "n.r."})), 1)
    assert_uses_all_but(answered(TESTS, tested="tests"))


def test_a_number_may_stand_for_a_missing_one():
    for frame in (edited(test={1: "-999.0"}), TESTS.replace({"test": {98: -999.0}})):
        assert_uses_all_but(run(frame, data={"missing": "-999", "incomplete": "skip"}), 1)


def test_a_column_of_text_is_no_condition_by_itself():
    with pytest.raises(InputError, match="compare it with a value: lab == 'North'"):
        run(TESTS, where="lab")


def test_an_excluded_beam_is_in_no_figure():
    beams = read_csv(RAW / "beam_tests.csv", dtype=str)[::8]
    names = plotted(
        calibrate(
            beams.assign(exclude=["lost", *[""] * (len(beams) - 1)]),
            member="beam",
            tested="mu_knm",
            predicted="mn_knm",
        )
    )
    assert names == set(beams.specimen_id[1:])


def test_a_condition_may_leave_out_a_members_value_that_is_out_of_range():
    flanges = read_csv(RAW / "flange_tests.csv", dtype=str)[:12]
    flanges.loc[0, "sigma_u_mpa"] = "0"
    result = answered(flanges, member="flange", tested="sigma_u_mpa", predicted="fy_mpa")
    assert result.table("factors").n.iloc[-1] == 11


def test_a_column_with_no_sound_cell_is_not_answered_by_leaving_rows_out():
    assert_uses_all_but(answered(TESTS.assign(p=[f"{100 * x}%" for x in RATIOS]), tested="p", predicted="1"))
    with pytest.raises(InputError, match=r"write abs\(test\)"):
        run(TESTS.assign(test=-TESTS.test))
    with pytest.raises(InputError, match="No cell of test can be used"):
        run(TESTS.assign(test=TESTS.test.astype(str) + " to 150"))
    with pytest.raises(InputError, match="No cell of test can be used"):
        run(TESTS.assign(test=""))
