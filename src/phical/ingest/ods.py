"""OpenDocument spreadsheets (OASIS OpenDocument 1.3, part 3, §9)."""

import re
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from phical.ingest.cells import UNSAVED, is_error
from phical.ingest.grid import MAX_CELL_LENGTH
from phical.ingest.labels import Merged
from phical.ingest.sheets import MAX_ROWS, Sheet, number_text

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


class Ods:
    """A workbook's sheets. They share one part of the file, so all are read at once and share one limit."""

    def __init__(self, archive: ZipFile, source: str) -> None:
        self.sheets: dict[str, Sheet] = {}
        sheet, line = Sheet(source), 1
        with archive.open("content.xml") as stream:
            for _, element in iterparse(stream):
                if element.tag == f"{_TABLE}table-row":
                    line += _add_row(sheet, line, element)
                    element.clear()
                elif element.tag == f"{_TABLE}table":
                    if name := element.get(f"{_TABLE}name"):
                        self.sheets[name] = sheet
                    sheet, line = Sheet(source, size=sheet.size), 1
                    element.clear()
        self.names = list(self.sheets)

    def sheet(self, name: str, rows: int = MAX_ROWS) -> Sheet:
        """Return a sheet, with all its rows whatever is asked."""
        return self.sheets[name]


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _add_row(sheet: Sheet, line: int, element: Element) -> int:
    """Add a row to the sheet, and return how many it stands for."""
    row, j, times = list[str](), 0, _count(element, "rows-repeated")
    for cell in element:
        repeats, high, wide = (
            _count(cell, what) for what in ("columns-repeated", "rows-spanned", "columns-spanned")
        )
        if high > 1 or wide > 1:
            sheet.reserve(times * repeats)
            sheet.merged += [
                Merged(range(i, i + high), range(k, k + wide))
                for i in range(line - 1, line - 1 + times)
                for k in range(j, j + repeats)
            ]
        if text := _value(cell):
            sheet.check(j + repeats)
            row += [""] * (j - len(row)) + [text] * repeats
        j += repeats
    sheet.put(line, row, times)
    if row and element.get(f"{_TABLE}visibility", "visible") != "visible":
        sheet.hidden += range(line, line + times)
    return times


def _value(cell: Element) -> str:
    kind, shown = cell.get(f"{_OFFICE}value-type"), "\n".join(map(_text, cell.iterfind(f"{_TEXT}p")))
    is_formula = f"{_TABLE}formula" in cell.attrib
    # Some programs store a failed formula as the number 0, and show the error.
    if cell.get(_CALC_TYPE) == "error" or (is_formula and is_error(shown)):
        return shown if shown.startswith("#") else "#VALUE!"
    if kind == "float" and shown in ("TRUE", "FALSE"):  # As LibreOffice saves those of an .xlsx file.
        return shown.title()
    if kind in ("float", "percentage", "currency") and (value := cell.get(f"{_OFFICE}value")):
        return number_text(float(value), len(shown) if re.fullmatch(r"0\d{1,29}", shown) else 0)
    if kind in ("date", "time"):
        return cell.get(f"{_OFFICE}{kind}-value", "#VALUE!").removesuffix("T00:00:00")
    if kind == "boolean":
        return str(cell.get(f"{_OFFICE}boolean-value") == "true")
    if is_formula and kind != "string" and cell.find(f"{_TEXT}p") is None:
        return UNSAVED
    return cell.get(f"{_OFFICE}string-value") or shown


def _text(element: Element) -> str:
    """Return a paragraph's text, without its comments and reading aids."""
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), MAX_CELL_LENGTH // 100)
    if element.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    if element.tag in (f"{_OFFICE}annotation", f"{_TEXT}ruby-text"):
        return ""
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
