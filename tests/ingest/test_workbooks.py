import openpyxl
import pytest
import xlsxwriter
from tables_as_saved import read

from phical import InputError, calibrate

TABLE = [["Flange tests"], [], ["id", "b_mm"], ["007", 62.5], ["1-2", "1,5"]]


@pytest.fixture
def book(tmp_path):
    def save(**sheets):
        workbook = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        workbook.save(tmp_path / "tests.xlsx")
        return tmp_path / "tests.xlsx"

    return save


def test_the_sheet_with_the_columns_is_found(book):
    data = read(book(about=[["Read me first"]], results=TABLE))
    assert data.frame.to_dict("list") == {"id": ["007", "1-2"], "b_mm": [62.5, 1.5]}


def test_two_likely_sheets_need_a_choice(book):
    path = book(old=TABLE, new=TABLE[:4])
    with pytest.raises(InputError, match=r"old or new.\nName the sheet"):
        read(path)
    with pytest.raises(InputError, match='Did you mean "new"'):
        read(path, sheet="neww")
    assert len(read(path, sheet="new").frame) == 1


def test_a_name_with_a_unit_at_its_end_finds_a_sheet_but_is_no_rival(book):
    raw, tests = [["a_kN", "b_kN"], [9, 3]], [["a", "b"], [5, 4]]
    for other, ratio in ((tests, 1.25), ([["a", "c"], [5, 4]], 3)):
        result = calibrate(book(raw=raw, other=other), tested="a", predicted="b", report=False)
        assert result.table("specimens").p.tolist() == [ratio]


def test_a_fault_names_its_sheet_and_cell(book):
    with pytest.raises(InputError, match='sheet "results", cell B6, column b_mm: "wide" is not a number'):
        read(book(results=[*TABLE, ["C", "wide"]]))


def test_a_specimen_sorted_above_the_header_is_not_lost(book):
    with pytest.raises(InputError, match="row 1: this row of numbers is above the header"):
        read(book(results=[["A", 5], *TABLE[2:]]))


def test_a_formula_with_no_saved_value_is_not_a_blank(book):
    with pytest.raises(InputError, match=r"cell C2.*no saved value"):
        read(book(results=[["id", "b_mm", "e_mm"], ["A", 1, "=B2*2"]]))


def test_a_formula_gives_its_saved_value_and_a_padded_id_its_zeros(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "tests.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["id", "b_mm"])
        sheet.write_number(1, 0, 7, workbook.add_format({"num_format": "000"}))
        sheet.write_formula(1, 1, "=125/2", None, 62.5)
    assert read(tmp_path / "tests.xlsx").frame.to_dict("list") == {"id": ["007"], "b_mm": [62.5]}


def test_a_damaged_workbook_is_named(book):
    path = book(results=TABLE)
    with pytest.raises(InputError, match="not a readable"):
        read(path, path.read_bytes()[:-200])


def formatted(tmp_path, code):
    with xlsxwriter.Workbook(tmp_path / "tests.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["id", "b_mm"])
        sheet.write(1, 0, "A")
        sheet.write_number(1, 1, 46085, workbook.add_format({"num_format": code}))
    return tmp_path / "tests.xlsx"


@pytest.mark.parametrize("code", [14, 27, 31, 32, 36, 50, 56, 58, 71, '[$-411]ggge"年"', "aaa", '[=0]"";m/d'])
def test_a_date_in_any_format_is_no_number(tmp_path, code):
    with pytest.raises(InputError, match=r'"2026-03-04" is not a number'):
        read(formatted(tmp_path, code))


@pytest.mark.parametrize(
    "code", ["0.00E+00", '0.0" mm"', "G/標準", r"[Red]0.0\m_e", "[$-411]General", 38, 49]
)
def test_other_formats_are_numbers(tmp_path, code):
    assert read(formatted(tmp_path, code)).frame.b_mm[0] == 46085


def test_merged_cells_reach_every_specimen_and_make_none(book):
    rows = [
        ["Tests"],
        ["id", "b_mm", "e_mm", "note"],
        ["A", 5],
        ["B"],
        ["C", 7, 8, "tall"],
        [],
        ["※ As built"],
    ]
    workbook = openpyxl.load_workbook(path := book(results=rows))
    for cells in ("A1:D1", "B3:C4", "A5:A6", "B5:B6", "C5:C6", "D5:D6", "A7:D7"):
        workbook["results"].merge_cells(cells)
    workbook.save(path)
    assert read(path).frame.to_numpy().tolist() == [["A", 5, 5, ""], ["B", 5, 5, ""], ["C", 7, 8, "tall"]]


def test_rows_hidden_or_of_no_height_are_known(book):
    workbook = openpyxl.load_workbook(path := book(results=[["id", "b_mm"], ["A", 1], ["B", 2], ["C", 3]]))
    workbook["results"].row_dimensions.group(2, hidden=True)
    workbook["results"].row_dimensions[4].height = 0.1
    workbook.save(path)
    assert read(path).grid.hidden == [2, 4]
