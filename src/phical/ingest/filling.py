"""Columns in which a blank repeats the cell above."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.errors import Fault, InputError, msg, suggestion
from phical.ingest.cells import shorten
from phical.ingest.grid import Grid, is_blank, is_floats
from phical.ingest.headers import columns_named, own_names

DITTO = ("〃", "同上", "々", '"', "″", "”", "''", "ditto", "Ditto", "do.")


def fill_down(grid: Grid, names: Sequence[str], found: Mapping[str, int]) -> Grid:
    """Return the grid with the blanks and ditto marks of some fields or columns filled, and a note that counts them."""
    columns, typed, notes = list(grid.columns), dict(grid.typed), list(grid.notes)
    for j in dict.fromkeys(_index(grid, name, found) for name in names):
        empty = is_blank(columns[j])
        if not is_floats(columns[j]):
            empty = empty | pc.is_in(columns[j], pa.array(DITTO)).to_numpy()
        rows = np.arange(len(empty))
        above = np.maximum.accumulate(np.where(empty, 0, rows))
        columns[j] = columns[j].take(above)
        if j in typed:
            typed[j] = typed[j][above]
        count = np.count_nonzero(empty & ~empty[above])
        note = msg("{n:,} blanks in {column} repeat the cell above.", n=count, column=shorten(grid.header[j]))
        notes.append(Fault(note, grid.source))
    return replace(grid, columns=columns, typed=typed, notes=tuple(notes))


def _index(grid: Grid, name: str, found: Mapping[str, int]) -> int:
    name = name.strip("`")
    if name in found:
        return found[name]
    hits = columns_named(grid, name)
    if len(hits) == 1:
        return hits[0]
    name, hint = shorten(name), suggestion(name, grid.header)
    if hits:
        cause = msg('fill_down names "{name}", but there is more than one column of that name.', name=name)
    else:
        cause = msg(
            'fill_down names "{name}", but there is no column of that name.{hint}', name=name, hint=hint
        )
    raise InputError(Fault(cause, grid.source, key=("data", "fill_down"), choices=tuple(own_names(grid))))
