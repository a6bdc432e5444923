"""Several files or sheets as one table.

Each keeps its own header, units row, totals and decimal mark. Only its specimens are pooled.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from phical.errors import Fault, InputError, msg
from phical.ingest import units
from phical.ingest.cells import fold, shorten
from phical.ingest.fields import Field, ReadOptions
from phical.ingest.grid import Grid, Part, as_text, check_size, is_floats
from phical.ingest.scan import distinct_words

if TYPE_CHECKING:
    from phical.ingest.schema import Dataset

_Reader = Callable[[Grid, Sequence[Field], ReadOptions], "Dataset"]
_Key = str | tuple[str, int]
"""A pooled column: a field's name, or else a header and how many like it come before."""


def gather(grids: Sequence[Grid]) -> Grid:
    """Return one grid that stands for several, with all their headers and last the column that names a row's source."""
    if len(grids) == 1:
        return grids[0]
    header = list(dict.fromkeys(name for grid in grids for name in grid.header))
    source = "source"
    while fold(source) in map(fold, header):
        source += "_file"
    name = msg("{first} and {n:,} more", first=grids[0].source, n=len(grids) - 1)
    return Grid(name, [*header, source], 0, [], np.array([], dtype=int), members=tuple(grids))


def pool(whole: Grid, fields: Sequence[Field], options: ReadOptions, read: _Reader) -> "Dataset":
    """Return the specimens that `read` finds in each member of a gathered grid, one after another."""
    source = whole.header[-1]
    of_source = [f.name for f in fields if fold(options.columns.get(f.name, f.name)) == fold(source)]
    own = replace(options, columns={k: v for k, v in options.columns.items() if k not in of_source})
    sets = _each(whole.members, [f for f in fields if f.name not in of_source], own, read)
    if any(
        f.name not in data.found for data in sets for f in fields if not (f.optional or f.name in of_source)
    ):
        raise InputError(*(fault for data in sets for fault in data.general_faults))
    grids = [_in_text(data.grid) for data in sets]
    places = [_keys(data) for data in sets]
    keys = list(dict.fromkeys(key for place in places for key in place))
    grid = _stacked(whole, grids, [[place.get(key) for key in keys] for place in places])
    note = msg("{n:,} tables were pooled. Column {name} names each row's.", n=len(sets), name=source)
    return replace(
        sets[0],
        grid=grid,
        found={key: j for j, key in enumerate(keys) if isinstance(key, str)}
        | dict.fromkeys(of_source, len(keys)),
        warnings=[warning for data in sets for warning in data.warnings],
        notes=[note, *(each for data in sets for each in data.notes)],
        general_faults=[*(fault for data in sets for fault in data.general_faults), *_unit_clashes(sets)],
        excused=np.concatenate([data.excused for data in sets]),
        stated_units={name: unit for data in sets for name, unit in data.stated_units.items()},
        words={j: distinct_words(column) for j, column in enumerate(grid.columns[:-1])},
    )


def _each(
    grids: Sequence[Grid], fields: Sequence[Field], options: ReadOptions, read: _Reader
) -> list["Dataset"]:
    sets, faults = [], list[Fault]()
    for grid in grids:
        try:
            sets.append(read(grid, fields, options))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return sets


def _keys(data: "Dataset") -> dict[_Key, int]:
    fields, seen, keys = {j: name for name, j in data.found.items()}, Counter[str](), dict[_Key, int]()
    for j, name in enumerate(data.grid.header):
        if name or j in fields:
            keys[fields.get(j, (name, seen[name]))] = j
            seen[name] += 1
    return keys


def _in_text(grid: Grid) -> Grid:
    """Return a grid with every column as text, and those that were floats marked as numbers."""
    floats = {
        j: np.ones(len(column), dtype=bool) for j, column in enumerate(grid.columns) if is_floats(column)
    }
    return replace(grid, columns=[*map(as_text, grid.columns)], typed=grid.typed | floats)


def _stacked(whole: Grid, grids: Sequence[Grid], indices: Sequence[Sequence[int | None]]) -> Grid:
    """Return the grids one below another. `indices` gives, for each, its own index of every pooled column."""
    sizes = [len(grid.lines) for grid in grids]
    check_size(whole.source, sum(sizes), len(indices[0]))
    header, columns, typed = [], [], {}
    for k, own in enumerate(zip(*indices, strict=True)):
        pieces = list(zip(grids, own, sizes, strict=True))
        header.append(next(grid.header[j] for grid, j, _ in pieces if j is not None))
        cells = [
            pa.chunked_array([[""] * n], pa.string()) if j is None else grid.columns[j]
            for grid, j, n in pieces
        ]
        columns.append(
            pa.chunked_array([c for part in cells for c in part.cast(pa.string()).chunks], pa.string())
        )
        typed[k] = np.concatenate(
            [grid.typed.get(-1 if j is None else j, np.zeros(n, dtype=bool)) for grid, j, n in pieces]
        )
    part_of = np.repeat(np.arange(len(grids)), sizes)
    return Grid(
        whole.source,
        [*header, whole.header[-1]],
        0,
        [*columns, pa.chunked_array([pa.array([grid.label for grid in grids]).take(part_of)])],
        np.concatenate([grid.lines for grid in grids]),
        "cell" if any(grid.counted_in == "cell" for grid in grids) else grids[0].counted_in,
        typed=typed,
        hashes=whole.hashes,
        parts=tuple(Part(grid, (*own, None)) for grid, own in zip(grids, indices, strict=True)),
        part_of=part_of,
    )


def _unit_clashes(sets: Sequence["Dataset"]) -> Iterator[Fault]:
    first: dict[str, Dataset] = {}
    for data in sets:
        for name, unit in data.stated_units.items():
            other = first.setdefault(name, data)
            theirs = other.stated_units[name]
            if (units.size(unit) or fold(unit).strip("()[]")) != (
                units.size(theirs) or fold(theirs).strip("()[]")
            ):
                cause = msg(
                    'the unit is "{unit}" here but "{theirs}" in {other}. Tables can be pooled only in the same units.',
                    unit=shorten(unit),
                    theirs=shorten(theirs),
                    other=other.grid.source,
                )
                yield data.grid.about(cause, data.grid.header_line, data.found[name])
