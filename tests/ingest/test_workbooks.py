import openpyxl
import pytest
import xlsxwriter
from tables_as_saved import read

from phical import InputError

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
    with pytest.raises(InputError, match=r"old or new.*--sheet"):
        read(path)
    with pytest.raises(InputError, match='Did you mean "new"'):
        read(path, sheet="neww")
    assert len(read(path, sheet="new").frame) == 1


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
