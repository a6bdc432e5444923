"""Which rows of a file are its header, and the names that they give each column."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from phical.errors import Fault, InputError, msg
from phical.ingest import grid as grids
from phical.ingest import units
from phical.ingest.fields import ReadOptions
from phical.ingest.grid import MAX_COLUMNS, MISSING, fold, is_error, letter, looks_numeric, split_unit

MOST_FOUND = 3
"""The most rows that a header is found to have without being told."""
_SHOWN = 30


class Merged(NamedTuple):
    """The rows and columns that one cell spans, counted from 0."""

    rows: range
    columns: range


@dataclass(frozen=True)
class Top:
    """The first rows of a file, the line on which each starts, and the merged cells among them if the format has any."""

    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    merged: Sequence[Merged] = ()

    def cells(self, index: int) -> dict[int, str]:
        """Return a row's filled cells by their column."""
        row = self.rows[index] if 0 <= index < len(self.rows) else ()
        return {j: text for j, cell in enumerate(row[: 10 * MAX_COLUMNS]) if (text := cell.strip())}


@dataclass(frozen=True)
class Heading:
    """The header is the `rows` of a file's top, which are none if it has no header. A `doubtful` one may hold a specimen."""

    top: Top
    rows: range
    names: list[str]
    aliases: dict[int, tuple[str, ...]] = field(default_factory=dict)
    doubtful: bool = False

    def for_grid(
        self, source: str, notes: tuple[str, ...] = (), warnings: tuple[str, ...] = ()
    ) -> dict[str, Any]:
        """Return the fields of a Grid that come from the header."""
        lines = tuple(self.top.lines[i] for i in self.rows)
        numbered = tuple(zip(self.top.lines, self.top.rows, strict=True))
        if len(lines) > 1:
            said = msg("rows {first} to {last} were read as one header.", first=lines[0], last=lines[-1])
            if self.doubtful:
                cause = msg("{said} To confirm or change that, give header_rows.", said=said)
                choices = tuple(str(n) for n in range(len(lines), 0, -1))
                warnings += (Fault(cause, source, key=("data", "header_rows"), choices=choices),)
            else:
                notes += (Fault(said, source),)
        return {
            "header": self.names,
            "header_line": lines[-1] if lines else 0,
            "header_lines": lines,
            "aliases": self.aliases,
            "above": numbered[: self.rows.start],
            "first_rows": numbered[: self.rows.stop + _SHOWN],
            "notes": notes,
            "warnings": warnings,
        }


def find_heading(top: Top, source: str, wanted: Collection[str], options: ReadOptions) -> Heading:
    """Return the header: as the options give it, or else the row with the wanted names and those that belong to it."""
    if options.header == "none":
        return Heading(top, range(0), grids.named_columns(source, [letter(j) for j in range(_width(top))]))
    index, doubtful = grids.find_header(top.rows, wanted)[0], False
    if options.header is not None:
        index = top.lines.index(options.header) if options.header in top.lines else -1
        if not top.cells(index):
            cause = msg(
                "header is {line}, but no row with any text starts there, within the first {n}.",
                line=options.header,
                n=grids.HEADER_ROWS,
            )
            raise InputError(Fault(cause, source, key=("data", "header")))
    first, last, most = index, index, options.header_rows or MOST_FOUND
    if options.header_rows and options.header is None:
        while last - first + 1 < most and _is_words(top.cells(last + 1)):
            last += 1
        while last - first + 1 < most and top.cells(first - 1):
            first -= 1
    if options.header_rows:
        last = min(first + most, len(top.rows)) - 1
    else:
        while last - first + 1 < most and (sure := _continues(top, last)) is not None:
            last, doubtful = last + 1, doubtful or not sure
        while options.header is None and last - first + 1 < most and _leads(top, first, last):
            first -= 1
    rows = range(first, last + 1)
    names, aliases = _names(top, rows, index)
    for j in {grids.lettered(name) for name in wanted} - {
        None
    }:  # A column with no name can be had by its letter.
        if j is not None and any(j in top.cells(i) for i in range(last + 1, len(top.rows))):
            names += [""] * (j + 1 - len(names))
            names[j] = names[j] or grids.by_letter(j)
    return Heading(top, rows, grids.named_columns(source, names), aliases, doubtful)


def _width(top: Top) -> int:
    """Return the usual length of a row of numbers, or as much more as several rows fill."""
    lengths = [len(row) for row in top.rows if any(map(looks_numeric, row[:MAX_COLUMNS]))]
    repeated = [length for length, rows in Counter(lengths).items() if rows > 1]
    return max(repeated or lengths or [len(row) for row in top.rows], default=0)


def _is_words(cells: dict[int, str]) -> bool:
    """Return whether a row holds something, and nothing that starts like a value."""
    return bool(cells) and not any(
        looks_numeric(text) or is_error(text) or re.match(r"[<>≥≤~≈＞＜]|[-+−]?\d[\d.,]*\s*(\W|$)", text)
        for text in cells.values()
    )


def is_units(cells: Collection[str]) -> bool:
    """Return whether most of what a row says is units."""
    said = [text for text in cells if text not in MISSING]
    return 2 * sum(map(units.is_unit, said)) >= len(said)


def _continues(top: Top, last: int) -> bool | None:
    """Return whether the next row surely belongs to the header, or only seems to; or None if it does not."""
    above, row = top.cells(last), top.cells(last + 1)
    if is_units(row.values()):
        return None
    if any(last in m.rows and last + 1 in m.rows for m in top.merged) and not any(
        last + 1 in m.rows and last + 2 in m.rows and last not in m.rows for m in top.merged
    ):
        return True
    following = (top.cells(i) for i in range(last + 2, last + 2 + MOST_FOUND))
    numbers = next(filter(None, ([j for j in cells if looks_numeric(cells[j])] for cells in following)), [])
    titles = {j: row[j] for j in numbers if row.get(j, "") not in MISSING}
    if not _is_words(row) or next(iter(row.values()))[0] in "#※*注":
        return None
    if any(j not in above and min(above, default=j) < j for j in titles) and len(row) > 1:
        return True
    return False if len(set(titles.values())) > 1 else None


def _leads(top: Top, first: int, last: int) -> bool:
    """Return whether the row above a header is its upper part, rather than a title."""
    row, header = (
        top.cells(first - 1),
        {j: t for i in range(first, last + 1) for j, t in top.cells(i).items()},
    )
    if not header or not _is_words(row) or next(iter(row.values()))[0] == "#":
        return False
    if max(row) <= min(*header, *top.cells(last + 1), max(header)):
        return False
    spans = any(first - 1 in m.rows and (first in m.rows or len(m.columns) > 1) for m in top.merged)
    gaps = any(j not in header and j in top.cells(last + 1) | top.cells(last + 2) for j in row)
    return spans or gaps or len(set(header.values())) < len(header)


class _Label(NamedTuple):
    """A header cell over a column. `guessed` is how far it was carried to the right, where no merging says so."""

    text: str
    guessed: int = 0


def _labels(top: Top, rows: range) -> dict[int, list[_Label]]:
    """Return each column's header cells from the top down. An upper one covers the blanks to its right."""
    cells = {i: top.cells(i) for i in rows}
    width = min(max((j for row in cells.values() for j in row), default=-1) + 1, 10 * MAX_COLUMNS)
    labels: dict[int, list[_Label]] = {j: [] for j in range(width)}
    starts: set[int] = set()
    for i in rows:
        ends = {m.columns.start: m.columns.stop for m in top.merged if m.rows.start == i}
        starts |= cells[i].keys()
        below = {j for k in range(i + 1, rows.stop) for j in cells[k]}
        for j, text in cells[i].items():
            labels[j].append(_Label(text))
            for k in count(j + 1):
                if k not in below or j not in below or k in starts or k >= ends.get(j, width):
                    break
                labels[k].append(_Label(text, 0 if j in ends else k - j))
    return labels


def _names(top: Top, rows: range, index: int) -> tuple[list[str], dict[int, tuple[str, ...]]]:
    """Return each column's lowest name, and its others: each cell above, and all of them in a row."""
    if len(rows) <= 1:
        return list(top.rows[index] if top.rows else ()), {}
    labels, lowest = _labels(top, rows), top.cells(rows[-1])
    for j, column in labels.items():
        text = lowest.get(j, "")
        is_unit = is_units(lowest.values()) or (
            units.is_unit(text) and (text[0] in "([（" or (text[0].islower() and len(text) > 1))
        )
        if text and len(column) > 1 and rows[-1] > index and (is_unit or text in MISSING):
            unit = "" if text in MISSING else f" ({text.strip('()[]（）')})"
            column[-2:] = [column[-2]._replace(text=column[-2].text + unit)]
    names = [column[-1].text if column else "" for column in labels.values()]
    # A label may be centred over its group, not at its left. Repeats that sit alike under theirs show that it is not.
    offsets: dict[str, set[tuple[int, ...]]] = {}
    for name, column in zip(names, labels.values(), strict=True):
        offsets.setdefault(fold(split_unit(name)[0]), set()).add(
            tuple(label.guessed for label in column[-2:])
        )
    aliases = {}
    for j, column in labels.items():
        trusted = len(offsets[fold(split_unit(names[j])[0])]) == 1
        if len(texts := [label.text for label in column if trusted or not label.guessed]) > 1:
            paths = [" ".join(texts[k:]) for k in reversed(range(len(texts) - 1))]
            aliases[j] = tuple(dict.fromkeys([*paths, f"{texts[0]} {texts[-1]}"]))
        aliases[j] = (*aliases.get(j, ()), *(label.text for label in column[:-1]))
    return names, aliases
