"""Run-outs, footnote marks, fractions and typed units. All specimens here are synthetic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from files import PIPELINES, RAW, read_csv, said

from phical import calibrate, run_study
from phical.errors import InputError

CASES = Path(__file__).parents[1] / "cases"


def run(source, report=False, **keys):
    return calibrate(source, **{"tested": "test", "predicted": "calc", **keys}, report=report)


def overall(result):
    last = result.table("factors").iloc[-1]
    return last.n, round(last.p_m, 3), round(last.v_p, 3)


def table(**columns):
    plain = {"test": ["112", "98", "131", "87"], "calc": ["100", "102", "115", "90"]}
    return pd.DataFrame(plain | columns)


def test_a_marked_run_out_counts_at_face_value_beside_the_censored_estimate():
    result = run(CASES / "run_outs.csv", True, run_out="outcome == 'RunOut'")
    assert overall(result) == (10, 1.062, 0.085)
    assert "3 of 10 tests did not fail (K1, K3, K7)" in said(result, "warning")
    line = result.table("diagnostics").set_index("check").loc["run_outs"]
    assert line.value == pytest.approx(1.0840, abs=5e-5) and "σ_P 0.1137" in line.finding
    assert np.flatnonzero(result.table("specimens").is_run_out).tolist() == [0, 2, 6]
    assert ["K1", "K3", "K7"] in [list(getattr(layer, "names", ())) for layer in result.figures[0].layers]
    assert "count as failures" not in said(result, "warning")


def test_run_outs_that_nobody_marked_draw_a_warning_unless_they_are_left_out():
    assert "outcome == 'RunOut'" in said(run(CASES / "run_outs.csv"), "warning")
    assert "RunOut" not in said(run(CASES / "run_outs.csv", where="outcome == 'broke'"), "warning")


def test_with_no_failures_there_is_no_censored_estimate():
    assert "Too few tests failed" in said(run(table(), True, run_out="test > 90"), "warning")


def test_a_run_out_condition_must_be_known_in_each_row():
    with pytest.raises(InputError, match="row 2, column stopped: a blank"):
        run(table(stopped=["1", "", "0", "0"]), run_out="stopped")


def test_marks_and_bounds_are_read_with_a_warning_each():
    result = run(CASES / "marks.csv")
    assert overall(result) == (8, 1.048, 0.092)
    assert 'line 3, column test: "98*"' in said(result, "warning") and "did not fail (K5)" in said(
        result, "warning"
    )
    quiet = said(run(CASES / "marks.csv", exclude={"K2": "lost", "K5": "stopped"}), "warning")
    assert "98*" not in quiet and "did not fail" not in quiet


BOUNDED = ["2", ">2", "2", "2"]


@pytest.mark.parametrize(
    "keys",
    [{"predicted": "calc * a"}, {"tested": "test / a"}, {"where": "a > 3"}, {"by": "a", "bins": [0, 1]}],
)
def test_only_a_tested_strength_may_be_a_lower_bound(keys):
    with pytest.raises(InputError, match='row 2, column a: ">2" is a lower bound'):
        run(table(a=BOUNDED), **keys)


def test_a_bound_passes_through_formulas_but_not_from_a_branch_that_is_not_taken():
    assert "1 of 4 tests did not fail" in said(
        run(table(a=BOUNDED), tested="m / 2", derived={"m": "test * a"}), "warning"
    )
    assert "did not fail" not in said(
        run(table(a=BOUNDED), tested="where(calc > 110, 60 * a, test)"), "warning"
    )


def test_a_beam_may_be_a_run_out():
    beams = read_csv(RAW / "beam_tests.csv", dtype=str)
    beams.loc[0, "mu_knm"] = f"≥ {beams.mu_knm[0]}"
    assert f"did not fail ({beams.specimen_id[0]})" in said(
        run_study(PIPELINES / "beams.toml", data=beams, report=False), "warning"
    )


def test_inch_fractions():
    result = run(CASES / "fractions.csv", predicted="15 * depth")
    assert overall(result) == (6, 1.092, 0.078) and '"7-1/4" is read as a fraction' in said(
        result, "assumption"
    )


def test_a_unit_after_every_number_is_the_columns_own():
    result = run(
        table(test=["112 kN", "98kN", "131 kN", "87 kN"], calc=["25 kips", "23 kips", "26 kips", "20 kips"])
    )
    assert result.table("specimens").test.tolist() == [112, 98, 131, 87]
    assert "kN" in said(result, "warning") and "kips" in said(result, "warning")


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["112", "98 kN", "131", "87"], "states none"),
        (["112 kN", "22 kips", "131 kN", "87 kN"], "is not in kN"),
    ],
)
def test_a_unit_that_its_column_does_not_bear_out_is_refused(cells, cause):
    with pytest.raises(InputError, match=f"row 2, column test: .*{cause}"):
        run(table(test=cells))


def test_a_column_of_true_and_false_is_a_condition():
    assert "did not fail (row 2)" in said(
        run(table(stopped=[False, True, False, False]), run_out="stopped"), "warning"
    )
    with pytest.raises(InputError, match='"TRUE" is not a number'):
        run(table(a=["1", "TRUE", "2", "1"]), predicted="a * calc")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("a (t)", ["1.5t", "1", "1", "1"]),
        ("a_m", ["1.5 m", "1", "1", "1"]),
        ("a", ['1-1/2"', "3/4", "7/8", "1"]),
    ],
)
def test_a_cell_may_bear_out_its_columns_unit(header, cells):
    assert run(table(**{header: cells}), predicted=f"calc * `{header}`").table("specimens")[header][0] == 1.5
