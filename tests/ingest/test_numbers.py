import math

import pandas as pd
import pytest
from tables_as_saved import read

from phical import InputError
from phical.ingest import Field, ReadOptions, read_grid, validate


def column(file, *cells, delimiter=";", **settings):
    rows = [("id", "b_mm", "e_mm"), *((f"S{i}", "1", f'"{cell}"') for i, cell in enumerate(cells))]
    return list(read(file, "\n".join(map(delimiter.join, rows)), **settings).frame.e_mm)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("１２３", 123),
        ("−5", -5),
        ("12,5", 12.5),
        ("0,125", 0.125),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,234,567", 1234567),
        ("+1,5E-03", 0.0015),
        ("12 mm", 12),
        ("12,5ｍｍ", 12.5),
        ("98*", 98),
        ("†1.234,5", 1234.5),
        ("98 (a)", 98),
        ("98※1", 98),
        ("98 mm [12]", 98),
    ],
)
def test_a_number_that_reads_one_way(file, text, value):
    assert column(file, text) == [value]


@pytest.mark.parametrize(
    "text",
    [
        "10²",
        "1①",
        "1_000",
        "0x10",
        "inf",
        "1e999",
        "12 o",
        "98a",
        "98*2",
        "11/4",
        "2/4",
        "1/3",
        "120+",
        "<120",
        "1-2",
        "1,2,3",
        "12 5",
        "5%",
        "#DIV/0!",
    ],
)
@pytest.mark.parametrize("delimiter", ",;")
def test_what_only_resembles_a_number_is_refused(file, text, delimiter):
    with pytest.raises(InputError, match=r"line 2, column e_mm: .* is not a number"):
        column(file, text, delimiter=delimiter)


@pytest.mark.parametrize("text", ["", "-", "NA", "n/a", "－"])
def test_marks_for_missing(file, text):
    assert math.isnan(column(file, text)[0])


def test_an_ambiguous_mark_follows_its_column_or_a_setting_or_is_refused(file):
    assert column(file, "1,234", "12,5") == [1.234, 12.5]
    assert column(file, "1,234", "12.5") == [1234, 12.5]
    assert column(file, "1.234", decimal=",") == [1234]
    with pytest.raises(InputError, match=r'"1,234" could be 1.234 or 1234') as caught:
        column(file, "1,234")
    fault = caught.value.faults[0]
    assert fault.key == fault.remedy.key == ("data", "decimal") and fault.choices == (".", ",")


def test_each_bad_cell_is_reported_once(file):
    with pytest.raises(InputError) as caught:
        read(file, "id,b_mm\nA,1\nB,-1\nC,abc\n")
    assert caught.value.faults == (
        f'{file}, line 3, column b_mm: "-1" must be greater than 0.',
        f'{file}, line 4, column b_mm: "abc" is not a number.',
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [("7-1/4", 7.25), ("7 1/4", 7.25), ("7¼", 7.25), ("3/16 in.", 0.1875), ("-1 1/2″", -1.5)],
)
def test_fractions_of_an_inch(text, value):
    grid = read_grid(pd.DataFrame({"e (in)": [text]}), ReadOptions(), ["e"])
    assert validate(grid, [Field("e")], (), ReadOptions()).frame.e[0] == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [("12 cm", "is not in mm"), ("7-1/4", "fraction of an inch"), (">12", "is a lower bound")],
)
def test_what_contradicts_its_column_is_refused(file, text, cause):
    with pytest.raises(InputError, match=cause):
        column(file, text)
