"""What each specimen is called in figures and notes, and the rows that such names pick out for `[exclude]`."""

import re
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from phical.errors import Fault, InputError, msg, suggestion
from phical.ingest import Dataset

Names: TypeAlias = NDArray[np.object_]
_ID = re.compile(r"(?i)(^|[\W_])(id|name|specimen|label)|供試体|試験体")
_SAMPLE = 5000
_CHECKED = re.compile(r"(.+) #([0-9a-f]{8})")


def id_column(data: Dataset) -> str | None:
    """Return the header of the ids: specimen_id, an early column that tells all rows apart, or one that is named as ids."""
    grid, found = data.grid, data.found
    if "specimen_id" in found:
        return "specimen_id"
    numeric = {found[str(name)] for name, column in data.frame.items() if column.dtype.kind == "f"}
    early = [
        (j, header)
        for j, header in enumerate(grid.header[:4])
        if header and j not in numeric and grid.header.count(header) == 1
    ]
    named = [(j, header) for j, header in early if _ID.search(header)]
    unique = next((header for j, header in (*named, *early[:1]) if data.identifies(j)), None)
    return unique or max((header for _, header in named), key=lambda h: data.text(h).nunique(), default=None)


def by_line(data: Dataset) -> Names:
    """Return each row's name by its place, such as "line 14", led by its file in a pool."""
    grid = data.grid
    if grid.parts:
        return np.array([str(grid.name_of(row)) for row in range(len(grid.lines))], dtype=object)
    word = grid.line_word
    return np.array([f"{word} {line}" for line in grid.lines.tolist()], dtype=object)


def told_apart(data: Dataset, ids: Names, series: Names | None) -> Names:
    """Return names that all differ: a repeated id is led by its series, as `North/U1`, or else followed by its line."""
    names = ids.copy()
    if series is not None:
        shared = _repeated(ids) & (ids != "") & (series != "")
        names[shared] = series[shared] + "/" + ids[shared]
    for row in np.flatnonzero(_repeated(names) | (ids == "")):
        place = str(data.grid.name_of(row))
        names[row] = f"{ids[row]} ({place})" if ids[row] else place
    return names


def _repeated(names: Names) -> NDArray[np.bool_]:
    return pd.Index(names).duplicated(keep=False)


def lasting(data: Dataset, names: Names, row: int) -> str:
    """Return a row's key for `[exclude]`. A name that rests on its line gains a checksum, by which the row is found if it moves."""
    placed = str(data.grid.name_of(row)) in names[row]
    return f"{names[row]} #{_checksums(data, [row])[0]}" if placed else str(names[row])


def _checksums(data: Dataset, rows: list[int]) -> list[str]:
    columns = (column.take(rows).to_pylist() for column in data.grid.columns)
    texts = ("|".join(filter(None, map(_plain, cells))) for cells in zip(*columns, strict=True))
    return [f"{zlib.crc32(text.encode()):08x}" for text in texts]


def _plain(cell: str | float | None) -> str:
    """Return a cell so that it stays the same when a spreadsheet saves 1.50 as 1.5."""
    with suppress(ValueError):
        return "" if cell is None else f"{float(cell):.9g}"
    return str(cell).strip()


def _checked(data: Dataset, names: Names, keys: list[str]) -> Iterator[tuple[str, NDArray[np.intp]]]:
    """Yield each key that has a checksum, with the row that it names if that is unchanged, or else all that have the sum."""
    sums = None
    for key in filter(None, map(_CHECKED.fullmatch, keys)):
        found = np.flatnonzero(names == key[1])
        if not found.size or _checksums(data, found.tolist()) != [key[2]]:
            sums = np.array(_checksums(data, list(range(len(names))))) if sums is None else sums
            found = np.flatnonzero(sums == key[2])
        yield key[0], found


def excluded(data: Dataset, reasons: Mapping[str, str], aliases: Iterator[Names]) -> dict[int, str]:
    """Return the reasons by row. Each key must pick out one row, by the first of the rows' `aliases` that has it."""
    names, rows, faults = next(aliases), {}, []
    picks = {key: np.flatnonzero(names == key.strip()) for key in reasons}
    while (unknown := [key for key, pick in picks.items() if not pick.size]) and (
        others := next(aliases, None)
    ) is not None:
        picks |= {key: np.flatnonzero(others == key.strip()) for key in unknown}
    picks |= _checked(data, names, unknown)
    for key, found in picks.items():
        if found.size == 1:
            rows[int(found[0])] = reasons[key]
        elif found.size:
            choices = ", ".join(f'"{name}"' for name in names[found[:10]])
            cause = msg(
                '{count:,} specimens are called "{name}". Choose from {choices}.',
                count=found.size,
                name=key,
                choices=choices,
            )
            faults.append(Fault(cause, key=("exclude", key)))
        elif _CHECKED.fullmatch(key):
            cause = msg(
                'the row that was excluded as "{name}" has been edited or removed. Take back this exclusion, and make it again if need be.',
                name=key,
            )
            faults.append(Fault(cause, key=("exclude", key)))
        else:
            hint = suggestion(key, names[:_SAMPLE]) or msg(' The first is called "{name}".', name=names[0])
            cause = msg('there is no specimen "{name}" to exclude.{hint}', name=key, hint=hint)
            faults.append(Fault(cause, key=("exclude", key)))
    if faults:
        raise InputError(*faults)
    return rows
