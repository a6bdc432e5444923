"""From a Grid to a typed DataFrame, checked by a pandera schema, with every fault found in one pass."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa
import pyarrow.compute as pc
from pandera.errors import SchemaErrors

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.errors import FEW, Cell, Fault, InputError, Remedy, msg, suggestion
from phical.ingest import notation, units
from phical.ingest.fields import Field, ReadOptions, Rule
from phical.ingest.filling import fill_down
from phical.ingest.grid import MAX_FAULTS_SHOWN, UNSAVED, Grid, as_text, fold, is_blank, shorten
from phical.ingest.headers import match_headers
from phical.ingest.layout import find_specimens, unlabelled_totals
from phical.ingest.numbers import MISSING, SPREADSHEET_ERROR, Parsed, parse_columns, plain_numbers
from phical.ingest.pooling import pool
from phical.ingest.scan import repeated
from phical.words import joined

_BY_SERIES = Remedy(msg("If the ids start again in each series of tests, name the series."), ("series",))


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
    notations: dict[str, dict[int, notation.Notation]] = field(default_factory=dict)

    def place(self, row: int, name: str = "") -> str:
        """Return the file and line of a row, and the column of a field."""
        return self.grid.place_of(row, self.found.get(name))

    def cell(self, row: int, name: str) -> str:
        """Return a field's text in one row, short enough for a message."""
        return shorten(self.grid.cell(row, self.found[name]))

    def text(self, name: str) -> "pd.Series[Any]":
        """Return a field, or the column with this header, as it was typed."""
        return _series(self.grid.columns[self.index(name)])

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
            if (rows := self.faulty(name)).any() and name not in self.ids:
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
            rows, first = np.flatnonzero(shared if among is None else shared & among), dict[object, int]()
            for row, value in zip(rows.tolist(), self.frame[name].take(rows).tolist(), strict=True):
                earlier = first.setdefault((value, None if series is None else series[row]), row)
                if value and earlier != row:
                    where = self.grid.name_of(earlier)
                    cause = msg("is a duplicate of the id on {row}; ids must be unique.", row=where)
                    remedy = _BY_SERIES if among is not None and series is None else None
                    self.add_faults([row], name, Fault(cause, kind="duplicate", remedy=remedy))

    def noted(self, kind: Literal["bound", "mark", "fraction"]) -> dict[str, BoolArray]:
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

    def raise_faults(self, for_gaps: Remedy | None = None) -> None:
        """Raise every fault found so far, in the order of the file. Past a limit, the last of a kind stands for the rest."""
        gaps = self.gaps() if for_gaps and self.cell_faults else {}
        kinds: dict[tuple[str, str], list[int]] = {}
        keys = sorted(self.cell_faults, key=lambda key: (key[0], self.found.get(key[1], -1)))
        many: dict[tuple[int, str], int] = {}
        for row, name in keys:
            cause = self.cell_faults[row, name]
            shown = kinds.setdefault((name, getattr(cause, "kind", cause)), [])
            if len(many) < MAX_FAULTS_SHOWN or len(shown) < FEW:
                shown.append(row)
            many[shown[-1], name] = many.get((shown[-1], name), 0) + 1
        faults = list(self.general_faults)
        for (row, name), count in many.items():
            fault = self._fault(row, name)
            remedy = for_gaps if name in gaps and gaps[name][row] else fault.remedy
            faults.append(fault.but(many=count, remedy=remedy))
        if faults:
            raise InputError(*faults)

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
    *,
    every_row: bool = True,
) -> Dataset:
    """Return the fields of a grid, typed and checked.

    A row with something other than `no_excuse` in the field named `excuse` may have blanks and values out of range.
    Unless `every_row` is used, it is left to the caller to `refuse_repeats` and `refuse_bounds`.
    """
    data = _specimen_rows(grid, fields, options)
    present = [f for f in fields if f.name in data.found]
    _fill_frame(data, present, options)
    if excuse in data.found:
        data.excused = ~data.frame[excuse].str.lower().isin(["", *no_excuse]).to_numpy()
    _check(data, present, [rule for rule in rules if rule.column in data.found], fields)
    data.ids = [f.name for f in present if f.kind == "id"]
    if every_row:
        data.refuse_repeats()
        data.refuse_bounds()
    return data


def _specimen_rows(grid: Grid, fields: Sequence[Field], options: ReadOptions) -> Dataset:
    """Return the rows that are specimens, with the fields' columns found but not yet read."""
    if grid.members:
        return pool(grid, fields, options, _specimen_rows)
    found, faults, warnings = match_headers(grid, fields, options)
    if not found:
        raise InputError(*faults)
    layout = find_specimens(grid, fields, found, options)
    ragged = np.isin(grid.lines, list(grid.faults)) & layout.keep
    faults += [*layout.faults, *dict.fromkeys(grid.faults[line] for line in grid.lines[ragged])]
    if not layout.keep.any():
        raise InputError(*faults, Fault(msg("there are no rows of data below the header."), grid.source))
    grid = grid.keep(layout.keep & ~ragged)
    if options.fill_down:
        grid = fill_down(grid, options.fill_down, found)
    warnings, notes = [*grid.warnings, *warnings, *layout.warnings], [*grid.notes, *layout.notes]
    for name, j in found.items():
        if grid.header[j] != name:
            note = msg('column "{header}" was read as {name}.', header=shorten(grid.header[j]), name=name)
            notes.append(Fault(note, grid.source))
    excused = np.zeros(len(grid.lines), dtype=bool)
    return Dataset(
        grid, found, pd.DataFrame(), warnings, notes, faults, excused, layout.units, words=layout.words
    )


def _fill_frame(data: Dataset, present: Sequence[Field], options: ReadOptions) -> None:
    grid, found = data.grid, data.found
    numbers = parse_columns(grid, [found[f.name] for f in present if f.kind == "number"], options.decimal)
    columns: dict[str, Any] = {}
    for f in present:
        if f.kind == "number":
            values = _numbers(data, f.name, numbers[found[f.name]], options)
            with np.errstate(over="ignore"):
                columns[f.name] = values * options.scale[f.name] if f.name in options.scale else values
        else:
            columns[f.name] = _text(data, f)
    data.frame = pd.DataFrame(columns, copy=False)
    if options.total_rows != "keep":
        with np.errstate(all="ignore"):
            data.warnings += unlabelled_totals(grid, [each.values for each in numbers.values()])


def _numbers(data: Dataset, name: str, parsed: Parsed, options: ReadOptions) -> FloatArray:
    """Return a field's values, and record its faults. A unit after a number must be that of its column."""
    values, causes, written = parsed
    if written:
        scale, header = options.scale.get(name, 1), data.grid.header[data.found[name]]
        unit = data.stated_units.get(name) or notation.named_unit(header, name if scale == 1 else "", written)
        if not unit:
            usual = notation.usual_unit(written, int(np.isfinite(values).sum()))
            if usual and not units.contradiction(name, usual, scale):
                unit = data.stated_units[name] = usual
        wrong = dict(notation.disagreements(written, unit))
        values[list(wrong)], causes = np.nan, causes | wrong
        data.notations[name] = {row: each for row, each in written.items() if row not in wrong}
    data.cell_faults |= {(row, name): cause for row, cause in causes.items()}
    return values


def _series(column: pa.ChunkedArray) -> "pd.Series[Any]":
    return pd.Series(pd.array(as_text(column), dtype="str"), copy=False)


def _text(data: Dataset, f: Field) -> "pd.Series[Any]":
    column = data.grid.columns[data.found[f.name]]
    if data.grid.counted_in == "cell":
        unsaved = np.flatnonzero(pc.equal(column, UNSAVED))
        data.add_faults(unsaved, f.name, msg("marks a formula with no saved value."))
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


def _checks(f: Field, rules: Sequence[Rule], frame: pd.DataFrame) -> Iterator[tuple[pandera.Check, str]]:
    """Yield a field's checks, each with the end of the sentence that names the cell. Its own come before the rules."""
    if f.kind != "number" and not f.nullable:
        yield pandera.Check.ne(""), msg("is not allowed: a value is required.")
    if f.categories and not f.open:
        yield (
            pandera.Check.isin(["", *f.categories]),
            msg("is not one of {choices}.", choices=joined(f.categories)),
        )
    if f.within:
        low, high = f.within
        outside = msg("is outside {low:g} to {high:g}; check its unit.", low=low, high=high)
        cause = msg("must be at least {low:g}.", low=low) if high == np.inf else outside
        yield pandera.Check.in_range(low, high), cause
    if f.above is not None:
        yield pandera.Check.gt(f.above), msg("must be greater than {low:g}.", low=f.above)
    for rule in sorted((rule for rule in rules if rule.column == f.name), key=lambda rule: rule.cause):
        yield pandera.Check(lambda _, rule=rule: ~rule.broken(frame), ignore_na=False), rule.cause


def _check(data: Dataset, present: Sequence[Field], rules: Sequence[Rule], fields: Sequence[Field]) -> None:
    frame = data.frame
    whole = frame.assign(**{f.name: np.nan for f in fields if f.name not in frame}) if rules else frame
    checks, columns = {f.name: list(_checks(f, rules, whole)) for f in present}, {}
    for f in present:
        dtype, nullable = (float, f.nullable) if f.kind == "number" else (None, True)
        columns[f.name] = pandera.Column(dtype, [check for check, _ in checks[f.name]], nullable=nullable)
    try:
        pandera.DataFrameSchema(columns).validate(frame, lazy=True, inplace=True)
        return
    except SchemaErrors as errors:
        cases = errors.failure_cases
    for f in present:
        failed = cases[cases["column"] == f.name]
        rows, numbers = failed["index"].to_numpy(dtype=int), failed["check_number"].to_numpy(dtype=float)
        counted = ~data.excused[rows] | (f.kind == "id")
        # The test for blanks is pandera's own, and has no number.
        data.add_faults(
            rows[np.isnan(numbers) & counted], f.name, msg("is not allowed: a number is required.")
        )
        for number, (check, cause) in enumerate(checks[f.name]):
            if check.name == "isin":
                _strangers(data, f, np.sort(rows[numbers == number]), cause)
            else:
                data.add_faults(rows[(numbers == number) & counted], f.name, cause)


def _strangers(data: Dataset, f: Field, rows: IntArray, cause: str) -> None:
    for row in rows[:MAX_FAULTS_SHOWN]:
        hint = suggestion(data.frame[f.name].iloc[row], f.categories)
        data.add_faults([row], f.name, Fault(joined([cause, hint], ""), kind=cause))
    data.add_faults(rows, f.name, cause)
