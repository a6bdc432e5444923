"""Several files or sheets as one table."""

import hashlib

import openpyxl
import pandas as pd
import pytest
from files import said

from phical import InputError, calibrate, run_study

A, B = "id,test,calc\nK1,110,100\nK2,90,100\n", "calc;Test;id\n100;1.200,5;K3\n1.000;1.100;K4\n"


@pytest.fixture
def pooled(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*texts, **choices):
        names = [f"{letter}.csv" for letter in "abc"[: len(texts)]]
        for name, text in zip(names, texts, strict=True):
            (tmp_path / name).write_text(text, encoding="utf-8")
        return calibrate(names, tested="test", predicted="calc", report=False, **choices)

    return run


def specimens(result):
    return next(table.frame for table in result.tables if table.name == "specimens")


def test_each_file_keeps_its_column_order_decimal_mark_and_totals(pooled):
    frame = specimens(pooled("id,test,calc\nK1,1.100,1\nK2,0.9,1\nMean,1.0,1\n", B, group="source"))
    assert frame.test.tolist() == [1.1, 0.9, 1200.5, 1100]
    assert frame.source.tolist() == ["a.csv", "a.csv", "b.csv", "b.csv"]
    assert frame.line.tolist() == [2, 3, 2, 3]


@pytest.mark.parametrize(
    ("second", "fault"),
    [
        ("calc,id,test\n100,K3,x\n", 'b.csv, line 2, column test: "x"'),
        ("id,test\nK3,1\n", 'b.csv, line 1: there is no column "calc"'),
        ("id;test;calc\nK3;1.200;1000\n", "b.csv, line 2, column test: .* could be 1.2 or 1200"),
        (A, "b.csv: this file is the same as a.csv"),
    ],
)
def test_a_fault_names_its_own_file(pooled, second, fault):
    with pytest.raises(InputError, match=fault):
        pooled(A, second)


def test_no_file_decides_the_decimal_mark_of_another_s_lower_bound(pooled):
    frame = specimens(pooled("test,calc\n>12.5,10\n11,10\n", "test;calc\n>1.200;1000\n990,5;1000\n"))
    assert frame.test.tolist() == [12.5, 11, 1200, 990.5]


def test_files_in_other_units_do_not_pool(pooled):
    with pytest.raises(InputError, match=r'b.csv.*"kip" here but "kN" in a.csv'):
        pooled(A.replace("test", "test (kN)"), A.replace("test", "test (kip)"))


def test_a_file_s_own_source_column_is_kept(pooled):
    frame = specimens(pooled(A, "test,calc,source\n5,4,Lab\n"))
    assert frame[["source", "source_file"]].to_numpy().tolist()[1:] == [["", "a.csv"], ["Lab", "b.csv"]]


def test_dataframes_pool():
    frames = [pd.DataFrame({"test": [1.0, 1.2], "calc": 1.0}), pd.DataFrame({"test": [-1.0], "calc": 1.0})]
    with pytest.raises(InputError, match="DataFrame 2, row 1"):
        calibrate(frames, tested="test", predicted="calc")


def test_a_study_pools_sheets_and_files_and_hashes_them_all(tmp_path):
    book = openpyxl.Workbook()
    for name, first in (("north", 101), ("south", 103)):
        sheet = book.create_sheet(name)
        for row in (["test", "calc"], [first, 100], [first + 1, 100]):
            sheet.append(row)
    book["south"].row_dimensions[3].hidden = True
    book.save(tmp_path / "a.xlsx")
    (tmp_path / "b.csv").write_text(A)
    (study := tmp_path / "study.toml").write_text(
        'tested = "test"\npredicted = "calc"\n[data]\nfile = ["a.xlsx", "b.csv"]\nsheet = ["north", "south"]'
    )
    result = run_study(study, report=False)
    assert specimens(result).source.tolist()[::2] == ["a.xlsx: north", "a.xlsx: south", "b.csv"]
    assert "1 hidden row(s) count like the others: a.xlsx: south row 3" in said(result, "warning")
    for name in ("a.xlsx", "b.csv"):
        assert result.inputs[tmp_path / name] == hashlib.sha256((tmp_path / name).read_bytes()).hexdigest()
