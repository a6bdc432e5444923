"""`check.xlsx`: sheets of live formulas, stored with their values so that a viewer which does not calculate shows them too."""

import datetime
import io
import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import xlsxwriter

from phical.result import Language, Result, Text, say
from phical.sheets import Cell, Role, Sheet, letters

_A4 = 9
_WIDEST, _SMALLEST = 170, 70
"""This many characters fill a page's width at this per cent of their size."""
_LONGEST_HEADER = 120
_LOOKS: dict[Role, dict[str, Any]] = {
    "text": {"indent": 1},
    "key": {"font_size": 8, "font_color": "#555555", "align": "center", "shrink": True},
    "title": {"bold": True, "font_size": 13},
    "heading": {
        "bold": True,
        "bottom": 1,
        "top": 1,
        "text_wrap": True,
        "align": "center",
        "valign": "vcenter",
    },
    "input": {"font_color": "#0B3FA8", "bg_color": "#FFF9E0"},
    "formula": {},
    "fixed": {"font_color": "#555555", "bg_color": "#ECECEC", "italic": True},
}


def file_name(study: str) -> str:
    """Return `check.xlsx`, unless the workbook of a study's tables has that name."""
    return "check_formulas.xlsx" if study.lower() == "check" else "check.xlsx"


def to_check(result: Result, lang: Language) -> bytes:
    """Return the .xlsx file. Only a cell's `formula` is written as one; its text never is."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        # A fixed date keeps the file's bytes the same from run to run.
        book.set_properties({"title": say(result.title, lang), "created": datetime.datetime(2000, 1, 1)})

        @cache
        def look(role: Role, digits: int | None) -> Any:
            number = {} if digits is None else {"num_format": f"{0:.{digits}f}"}
            return book.add_format(_LOOKS[role] | number)

        for sheet in result.check:
            _write_sheet(book, sheet, look, lang)
    return file.getvalue()


def _write_sheet(book: Any, sheet: Sheet, look: Callable[[Role, int | None], Any], lang: Language) -> None:
    page = book.add_worksheet(sheet.name)
    for i, row in enumerate(sheet.rows):
        for j, cell in enumerate(row):
            _write_cell(page, i, j, cell, look(cell.role, cell.digits), lang)
            if cell.name:
                book.define_name(cell.name, f"='{sheet.name}'!${letters(j)}${i + 1}")
    widths = [sheet.widths[min(j, len(sheet.widths) - 1)] for j in range(max(map(len, sheet.rows)))]
    for j, width in enumerate(widths):
        page.set_column(j, j, width)
    if sheet.frozen:
        page.set_row(sheet.frozen - 1, 62)
        page.freeze_panes(sheet.frozen, sheet.keys)
    _set_up_printing(page, sheet, widths, lang)


def _set_up_printing(page: Any, sheet: Sheet, widths: Sequence[float], lang: Language) -> None:
    """Print one page wide if that stays legible, and otherwise on several that each name their rows."""
    page.set_paper(_A4)
    page.set_margins(0.4, 0.4, 0.8, 0.7)
    page.set_footer("&L&A&R&P / &N")
    if sum(widths) <= _WIDEST:
        page.fit_to_pages(1, 0)
    else:
        page.set_print_scale(_SMALLEST)
    if sheet.frozen:
        title = sheet.rows[0][0].value
        words = say(title, lang) if isinstance(title, Text) else str(title)
        page.set_header("&L&14&B" + words[-_LONGEST_HEADER:].replace("&", "&&"))
        page.set_landscape()
        page.print_area(sheet.frozen - 2, 0, len(sheet.rows) - 1, len(widths) - 1)
        page.repeat_rows(sheet.frozen - 2, sheet.frozen - 1)
        page.repeat_columns(0, sheet.keys - 1)


def _write_cell(page: Any, i: int, j: int, cell: Cell, look: Any, lang: Language) -> None:
    value = say(cell.value, lang) if isinstance(cell.value, Text) else cell.value
    if value is None or (not isinstance(value, str) and not math.isfinite(value)):
        value = ""
    if cell.formula:
        page.write_formula(i, j, cell.formula, look, value)
    elif value == "":
        page.write_blank(i, j, None, look)
    elif isinstance(value, str):
        page.write_string(i, j, value, look)
    else:
        page.write_number(i, j, value, look)
