"""Formulas on a file's rows, and what inflates N. All specimens here are synthetic."""

import numpy as np
import pandas as pd
import pytest

from phical import calibrate
from phical.errors import InputError
from phical.pipeline.checks.repeats import repeated_tests
from phical.words import say

TESTS = pd.DataFrame(
    {
        "shape": ["I", "box"] * 4,
        "test": [112, 98, 131, 87, 120, 104, 141, 93],
        "calc": [100, 102, 115, 90, 108, 110, 120, 96],
    }
)
RATIOS = (TESTS.test / TESTS.calc).to_numpy()
KIP = 4.4482216152605


def run(frame=TESTS, **keys):
    return calibrate(frame, **{"tested": "test", "predicted": "calc", **keys}, report=False)


def n_and_mean(result):
    last = result.table("factors").iloc[-1]
    return pytest.approx((last.n, last.p_m))


def grave(result):
    return [note for note in result.notes if note.kind == "warning" and note.gravity == "grave"]


def with_cells(name, cells, rest="1"):
    return TESTS.assign(**{name: [cells.get(row, rest) for row in range(len(TESTS))]})


@pytest.mark.parametrize("derived", [False, True])
def test_only_the_blank_that_a_row_needs_is_its_fault(derived):
    frame = with_cells("a", {0: "", 1: ""}).assign(b=["", "1"] * 4)
    choice = "where(shape == 'I', a, b)"
    keys = (
        {"predicted": "calc * k", "derived": {"k": choice}} if derived else {"predicted": f"calc * {choice}"}
    )
    with pytest.raises(InputError) as refusal:
        run(frame, **keys)
    assert [fault.cell.column for fault in refusal.value.faults] == [frame.columns.get_loc("a")]
    assert (7, RATIOS[1:].mean()) == n_and_mean(run(frame, **keys, data={"incomplete": "skip"}))


def test_an_error_cell_is_skipped_only_where_it_is_needed():
    frame, skip = with_cells("a", {0: "#DIV/0!", 1: "#DIV/0!"}), {"incomplete": "skip"}
    assert (7, RATIOS[1:].mean()) == n_and_mean(
        run(frame, predicted="calc * where(shape == 'I', a, 1)", data=skip)
    )
    assert (6, RATIOS[2:].mean()) == n_and_mean(
        run(frame, predicted="calc * where(isblank(a), 2, a)", data=skip)
    )


@pytest.mark.parametrize(
    ("cell", "where"), [("", "not isblank(test)"), ("0", "test > 0"), ("lost", "calc != 100 and test > 0")]
)
def test_a_condition_may_leave_out_a_row_with_no_tested_strength(cell, where):
    frame = TESTS.assign(test=[cell, *map(str, TESTS.test[1:])])
    assert (7, RATIOS[1:].mean()) == n_and_mean(run(frame, where=where))


def test_a_mistyped_number_is_not_taken_for_a_blank():
    with pytest.raises(InputError, match="12o"):
        run(TESTS.assign(test=["12o", *map(str, TESTS.test[1:])]), where="not isblank(test)")


def test_a_category_that_a_switch_lacks_is_a_fault_even_if_incomplete_rows_are_skipped():
    assert (8, (RATIOS / ([1, 1.25] * 4)).mean()) == n_and_mean(
        run(predicted="calc * switch(shape, 'i', 1, 'box', 1.25)")
    )
    with pytest.raises(InputError, match='column shape: "box" matches none'):
        run(predicted="calc * switch(shape, 'I', 1)", data={"incomplete": "skip"})


def test_a_column_of_units_draws_a_warning_until_a_formula_converts_by_it():
    frame = TESTS.assign(test=TESTS.test / ([1, KIP] * 4), u=["kN", "kips"] * 4)
    assert any(
        "Column u holds several units (kN, kips)" in say(note.text, "en") for note in grave(run(frame))
    )
    converted = run(frame, tested="convert(test, u, 'kN')")
    assert (8, RATIOS.mean()) == n_and_mean(converted) and not grave(converted)


def test_a_blank_unit_is_a_gap_and_an_unknown_one_a_fault():
    keys = {"tested": "convert(test, u, 'kN')", "data": {"incomplete": "skip"}}
    assert (7, RATIOS[1:].mean()) == n_and_mean(run(with_cells("u", {0: ""}, "kN"), **keys))
    with pytest.raises(InputError, match='column u: "mm" cannot be converted'):
        run(with_cells("u", {0: "mm"}, "kN"), **keys)


@pytest.mark.parametrize(
    ("header", "values", "warns"),
    [
        ("Units", ["SI", "US"], True),
        ("units", ["mm, N", "in, kips"], True),
        ("Units", ["SI", "metric"], False),
        ("u", ["kN", "KN"], False),
        ("Country", ["SI", "US"], False),
        ("type", ["Exp", "FE"], True),
        ("source", ["Test", "Parametric study"], True),
        ("name", ["T-1", "FEM-1"], True),
        ("is_FEA", ["no", "yes"], True),
        ("Experimental", ["Y", "N"], True),
        ("steel", ["S355", "FE 360"], False),
        ("metal", ["Al", "Fe"], False),
        ("scale", ["Prototype", "Model"], False),
        ("remark", ["", "also checked by the authors with FEM"], False),
    ],
)
def test_columns_that_mix_units_or_simulations(header, values, warns):
    found = grave(run(TESTS.assign(**{header: values * 4})))
    assert [f"Column {header}" in say(note.short or note.text, "en") for note in found] == [True] * warns


def test_the_effect_of_simulations_is_that_of_leaving_them_out():
    frame = TESTS.assign(kind=["Exp", "FE"] * 4)
    pooled, alone = run(frame), run(frame, where="kind == 'exp'")
    phis = [result.table("factors").phi.iloc[-1] for result in (pooled, alone)]
    assert [note.effect for note in grave(pooled)] == pytest.approx([phis[1] - phis[0]])
    assert not grave(alone)


@pytest.mark.parametrize("by_web", [1, [1, 1.01] * 8])
def test_a_test_that_is_listed_for_each_web_draws_a_warning(by_web):
    frame = TESTS.loc[TESTS.index.repeat(2)].reset_index(drop=True).assign(web=[1, 2] * 8)
    frame["calc"] = frame.calc * by_web
    (note,) = grave(run(frame))
    assert "8 of 16 rows" in say(note.short, "en") and "N is 8" in say(note.text, "en")
    assert not grave(run(frame, where="web == 1"))


@pytest.mark.parametrize("n", [12, 30, 300])
def test_ratios_that_tie_by_rounding_are_seldom_taken_for_repeats(n):
    samples = np.random.default_rng(0).normal(1.1, 0.1, (100, n)).round(2)
    assert sum(repeated_tests(ratios, np.ones(n), np.arange(n)).size > 0 for ratios in samples) <= 5


US = pd.DataFrame(
    {
        "M (kN-m)": TESTS.test * 1.0,
        "Z (in3)": TESTS.calc / 5.0,
        "Fy (ksi)": 44.0,
        "Mn (kip-ft)": TESTS.calc / 1.356,
    }
)


def test_the_conversion_that_a_warning_suggests_ends_it():
    (note,) = grave(run(US, tested="M (kN-m)", predicted="Mn (kip-ft)"))
    converted = run(US, tested="M (kN-m)", predicted=say(note.text, "en").split("Use ")[1].rstrip("."))
    assert (8, RATIOS.mean() * 1.356 / (KIP * 0.3048)) == n_and_mean(converted) and not grave(converted)


@pytest.mark.parametrize(
    ("predicted", "warning"),
    [
        ("convert(`Z (in3)`, 'in3', 'mm3') * convert(`Fy (ksi)`, 'ksi', 'MPa') / 1e6", ""),
        ("convert(`Z (in3)` * `Fy (ksi)`, 'kip-in', 'kN-m')", ""),
        ("convert(`Mn (kip-ft)`, 'kip-ft', 'tf-m') * 5", "nothing converts them"),
        ("convert(`Mn (kip-ft)`, 'kip-in', 'kN-m') * 7", "convert takes it to be in kip-in"),
    ],
)
def test_what_convert_gives_is_checked_like_a_column(predicted, warning):
    said = [
        say(note.text, "en")
        for note in grave(run(US, tested="M (kN-m)", predicted="r", derived={"r": predicted}))
    ]
    assert warning in said[0] if warning else not said
