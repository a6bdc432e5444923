"""From a Grid to a typed DataFrame, checked by a pandera schema, with every fault found in one pass."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa
import pyarrow.compute as pc
from pandera.errors import SchemaErrors

from phical.arrays import FloatArray, IntArray
from phical.errors import Fault, InputError, msg, suggestion
from phical.ingest import notation, units
from phical.ingest.cells import MISSING, UNSAVED, fold, shorten
from phical.ingest.dataset import Dataset as Dataset
from phical.ingest.dataset import text_series
from phical.ingest.fields import Field, ReadOptions, Rule
from phical.ingest.filling import fill_down
from phical.ingest.grid import MAX_FAULTS_SHOWN, Grid, as_text, is_floats
from phical.ingest.headers import match_headers
from phical.ingest.layout import find_specimens, unlabelled_totals
from phical.ingest.numbers import Parsed, read_numbers, truth_values
from phical.ingest.pooling import pool
from phical.words import joined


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
    missing = [word.strip() for words in options.missing for word in words.split(",")]
    grid = _blanked(grid, [found[f.name] for f in fields if f.kind == "number" and f.name in found], missing)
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
        grid,
        found,
        pd.DataFrame(),
        warnings,
        notes,
        faults,
        excused,
        layout.units,
        words=layout.words,
        missing=missing,
    )


def _blanked(grid: Grid, indices: Sequence[int], missing: Sequence[str]) -> Grid:
    """Return the grid with blanks, in some columns, for the file's own marks for a `missing` value."""
    columns, notes = list(grid.columns), list(grid.notes)
    for j in indices if missing else ():
        marked = pc.is_in(pc.replace_substring_regex(as_text(columns[j]), r"\.0+$", ""), pa.array(missing))
        if count := pc.sum(marked).as_py():
            columns[j] = pc.if_else(marked, None if is_floats(columns[j]) else "", columns[j])
            note = msg(
                "{count:,} cell(s) under {name} were read as blank, by data.missing.",
                count=count,
                name=shorten(grid.header[j]),
            )
            notes.append(Fault(note, grid.source))
    return replace(grid, columns=columns, notes=tuple(notes)) if missing else grid


def _fill_frame(data: Dataset, present: Sequence[Field], options: ReadOptions) -> None:
    grid, found = data.grid, data.found
    numbers = read_numbers(grid, [found[f.name] for f in present if f.kind == "number"], options.decimal)
    columns: dict[str, Any] = {}
    for f in present:
        if f.kind == "number":
            parsed = numbers[found[f.name]]
            if parsed.causes and f.nullable and not f.optional:
                parsed = truth_values(grid.columns[found[f.name]]) or parsed
            values = _numbers(data, f.name, parsed, options)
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
        numbers = int(np.isfinite(values).sum())
        if (
            not unit
            and name in options.scale
            and sum(each.unit == "%" for each in written.values()) == numbers
        ):
            unit = "%"
        if not unit:
            usual = notation.usual_unit(written, numbers)
            if usual and not units.contradiction(name, usual, scale):
                unit = data.stated_units[name] = usual
        wrong = dict(notation.disagreements(written, unit))
        values[list(wrong)], causes = np.nan, causes | wrong
        data.notations[name] = {row: each for row, each in written.items() if row not in wrong}
    data.cell_faults |= {(row, name): cause for row, cause in causes.items()}
    return values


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
    return text_series(column)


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
