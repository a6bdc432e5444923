"""Columns in which a blank repeats the cell above."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.errors import InputError, suggestion
from phical.ingest.grid import Grid, fold, is_blank, is_floats, shorten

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
        notes.append(f"{grid.source}: {count:,} blanks in {shorten(grid.header[j])} repeat the cell above.")
    return replace(grid, columns=columns, typed=typed, notes=tuple(notes))


def _index(grid: Grid, name: str, found: Mapping[str, int]) -> int:
    name = name.strip("`")
    if name in found:
        return found[name]
    hits = [j for j, text in enumerate(grid.header) if text == name] or [
        j for j, text in enumerate(grid.header) if text and fold(text) == fold(name)
    ]
    if len(hits) != 1:
        cause = "more than one column" if hits else "no column"
        hint = "" if hits else suggestion(name, grid.header)
        raise InputError(
            f'{grid.source}: fill_down names "{shorten(name)}", but there is {cause} of that name.{hint}'
        )
    return hits[0]
