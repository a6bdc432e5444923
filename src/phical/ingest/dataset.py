"""A table's typed fields, with the faults and notations of their cells."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from phical.arrays import BoolArray, IntArray
from phical.errors import FEW, Cell, Fault, InputError, msg
from phical.ingest import notation, units
from phical.ingest.cells import MISSING, SPREADSHEET_ERROR, shorten
from phical.ingest.grid import MAX_FAULTS_SHOWN, Grid, as_text, is_blank
from phical.ingest.numbers import plain_numbers
from phical.ingest.scan import repeated


@dataclass
class Dataset:
    """The wanted fields of a table, by their own names: NaN or "" where blank.

    Faults are gathered rather than raised, so that a caller can add its own before `raise_faults`.
    """

    grid: Grid
    found: dict[str, int]
    frame: pd.DataFrame
    warnings: list[str]
    notes: list[str]
    general_faults: list[str]
    excused: BoolArray
    stated_units: dict[str, str]
    cell_faults: dict[tuple[int, str], str] = field(default_factory=dict)
    words: dict[int, pa.Array] = field(default_factory=dict)
    ids: Sequence[str] = ()
    missing: Sequence[str] = ()
    notations: dict[str, dict[int, notation.Notation]] = field(default_factory=dict)

    def place(self, row: int, name: str = "") -> str:
        """Return the file and line of a row, and the column of a field."""
        return self.grid.place_of(row, self.found.get(name))

    def cell(self, row: int, name: str) -> str:
        """Return a field's text in one row, short enough for a message."""
        return shorten(self.grid.cell(row, self.found[name]))

    def text(self, name: str) -> "pd.Series[Any]":
        """Return a field, or the column with this header, as it was typed."""
        return text_series(self.grid.columns[self.index(name)])

    def index(self, name: str) -> int:
        """Return where a field, or the column with this header, is in the grid."""
        return self.found[name] if name in self.found else self.grid.header.index(name)

    def unit(self, name: str) -> str:
        """Return the unit that a field's name gives it, or else the one that the file states."""
        return units.split_suffix(name)[1] or self.stated_units.get(name, "")

    @property
    def unused(self) -> list[str]:
        """The headers of the columns that are no field."""
        return [
            shorten(text) for j, text in enumerate(self.grid.header) if text and j not in self.found.values()
        ]

    def identifies(self, index: int) -> bool:
        """Return whether a column of the file has a different value in every row."""
        column = as_text(self.grid.columns[index])
        return not is_blank(column).any() and not repeated(column).any()

    def add_faults(self, rows: Iterable[int | np.integer], name: str, cause: str) -> None:
        """Record a fault in one field of some rows, or in whole rows if `name` is no field. A cell keeps its first."""
        for row in rows:
            self.cell_faults.setdefault((int(row), name), cause)

    def faulty(self, name: str = "") -> BoolArray:
        """Return which rows have a fault, in one field or in any."""
        rows = np.zeros(len(self.frame), dtype=bool)
        rows[[row for row, at in self.cell_faults if name in (at, "")]] = True
        return rows

    def sound(self, names: Collection[str]) -> BoolArray:
        """Return which rows have no fault in any of some fields."""
        rows = np.ones(len(self.frame), dtype=bool)
        rows[[row for row, at in self.cell_faults if at in names]] = False
        return rows

    def forgive(self, rows: BoolArray) -> None:
        """Forget the faults of rows that nothing uses, and the warnings about them."""
        self.cell_faults = {key: cause for key, cause in self.cell_faults.items() if not rows[key[0]]}
        self.warnings = [
            warning
            for warning in self.warnings
            if not (isinstance(warning, Fault) and warning.many == 1 and self._among(warning.cell, rows))
        ]

    def _among(self, cell: Cell | None, rows: BoolArray) -> bool:
        here = np.flatnonzero(rows & (self.grid.lines == cell.line)) if cell else ()
        return any(self.grid.at(row, "").cell == cell._replace(column=None) for row in here if cell)

    def gaps(self) -> dict[str, BoolArray]:
        """Return, for each field that has any, the cells at fault that are blank or hold a spreadsheet's error."""
        found = {}
        for name, index in self.found.items():
            if (rows := self.faulty(name)).any():
                cells = as_text(self.grid.columns[index].filter(rows))
                errors = pc.match_substring_regex(cells, SPREADSHEET_ERROR)
                rows[rows] = pc.or_(errors, pc.is_in(cells, pa.array(MISSING))).to_numpy()
                found[name] = rows
        return {name: rows for name, rows in found.items() if rows.any()}

    def take_gaps(self) -> dict[str, BoolArray]:
        """Return the `gaps`, which are then no faults."""
        gaps = self.gaps()
        self.cell_faults = {
            (row, name): cause
            for (row, name), cause in self.cell_faults.items()
            if name not in gaps or not gaps[name][row]
        }
        return gaps

    def refuse_repeats(self, among: BoolArray | None = None, series: IntArray | None = None) -> None:
        """Record a fault for each id that an earlier row has, `among` some rows and within its series."""
        for name in self.ids:
            shared = repeated(as_text(self.grid.columns[self.found[name]]))
            shared, first = shared if among is None else shared & among, dict[object, int]()
            # A mask, since taking rows by number would first copy the whole column.
            for row, value in zip(np.flatnonzero(shared).tolist(), self.frame[name][shared], strict=True):
                earlier = first.setdefault((value, None if series is None else series[row]), row)
                if value and earlier != row:
                    where = self.grid.name_of(earlier)
                    cause = msg("is a duplicate of the id on {row}; ids must be unique.", row=where)
                    self.add_faults([row], name, Fault(cause, kind="duplicate"))

    def noted(self, kind: Literal["bound", "mark", "fraction", "spread"]) -> dict[str, BoolArray]:
        """Return, for each field that has any, the numbers that are written in one of these ways."""
        found = {}
        for name, notations in self.notations.items():
            if rows := [row for row, each in notations.items() if getattr(each, kind)]:
                found[name] = np.zeros(len(self.frame), dtype=bool)
                found[name][rows] = True
        return found

    def refuse_bounds(self, but: Collection[str] = ()) -> None:
        """Record a fault for each number that is written as a lower bound, `but` in some fields."""
        for name, rows in self.noted("bound").items():
            if name not in but:
                self.add_faults(np.flatnonzero(rows), name, notation.NO_BOUND)

    def raise_faults(self) -> None:
        """Raise every fault found so far."""
        if self.general_faults or self.cell_faults:
            raise InputError(*self.general_faults, *self.faults().values())

    def faults(self) -> dict[tuple[int, str], Fault]:
        """Return the faults by row and field, in the file's order. Past a limit, the last of a kind stands for the rest."""
        kinds: dict[tuple[str, str], list[int]] = {}
        keys = sorted(self.cell_faults, key=lambda key: (key[0], self.found.get(key[1], -1)))
        many: dict[tuple[int, str], int] = {}
        for row, name in keys:
            cause = self.cell_faults[row, name]
            shown = kinds.setdefault((name, getattr(cause, "kind", cause)), [])
            if len(many) < MAX_FAULTS_SHOWN or len(shown) < FEW:
                shown.append(row)
            many[shown[-1], name] = many.get((shown[-1], name), 0) + 1
        return {key: self._fault(*key).but(many=count) for key, count in many.items()}

    def _fault(self, row: int, name: str) -> Fault:
        cause = self.cell_faults[row, name]
        given = cause if isinstance(cause, Fault) else Fault(cause)
        if name in self.found and (text := self.cell(row, name)):
            cause = msg('"{value}" {cause}', value=text, cause=cause)
        elif name in self.found:
            cause = msg("a blank {cause}", cause=cause)
        fault = self.grid.at(row, cause, self.found.get(name))
        return given.but(cause=fault.cause, place=fault.place, cell=fault.cell)

    def columns(self) -> Iterator[tuple[str, "pd.Series[Any]"]]:
        """Yield every named column in the file's order. One that is no field is numbers where that loses nothing, else text."""
        fields = {index: name for name, index in self.found.items()}
        for index, (name, column) in enumerate(zip(self.grid.header, self.grid.columns, strict=True)):
            if index in fields:
                yield fields[index], self.frame[fields[index]]
            elif name:
                values = plain_numbers(column)
                label = pc.any(pc.match_substring_regex(column, r"^(\+|-?0\d|\d{16}|\d+[eE]\d)")).as_py()
                if (
                    values is None
                    or label
                    or len(np.unique(values)) < pc.count_distinct(column).as_py()
                    or is_blank(column).all()
                ):
                    yield name, text_series(column)
                else:
                    whole = np.isnan(values) | ((values % 1 == 0) & (np.abs(values) < 2**53))
                    yield name, pd.Series(values).astype("Int64" if whole.all() else "float64")


def text_series(column: pa.ChunkedArray) -> "pd.Series[Any]":
    """Return a column as text for a frame."""
    return pd.Series(pd.array(as_text(column), dtype="str"), copy=False)
