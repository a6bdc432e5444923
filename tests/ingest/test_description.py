"""A file as the reader sees it, and the rows around a fault."""

import pytest
from files import ROOT
from tables_as_saved import as_csv, as_ods, as_xlsx, read

from phical import InputError
from phical.ingest import ReadOptions, describe, excerpts

CASES = ROOT / "tests" / "cases"


def test_columns_have_their_names_units_kinds_and_counts(file):
    file.write_text(
        "Title\nid,Peak load,t,t\n,kN,mm,mm\n1A,>5,1,\n2A,#N/A,2,-\n3A,7*,,\n4A,low,4,\nMean,6,2.3,\n"
    )
    (table,) = describe(file).tables
    assert (table.header_lines, table.units_line, table.rows) == ((2,), 3, 4)
    assert [(c.name, c.unit, c.kind, c.blanks, c.others, c.errors, c.low, c.high) for c in table.columns] == [
        ("id", "", "text", 0, 0, 0, None, None),
        ("`Peak load`", "kN", "number", 0, 2, 1, 5, 7),
        ("column_C", "mm", "number", 1, 0, 0, 1, 4),
        ("column_D", "", "empty", 4, 0, 0, None, None),
    ]


@pytest.mark.parametrize(
    ("content", "key", "choice"),
    [(b"1,2\n3,4\n", "header", "none"), ("id,b\nОбразец,1\n".encode("cp1251"), "encoding", "cp1252")],
)
def test_a_question_is_returned_and_its_choice_answers_it(file, content, key, choice):
    file.write_bytes(content)
    (fault,) = describe(file).tables[0].faults
    assert fault.key == ("data", key) and choice in fault.choices
    assert not describe(file, ReadOptions(**{key: choice})).tables[0].faults


def test_every_sheet_is_named_whichever_is_read():
    facts = describe(CASES / "features.ods", ReadOptions(sheet="試験"))
    assert (facts.format, facts.sheets, len(facts.tables)) == ("ods", ("about", "試験"), 1)


@pytest.mark.parametrize("save", [as_csv, as_xlsx, as_ods])
def test_an_excerpt_holds_the_header_and_the_faulty_cell(file, save):
    rows = [
        ["Title"],
        ["id", "b_mm"],
        *([f"A{line}", "x" if line == 250 else line] for line in range(3, 300)),
    ]
    with pytest.raises(InputError) as caught:
        read(file, save(rows))
    cell = caught.value.faults[0].cell
    (excerpt,) = excerpts([file], ReadOptions(), [cell], around=1)
    assert (excerpt.source, excerpt.header_lines, [*dict(excerpt.rows)]) == (
        cell.source,
        (2,),
        [2, 249, 250, 251],
    )
    assert dict(excerpt.rows)[cell.line][cell.column] == "x"
    assert excerpts([], ReadOptions(), [cell]) == []


@pytest.mark.parametrize("row", [b'B,"2', b"B,2,5", b"B\xff\x81,2"])
def test_a_file_that_cannot_be_read_still_has_an_excerpt(file, row):
    with pytest.raises(InputError) as caught:
        read(file, b"id,b_mm\nA,1\n" + row + b"\nC,3\n", encoding="utf-8")
    (excerpt,) = excerpts([file], ReadOptions(encoding="utf-8"), [caught.value.faults[0].cell])
    assert dict(excerpt.rows)[3][0].startswith("B")
