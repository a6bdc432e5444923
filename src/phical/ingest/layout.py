"""Rows that are not specimens: empty ones, a units row, comments, footnotes and totals.

Every one that holds anything is named in a note, so no row leaves silently.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.arrays import BoolArray
from phical.ingest import units
from phical.ingest.fields import Field, ReadOptions, setting
from phical.ingest.grid import Grid, as_text, is_blank, is_floats, looks_numeric, shorten, split_unit
from phical.ingest.numbers import MISSING
from phical.ingest.scan import matches_unless_numbered

_TOTAL = (
    r"(?i)^[\s#*(\[]*((grand |sub-?|overall |weighted )?(totals?|means?|averages?|avg|ave|sum|median|std\.? ?dev\w*|stdev|standard deviation"
    r"|mittelwert|mittel|durchschnitt|summe|gesamt|moyenne|somme|promedio|totale?|totaal|gemiddelde)([\s:.()\[\]=]\D*)?"
    r"|(総|全体|重み付き?)?(平\s*均|合\s*計|総\s*計|小\s*計|標準偏差|変動係数|中央値)\D*|計)$"
)
# These could be ids, so they count only in a file that has one of the above.
_STATISTIC = r"(?i)^(s\.?d\.?|std\.?|c\.?o?\.?v\.?|min|max|minimum|maximum|n|count|最大値?|最小値?):?$"


@dataclass
class Layout:
    """What was found among the rows."""

    keep: BoolArray
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def find_specimens(
    grid: Grid, fields: Sequence[Field], found: Mapping[str, int], options: ReadOptions
) -> Layout:
    """Return which rows are specimens, with a word on each of the others."""
    named = [j for j, text in enumerate(grid.header) if text]
    numeric = {f.name: found[f.name] for f in fields if f.kind == "number" and f.name in found}
    id_column = next((found[f.name] for f in fields if f.kind == "id" and f.name in found), None)
    blank = {j: is_blank(column) for j, column in enumerate(grid.columns)}
    filled = np.zeros(len(grid.lines), dtype=np.int16)
    for j in named:
        filled += ~blank[j]
    layout = Layout(filled > 0)

    _units(grid, numeric, id_column, options, layout)
    # A row that starts with a number is no comment or total. Otherwise its first words tell.
    first = (
        None if is_floats(grid.columns[named[0]]) and not blank[named[0]].any() else grid.columns[named[0]]
    )
    if blank[named[0]].any():
        first = pc.coalesce(*(pc.if_else(blank[j], None, as_text(grid.columns[j])) for j in named)).fill_null(
            ""
        )
    if first is not None:
        _comments(grid, first, filled, list(numeric.values()), layout)
    if options.total_rows != "keep":
        if id_column is not None:  # A row with an ordinary id is a specimen, whatever else it holds.
            ids = grid.columns[id_column]
            first = (
                pc.if_else(blank[id_column], first, ids)
                if first is not None and blank[id_column].any()
                else ids
            )
        margins = [column for j, column in enumerate(grid.columns[: named[0]]) if not blank[j].all()]
        _totals(grid, [label for label in (first, *margins) if label is not None], filled, options, layout)

    unnamed = [
        (int(grid.lines[i]), grid.cell(i, j))
        for j in blank
        if j not in named
        for i in np.flatnonzero(~blank[j])[:1000]
    ]
    if strays := sorted([*grid.strays, *unnamed]):
        more = f", like {len(strays) - 1} more" if len(strays) > 1 else ""
        layout.warnings.append(
            f'{grid.place(strays[0][0])}: "{shorten(strays[0][1])}" has no header and is not read{more}.'
        )
    return layout


def _units(
    grid: Grid, numeric: Mapping[str, int], id_column: int | None, options: ReadOptions, layout: Layout
) -> None:
    stated = [(grid.header_line, name, split_unit(grid.header[j])[1]) for name, j in numeric.items()]
    stated = [entry for entry in stated if units.is_unit(entry[2])]
    if layout.keep.any():
        row = int(np.argmax(layout.keep))
        cells = {name: text for name, j in numeric.items() if (text := grid.cell(row, j)) not in MISSING}
        label = "" if id_column is None else grid.cell(row, id_column)
        unlabelled = label in MISSING or re.fullmatch(r"(?i)\W*(units?|単位|einheit(en)?|unités?)?\W*", label)
        known = [units.is_unit(text) for text in cells.values()]
        if (
            known
            and not any(map(looks_numeric, cells.values()))
            and (all(known) or (unlabelled and any(known)))
        ):
            layout.keep[row] = False
            layout.notes.append(f"{grid.place(grid.lines[row])} was read as a row of units.")
            stated += [(grid.lines[row], name, text) for name, text in cells.items()]
    for line, name, unit in stated:
        header = grid.header[numeric[name]]
        cause = units.contradiction(name, unit, options.scale.get(name, 1))
        if cause := cause or (units.contradiction(header, unit, 1) if name in options.columns else None):
            layout.faults.append(f"{grid.place(line, numeric[name])}: {cause}")


def _comments(
    grid: Grid,
    first: pa.ChunkedArray,
    filled: np.typing.NDArray[np.int16],
    numeric: list[int],
    layout: Layout,
) -> None:
    hashed = np.asarray(pc.starts_with(first, "#").to_numpy()) & layout.keep
    last = len(filled) - 1 - np.argmax(filled[::-1] > 1) if (filled > 1).any() else 0
    specimens = []
    for row in np.flatnonzero(hashed | (layout.keep & (filled == 1) & (len(grid.header) > 1))):
        text = first[int(row)].as_py()
        if any(looks_numeric(grid.cell(row, j)) for j in numeric):
            specimens += [row] if hashed[row] else []
        # One word alone may be a specimen that is half typed in, so it stays and is reported.
        elif re.match(r"#(?!\d)|[※*注]", text) or (row > last and re.search(r"\S\s+\S+\s+\S|[:：。]", text)):
            layout.keep[row] = False
            layout.warnings.append(f'{grid.place(grid.lines[row])}: "{shorten(text)}" was read as a comment.')
    if specimens and len(specimens) < layout.keep.sum():
        place = grid.place(grid.lines[specimens[0]])
        layout.warnings.append(
            f"{place}: the row starts with # but is read as a specimen. To leave it out, give a reason in an exclude column."
        )


def _totals(
    grid: Grid,
    labels: list[pa.ChunkedArray],
    filled: np.typing.NDArray[np.int16],
    options: ReadOptions,
    layout: Layout,
) -> None:
    for label in labels:
        totals = matches_unless_numbered(label, _TOTAL) & layout.keep
        if not totals.any():
            continue
        rows = np.flatnonzero(totals | (matches_unless_numbered(label, _STATISTIC) & layout.keep))
        texts = label.take(rows).to_pylist()
        complete = (
            [text for row, text in zip(rows, texts, strict=True) if filled[row] == filled.max()]
            if len(rows) < 10_000
            else texts
        )
        if options.total_rows is None and len(set(complete)) < len(complete):
            layout.faults.append(
                f'{grid.place(grid.lines[rows[0]])}: several rows are labelled like "{shorten(texts[0])}", so they could be totals or'
                f" specimens. Give {setting('total_rows', 'skip')} (or keep)."
            )
        layout.keep[rows] = False
        for row, text in zip(rows[:100], texts, strict=False):
            layout.warnings.append(
                f'{grid.place(grid.lines[row])}: the "{shorten(text)}" row is not a specimen and is not read.'
            )
        if len(rows) > 100:
            layout.warnings.append(f"{grid.source}: nor are {len(rows) - 100:,} more such rows.")
