"""One formatted workbook: a sheet for each table, numbers at full precision and shown rounded."""

import datetime
import io
import math
import re
from collections import Counter
from itertools import accumulate, takewhile
from typing import Any

import xlsxwriter

from phical.publish.bands import width
from phical.publish.reading import SYNTHETIC, cell_text, cells_of, title_of
from phical.result import Language, Result, Table, say
from phical.words import tr, typeset

MAX_ROWS = 20_000
"""A longer table is left to its CSV, and its sheet says so."""
_FIRST_ROW = 3
_A4, _WIDEST, _LEADING = 9, 60, 15
_SCALE, _PAGE = 80, 165
"""The percentage that gives type of about 9 points, and the characters that then fit across a page."""
_WRAPPED = {"text_wrap": True, "align": "left", "indent": 1}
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
        sheet = book.add_worksheet("notes")
        sheet.set_column(0, 0, 140)
        _set_pages(sheet, say(result.title, lang), [140])
        notes = [note.text for note in result.notes if not note.quiet]
        texts = [say(text, lang) for text in ([SYNTHETIC, *notes] if result.synthetic else notes)]
        _notes(sheet, texts, 0, [140], book.add_format(_WRAPPED))
    return file.getvalue()


def _table(book: Any, sheet: Any, table: Table, lang: Language, synthetic: bool) -> None:
    title = typeset(title_of(table.title, lang, synthetic))
    sheet.write_string(0, 0, title, book.add_format({"bold": True, "font_size": 13}))
    frame = table.frame
    if len(frame) > MAX_ROWS:
        pointer = tr("Its {count:,} rows are in {name}.csv.", count=len(frame), name=table.name)
        sheet.write_string(2, 0, say(pointer, lang))
        _set_pages(sheet, title, [_PAGE])
        return
    widths, wrapped = _columns(book, sheet, table, lang), book.add_format(_WRAPPED)
    names = sum(1 for _ in takewhile(lambda name: name in table.keys, frame.columns)) or 1
    # Columns that are repeated on each page would repeat a misleading part of a longer note.
    under = widths[:names] if sum(widths) > _PAGE and sum(widths[:names]) > 24 else widths
    _notes(sheet, [say(note, lang) for note in table.notes], _FIRST_ROW + len(frame) + 1, under, wrapped)
    sheet.freeze_panes(_FIRST_ROW, 0)
    sheet.repeat_rows(_FIRST_ROW - 1)
    _set_pages(sheet, title, widths, names)


def _columns(book: Any, sheet: Any, table: Table, lang: Language) -> list[int]:
    """Write each column under its heading, as wide as its content needs, and return the widths."""
    frame = table.frame
    heading = book.add_format(_HEADING | {"text_wrap": True, "align": "center", "valign": "vcenter"})
    ranges, wrapped = {column.until: column for column in table.columns.values()}, book.add_format(_WRAPPED)
    widths, lines = [], Counter[int]()
    for index, ((name, values), kind) in enumerate(zip(cells_of(frame).items(), frame.dtypes, strict=True)):
        column = table.columns.get(name) or ranges.get(name)
        label = say(column.heading, lang) if column else name
        if column and column.until:
            label += say(tr(", to") if name in ranges else tr(", from"), lang)
        sheet.write_string(_FIRST_ROW - 1, index, label, heading)
        shown = column.format if column else ".4f" if table.columns else ""
        if kind.kind != "f" or (not column and any(0 < abs(value or 0) < 0.01 for value in values)):
            shown = ""
        style = book.add_format({"num_format": _excel_format(shown)}) if _excel_format(shown) else None
        numbers, texts = [0.0], {}
        for row, value in enumerate(values, _FIRST_ROW):
            if type(value) in (float, int) and math.isfinite(value):
                sheet.write_number(row, index, value, style)
                numbers.append(value)
            elif value is not None and (text := cell_text(value, "", table, lang)):
                sheet.write_string(row, index, text, wrapped)
                texts[row] = width(text)
        ends = [len(format(end, shown if style else ".8g")) for end in (min(numbers), max(numbers))]
        words = [min(width(word), 18) for word in label.split()]
        widths.append(2 + min(max(6, *words, *ends, *(1 + each for each in texts.values())), _WIDEST))
        sheet.set_column(index, index, widths[-1])
        texts[_FIRST_ROW - 1] = width(label) + 4
        lines |= Counter(
            {row: _lines(each, widths[-1]) for row, each in texts.items() if each > widths[-1] - 2}
        )
    for row, count in lines.items():
        sheet.set_row(row, _LEADING * count)
    return widths


def _lines(characters: int, room: int) -> int:
    """Return how many lines wrapped text takes, since not every spreadsheet fits a row to it."""
    return min(math.ceil(1.15 * characters / room), 27) or 1


def _notes(sheet: Any, notes: list[str], first_row: int, widths: list[int], wrapped: Any) -> None:
    """Write each note across as many columns as are sure to share the first page."""
    edges = [edge for edge in accumulate(widths) if edge <= 0.7 * _PAGE] or widths[:1]
    for row, note in enumerate(notes, first_row):
        if len(edges) > 1:
            sheet.merge_range(row, 0, row, len(edges) - 1, "", wrapped)
        sheet.set_row(row, _LEADING * _lines(width(note), edges[-1]))
        sheet.write_string(row, 0, note, wrapped)


def _set_pages(sheet: Any, title: str, widths: list[int], repeated: int = 0) -> None:
    """Print on A4. What is too wide for legible type goes on to further pages, with the `repeated` columns that name its rows."""
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.set_margins(0.4, 0.4, 0.5, 0.7)
    sheet.set_footer(f"&L{title[:110].replace('&', '&&')}&R&P / &N")
    if sum(widths) <= _PAGE:
        sheet.fit_to_pages(1, 0)
        return
    sheet.set_print_scale(_SCALE)
    if sum(widths[:repeated]) < _PAGE / 2:
        sheet.repeat_columns(0, repeated - 1)


def _excel_format(python_format: str) -> str:
    match = re.search(r"\.(\d+)([fe%])", python_format)
    if not match:
        return ""
    return f"0.{'0' * int(match[1])}".rstrip(".") + {"f": "", "e": "E+00", "%": "%"}[match[2]]
