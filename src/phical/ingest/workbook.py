"""Excel workbooks: the choice of sheet, and the values that Excel saved for its formulas."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

import numpy as np
import openpyxl

from phical.errors import InputError, PhicalError, suggestion
from phical.ingest import grid as grids
from phical.ingest.fields import setting
from phical.ingest.grid import UNSAVED, Grid

MAX_UNPACKED_BYTES = 500 * 1024**2
MAX_ROWS = 1_048_576


def read_workbook(raw: bytes, source: str, sheet: str | None, wanted: Collection[str]) -> Grid:
    """Return the table on the named sheet, or on the only sheet that has the wanted columns."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{source}: the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB."
                )
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which are not read.
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=flag)
                for flag in (True, False)
            )
            name = _choose(values, source, sheet, wanted)
            cells = list(_cells(values[name], formulas[name], source))
    except PhicalError:
        raise
    except Exception:  # A damaged file can fail anywhere in the zip, XML or workbook layers.
        raise InputError(
            f"{source}: this is not a readable .xlsx workbook. Open it in Excel and save it again."
        ) from None

    source = f'{source}, sheet "{name}"'
    rows = [[text for text, _ in row] for row in cells]
    index, _ = grids.find_header(rows[: grids.HEADER_ROWS], wanted)
    header = grids.named_columns(source, rows[index] if rows else [])
    body = [i for i in range(index + 1, len(rows)) if rows[i]]
    kept, lines = [rows[i] for i in body], [i + 1 for i in body]
    columns = grids.to_columns(source, kept, len(header))
    typed = {
        j: np.array([j < len(cells[i]) and cells[i][j][1] for i in body], dtype=bool)
        for j in range(len(header))
    }
    strays = grids.beside(kept, lines, len(header))
    return Grid(
        source,
        header,
        index + 1,
        columns,
        np.array(lines, dtype=int),
        "cell",
        typed=typed,
        strays=strays,
        above=tuple(enumerate(rows[:index], 1)),
    )


def _choose(book: Any, source: str, sheet: str | None, wanted: Collection[str]) -> str:
    names: list[str] = [page.title for page in book.worksheets]
    if sheet is not None:
        if sheet not in names:
            raise InputError(
                f'{source}: there is no sheet "{sheet}", only {", ".join(names)}.{suggestion(sheet, names)}'
            )
        return sheet
    scores = {}
    for page in book.worksheets:
        page.reset_dimensions()
        rows = [
            ["" if value is None else str(value) for value in row]
            for row in islice(page.values, grids.HEADER_ROWS)
        ]
        named, filled = grids.find_header(rows, wanted)[1]
        if filled:
            scores[page.title] = named
    # A sheet that lacks only a few of the columns may be the intended one, so it counts as a rival.
    rivals = (
        [name for name, named in scores.items() if 2 * named > max(scores.values())]
        or list(scores)
        or names[:1]
    )
    if len(rivals) > 1:
        raise InputError(
            f"{source}: the table could be on sheet {' or '.join(rivals)}. Give {setting('sheet', rivals[0])}."
        )
    return rivals[0]


def _cells(values: Any, formulas: Any, source: str) -> Iterator[list[tuple[str, bool]]]:
    """Yield each row as pairs of a cell's text and whether it is a number."""
    values.reset_dimensions()
    formulas.reset_dimensions()
    total = 0
    for count, (saved, written) in enumerate(zip(values.rows, formulas.rows, strict=True)):
        total += len(saved)
        if count >= MAX_ROWS or total > grids.MAX_CELLS // 10:
            raise InputError(
                f"{source}: the sheet is larger than the limit of {grids.MAX_CELLS // 10:,} cells."
            )
        row = [_cell(cell, formula.data_type == "f") for cell, formula in zip(saved, written, strict=True)]
        while row and not row[-1][0]:
            row.pop()
        yield row


def _cell(cell: Any, is_formula: bool) -> tuple[str, bool]:
    value = cell.value
    if value is None:
        return (UNSAVED if is_formula and cell.data_type != "str" else ""), False
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).removesuffix(" 00:00:00" if isinstance(value, datetime.datetime) else ""), False
    if value == int(value) and abs(value) < 1e15:
        # An id such as 007 is often the number 7 under the format 000.
        return str(int(value)).zfill(
            len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 0
        ), True
    return repr(value), True
