"""`phical inspect`, the options for a header, and `phical app`. All specimens here are synthetic."""

import re
import shlex
import sys
from pathlib import Path

import openpyxl
import pytest
from files import read_csv

pytestmark = pytest.mark.usefixtures("workspace")


def test_the_names_shown_and_the_command_suggested_give_the_calibration(phical):
    book, long = openpyxl.Workbook(), "Peak load, as read from the first of the two gauges (kN)"
    book.active.append(["Read me"])
    sheet = book.create_sheet("All tests")
    for row in (
        ["Title"],
        ["id", long, "calc", "calc"],
        ["a", 12, 1, 10],
        ["b", 9, 1, 10],
        ["c", None, 1, 10],
    ):
        sheet.append(row)
    book.save("book.xlsx")
    shown = phical("inspect", "book.xlsx")
    assert shown.code == 0 and 'sheet "All tests": 3 rows. The header starts in row 2.' in shown.out
    cells = {
        row[1]: row[2:] for row in (re.split(r"\s{2,}", line) for line in shown.out.splitlines()) if row[1:]
    }
    assert cells["B"][1:] == ["kN", "1", "numbers, 9 to 12"]
    command = shlex.split(shown.out.split("Next: phical ")[1])
    command[-3], command[-1] = cells["B"][0], cells["D"][0]
    assert phical(*command, "--incomplete", "skip", "--out", "o", "--no-report").code == 0
    assert read_csv("o/factors.csv").p_m[0] == pytest.approx(1.05)


def test_a_file_with_no_header_is_asked_about_and_the_answer_is_saved(phical):
    Path("bare.csv").write_text("1,12,10\n2,9,10\n3,15,10\n")
    assert "--header none" in phical("inspect", "bare.csv").err
    options = ("--header", "none", "--tested", "B", "--predicted", "C", "--save", "bare.toml")
    assert phical("calibrate", "bare.csv", *options).code == 0
    assert phical("run", "bare.toml", "--no-report").code == 0
    assert read_csv("data/processed/bare/factors.csv").p_m[0] == pytest.approx(1.2)


def test_the_rows_of_a_header_can_be_given(phical):
    Path("two.csv").write_text("lab,year\nPeak,Design\nload,load\n12,10\n9,10\n")
    shown = phical("inspect", "two.csv", "--header", "2", "--header-rows", "2").out
    assert "2 rows. The header starts in row 2." in shown and "--header 2 --header-rows 2" in shown


@pytest.mark.parametrize("words", ["inspect a --header top", "inspect a --header-rows 0", "app --port 70000"])
def test_bad_usage(phical, words):
    assert phical(*words.split()).code == 2


def test_the_workbench_says_how_to_install_what_it_lacks(phical, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    done = phical("app")
    assert done.code == 1 and "make app" in done.err and "pip install uvicorn" in done.err
