""".xls, .ods, Strict Open XML and JSON. LibreOffice saved features.xls and features.ods from features.xlsx."""

import io
import json
import zipfile

import pytest
from files import ROOT
from tables_as_saved import FIELDS, as_ods, read

from phical import InputError, calibrate
from phical.ingest import Field, ReadOptions, describe, records, saved_cells, sheets

CASES = ROOT / "tests" / "cases"


def strict(raw):
    """Return a workbook in the namespaces of ISO/IEC 29500 Strict."""
    saved, old = io.BytesIO(), zipfile.ZipFile(io.BytesIO(raw))
    with zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            for space in (b"spreadsheetml", b"officeDocument"):
                part = part.replace(
                    b"schemas.openxmlformats.org/%s/2006" % space, b"purl.oclc.org/ooxml/" + space
                )
            new.writestr(name, part)
    return saved.getvalue()


@pytest.fixture(params=["xlsx", "xls", "ods", "strict"])
def features(request, file):
    raw = (CASES / f"features.{request.param.replace('strict', 'xlsx')}").read_bytes()
    file.write_bytes(strict(raw) if request.param == "strict" else raw)
    return file


def test_every_workbook_gives_the_same_cells(features):
    data = read(features, fields=[FIELDS[0], FIELDS[2], Field("lab", "text")])
    assert data.frame.to_dict("list") == {
        "id": ["007", "008", "009", "010"],
        "b_mm": [62.5, 125, 0.1, 0.1],
        "lab": ["北", "北", "South  lab", "South  lab"],
    }
    assert (data.grid.hidden, data.text("note")[0]) == ([5], "True")
    assert data.text("e_mm").tolist() == ["1.234", "#DIV/0!", "2026-03-04", "0.25"]


def test_an_error_or_a_date_is_a_fault_at_its_cell(features):
    with pytest.raises(InputError, match=r'(?s)sheet "試験", cell D4.*#DIV/0!.*cell D5.*2026-03-04'):
        read(features)


def test_every_workbook_keeps_to_the_limit(features, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_CELLS", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        read(features)


@pytest.mark.parametrize("name", ["old_book.xls", "open_book.ods", "records.json"])
def test_the_same_tests_in_any_format(name):
    row = calibrate(CASES / name, tested="test", predicted="calc", report=False).table("factors").iloc[-1]
    assert (row.n, round(row.p_m, 3), round(row.v_p, 3)) == (8, 1.048, 0.092)


def test_an_xls_whose_sectors_run_in_a_circle_is_refused(file):
    raw = bytearray((CASES / "features.xls").read_bytes())
    table = 512 * (1 + int.from_bytes(raw[60:64], "little"))  # Of the short sectors: [MS-CFB] §2.2.
    raw[table + 4 : table + 8] = bytes(4)
    with pytest.raises(InputError, match="not a readable"):
        read(file, bytes(raw))


@pytest.mark.parametrize("repeated", ["rows", "columns"])
def test_a_few_bytes_of_ods_cannot_fill_the_memory(file, repeated):
    tag = {"rows": "<t:table-row", "columns": "<t:table-cell"}[repeated]
    raw = as_ods(
        [["id", "b_mm"], ["A", 1]],
        edit=lambda xml: xml.replace(tag, f'{tag} t:number-{repeated}-repeated="999999999"'),
    )
    with pytest.raises(InputError, match="larger than the limit"):
        read(file, raw)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('{"id": "A", "b_mm": 1}\n\n{"id": "B", "b_mm": "x"}', 'line 3, column b_mm: "x" is not a number'),
        ('[{"id": "A", "b_mm": 1}, {"id": "B"}]', "row 2, column b_mm: a blank"),
        ('[{"id": "A", "b_mm": 1},\n{"id": B}]', "line 2: this is not valid JSON, at character 8"),
        ('[{"id": "A", "b_mm": 1}, 5]', "row 2: this is not a record"),
        ('[{"id": "A", "b_mm": 1, "b_mm": 2}]', '"#REPEATED" is not a number'),
        ('[{"id": "A", "b_mm": true}]', '"True" is not a number'),
        ('[{"id": "A", "b_mm": 1e999}]', "not a finite number"),
        (
            '[{"id": "A", "b_mm": 1, "e_mm": 1}, {"id": "B", "b_mm": 1, "e_mm": [2]}]',
            r'row 2, column e_mm: "\[…\]"',
        ),
        ('{"old": [{"id": "A", "b_mm": 1}], "new": [{"id": "A", "b_mm": 2}]}', "old or new"),
        ('// Tests\n[{"id": "A", "b_mm": 1}]', "line 1: this is not valid JSON"),
        ('{"a":' * 100_000, "nested too deeply"),
    ],
    ids=range(11),
)
def test_a_fault_in_json_is_placed(file, text, fault):
    with pytest.raises(InputError, match=fault):
        read(file, text)


def test_json_keeps_to_the_limits(file, monkeypatch):
    monkeypatch.setattr(records, "MAX_CELLS", 3)
    with pytest.raises(InputError, match="limit of 3 cells"):
        read(file, json.dumps([{"id": name, "b_mm": 1} for name in "AB"]))


def test_a_nested_field_is_ignored_unless_used(file):
    tests = [
        {
            "notes": {f"{n}{i}": i for i in range(3000)},
            "id": n,
            "load": {"peak": peak, "calc": 100},
            "curve": [1, 2],
        }
        for n, peak in (("A", 110), ("B", 130))
    ]
    file.write_text(json.dumps({"about": {"lab": "North"}, "tests": tests}))
    result = calibrate(file, tested="load.peak", predicted="`load.calc` * 1", report=False)
    assert result.table("factors").p_m.iloc[-1] == pytest.approx(1.2)
    assert not [name for name in result.table("specimens") if name.startswith(("notes", "curve"))]
    assert describe(file).tables[0].rows == 2


def test_a_field_has_one_letter_whichever_are_used(file):
    file.write_text('[{"load": {"first": 1, "peak": "x"}, "id": "A"}]')
    with pytest.raises(InputError) as caught:
        read(file, fields=[Field("load.peak")])
    cell = caught.value.faults[0].cell
    assert saved_cells(file, ReadOptions())[cell.line][cell.column] == "x"
