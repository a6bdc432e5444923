"""A table as it was read, whatever file it came from, with the place of every cell."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise, zip_longest
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.arrays import BoolArray, IntArray
from phical.errors import Cell, Fault, InputError, msg
from phical.ingest.cells import UNSAVED as UNSAVED
from phical.ingest.cells import cell_name, fold, looks_numeric, shorten, split_ending, split_unit
from phical.words import Message, joined

MAX_FILE_BYTES = 2 * 1024**3
MAX_COLUMNS = 2_000
MAX_CELLS = 200_000_000
MAX_CELL_LENGTH = 10_000
MAX_FAULTS_SHOWN = 2000
HEADER_ROWS = 200
"""How far down a file the header is looked for."""

Numeric: TypeAlias = Callable[[list[str]], Collection[int]]
"""Given a header, the columns that the caller is sure to want as numbers."""

_CLOSE = 6


class Part(NamedTuple):
    """One of the tables in a pool, and its own index of each pooled column."""

    grid: "Grid"
    columns: tuple[int | None, ...]


@dataclass(frozen=True)
class Grid:
    """The rows below a header. A column is text, or else finite floats with nulls for blanks.

    `typed` marks, per text column, the cells that the file stored as numbers. `hidden` lists the lines that a sheet hides.
    Pooled tables are `members` until their specimens are found, and `parts` after. A line then says nothing
    of its file, so name a row by its index, with `at`, `place_of` and `name_of`.
    """

    source: str
    header: list[str]
    header_line: int
    columns: list[pa.ChunkedArray]
    lines: IntArray
    counted_in: Literal["line", "cell", "row"] = "line"
    delimiter: str = ""
    typed: dict[int, BoolArray] = field(default_factory=dict)
    sha256: str = ""
    # Faults found while reading, by line; notes on what was assumed; cells beside the table; rows above its header.
    faults: dict[int, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    strays: tuple[tuple[int, str], ...] = ()
    above: tuple[tuple[int, Sequence[str]], ...] = ()
    hidden: Sequence[int] = ()
    # The header's lines; one that may be a specimen; whether its top may be a title; its units and other names; the file's top.
    header_lines: tuple[int, ...] = ()
    doubtful_line: int | None = None
    header_guessed: bool = False
    header_units: Mapping[int, str] = field(default_factory=dict)
    aliases: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    first_rows: tuple[tuple[int, Sequence[str]], ...] = ()
    # The file's hash by its path; the file and sheet of a workbook's table; and the short name by which a pool knows it.
    hashes: Mapping[Path, str] = field(default_factory=dict)
    file: str = ""
    sheet: str = ""
    label: str = ""
    members: tuple["Grid", ...] = ()
    parts: tuple[Part, ...] = ()
    part_of: IntArray | None = None

    def __post_init__(self) -> None:
        for index, column in enumerate(self.columns):
            if not is_floats(column) and (pc.max(pc.binary_length(column)).as_py() or 0) > MAX_CELL_LENGTH:
                long = np.flatnonzero(pc.utf8_length(column).to_numpy() > MAX_CELL_LENGTH)
                if long.size:
                    cause = msg("the cell is longer than the limit of {n:,} characters.", n=MAX_CELL_LENGTH)
                    raise InputError(self.about(cause, self.lines[long[0]], index))

    @property
    def line_word(self) -> str:
        """What the analyst's editor calls a row."""
        return "line" if self.counted_in == "line" else "row"

    @property
    def names(self) -> list[str]:
        """The headers, and such other names of the columns as have several words and so can be no formula."""
        full = [*self.header, *(name for names in self.aliases.values() for name in names)]
        others = [*full[len(self.header) :], *(split_unit(name)[0] for name in full)]
        own = [*self.header, *(name for name in others if re.search(r"\w\s+\w", name))]
        return [*own, *(name for member in self.members for name in member.names)]

    def row_name(self, line: int) -> str:
        """Return a row's name, such as "line 14"."""
        return msg("line {line}", line=line) if self.line_word == "line" else msg("row {line}", line=line)

    def place(self, line: int, column: int | None = None) -> str:
        """Return where a row or a cell is, as the analyst's editor would show it."""
        if column is None:
            return _within(self.source, self.row_name(line))
        on_sheet = self.counted_in == "cell"
        where = msg("cell {name}", name=cell_name(line, column)) if on_sheet else self.row_name(line)
        return _within(_within(self.source, where), msg("column {name}", name=shorten(self.header[column])))

    def about(self, cause: str, line: int, column: int | None = None) -> Fault:
        """Return a fault or a warning that knows its row or cell."""
        cell = Cell(self.source, int(line), column, self.file or self.source, self.sheet)
        return Fault(cause, self.place(line, column), cell=cell)

    def at(self, row: int | np.integer, cause: str, column: int | None = None) -> Fault:
        """Return a fault or a warning about a row, by its index, or about one of its cells."""
        if self.part_of is None:
            return self.about(cause, self.lines[row], column)
        part = self.parts[int(self.part_of[row])]
        return part.grid.about(cause, self.lines[row], None if column is None else part.columns[column])

    def place_of(self, row: int | np.integer, column: int | None = None) -> str:
        """Return the file and line of a row, by its index, and a column's name."""
        return Message(self.at(row, "", column).place)

    def name_of(self, row: int | np.integer) -> str:
        """Return a row's name by its index: "line 14", led by its file only in a pool."""
        if self.part_of is None:
            return self.row_name(self.lines[row])
        grid = self.parts[self.part_of[row]].grid
        return Message(joined([grid.label, grid.row_name(self.lines[row])], " "))

    def numbered(self, rows: IntArray) -> list[str]:
        """Return the lines of some rows for a list, each led by its file only in a pool."""
        return [self.name_of(row) if self.parts else str(self.lines[row]) for row in rows]

    @property
    def is_hidden(self) -> BoolArray:
        """Which rows their spreadsheet does not show."""
        hidden = np.isin(self.lines, self.hidden)
        for index, part in enumerate(self.parts):
            hidden |= (self.part_of == index) & np.isin(self.lines, part.grid.hidden)
        return hidden

    def tables(self) -> Iterator[tuple[int, "Grid"]]:
        """Yield the index of each pooled table's first row, and its rows under the pool's columns."""
        assert self.part_of is not None
        edges = np.searchsorted(self.part_of, range(len(self.parts) + 1)).tolist()
        for part, (start, stop) in zip(self.parts, pairwise(edges), strict=True):
            columns = [column[start:stop] for column in self.columns]
            typed = {j: cells[start:stop] for j, cells in self.typed.items()}
            yield (
                start,
                replace(
                    part.grid, header=self.header, columns=columns, lines=self.lines[start:stop], typed=typed
                ),
            )

    def cell(self, row: int | np.integer, column: int) -> str:
        """Return the text of one cell."""
        return str(as_text(self.columns[column].slice(int(row), 1))[0].as_py())

    def keep(self, rows: BoolArray) -> "Grid":
        """Return the grid with only the marked rows."""
        if rows.all():
            return self
        columns = [column.filter(rows) for column in self.columns]
        typed, part_of = {j: t[rows] for j, t in self.typed.items()}, self.part_of
        return replace(
            self,
            columns=columns,
            lines=self.lines[rows],
            typed=typed,
            part_of=None if part_of is None else part_of[rows],
        )


def _within(place: str, part: str) -> str:
    return Message(joined([place, part]))


def on_line(cause: str, source: str, line: int) -> Fault:
    """Return a fault or a warning about one line of a text file that is not yet a grid."""
    return Fault(cause, _within(source, msg("line {line}", line=line)), cell=Cell(source, line, file=source))


def more_faults(source: str, count: int) -> Fault:
    """Return the fault that stands for those beyond the limit on how many are shown."""
    return Fault(msg("and {n:,} more faults.", n=count - MAX_FAULTS_SHOWN), source)


def find_header(
    rows: Sequence[Sequence[str]], wanted: Collection[str], endings: bool = True
) -> tuple[int, tuple[int, int]]:
    """Return the index of the header row, and a score by which two readings of a file can be compared.

    It is the row that names most of the wanted columns, with numbers close below; failing that, the first full row of words.
    With `endings`, P_kN names P.
    """
    keys = {fold(name) for name in wanted}
    filled = [[cell for cell in row[: 10 * MAX_COLUMNS] if cell.strip()] for row in rows]
    widest = max(map(len, filled), default=0)

    numbers = [sum(bool(re.match(r"\W{0,3}\d", cell)) for cell in cells) for cells in filled]

    def score(index: int) -> tuple[int, bool, bool, bool, int]:
        cells = filled[index]
        if sum(map(looks_numeric, cells)) > len(cells) / 2 and index:
            return (0, False, False, False, -index)
        spellings = (
            {
                fold(cell),
                fold(split_unit(cell)[0]),
                fold("".join(split_unit(cell))),
                fold(split_ending(cell)[0] if endings else cell),
            }
            for cell in cells
        )
        named = sum(not keys.isdisjoint(spelling) for spelling in spellings)
        leads = bool(named) and max(numbers[index + 1 : index + 1 + _CLOSE], default=0) >= min(named, 2)
        is_plain = bool(cells) and not cells[0].lstrip().startswith("#")
        return (named, leads, 2 * len(cells) > widest, is_plain, -index)

    best = max(range(len(rows)), key=score, default=0)
    return best, (score(best)[0], len(filled[best])) if rows else (0, 0)


def named_columns(source: str, row: Sequence[str]) -> list[str]:
    """Return a header row, trimmed, up to its last name."""
    header = [cell.strip().lstrip("\ufeff") for cell in row]
    while header and not header[-1]:
        header.pop()
    if not header:
        cause = msg("the file is empty, or has no header in its first {n} rows.", n=HEADER_ROWS)
    elif len(header) > MAX_COLUMNS:
        cause = msg("{n:,} columns are more than the limit of {most:,}.", n=len(header), most=MAX_COLUMNS)
    elif max(map(len, header)) > MAX_CELL_LENGTH:
        cause = msg("a header is longer than the limit of {n:,} characters.", n=MAX_CELL_LENGTH)
    else:
        return header
    raise InputError(Fault(cause, source))


def check_size(source: str, rows: int, columns: int) -> None:
    """Refuse a table that is beyond the limit on cells."""
    if rows * columns > MAX_CELLS:
        raise InputError(
            Fault(msg("the table is larger than the limit of {n:,} cells.", n=MAX_CELLS), source)
        )


def transposed(source: str, rows: Sequence[Sequence[str]], width: int) -> list[tuple[str, ...]]:
    """Return the first `width` columns of the rows, with short rows filled out."""
    check_size(source, len(rows), width)
    columns = [*islice(zip_longest(*rows, fillvalue=""), width)]
    return columns + [("",) * len(rows)] * (width - len(columns))


def to_columns(source: str, rows: Sequence[Sequence[str]], width: int) -> list[pa.ChunkedArray]:
    """Return the same as columns of text."""
    return [*map(text_column, transposed(source, rows, width))]


def text_column(cells: Sequence[str]) -> pa.ChunkedArray:
    """Return cells as a column, trimmed."""
    return pc.utf8_trim_whitespace(pa.chunked_array([cells], pa.string()))


def beside(rows: Sequence[Sequence[str]], lines: Sequence[int], width: int) -> tuple[tuple[int, str], ...]:
    """Return the cells to the right of the last named column, with their lines."""
    return tuple(
        (line, cell) for line, row in zip(lines, rows, strict=True) for cell in row[width:] if cell.strip()
    )


def is_floats(column: pa.ChunkedArray) -> bool:
    """Return whether a column is held as numbers."""
    return bool(column.type == pa.float64())


def as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return a column as text."""
    return pc.cast(column, pa.string()).fill_null("") if is_floats(column) else column


def is_blank(column: pa.ChunkedArray) -> BoolArray:
    """Return which cells of a column are empty."""
    return np.asarray((column.is_null() if is_floats(column) else pc.equal(column, "")).to_numpy())
