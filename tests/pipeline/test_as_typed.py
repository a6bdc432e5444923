"""Files in the forms of public databases, named as an analyst first types them. All specimens here are synthetic."""

import json

import numpy as np
import pandas as pd
import pytest

from phical import calibrate
from phical.errors import InputError
from phical.pipeline.checks.repeats import repeated_tests
from phical.words import say

TESTS = pd.DataFrame({"test": [112, 98, 131, 87, 120, 104], "calc": [100, 102, 115, 90, 108, 110]})
RATIOS = TESTS.test / TESTS.calc
ROWS = TESTS.to_numpy().tolist()


def run(source=TESTS, **keys):
    return calibrate(source, **{"tested": "test", "predicted": "calc", **keys}, report=False)


def assert_gives(result, ratios=RATIOS):
    last = result.table("factors").iloc[-1]
    assert (last.n, last.p_m, last.sigma_p) == pytest.approx((len(ratios), ratios.mean(), ratios.std()))


def grave(result):
    return [say(n.text, "en") for n in result.notes if n.kind == "warning" and n.gravity == "grave"]


def faults(source, **keys):
    with pytest.raises(InputError) as refusal:
        run(source, **keys)
    return refusal.value.faults


@pytest.mark.parametrize(
    ("header", "typed"),
    [("Fly ash", "Fly ash"), ("fy (MPa)", "fy (MPa)"), ("fc,old", "fc,old"), ("Stress S [MPa]", "Stress S")],
)
def test_a_header_in_a_formula_needs_no_backticks(header, typed):
    assert_gives(run(TESTS.assign(**{header: 4.0}), predicted=f"calc * sqrt({typed}) / {typed}^0.5"))


def test_a_header_that_holds_a_sign_is_not_guessed_within_a_formula():
    frame = TESTS.assign(**{"h": 3, "t (mm)": 1, "h-t (mm)": 2})
    assert_gives(run(frame, predicted="calc * (2*h-t (mm))"), RATIOS / 5)


@pytest.mark.parametrize(
    ("header", "typed"),
    [("板厚 t (mm)", "t"), ("Design strength (28-day)(MPa)", "Design strength"), ("Ncal (kN/m2)", "Ncalc")],
)
def test_a_header_is_offered_for_some_of_its_words(header, typed):
    frame = TESTS.rename(columns={"calc": header}).assign(**{"Weight (t)": 1})
    (fault,) = faults(frame, predicted=typed)
    assert_gives(run(frame, predicted=typed, data={"columns": {typed: fault.remedy.value}}))


def test_neither_of_two_headers_with_a_word_is_offered():
    (fault,) = faults(TESTS.assign(**{"Web tw": 1, "Plate tw": 2}), predicted="calc * tw")
    assert fault.remedy.value is None


def test_a_nested_field_is_offered_for_its_own_name(tmp_path):
    path = tmp_path / "tests.json"
    path.write_text(json.dumps([{"test": t, "Rules": {"A": {"calc (kN)": c}}} for t, c in ROWS]))
    (fault,) = faults(path)
    assert_gives(run(path, data={"columns": {"calc": fault.remedy.value}}))


def test_a_value_without_its_quotes_is_no_missing_column():
    (fault,) = faults(TESTS.assign(mode=["Bond", "Wire"] * 3), where="mode=Bond")
    assert "mode == 'Bond'" in fault


def test_a_missing_column_and_a_blank_are_answered_at_once():
    frame = pd.DataFrame({"test": [None, *TESTS.test[1:]], "Rule calc": TESTS.calc})
    assert [fault.remedy.value for fault in faults(frame)] == ["Rule calc", "skip"]
    assert len(faults(frame, data={"incomplete": "skip"})) == 1


PROSE = (
    "This is a file of loads\nREAD tests.dat test calc and go on\n" + "A further line of the preamble\n" * 25
)


@pytest.mark.parametrize(
    ("top", "row", "delimiter"),
    [
        (PROSE + "test  calc\n----------\n", " {}  {}\n", "space"),
        ("Loads, in kN\ntest calc\n", "{} {}\n", "space"),
        ("| test | calc |\n|---:|:---|\n", "| {} | {} |\n", "|"),
    ],
)
def test_a_printed_table_takes_two_commands(tmp_path, top, row, delimiter):
    path = tmp_path / "tests.dat"
    path.write_text(top + "".join(row.format(*cells) for cells in ROWS))
    assert [fault.remedy.value for fault in faults(path)] == [delimiter]
    assert_gives(run(path, data={"delimiter": delimiter}))


@pytest.mark.parametrize(
    "text", [TESTS.to_json(), TESTS.to_json(orient="split"), json.dumps([list(TESTS), *ROWS])]
)
def test_json_that_holds_a_table_in_other_ways(tmp_path, text):
    (path := tmp_path / "tests.json").write_text(text)
    assert_gives(run(path))


def test_a_mean_is_read_without_its_spread_and_draws_a_warning():
    result = run(TESTS.assign(test=TESTS.test.astype(str) + [" ± 3", "±0.5", " +/- 2"] * 2))
    assert_gives(result)
    assert ["without its ±" in text for text in grave(result)] == [True]


def test_a_row_with_no_id_is_incomplete():
    frame = TESTS.assign(specimen_id=["", *"BCDEF"])
    assert [fault.remedy.value for fault in faults(frame)] == ["skip"]
    assert_gives(run(frame, data={"incomplete": "skip"}), RATIOS[1:])


@pytest.mark.parametrize("header", ["Count", "No. of tests", "試験体数"])
def test_a_row_that_stands_for_several_tests_draws_a_warning(header):
    frame = TESTS.assign(**{header: [5, 1, 1, 1, 1, 1]})
    assert ["10 tests in 6 rows" in text for text in grave(run(frame))] == [True]
    assert not grave(run(frame, where="calc > 100"))


def test_counts_with_three_decimals_are_no_thousands(tmp_path):
    TESTS.assign(Count="2.000").to_csv(path := tmp_path / "tests.txt", sep="\t", index=False)
    assert ["12 tests in 6 rows" in text for text in grave(run(path))] == [True]


@pytest.mark.parametrize(("yes", "no"), [("1", "0"), ("TRUE", "FALSE"), ("yes", "")])
def test_a_column_headed_as_run_outs_draws_a_warning_that_gives_the_condition(yes, no):
    frame = TESTS.assign(Runout=[yes, *[no] * 5])
    (warning,) = grave(run(frame))
    (marked,) = grave(run(frame, run_out=warning.rpartition(": ")[2]))
    assert "1 of 6 tests did not fail" in marked


@pytest.mark.parametrize("row", ["calc,test", "kip,kN"])
def test_the_head_of_a_second_table_is_not_offered_as_a_missing_value(tmp_path, row):
    (path := tmp_path / "tests.csv").write_text(TESTS.to_csv(index=False) + f"{row}\n100,120\n")
    assert [(f.remedy.key, "another table" in f.remedy.advice) for f in faults(path)] == [((), True)] * 2


def test_a_table_with_a_specimen_in_each_column_is_named_as_such():
    (fault,) = faults(TESTS.T.add_prefix("K").reset_index())
    assert "Transpose" in fault


def test_the_units_of_an_unread_column_matter_only_if_a_number_read_has_none():
    frame = TESTS.assign(test_units="kN", fc=30, fc_units=["MPa", "psi"] * 3)
    assert len(grave(run(frame))) == 1
    assert not grave(run(frame.assign(calc_units="kN")))


def test_coarsely_rounded_triplicates_are_not_taken_for_repeats():
    random, rows = np.random.default_rng(0), np.arange(90)
    alarms = 0
    for _ in range(50):
        predicted = np.repeat(random.uniform(20, 200, 30), 3)
        alarms += repeated_tests((predicted + random.normal(0, 0.5, 90)).round(), predicted, rows).size > 0
    assert alarms <= 2
