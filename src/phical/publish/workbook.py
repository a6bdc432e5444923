"""One formatted workbook: a sheet for each table, numbers at full precision and shown rounded."""

import datetime
import io
import math
import re
from typing import Any

import xlsxwriter

from phical.publish.reading import SYNTHETIC, cell_label, cells_of, title_of
from phical.result import Language, Result, Table, say
from phical.words import tr, typeset

MAX_ROWS = 20_000
"""A longer table is left to its CSV, and its sheet says so."""
_FIRST_ROW = 3
_HEADING = {"bold": True, "bottom": 1, "top": 1, "bg_color": "#EEF2F6"}


def to_workbook(result: Result, lang: Language) -> bytes:
    """Return the .xlsx file. Text is always written as text, never as a formula or a link."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        # A fixed date keeps the file's bytes the same from run to run.
        book.set_properties({"title": say(result.title, lang), "created": datetime.datetime(2000, 1, 1)})
        taken = {"notes", "history"}
        for index, table in enumerate(result.tables):
            usable = len(table.name) <= 31 and table.name.lower() not in taken
            name = table.name if usable else f"{table.name[:26]}~{index}"
            taken.add(name.lower())
            _table(book, book.add_worksheet(name), table, lang, result.synthetic)
        sheet, wrapped = book.add_worksheet("notes"), book.add_format({"text_wrap": True, "valign": "top"})
        sheet.set_column(0, 0, 140, wrapped)
        notes = [note.text for note in result.notes if not note.quiet]
        for row, text in enumerate([SYNTHETIC, *notes] if result.synthetic else notes):
            sheet.write_string(row, 0, say(text, lang))
    return file.getvalue()


def _table(book: Any, sheet: Any, table: Table, lang: Language, synthetic: bool) -> None:
    bold = book.add_format({"bold": True, "font_size": 13})
    sheet.write_string(0, 0, typeset(title_of(table.title, lang, synthetic)), bold)
    frame = table.frame
    if len(frame) > MAX_ROWS:
        pointer = tr("Its {count:,} rows are in {name}.csv.", count=len(frame), name=table.name)
        sheet.write_string(2, 0, say(pointer, lang))
        return
    heading = book.add_format(_HEADING | {"text_wrap": True, "align": "center", "valign": "vcenter"})
    ranges = {column.until: column for column in table.columns.values()}
    for index, ((name, values), kind) in enumerate(zip(cells_of(frame).items(), frame.dtypes, strict=True)):
        column = table.columns.get(name) or ranges.get(name)
        label = say(column.heading, lang) if column else name
        if column and column.until:
            label += say(tr(", to") if name in ranges else tr(", from"), lang)
        sheet.write_string(_FIRST_ROW - 1, index, label, heading)
        further = ".4f" if table.columns else ""
        rounded = (
            book.add_format({"num_format": _excel_format(column.format if column else further)})
            if kind.kind == "f" and (column or not any(0 < abs(value or 0) < 0.01 for value in values))
            else None
        )
        width = len(label)
        for row, value in enumerate(values, _FIRST_ROW):
            if type(value) in (float, int) and math.isfinite(value):
                sheet.write_number(row, index, value, rounded)
            elif text := say(cell_label(value, "", table), lang):
                sheet.write_string(row, index, text)
                width = max(width, len(text) if text.isascii() else 2 * len(text))
        sheet.set_column(index, index, min(max(width + 2, 11), 45))
    for row, note in enumerate(table.notes, _FIRST_ROW + len(frame) + 1):
        sheet.write_string(row, 0, say(note, lang))
    sheet.freeze_panes(_FIRST_ROW, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _excel_format(python_format: str) -> str:
    match = re.search(r"\.(\d+)([fe%])", python_format)
    if not match:
        return "General"
    return f"0.{'0' * int(match[1])}".rstrip(".") + {"f": "", "e": "E+00", "%": "%"}[match[2]]
