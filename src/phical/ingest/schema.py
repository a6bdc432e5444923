"""From a Grid to a typed DataFrame, checked by a pandera schema, with every fault found in one pass."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa
import pyarrow.compute as pc
from pandera.errors import SchemaErrors

from phical.arrays import BoolArray
from phical.errors import InputError, suggestion
from phical.ingest import units
from phical.ingest.fields import Field, ReadOptions, Rule
from phical.ingest.filling import fill_down
from phical.ingest.grid import UNSAVED, Grid, as_text, fold, is_blank, shorten
from phical.ingest.headers import match_headers
from phical.ingest.layout import find_specimens
from phical.ingest.numbers import MISSING, parse_columns, plain_numbers
from phical.ingest.scan import repeated
from phical.ingest.statistics import unlabelled_totals

MAX_FAULTS_SHOWN = 2000
_UNIQUE = "unique"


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

    def place(self, row: int, name: str = "") -> str:
        """Return the file and line of a row, and the column of a field."""
        return self.grid.place(self.grid.lines[row], self.found.get(name))

    def cell(self, row: int, name: str) -> str:
        """Return a field's text in one row, short enough for a message."""
        return shorten(self.grid.cell(row, self.found[name]))

    def text(self, name: str) -> "pd.Series[Any]":
        """Return a field, or the column with this header, as it was typed."""
        return _series(
            self.grid.columns[self.found[name] if name in self.found else self.grid.header.index(name)]
        )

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

    def forgive(self, rows: BoolArray, but: Collection[str]) -> None:
        """Forget the faults of rows that nothing uses, `but` for those in some fields."""
        self.cell_faults = {
            (row, name): cause
            for (row, name), cause in self.cell_faults.items()
            if not rows[row] or name in but
        }

    def raise_faults(self) -> None:
        """Raise every fault found so far, in the order of the file."""
        keys = sorted(self.cell_faults, key=lambda key: (key[0], self.found.get(key[1], -1)))
        faults = list(self.general_faults)
        for row, name in keys[:MAX_FAULTS_SHOWN]:
            text = self.cell(row, name) if name in self.found else None
            value = "" if text is None else f'"{text}" ' if text else "a blank "
            faults.append(f"{self.place(row, name)}: {value}{self.cell_faults[row, name]}")
        if len(keys) > MAX_FAULTS_SHOWN:
            faults.append(f"{self.grid.source}: and {len(keys) - MAX_FAULTS_SHOWN:,} more faults.")
        if faults:
            raise InputError(*faults)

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
                    yield name, _series(column)
                else:
                    whole = np.isnan(values) | ((values % 1 == 0) & (np.abs(values) < 2**53))
                    yield name, pd.Series(values).astype("Int64" if whole.all() else "float64")


def validate(
    grid: Grid,
    fields: Sequence[Field],
    rules: Sequence[Rule],
    options: ReadOptions,
    excuse: str = "",
    no_excuse: Sequence[str] = (),
) -> Dataset:
    """Return the fields of a grid, typed and checked.

    A row with something other than `no_excuse` in the field named `excuse` may have blanks and values out of range.
    """
    found, faults, warnings = match_headers(grid, fields, options)
    if not found:
        raise InputError(*faults)
    layout = find_specimens(grid, fields, found, options)
    ragged = (
        np.isin(grid.lines, list(grid.faults)) & layout.keep if grid.faults else np.zeros_like(layout.keep)
    )
    faults += [*layout.faults, *(grid.faults[line] for line in grid.lines[ragged])]
    if not layout.keep.any():
        raise InputError(*faults, f"{grid.source}: there are no rows of data below the header.")
    grid = grid.keep(layout.keep & ~ragged)
    if options.fill_down:
        grid = fill_down(grid, options.fill_down, found)
    data = Dataset(
        grid,
        found,
        pd.DataFrame(),
        [*grid.warnings, *warnings, *layout.warnings],
        [*grid.notes, *layout.notes],
        faults,
        np.zeros(len(grid.lines), dtype=bool),
        layout.units,
        words=layout.words,
    )

    present = [f for f in fields if f.name in found]
    numbers = parse_columns(grid, [found[f.name] for f in present if f.kind == "number"], options.decimal)
    columns: dict[str, Any] = {}
    for f in present:
        if f.kind == "number":
            values, causes = numbers[found[f.name]]
            with np.errstate(over="ignore"):
                columns[f.name] = values * options.scale[f.name] if f.name in options.scale else values
            data.cell_faults |= {(row, f.name): cause for row, cause in causes.items()}
        else:
            columns[f.name] = _text(data, f)
    data.frame = pd.DataFrame(columns, copy=False)
    if options.total_rows != "keep":
        with np.errstate(all="ignore"):
            data.warnings += unlabelled_totals(grid, [values for values, _ in numbers.values()])
    if excuse in found:
        data.excused = ~data.frame[excuse].str.lower().isin(["", *no_excuse]).to_numpy()
    data.notes += [
        f'{grid.source}: column "{shorten(grid.header[j])}" was read as {name}.'
        for name, j in found.items()
        if grid.header[j] != name
    ]
    _check(data, present, [rule for rule in rules if rule.column in found], fields)
    return data


def _series(column: pa.ChunkedArray) -> "pd.Series[Any]":
    return pd.Series(pd.array(as_text(column), dtype="str"), copy=False)


def _text(data: Dataset, f: Field) -> "pd.Series[Any]":
    column = data.grid.columns[data.found[f.name]]
    if data.grid.counted_in == "cell":
        data.add_faults(
            np.flatnonzero(pc.equal(column, UNSAVED)), f.name, "marks a formula with no saved value."
        )
    if f.nullable:
        column = pc.if_else(pc.is_in(column, pa.array(MISSING)), "", column)
    if f.categories:
        proper = {
            fold(spelling): name for name, others in f.categories.items() for spelling in (name, *others)
        }
        seen = pc.unique(column)
        column = pa.array([proper.get(fold(text), text) for text in seen.to_pylist()], pa.string()).take(
            pc.index_in(column, seen)
        )
    return _series(column)


def _column(f: Field, rules: Sequence[Rule], frame: pd.DataFrame) -> pandera.Column:
    """Return one field's part of the schema. Each check's `error` ends the sentence that names the cell."""
    checks = []
    if f.kind != "number" and not f.nullable:
        checks.append(pandera.Check.ne("", error="is not allowed: a value is required."))
    if f.above is not None:
        checks.append(pandera.Check.gt(f.above, error=f"must be greater than {f.above:g}."))
    if f.within:
        low, high = f.within
        bounds = (
            f"must be at least {low:g}."
            if high == np.inf
            else f"is outside {low:g} to {high:g}; check its unit."
        )
        checks.append(pandera.Check.in_range(low, high, error=bounds))
    if f.categories and not f.open:
        checks.append(
            pandera.Check.isin(
                ["", *f.categories], error=f"is not one of {', '.join(filter(None, f.categories))}."
            )
        )
    for rule in (rule for rule in rules if rule.column == f.name):
        checks.append(
            pandera.Check(lambda _, rule=rule: ~rule.broken(frame), error=rule.cause, ignore_na=False)
        )
    if f.kind == "id":
        checks.append(
            pandera.Check(lambda ids: pd.Series(~repeated(pa.chunked_array(pa.array(ids)))), error=_UNIQUE)
        )
    return pandera.Column(
        float if f.kind == "number" else None, checks, nullable=f.nullable or f.kind != "number"
    )


def _check(data: Dataset, present: Sequence[Field], rules: Sequence[Rule], fields: Sequence[Field]) -> None:
    frame = data.frame
    whole = frame.assign(**{f.name: np.nan for f in fields if f.name not in frame}) if rules else frame
    try:
        pandera.DataFrameSchema({f.name: _column(f, rules, whole) for f in present}).validate(
            frame, lazy=True, inplace=True
        )
        return
    except SchemaErrors as errors:
        cases = errors.failure_cases
    by_name, causes = {f.name: f for f in present}, {rule.cause for rule in rules}
    # A cell's own faults come before the rules that compare it with other cells.
    for (name, check), group in sorted(
        cases.groupby(["column", "check"]), key=lambda item: item[0][1] in causes
    ):
        name, check, rows = str(name), str(check), np.sort(group["index"].to_numpy(dtype=int))
        if check == _UNIQUE:
            _repeats(data, name, rows)
        elif check.startswith("is not one of"):
            for row in rows:
                hint = (
                    suggestion(frame[name].iloc[row], by_name[name].categories)
                    if len(data.cell_faults) < MAX_FAULTS_SHOWN
                    else ""
                )
                data.add_faults([row], name, check + hint)
        else:
            rows = rows if by_name[name].kind == "id" else rows[~data.excused[rows]]
            data.add_faults(
                rows, name, "is not allowed: a number is required." if check == "not_nullable" else check
            )


def _repeats(data: Dataset, name: str, rows: Iterable[int]) -> None:
    first: dict[str, int] = {}
    for row in rows:
        value = data.grid.cell(row, data.found[name])
        if value and first.setdefault(value, row) != row:
            where = data.place(first[value]).rpartition(", ")[2]
            data.add_faults([row], name, f"is a duplicate of the id on {where}; ids must be unique.")
