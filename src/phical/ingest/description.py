"""What a file holds, as the reader sees it before any study asks for columns."""

import keyword
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.errors import Fault, InputError
from phical.ingest import units
from phical.ingest.fields import Field, ReadOptions
from phical.ingest.grid import MISSING, Grid, as_text, by_letter, letter, looks_numeric, split_unit
from phical.ingest.headers import no_header, own_names
from phical.ingest.layout import find_specimens
from phical.ingest.numbers import parse_columns
from phical.ingest.sources import every_table

_SAMPLE = 200
_EXAMPLES = 5


@dataclass(frozen=True)
class ColumnFacts:
    """One column. `name` is ready for a formula, in backticks if it needs them.

    `others` counts the cells of a column of numbers that are neither a number nor blank.
    `examples` are its first few distinct values.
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
    """A file and its tables: one for each sheet that is not empty, or for those that the options name."""

    source: str
    format: str
    tables: tuple[TableFacts, ...]


def describe(path: Path, options: ReadOptions | None = None) -> FileFacts:
    """Return what a file holds. Only one that cannot be read at all raises an InputError."""
    options = options or ReadOptions()
    form, tables = every_table(path, options)
    facts = [
        TableFacts(sheet, faults=table.faults) if isinstance(table, InputError) else _table(table, options)
        for sheet, table in tables.items()
    ]
    return FileFacts(str(path), form, tuple(facts))


def _table(grid: Grid, options: ReadOptions) -> TableFacts:
    numeric = [j for j, column in enumerate(grid.columns) if grid.header[j] and _mostly_numbers(column)]
    found = {by_letter(j): j for j in numeric}
    layout = find_specimens(
        grid, [Field(name) for name in found], found, replace(options, columns={}, scale={})
    )
    specimens, names, columns = grid.keep(layout.keep), own_names(grid), []
    numbers = parse_columns(specimens, numeric, options.decimal)
    for j, column in enumerate(map(as_text, specimens.columns)):
        filled = column.filter(pc.invert(pc.is_in(column, pa.array(MISSING))))
        if not grid.header[j] and not len(filled):
            continue
        values, name = filled.unique(), names[j]
        unit = layout.units.get(by_letter(j), "") or split_unit(grid.header[j])[1]
        facts = ColumnFacts(
            letter(j),
            grid.header[j],
            name if name.isidentifier() and not keyword.iskeyword(name) and name != "pi" else f"`{name}`",
            (unit if units.is_unit(unit) else "") or units.split_suffix(grid.header[j])[1],
            "number" if j in numbers else "text" if len(filled) else "empty",
            len(column) - len(filled),
            len(filled) - int(np.isfinite(numbers[j][0]).sum()) if j in numbers else 0,
            len(values),
            tuple(values[:_EXAMPLES].to_pylist()),
        )
        columns.append(facts)
    question: list[Fault] = no_header(grid, options)
    return TableFacts(
        grid.sheet,
        grid.header_lines,
        layout.units_line,
        len(specimens.lines),
        tuple(columns),
        tuple((line, tuple(map(str, cells))) for line, cells in grid.first_rows) or _as_rows(grid),
        grid.delimiter,
        (*grid.notes, *layout.notes),
        (*grid.warnings, *layout.warnings),
        (*question, *layout.faults, *dict.fromkeys(grid.faults.values())),
    )


def _mostly_numbers(column: pa.ChunkedArray) -> bool:
    text = as_text(column)
    cells = text.filter(pc.invert(pc.is_in(text, pa.array(MISSING))))[:_SAMPLE].to_pylist()
    return bool(cells) and 2 * sum(map(looks_numeric, cells)) >= len(cells)


def _as_rows(grid: Grid) -> tuple[tuple[int, tuple[str, ...]], ...]:
    """Return the first rows of a table whose names stand apart from its cells, with the names as line 0."""
    rows = zip(*(as_text(column[:30]).to_pylist() for column in grid.columns), strict=True)
    return ((0, tuple(grid.header)), *zip(grid.lines[:30].tolist(), rows, strict=True))
