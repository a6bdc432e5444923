"""What a file holds, as the reader sees it before any study asks for columns."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.arrays import FloatArray
from phical.errors import InputError
from phical.expressions import as_name
from phical.ingest import units
from phical.ingest.cells import (
    MISSING,
    SPREADSHEET_ERROR,
    by_letter,
    is_error,
    letter,
    looks_numeric,
    split_ending,
    split_unit,
)
from phical.ingest.fields import Field, ReadOptions
from phical.ingest.grid import Grid, as_text
from phical.ingest.headers import no_header, own_names, unsplit
from phical.ingest.heading import header_doubts
from phical.ingest.layout import find_specimens
from phical.ingest.notation import split
from phical.ingest.numbers import parse_columns
from phical.ingest.sources import every_table

_SAMPLE = 200
_EXAMPLES = 5


@dataclass(frozen=True)
class ColumnFacts:
    """One column. `name` is ready for a formula, in backticks if it needs them.

    `others` counts the cells of a column of numbers that are neither a number nor blank, and `errors` those of any
    column that hold a spreadsheet's error. `examples` are its first few distinct values.
    """

    letter: str
    header: str
    name: str
    unit: str
    kind: Literal["number", "text", "empty"]
    blanks: int
    others: int
    distinct: int
    examples: tuple[str, ...]
    errors: int = 0
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class TableFacts:
    """One sheet, or a whole file that has none. `first_rows` holds lines and their cells as they were saved.

    `rows` counts the specimens. `faults` are what would stop a study; a question among them has a `key` and `choices`.
    """

    sheet: str
    header_lines: tuple[int, ...] = ()
    units_line: int | None = None
    rows: int = 0
    columns: tuple[ColumnFacts, ...] = ()
    first_rows: tuple[tuple[int, tuple[str, ...]], ...] = ()
    delimiter: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()


@dataclass(frozen=True)
class FileFacts:
    """A file and its tables: one for each sheet that is not empty, or for those that the options name.

    `sheets` names all that are not empty.
    """

    source: str
    format: str
    tables: tuple[TableFacts, ...]
    sheets: tuple[str, ...] = ()


def describe(path: Path, options: ReadOptions | None = None) -> FileFacts:
    """Return what a file holds. Only one that cannot be read at all raises an InputError."""
    options = options or ReadOptions()
    form, sheets, tables = every_table(path, options)
    facts = [
        TableFacts(sheet, faults=table.faults) if isinstance(table, InputError) else _table(table, options)
        for sheet, table in tables.items()
    ]
    return FileFacts(str(path), form, tuple(facts), tuple(sheets))


def _table(grid: Grid, options: ReadOptions) -> TableFacts:
    numeric = [j for j, column in enumerate(grid.columns) if grid.header[j] and _mostly_numbers(column)]
    found = {by_letter(j): j for j in numeric}
    layout = find_specimens(
        grid, [Field(name) for name in found], found, replace(options, columns={}, scale={})
    )
    specimens, names = grid.keep(layout.keep), own_names(grid)
    numbers = {j: values for j, (values, _) in parse_columns(specimens, numeric, options.decimal).items()}
    columns = [
        _column(specimens, j, names[j], layout.units.get(by_letter(j), ""), numbers.get(j))
        for j in range(len(names))
    ]
    return TableFacts(
        grid.sheet,
        grid.header_lines,
        layout.units_line,
        len(specimens.lines),
        tuple(column for column in columns if column.header or column.kind != "empty"),
        tuple((line, tuple(map(str, cells))) for line, cells in grid.first_rows) or _as_rows(grid),
        grid.delimiter,
        (*grid.notes, *layout.notes),
        (*grid.warnings, *layout.warnings),
        (
            *(unsplit(grid, options) or no_header(grid, options)),
            *header_doubts(grid),
            *layout.faults,
            *dict.fromkeys(grid.faults.values()),
        ),
    )


def _column(grid: Grid, index: int, name: str, unit: str, numbers: FloatArray | None) -> ColumnFacts:
    filled, header = _filled(grid.columns[index]), grid.header[index]
    values, unit = filled.unique(), unit or split_unit(header)[1]
    finite = np.empty(0) if numbers is None else numbers[np.isfinite(numbers)]
    return ColumnFacts(
        letter(index),
        header,
        as_name(name),
        unit.strip("()[]（）") if units.is_unit(unit) else split_ending(header)[1],
        "number" if numbers is not None else "text" if len(filled) else "empty",
        blanks=len(grid.lines) - len(filled),
        others=0 if numbers is None else len(filled) - finite.size,
        distinct=len(values),
        examples=tuple(values[:_EXAMPLES].to_pylist()),
        errors=pc.sum(pc.match_substring_regex(filled, SPREADSHEET_ERROR), min_count=0).as_py(),
        low=float(finite.min()) if finite.size else None,
        high=float(finite.max()) if finite.size else None,
    )


def _filled(column: pa.ChunkedArray) -> pa.ChunkedArray:
    text = as_text(column)
    return text.filter(pc.invert(pc.is_in(text, pa.array(MISSING))))


def _mostly_numbers(column: pa.ChunkedArray) -> bool:
    cells = [text for text in _filled(column)[:_SAMPLE].to_pylist() if not is_error(text)]
    return bool(cells) and 2 * sum(map(_is_number, cells)) >= len(cells)


def _is_number(text: str) -> bool:
    """Return whether a cell is a number, be it with a mark or a known unit. `2A` is an id."""
    parts = split(text)
    if not parts or (parts[1].unit and not units.size(parts[1].unit)):
        return looks_numeric(text)
    return isinstance(parts[0], float) or looks_numeric(parts[0])


def _as_rows(grid: Grid) -> tuple[tuple[int, tuple[str, ...]], ...]:
    """Return the first rows of a table whose names stand apart from its cells, with the names as line 0."""
    rows = zip(*(as_text(column[:30]).to_pylist() for column in grid.columns), strict=True)
    return ((0, tuple(grid.header)), *zip(grid.lines[:30].tolist(), rows, strict=True))
