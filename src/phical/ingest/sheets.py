"""A spreadsheet's cells to a Grid, whatever its format: merged cells, hidden rows, and which formats are dates."""

import datetime
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Protocol

import numpy as np

from phical.arrays import BoolArray
from phical.errors import Fault, InputError, msg
from phical.ingest import grid as grids
from phical.ingest.fields import ReadOptions
from phical.ingest.grid import Grid
from phical.ingest.heading import find_heading
from phical.ingest.labels import Merged, Top
from phical.ingest.statistics import is_label

MAX_ROWS = 1_048_576
MAX_CELLS = 20_000_000

# ECMA-376 part 1, §18.8.30: the Western, East Asian and Thai formats that a file gives by number alone.
_DATE_IDS = frozenset((*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82)))
_LITERAL = re.compile(r'"[^"]*"|[\\_*!].|\[(?!h+\]|m+\]|s+\])[^\]]*\]|general|g/\w+|(?<=[0#?.])e[-+]')


class Number(str):
    """The text of a cell that the file stores as a number."""

    __slots__ = ()


@dataclass
class Sheet:
    """Each row as its cells' texts, up to the last that is filled. `hidden` rows are counted from 1."""

    source: str
    cells: list[list[str]] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    hidden: list[int] = field(default_factory=list)
    size: int = 0

    def put(self, line: int, row: list[str], times: int = 1) -> None:
        """Add a row at a line below the last, or as many alike."""
        if row:
            self.reserve(len(row) * times, line + times - 1)
            while len(self.cells) < line - 1:
                self.cells.append([])
            self.cells.append(row)
            for _ in range(times - 1):
                self.cells.append(row.copy())

    def reserve(self, cells: int, line: int = 0) -> None:
        """Count cells before they are made, since a few bytes can stand for any number of them."""
        self.check(cells, line)
        self.size += cells

    def check(self, cells: int, line: int = 0) -> None:
        """Refuse a sheet that so many more cells, or a row at this line, would take beyond its limit."""
        if self.size + cells > MAX_CELLS or line > MAX_ROWS:
            cause = msg("the sheet is larger than the limit of {n:,} cells.", n=MAX_CELLS)
            raise InputError(Fault(cause, self.source))


class Book(Protocol):
    """A workbook of any format."""

    names: list[str]

    def sheet(self, name: str, rows: int = MAX_ROWS) -> Sheet:
        """Return a sheet, or at least its first `rows`."""


@cache
def is_date_format(number: int, code: str) -> bool:
    """Return whether a number format shows a date or a time, be it only an era, a year or a weekday."""
    code = code.lower()
    return number in _DATE_IDS or bool(re.search(r"[ymdhsge]|aaa|bb", _LITERAL.sub("", code[:1000])))


def zeros(code: str) -> int:
    """Return how many digits a format such as 000 pads to. An id such as 007 is often the number 7 under it."""
    return len(code) if re.fullmatch("0{1,30}", code) else 0


def number_text(value: float, digits: int = 0) -> Number:
    """Return a stored number as the shortest text that gives it back."""
    return Number(str(int(value)).zfill(digits) if value.is_integer() and abs(value) < 1e15 else repr(value))


def date_text(days: float, from_1904: bool) -> str:
    """Return the date or the time of day that Excel stores as a count of days."""
    epoch = (
        datetime.datetime(1904, 1, 1)
        if from_1904
        else datetime.datetime(1899, 12, 31 if 0 < days < 60 else 30)
    )
    try:
        moment = epoch + datetime.timedelta(milliseconds=round(days * 86_400_000))
    except (OverflowError, ValueError):
        return "#VALUE!"
    return str(moment.time()) if 0 <= days < 1 else str(moment).removesuffix(" 00:00:00")


def to_grid(sheet: Sheet, source: str, wanted: Collection[str], options: ReadOptions) -> Grid:
    """Return the table on a sheet."""
    cells, head = sheet.cells, [row.copy() for row in sheet.cells[: grids.HEADER_ROWS]]
    top = Top(head, range(1, len(head) + 1), [m for m in sheet.merged if m.rows.start < len(head)])
    heading = find_heading(top, source, wanted, options)
    header, end = heading.naming.names, heading.rows.stop
    for merged in sheet.merged:
        if merged.rows.start >= end:
            _spread(sheet, merged, header)
    lines = [i + 1 for i in range(end, len(cells)) if cells[i]]
    rows = [cells[line - 1] for line in lines]
    columns = grids.transposed(source, rows, len(header))
    return Grid(
        source,
        columns=[*map(grids.text_column, columns)],
        lines=np.array(lines, dtype=int),
        counted_in="cell",
        typed=typed_cells(columns),
        strays=grids.beside(rows, lines, len(header)),
        hidden=sheet.hidden,
        **heading.for_grid(source),
    )


def typed_cells(columns: Sequence[Sequence[str]]) -> dict[int, BoolArray]:
    """Return which cells of each column the file stores as numbers."""
    is_number = partial(type.__instancecheck__, Number)
    return {j: np.fromiter(map(is_number, column), bool, len(column)) for j, column in enumerate(columns)}


def _spread(sheet: Sheet, merged: Merged, header: Sequence[str]) -> None:
    """Give a merged cell's value to each named column of each row that it spans.

    A row with nothing of its own stays empty, or a specimen drawn two rows high would count twice.
    A heading, a footnote or a statistic's label is only wide, and stays in its first column.
    """
    rows, left = sheet.cells[merged.rows.start : merged.rows.stop], merged.columns.start
    if not rows:
        return
    value = rows[0][left] if left < len(rows[0]) else ""
    columns = [j for j in merged.columns[: max(len(header) - left, 0)] if header[j]]
    if len(columns) > 1 and type(value) is not Number and (sum(map(bool, rows[0])) == 1 or is_label(value)):
        columns = columns[:1]
    sheet.reserve(len(rows) * max(len(columns), 1))
    for row in filter(None, rows):
        for j in columns:
            row += [""] * (j + 1 - len(row))
            row[j] = value
