"""What the reader says of a table keeps its Japanese, and knows its file and cell."""

import io
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from phical.errors import Cell, Fault, InputError, msg
from phical.ingest import Field, ReadOptions, Rule, read_grid, spellings, validate
from phical.ingest.scan import matches_unless_numbered
from phical.words import say

FIELDS = (
    Field("id", "id"),
    Field("b_mm", above=0, aliases=("板幅",)),
    Field("make", "text", optional=True, categories={"rolled": (), "welded": ()}),
    Field("e_mm", optional=True, nullable=True, within=(1, 9)),
)
TABLE = "id,b_mm\nA1,11\nA2,12\nA3,16\n"


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [["id", "b_mm"], *rows]:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.fixture
def said(tmp_path, monkeypatch):
    """Return the faults of a table, and its warnings and notes."""
    monkeypatch.chdir(tmp_path)

    def read(content, rules=(), **settings):
        source, options, remarks = Path("t.csv"), ReadOptions(**settings), []
        if isinstance(content, pd.DataFrame):
            source = content
        elif content is not None:
            source.write_bytes(content.encode() if isinstance(content, str) else content)
        try:
            data = validate(read_grid(source, options, spellings(FIELDS)), FIELDS, rules, options)
            remarks = [*data.warnings, *data.notes]
            data.raise_faults()
        except InputError as error:
            return error.faults, remarks
        return (), remarks

    return read


CASES = {
    "No such file": (None, {}),
    "file is empty": ("", {}),
    "no rows of data": ("id,b_mm\n", {}),
    "not a text table": (TABLE + "\0", {}),
    "readable .xlsx": (b"PK\x03\x04", {}),
    "readable Parquet": (b"PAR1 PAR1", {}),
    "not a known encoding": (TABLE, {"encoding": "x"}),
    "not valid utf-8": (b"id,b_mm\n\xff,1\n", {"encoding": "utf-8"}),
    "encoding is unclear": (b"id,b_mm\n\x81\x81\x81\xfd\xfe\x8d,1\n", {}),
    "read as cp932": ("id,板幅\n試験1,1\n".encode("cp932"), {}),
    "which gives": ("id,b_mm\nTräger1,1\n".encode("cp1252"), {}),
    "not closed": (TABLE + '"A4,1\n', {}),
    "longer than the limit": (TABLE + "A" * 10_001 + ",1\n", {}),
    "Put quotes": (TABLE + "A4,1,5\n", {}),
    "Unused columns: none": ("id\nA1\n", {}),
    "could each be": ("id,b_mm,b_mm\nA1,1,1\n", {}),
    "is not used": ("id,b_mm,e\nA1,1,1\n", {}),
    "reads no column": (TABLE, {"scale": {"b": 2}}),
    "fill_down names": (TABLE, {"fill_down": ("b_m",)}),
    "repeat the cell above": (TABLE + "A4,\n", {"fill_down": ("b_mm",)}),
    "above the header": ("A0,5\n" + TABLE, {}),
    "Correct it": ("id,b_mm\n,cm\nA1,1\n", {}),
    "like 1 more": ("id,,b_mm\nA1,x,1\nA2,y,2\n", {}),
    "as a comment": (TABLE + "# x\n", {}),
    "starts with #": (TABLE + "#A4,1\n", {}),
    "but a statistic": (TABLE + "Mean,13\n", {}),
    "is the sum": (TABLE + "A4,39\n", {}),
    "could be 1.234 or 1234": ("id;b_mm\nA1;1,234\n", {}),
    "decimal mark": ("id;b_mm\nA1;1.5\n", {"decimal": ","}),
    "Did you mean": ("id,b_mm,make,e_mm\nA1,0,roled,10\nA1,,,\n,x,welded,2\n", {}),
    "no saved value": (workbook(a=[["A1", "=2"], ["=1", 2]]), {}),
    "sheet a or b": (workbook(a=[["A1", 1]], b=[["A1", 1]]), {}),
    "no sheet": (workbook(a=[["A1", 1]]), {"sheet": "b"}),
    "the DataFrame, row 1": (pd.DataFrame({"id": ["A1"], "b_mm": [float("inf")]}), {}),
}
NAMES = r'"[^"]*"|\[[a-z.]+\]|--[a-z-]+|\w+_\w+|\.(csv|xlsx?|ods)|rolled|welded|encoding|decimal|sheet =|exclude|Excel|Parquet'


@pytest.mark.parametrize("english", CASES)
def test_no_english_is_left_in_the_japanese(said, english):
    content, settings = CASES[english]
    faults, remarks = said(content, **settings)
    assert any(english in sentence for sentence in (*faults, *remarks))
    assert all(isinstance(fault, Fault) and fault.place for fault in faults)
    for japanese in (say(sentence, "ja") for sentence in (*faults, *remarks)):
        assert re.search("[ぁ-ん]", japanese)
        assert set(re.findall("[A-Za-z][a-z]+", re.sub(NAMES, "", japanese))) <= {
            "id",
            "make",
            "utf",
            "cp",
            "cm",
        }


def test_a_fault_knows_its_cell(said):
    faults, _ = said(TABLE + "A4,1,5\nA5,12o.5\n")
    assert [fault.cell for fault in faults] == [Cell("t.csv", 5, None, "t.csv"), Cell("t.csv", 6, 1, "t.csv")]
    assert faults[1] == 't.csv, line 6, column b_mm: "12o.5" is not a number.'
    assert say(faults[1], "ja") == 't.csv、6 行目、列 b_mm: "12o.5" は数値ではありません。'


@pytest.mark.parametrize("cause", ["unique", "is not one of us.", msg("is not a finite number.")])
def test_a_rules_cause_is_given_as_it_is(said, cause):
    (fault,), _ = said(TABLE, [Rule("b_mm", cause, lambda frame: frame["b_mm"] > 15)])
    for lang in ("en", "ja"):
        assert say(fault, lang).endswith(f'"16" {say(cause, lang)}')


def test_ragged_rows_beyond_the_limit_are_counted(said):
    faults, _ = said(TABLE + "".join(f"B{i},1,5\n" for i in range(2005)))
    assert len(faults) == 2001 and faults[-1] == "t.csv: and 5 more faults."


def test_a_numbered_name_does_not_match():
    column = pa.chunked_array([["Mean", "mean 2", "", "A"]])
    assert matches_unless_numbered(column, "^mean").tolist() == [True, False, False, False]
