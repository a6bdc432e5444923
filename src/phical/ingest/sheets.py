"""A spreadsheet's cells to a Grid, whatever its format: merged cells, hidden rows, and which formats are dates."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from phical.ingest import grid as grids
from phical.ingest.grid import Grid
from phical.ingest.statistics import is_label

# ECMA-376 part 1, §18.8.30: the Western, East Asian and Thai formats that a file gives by number alone.
_DATE_IDS = frozenset((*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82)))
_LITERAL = re.compile(r'"[^"]*"|[\\_*!].|\[(?!h+\]|m+\]|s+\])[^\]]*\]|general|g/\w+|(?<=[0#?.])e[-+]')


class Merged(NamedTuple):
    """The rows and columns that one cell spans, counted from 0."""

    rows: range
    columns: range


@dataclass(frozen=True)
class Sheet:
    """Each row as pairs of a cell's text and whether it is a number. `hidden` rows are counted from 1."""

    cells: list[list[tuple[str, bool]]]
    merged: Sequence[Merged] = ()
    hidden: Sequence[int] = ()


@cache
def is_date_format(number: int, code: str) -> bool:
    """Return whether a number format shows a date or a time, be it only an era, a year or a weekday."""
    code = code.lower()
    return number in _DATE_IDS or bool(re.search(r"[ymdhsge]|aaa|bb", _LITERAL.sub("", code)))


def to_grid(sheet: Sheet, source: str, wanted: Collection[str]) -> Grid:
    """Return the table on a sheet."""
    cells = sheet.cells
    head = [[text for text, _ in row] for row in cells[: grids.HEADER_ROWS]]
    index, _ = grids.find_header(head, wanted)
    header = grids.named_columns(source, head[index] if head else [])
    for merged in sheet.merged:
        if merged.rows.start > index:
            _spread(cells, merged, header)
    body = [i for i in range(index + 1, len(cells)) if cells[i]]
    rows, lines = [[text for text, _ in cells[i]] for i in body], [i + 1 for i in body]
    return Grid(
        source,
        header,
        index + 1,
        grids.to_columns(source, rows, len(header)),
        np.array(lines, dtype=int),
        "cell",
        typed={
            j: np.array([j < len(cells[i]) and cells[i][j][1] for i in body], dtype=bool)
            for j in range(len(header))
        },
        strays=grids.beside(rows, lines, len(header)),
        above=tuple(enumerate(head[:index], 1)),
        hidden=sheet.hidden,
    )


def _spread(cells: list[list[tuple[str, bool]]], merged: Merged, header: list[str]) -> None:
    """Give a merged cell's value to each named column of each row that it spans.

    A row with nothing of its own stays empty, or a specimen drawn two rows high would count twice.
    A heading, a footnote or a statistic's label is only wide, and stays in its first column.
    """
    rows, left = cells[merged.rows.start : merged.rows.stop], merged.columns.start
    if not rows:
        return
    value = rows[0][left] if left < len(rows[0]) else ("", False)
    columns = [j for j in merged.columns[: max(len(header) - left, 0)] if header[j]]
    if len(columns) > 1 and not value[1] and (sum(bool(t) for t, _ in rows[0]) == 1 or is_label(value[0])):
        columns = columns[:1]
    for row in filter(None, rows):
        for j in columns:
            row += [("", False)] * (j + 1 - len(row))
            row[j] = value
