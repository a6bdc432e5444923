"""The rows of a file around its faults, as they were saved, so that a fault can be shown on its cell."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from phical.errors import Cell, InputError
from phical.ingest.fields import ReadOptions
from phical.ingest.grid import HEADER_ROWS
from phical.ingest.heading import find_heading
from phical.ingest.labels import Top
from phical.ingest.sources import saved_cells


@dataclass(frozen=True)
class Excerpt:
    """The header and some rows of one table, each with its line. A fault's `cell.column` indexes a row, which may be shorter."""

    source: str
    header_lines: tuple[int, ...]
    rows: tuple[tuple[int, tuple[str, ...]], ...]


def excerpts(
    paths: Sequence[Path], options: ReadOptions, cells: Sequence[Cell], around: int = 2
) -> list[Excerpt]:
    """Return an excerpt of each table in the `paths` that holds any of the `cells` and can be opened."""
    files, tables, found = {str(path): path for path in paths}, dict[tuple[str, str, str], set[int]](), []
    for cell in cells:
        near = range(cell.line - around, cell.line + around + 1)
        tables.setdefault((cell.source, cell.file, cell.sheet), set()).update(near)
    for (source, file, sheet), lines in tables.items():
        if file in files:
            with suppress(InputError):
                rows = saved_cells(files[file], options, sheet, {*lines, *range(HEADER_ROWS + 1)})
                header = _header_lines(rows, options)
                shown = tuple(row for row in rows.items() if row[0] in lines or row[0] in header)
                found.append(Excerpt(source, header, shown))
    return found


def _header_lines(rows: dict[int, tuple[str, ...]], options: ReadOptions) -> tuple[int, ...]:
    if 0 in rows:
        return (0,)
    lines = [line for line in rows if line <= HEADER_ROWS]
    try:
        return tuple(
            lines[i] for i in find_heading(Top([rows[n] for n in lines], lines), "", (), options).rows
        )
    except InputError:
        return ()
