"""Excel 97–2003 workbooks."""

import io
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from phical.ingest.labels import Merged
from phical.ingest.sheets import MAX_ROWS, Sheet, date_text, is_date_format, number_text, zeros

_TWIPS_A_POINT = 20


class Xls:
    """A workbook's sheets, each read when it is asked for."""

    def __init__(self, raw: bytes, source: str) -> None:
        self.source = source
        _refuse_loop(CompDoc(raw, logfile=io.StringIO()))
        self.book = xlrd.open_workbook(
            file_contents=raw, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.names: list[str] = self.book.sheet_names()

    def sheet(self, name: str, rows: int = MAX_ROWS) -> Sheet:
        """Return a sheet, or at least its first `rows`."""
        page, sheet = self.book.sheet_by_name(name), Sheet(self.source)
        for index in range(min(page.nrows, rows)):
            row = [self._text(cell) for cell in page.row(index)]
            while row and not row[-1]:
                row.pop()
            sheet.put(index + 1, row)
        sheet.merged += [Merged(range(*edges[:2]), range(*edges[2:])) for edges in page.merged_cells]
        sheet.hidden += sorted(
            index + 1 for index, row in page.rowinfo_map.items() if row.hidden or row.height < _TWIPS_A_POINT
        )
        return sheet

    def _text(self, cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return str(cell.value)
        number = self.book.xf_list[cell.xf_index].format_key
        code = getattr(self.book.format_map.get(number), "format_str", "") or ""
        if is_date_format(number, code):
            return date_text(cell.value, bool(self.book.datemode))
        return number_text(float(cell.value), zeros(code))


def _refuse_loop(container: CompDoc) -> None:
    """Refuse a small workbook whose sectors run in a circle, which xlrd would follow until the memory is full."""
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise IndexError(sector)
                seen.add(sector)
                sector = container.SSAT[sector]
