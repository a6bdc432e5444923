"""Numbers as people type them.

`12,5` and `1,234.5` can be read only one way. `1,234` cannot: it takes the decimal mark that the
rest of its column shows, else the other wanted columns, and otherwise it is refused.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.arrays import FloatArray
from phical.errors import Fault, msg
from phical.ingest.cells import MISSING, UNSAVED
from phical.ingest.fields import question
from phical.ingest.grid import Grid, as_text, is_floats
from phical.ingest.notation import Notation, split

_WHICH_MARK = msg('Say whether the decimal mark is "." or ",".')

# Unicode's own folding (NFKC) is too generous: it would read 10² as 102.
_ASCII = str.maketrans("０１２３４５６７８９．，＋－−ｅＥ\u00a0\u202f\u2009’", "0123456789.,+--eE   '")
_READINGS = {
    mark: re.compile(
        rf"([-+]?)(?:([0-9]*)|([1-9][0-9]{{0,2}}([{other} '])[0-9]{{3}}(?:\4[0-9]{{3}})*))(?:[{mark}]([0-9]*))?([eE][-+]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}


class Parsed(NamedTuple):
    """A column's values, NaN where blank or bad; the cause for each bad row; and what rows say beside their number."""

    values: FloatArray
    causes: dict[int, str]
    notations: dict[int, Notation]


def parse_columns(
    grid: Grid, indices: Collection[int], decimal: str | None
) -> dict[int, tuple[FloatArray, dict[int, str]]]:
    """Return the values in some columns of a grid, and the cause for each bad row."""
    return {index: (each.values, each.causes) for index, each in read_numbers(grid, indices, decimal).items()}


def read_numbers(grid: Grid, indices: Collection[int], decimal: str | None) -> dict[int, Parsed]:
    """Return the numbers in some columns of a grid. In a pool, no table's decimal mark decides another's."""
    if not grid.parts:
        return _of_one_table(grid, indices, decimal)
    parsed = {index: Parsed(np.empty(len(grid.lines)), {}, {}) for index in indices}
    for start, table in grid.tables():
        for index, (values, causes, notations) in _of_one_table(table, indices, decimal).items():
            parsed[index].values[start : start + len(values)] = values
            parsed[index].causes.update({start + row: cause for row, cause in causes.items()})
            parsed[index].notations.update({start + row: each for row, each in notations.items()})
    return parsed


def _of_one_table(grid: Grid, indices: Collection[int], decimal: str | None) -> dict[int, Parsed]:
    # A file with commas between its cells, or with typed cells, has decimal points unless it shows otherwise.
    default = "." if grid.delimiter in ("", ",") else None
    if (decimal or default) == ".":
        plain = {index: _plain_in_place(grid, index) for index in indices}
        if all(values is not None for values in plain.values()):
            return {index: Parsed(values, {}, {}) for index, values in plain.items() if values is not None}

    columns = {index: _Distinct(grid, index) for index in indices}
    shown = set().union(*(column.marks for column in columns.values()))
    parsed = {}
    for index, column in columns.items():
        marks = {decimal} if decimal else column.marks or shown
        parsed[index] = column.resolve(
            min(marks) if len(marks) == 1 else None, bool(decimal), None if marks else default
        )
    return parsed


def _plain_in_place(grid: Grid, index: int) -> FloatArray | None:
    """Return a column's plain numbers. If the grid holds floats, the two then share one copy."""
    values = plain_numbers(grid.columns[index])
    if is_floats(grid.columns[index]):
        grid.columns[index] = pa.chunked_array([pa.array(values, from_pandas=True)])
        pa.default_memory_pool().release_unused()
    return values


def plain_numbers(column: pa.ChunkedArray) -> FloatArray | None:
    """Return a column of finite numbers with decimal points and blanks, or None if it holds anything else."""
    if is_floats(column):
        return np.asarray(column.to_numpy())
    values, row = np.empty(len(column)), 0
    for chunk in column.chunks:
        blank = pc.equal(chunk, "")
        try:
            part = pc.cast(
                pc.if_else(blank, None, chunk) if blank.true_count else chunk, pa.float64()
            ).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            return None
        if np.count_nonzero(np.isfinite(part)) + blank.true_count < len(chunk):
            return None
        values[row : (row := row + len(chunk))] = part
    return values


def truth_values(column: pa.ChunkedArray) -> Parsed | None:
    """Return a column that holds nothing but TRUE, FALSE and blanks as 1, 0 and NaN."""
    codes = pc.index_in(pc.utf8_lower(as_text(column)), pa.array(["false", "true", ""]))
    return None if codes.null_count else Parsed(np.array([0, 1, np.nan])[codes.to_numpy()], {}, {})


def _readings(text: str) -> dict[str, float]:
    """Return the cell's value under each decimal mark that can read it."""
    found, text = {}, text.translate(_ASCII)
    for mark, pattern in _READINGS.items():
        match = pattern.fullmatch(text)
        if match and (match[2] or match[3] or match[5]) and not (match[3] and match[6]):
            whole = match[2] or re.sub(r"\D", "", match[3] or "")
            value = float(f"{match[1]}{whole}.{match[5] or 0}{match[6] or ''}")
            if np.isfinite(value):
                found[mark] = value
    return found


class _Distinct:
    """The distinct texts of a column, each read once."""

    def __init__(self, grid: Grid, index: int) -> None:
        column = as_text(grid.columns[index])
        self.typed = grid.typed.get(index, np.full(len(column), is_floats(grid.columns[index])))
        self.exact = column.filter(self.typed).to_pylist()
        typed_in = (
            pc.if_else(self.typed, "", column).cast(pa.large_string()).combine_chunks().dictionary_encode()
        )
        self.codes = typed_in.indices.to_numpy()
        self.texts: list[str] = typed_in.dictionary.to_pylist()
        self.readings = [_readings(text) for text in self.texts]
        self.notations: dict[int, Notation] = {}
        for code, text in enumerate(self.texts):
            if not self.readings[code] and (parts := split(text)):
                number, self.notations[code] = parts
                self.readings[code] = (
                    _readings(number) if isinstance(number, str) else dict.fromkeys(".,", number)
                )
        self.marks = {mark for found in self.readings if len(found) == 1 for mark in found}

    def resolve(self, mark: str | None, stated: bool, default: str | None) -> Parsed:
        """Read each text, using `mark` where it is ambiguous, and throughout if the user `stated` it."""
        values = np.full(len(self.texts), np.nan)
        causes: dict[int, str] = {}
        other_mark = msg('is not a number with the decimal mark "{mark}".', mark=mark)
        no_number = msg("is not a number.")
        for code, (text, found) in enumerate(zip(self.texts, self.readings, strict=True)):
            chosen = mark or (default if "." in text.translate(_ASCII) else None)
            if chosen in found:
                values[code] = found[chosen]
            elif found and stated:
                causes[code] = other_mark
            elif len(set(found.values())) == 1:
                values[code] = next(iter(found.values()))
            elif found:
                low, high = sorted(found.values())
                fault = Fault(msg("could be {low:g} or {high:g}.", low=low, high=high), kind="decimal")
                causes[code] = question(fault, "decimal", ".,", _WHICH_MARK, ".")
            elif text == UNSAVED:
                causes[code] = msg(
                    "marks a formula with no saved value. Open the workbook in Excel and save it."
                )
            elif text not in MISSING:
                causes[code] = no_number
        numbers = values[self.codes]
        numbers[self.typed] = [float(text or "nan") for text in self.exact]
        bad = np.flatnonzero(np.isin(self.codes, list(causes)))
        faults = {row: causes[self.codes[row]] for row in bad.tolist()}
        faults |= dict.fromkeys(np.flatnonzero(np.isinf(numbers)).tolist(), msg("is not a finite number."))
        noted = np.flatnonzero(np.isin(self.codes, list(self.notations)) & np.isfinite(numbers))
        notations = {row: self.notations[self.codes[row]] for row in noted.tolist()}
        return Parsed(np.where(np.isinf(numbers), np.nan, numbers), faults, notations)
