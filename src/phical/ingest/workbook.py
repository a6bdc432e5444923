"""Excel workbooks: the choice of sheet, and the values that Excel saved for its formulas."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import from_excel

from phical.errors import Fault, InputError, PhicalError, msg, suggestion
from phical.ingest import grid as grids
from phical.ingest.fields import setting
from phical.ingest.grid import UNSAVED, Grid
from phical.ingest.sheets import Merged, Sheet, is_date_format, to_grid
from phical.words import joined, tr

MAX_UNPACKED_BYTES = 500 * 1024**2
MAX_ROWS = 1_048_576

# openpyxl's streaming reader passes over these, and its other reader is several times slower.
_MERGED = re.compile(rb"""mergeCell\s[^<>]*?\bref=["']([$A-Z0-9]+:[$A-Z0-9]+)""")
_ROW = re.compile(rb"<(?:\w+:)?row\b([^<>]*)>")
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)""")
_HIDDEN = re.compile(rb"""\s(?:hidden=["'](?:1|true)|ht=["']0(?:\.\d*)?)["']""")


def read_workbook(raw: bytes, source: str, sheet: str | None, wanted: Collection[str]) -> Grid:
    """Return the table on the named sheet, or on the only sheet that has the wanted columns."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                cause = msg(
                    "the workbook unpacks to more than the limit of {n} MB.", n=MAX_UNPACKED_BYTES >> 20
                )
                raise InputError(Fault(cause, source))
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which are not read.
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=flag)
                for flag in (True, False)
            )
            name = _choose(values, source, sheet, wanted)
            cells = list(_cells(values[name], formulas[name], source))
            with values[name]._get_source() as part:
                xml = part.read()
            page = Sheet(cells, list(_merged(xml)), list(_hidden(xml)))
    except PhicalError:
        raise
    except Exception:  # A damaged file can fail anywhere in the zip, XML or workbook layers.
        cause = msg("this is not a readable .xlsx workbook. Open it in Excel and save it again.")
        raise InputError(Fault(cause, source)) from None
    return to_grid(page, msg('{source}, sheet "{name}"', source=source, name=name), wanted)


def _merged(xml: bytes) -> Iterator[Merged]:
    for reference in _MERGED.findall(xml):
        left, top, right, bottom = (int(edge or 0) for edge in range_boundaries(reference.decode()))
        if left and top:
            yield Merged(range(top - 1, bottom), range(left - 1, right))


def _hidden(xml: bytes) -> Iterator[int]:
    """Yield the rows that are hidden, filtered out, collapsed or of no height."""
    line = 0
    for attributes in _ROW.findall(xml):
        number = _ROW_NUMBER.search(attributes)
        line = int(number[1]) if number else line + 1
        if _HIDDEN.search(attributes):
            yield line


def _choose(book: Any, source: str, sheet: str | None, wanted: Collection[str]) -> str:
    names: list[str] = [page.title for page in book.worksheets]
    if sheet is not None:
        if sheet not in names:
            hint = suggestion(sheet, names)
            cause = msg(
                'there is no sheet "{name}", only {names}.{hint}', name=sheet, names=joined(names), hint=hint
            )
            raise InputError(Fault(cause, source))
        return sheet
    scores = {}
    for page in book.worksheets:
        page.reset_dimensions()
        head = islice(page.values, grids.HEADER_ROWS)
        rows = [["" if value is None else str(value) for value in row] for row in head]
        named, filled = grids.find_header(rows, wanted)[1]
        if filled:
            scores[page.title] = named
    # A sheet that lacks only a few of the columns may be the intended one, so it counts as a rival.
    rivals = [name for name, named in scores.items() if 2 * named > max(scores.values())] or list(scores)
    if len(rivals) > 1:
        sheets, give = joined(rivals, tr(" or ")), setting("sheet", rivals[0])
        cause = msg("the table could be on sheet {sheets}. Give {setting}.", sheets=sheets, setting=give)
        raise InputError(Fault(cause, source))
    return (rivals or names)[0]


def _cells(values: Any, formulas: Any, source: str) -> Iterator[list[tuple[str, bool]]]:
    """Yield each row as pairs of a cell's text and whether it is a number."""
    values.reset_dimensions()
    formulas.reset_dimensions()
    total = 0
    for count, (saved, written) in enumerate(zip(values.rows, formulas.rows, strict=True)):
        total += len(saved)
        if count >= MAX_ROWS or total > grids.MAX_CELLS // 10:
            cause = msg("the sheet is larger than the limit of {n:,} cells.", n=grids.MAX_CELLS // 10)
            raise InputError(Fault(cause, source))
        row = [_cell(cell, formula.data_type == "f") for cell, formula in zip(saved, written, strict=True)]
        while row and not row[-1][0]:
            row.pop()
        yield row


def _cell(cell: Any, is_formula: bool) -> tuple[str, bool]:
    value = cell.value
    if value is None:
        return (UNSAVED if is_formula and cell.data_type != "str" else ""), False
    if type(value) in (int, float) and is_date_format(cell.style_array.numFmtId, cell.number_format):
        try:
            value = from_excel(value, cell.parent.parent.epoch)
        except (OverflowError, ValueError):
            value = "#VALUE!"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).removesuffix(" 00:00:00" if isinstance(value, datetime.datetime) else ""), False
    if value == int(value) and abs(value) < 1e15:
        # An id such as 007 is often the number 7 under the format 000.
        return str(int(value)).zfill(
            len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 0
        ), True
    return repr(value), True
