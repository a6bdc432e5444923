"""Rows that are not specimens: empty ones, a units row, comments, footnotes and totals.

Every one that holds anything is named in a note, so no row leaves silently.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.arrays import BoolArray
from phical.errors import Fault, msg
from phical.ingest import units
from phical.ingest.cells import (
    MISSING,
    RULE,
    fold,
    is_error,
    is_rule,
    looks_numeric,
    shorten,
    split_ending,
    split_unit,
)
from phical.ingest.fields import Field, ReadOptions, question, setting
from phical.ingest.grid import Grid, as_text, is_blank, is_floats
from phical.ingest.labels import is_numbering
from phical.ingest.scan import distinct_words
from phical.ingest.statistics import Found, find_statistics, is_label, matching
from phical.ingest.statistics import unlabelled_totals as unlabelled_totals

_LISTED, _RULED = 100, 5000
_UNITS_LABEL = re.compile(r"(?i)\W*(units?|単位|einheit(en)?|unités?)?\W*")
_Counts = np.typing.NDArray[np.int16]


@dataclass
class Layout:
    """What was found among the rows."""

    keep: BoolArray
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    units_line: int | None = None
    words: dict[int, pa.Array] = field(default_factory=dict)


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

    _above_header(grid, [numeric[f.name] for f in fields if f.name in numeric and not f.optional], layout)
    _rules(grid, layout)
    _units(grid, numeric, id_column, options, layout)
    _echoes(grid, numeric.values(), options, layout)
    # A row that starts with a number is no comment. Otherwise its first words tell.
    first = grid.columns[named[0]]
    if blank[named[0]].any():
        first = pc.coalesce(*(pc.if_else(blank[j], None, as_text(grid.columns[j])) for j in named), "")
    if not is_floats(first):
        _comments(grid, first, filled, list(numeric.values()), layout)
    layout.words = {j: distinct_words(c) for j, c in enumerate(grid.columns) if not is_floats(c)}
    if options.total_rows != "keep":
        statistics = find_statistics(grid, layout.words, blank, layout.keep, id_column)
        _totals(grid, statistics, filled, options, layout)

    unnamed = [
        (int(grid.lines[i]), grid.cell(i, j))
        for j in blank
        if j not in named
        for i in np.flatnonzero(~blank[j])[:1000]
    ]
    if strays := sorted([*grid.strays, *unnamed]):
        line, text = strays[0]
        more = msg(", like {n} more", n=len(strays) - 1) if len(strays) > 1 else ""
        cause = msg('"{text}" has no header and is not read{more}.', text=shorten(text), more=more)
        layout.warnings.append(grid.about(cause, line))
    return layout


def _above_header(grid: Grid, required: list[int], layout: Layout) -> None:
    """Report rows of numbers above the header, where sorting a whole sheet puts specimens."""
    for line, row in grid.above:
        cells = [cell.strip() for cell in row if cell.strip()]
        numbers = sum(map(looks_numeric, cells))
        fits = required and all(j < len(row) and looks_numeric(row[j]) for j in required)
        header = grid.row_name(grid.header_line)
        if fits and 2 * len(cells) > len(grid.header) and not (cells[0][0] == "#" or is_label(cells[0])):
            cause = msg(
                "this row of numbers is above the header on {row}. Move it below if it is a specimen, or start it with #.",
                row=header,
            )
            layout.faults.append(grid.about(cause, line))
        elif fits or (numbers > 1 and 2 * numbers >= len(cells)):
            cause = msg("this row of numbers is above the header on {row}, and is not read.", row=header)
            layout.warnings.append(grid.about(cause, line))


def _rules(grid: Grid, layout: Layout) -> None:
    """Set aside the rows that only draw a line."""
    first = next(column for column, name in zip(grid.columns, grid.header, strict=True) if name)
    if not is_floats(first) and (drawn := matching(pc.unique(first[:_RULED]), f"^{RULE}$")):
        for row in np.flatnonzero(pc.is_in(first, pa.array(drawn)).to_numpy())[: 10 * _LISTED]:
            if is_rule([text for j in range(len(grid.header)) if (text := grid.cell(row, j))]):
                layout.keep[row] = False


def _units(
    grid: Grid, numeric: Mapping[str, int], id_column: int | None, options: ReadOptions, layout: Layout
) -> None:
    stated = [(grid.header_line, name, split_unit(grid.header[j])[1]) for name, j in numeric.items()]
    stated += [(grid.header_line, name, grid.header_units.get(j, "")) for name, j in numeric.items()]
    for name, j in numeric.items():
        stem, unit = split_ending(grid.header[j])
        stated += [(grid.header_line, name, unit)] if fold(stem) == fold(name) else []
    stated = [entry for entry in stated if units.is_unit(entry[2])]
    if layout.keep.any():
        row = int(np.argmax(layout.keep))
        cells = {name: text for name, j in numeric.items() if (text := grid.cell(row, j)) not in MISSING}
        label = "" if id_column is None else grid.cell(row, id_column)
        unlabelled = label in MISSING or _UNITS_LABEL.fullmatch(label)
        known = [units.is_unit(text) for text in cells.values()]
        if _only_dashes(grid, row, numeric.values()) or (
            any(known) and (all(known) or unlabelled) and not any(map(looks_numeric, cells.values()))
        ):
            layout.keep[row], layout.units_line = False, int(grid.lines[row])
            layout.notes.append(msg("{place} was read as a row of units.", place=grid.place(grid.lines[row])))
            stated += [(grid.lines[row], name, text) for name, text in cells.items()]
    for line, name, unit in stated:
        header, layout.units[name] = grid.header[numeric[name]], unit
        cause = units.contradiction(name, unit, options.scale.get(name, 1))
        if cause := cause or (units.contradiction(header, unit, 1) if name in options.columns else None):
            layout.faults.append(grid.about(cause, line, numeric[name]).but(key=("data", "scale", name)))


def _echoes(grid: Grid, numeric: Collection[int], options: ReadOptions, layout: Layout) -> None:
    """Set aside the rows that repeat the header or its units cell for cell, and warn of one that numbers the columns."""
    width, saved = len(grid.header), dict(grid.first_rows)

    def cells(row: int | np.integer) -> list[str]:
        return [grid.cell(row, j) for j in range(width)]

    for line in (*grid.header_lines, layout.units_line):
        own = [*(cell.strip().lstrip("\ufeff") for cell in saved.get(line or 0, ())), *[""] * width][:width]
        j = next((j for j in numeric if own[j] not in MISSING and not looks_numeric(own[j])), None)
        if j is None or is_floats(grid.columns[j]):
            continue
        for row in np.flatnonzero(pc.equal(grid.columns[j], own[j]).to_numpy() & layout.keep)[: 10 * _LISTED]:
            if cells(row) == own:
                layout.keep[row] = False
                layout.notes.append(grid.at(row, msg("this row repeats the header, and is not read.")))
    first = int(np.argmax(layout.keep)) if layout.keep.any() else None
    if first is not None and grid.header_lines and not options.header_rows and is_numbering(cells(first)):
        cause = msg(
            "this row is read as a specimen. If it only numbers the columns, give {setting}.",
            setting=setting("header_rows", str(len(grid.header_lines) + first + 1)),
        )
        layout.warnings.append(grid.at(first, cause).but(key=("data", "header_rows")))


def _only_dashes(grid: Grid, row: int, numeric: Collection[int]) -> bool:
    """Return whether a row gives the wanted numbers no unit but a dash, and has nothing of a specimen in it."""
    if not numeric or not all(re.fullmatch(r"[-–—―−－ー]+", grid.cell(row, j)) for j in numeric):
        return False
    return all(
        _UNITS_LABEL.fullmatch(text := grid.cell(row, j)) or units.is_unit(text)
        for j in range(len(grid.header))
    )


def _comments(
    grid: Grid, first: pa.ChunkedArray, filled: _Counts, numeric: list[int], layout: Layout
) -> None:
    hashed = np.asarray(pc.starts_with(first, "#").to_numpy()) & layout.keep
    last = len(filled) - 1 - np.argmax(filled[::-1] > 1) if (filled > 1).any() else 0
    specimens = []
    for row in np.flatnonzero(hashed | (layout.keep & (filled == 1) & (len(grid.header) > 1))):
        text = first[int(row)].as_py()
        if is_error(text):
            continue
        if any(looks_numeric(grid.cell(row, j)) for j in numeric):
            specimens += [row] if hashed[row] else []
        # One word alone may be a specimen that is half typed in, so it stays and is reported.
        elif re.match(r"#(?!\d)|[※*注]", text) or (row > last and re.search(r"\S\s+\S+\s+\S|[:：。]", text)):
            layout.keep[row] = False
            cause = msg('"{text}" was read as a comment.', text=shorten(text))
            layout.warnings.append(grid.about(cause, grid.lines[row]))
    if specimens and len(specimens) < layout.keep.sum():
        cause = msg(
            "the row starts with # but is read as a specimen. To leave it out, give a reason in an exclude column."
        )
        layout.warnings.append(grid.about(cause, grid.lines[specimens[0]]))


def _totals(grid: Grid, found: Found, filled: _Counts, options: ReadOptions, layout: Layout) -> None:
    for row, text in sorted(found.unsure.items())[:_LISTED]:
        cause = msg(
            '"{text}" is read as a specimen. If it is a statistic, delete the row.', text=shorten(text)
        )
        layout.warnings.append(grid.about(cause, grid.lines[row]))
    rows, most = sorted(found.sure), filled.max(initial=0)
    complete = [found.sure[row] for row in rows if filled[row] == most]
    if options.total_rows is None and len(set(complete)) < len(complete):
        cause = msg(
            'several rows are labelled like "{text}", so they could be totals or specimens.',
            text=shorten(found.sure[rows[0]]),
        )
        advice = msg('Say "skip" if they are totals, or "keep" if they are specimens.')
        layout.faults.append(
            question(grid.at(rows[0], cause), "total_rows", ("skip", "keep"), advice, "skip")
        )
    layout.keep[rows] = False
    for row in rows[:_LISTED]:
        text = shorten(found.sure[row])
        cause = msg('the "{text}" row is not a specimen but a statistic, and is not read.', text=text)
        layout.warnings.append(grid.about(cause, grid.lines[row]))
    if len(rows) > _LISTED:
        layout.warnings.append(
            Fault(msg("nor are {n:,} more such rows.", n=len(rows) - _LISTED), grid.source)
        )
