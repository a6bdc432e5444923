"""Which rows of a file are its header."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from phical.errors import Fault, InputError, msg
from phical.ingest import grid as grids
from phical.ingest import units
from phical.ingest.cells import (
    MISSING,
    by_letter,
    fold,
    is_error,
    is_rule,
    letter,
    lettered,
    looks_numeric,
    split_unit,
)
from phical.ingest.fields import ReadOptions, question
from phical.ingest.grid import MAX_COLUMNS, Grid
from phical.ingest.labels import Naming, Top, is_numbering, is_units, name_columns

MOST_FOUND = 3
"""The most rows that a header is found to have without being told."""
_SURE_TITLES = 4
"""No specimen has so many different words in place of numbers, and no number at all."""
_SHOWN = 30


@dataclass(frozen=True)
class Heading:
    """The header is the `rows` of a file's top, which are none if it has no header. A `doubtful` row may be a specimen.

    It is `guessed` if only their looks joined rows above the one with the wanted names: they may be a title.
    """

    top: Top
    rows: range
    naming: Naming
    doubtful: int | None = None
    guessed: bool = False

    def for_grid(self, source: str, notes: tuple[str, ...] = ()) -> dict[str, Any]:
        """Return the fields of a Grid that come from the header."""
        lines = tuple(self.top.lines[i] for i in self.rows)
        numbered = tuple(zip(self.top.lines, self.top.rows, strict=True))
        if len(lines) > 1:
            said = msg("rows {first} to {last} were read as one header.", first=lines[0], last=lines[-1])
            notes += (Fault(said, source),)
        return {
            "header": self.naming.names,
            "header_line": lines[-1] if lines else 0,
            "header_lines": lines,
            "doubtful_line": None if self.doubtful is None else self.top.lines[self.doubtful],
            "header_guessed": self.guessed,
            "aliases": self.naming.aliases,
            "header_units": self.naming.units,
            "above": numbered[: self.rows.start],
            "first_rows": numbered[: self.rows.stop + _SHOWN],
            "notes": notes,
        }


def header_doubts(grid: Grid) -> list[Fault]:
    """Return the question to ask if a row that was taken for part of the header could be a specimen."""
    if grid.doubtful_line is None:
        return []
    most, fewest = len(grid.header_lines), grid.header_lines.index(grid.doubtful_line)
    cause = msg(
        "this row has words where the others have numbers, so it is either part of the header or a faulty specimen."
    )
    advice = msg(
        "Say how many rows the header has: {most} with this row, or {fewest} without it.",
        most=most,
        fewest=fewest,
    )
    fault = grid.about(cause, grid.doubtful_line)
    return [question(fault, "header_rows", (str(most), str(fewest)), advice, str(most))]


def find_heading(top: Top, source: str, wanted: Collection[str], options: ReadOptions) -> Heading:
    """Return the header: as the options give it, or else the row with the wanted names and those that belong to it."""
    if options.header == "none":
        letters = grids.named_columns(source, [letter(j) for j in range(_width(top))])
        return Heading(top, range(0), Naming(letters, {}, {}))
    index = grids.find_header(top.rows, wanted)[0]
    if options.header is not None:
        index = top.lines.index(options.header) if options.header in top.lines else -1
        if not top.cells(index):
            cause = msg(
                "header is {line}, but no row with any text starts there, within the first {n}.",
                line=options.header,
                n=grids.HEADER_ROWS,
            )
            raise InputError(Fault(cause, source, key=("data", "header")))
    rows, doubtful = _found(top, index, {fold(name) for name in wanted}, options)
    naming = name_columns(top, rows, index)
    names = naming.names
    for j in map(lettered, wanted):  # A column with no name can be had by its letter.
        if j is not None and any(j in top.cells(i) for i in range(rows.stop, len(top.rows))):
            names += [""] * (j + 1 - len(names))
            names[j] = names[j] or by_letter(j)
    guessed = rows.start < index and not options.header_rows
    return Heading(top, rows, naming._replace(names=grids.named_columns(source, names)), doubtful, guessed)


def _found(top: Top, index: int, keys: set[str], options: ReadOptions) -> tuple[range, int | None]:
    """Return the rows of the header that holds the row at `index`, and the first of them that could be a specimen."""
    first, last, most, doubtful = index, index, options.header_rows or MOST_FOUND, None
    while last - first + 1 < most and (sure := _continues(top, last, keys)) is not None:
        last += 1
        doubtful = last if doubtful is None and not sure else doubtful
    while options.header is None and last - first + 1 < most and _leads(top, first, last, keys):
        first -= 1
    if not options.header_rows:
        return range(first, last + 1), doubtful
    # A count that is given is made up with words below, then with words above, and only then with any row below.
    while (
        last - first + 1 < most
        and _is_words(top.cells(last + 1))
        and not is_units(top.cells(last + 1).values())
    ):
        last += 1
    while options.header is None and last - first + 1 < most and _is_words(top.cells(first - 1)):
        first -= 1
    return range(first, max(min(first + most, len(top.rows)), index + 1)), None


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


def _numbers(top: Top, first: int) -> list[int]:
    """Return the columns that hold numbers in the first few rows from this one."""
    rows = map(top.cells, range(first, first + 2 * MOST_FOUND))
    return sorted({j for cells in rows for j, text in cells.items() if looks_numeric(text)})


def _named(cells: Collection[str], keys: set[str]) -> set[str]:
    return keys & {fold(name) for text in cells for name in (text, split_unit(text)[0])}


def _continues(top: Top, last: int, keys: set[str]) -> bool | None:
    """Return whether the next row surely belongs to the header, or only seems to; or None if it does not."""
    above, row, following = (top.cells(last + k) for k in range(3))
    if is_numbering(row.values()):
        return None if looks_numeric(next(iter(row.values()))) else True
    under_wanted = [row[j] for j in _numbers(top, last + 2) if j in row and _named([above.get(j, "")], keys)]
    if is_units(row.values()) or (is_units(under_wanted) and not _named(row.values(), keys)):
        # Units are part of the header only if names follow them.
        return None if is_units(following.values()) or _continues(top, last + 1, keys) is None else True
    if all(text in MISSING for text in row.values()) or is_rule(row.values()):
        return None
    if _is_words(row) and any(last in m.rows and last + 1 in m.rows for m in top.merged):
        return True
    titles = {j: row[j] for j in _numbers(top, last + 2) if row.get(j, "") not in MISSING}
    if not titles or not _is_words(row) or next(iter(row.values()))[0] in "#※*注":
        return None
    fills_gap = len(row) > 1 and any(j not in above and min(above, default=j) < j for j in titles)
    over_units = len(row) > 1 and any(
        is_units(top.cells(i).values()) and _is_words(top.cells(i - 1)) and _is_words(top.cells(i))
        for i in (last + 2, last + 3)
    )
    words = len({text for text in titles.values() if not text[0].isdigit()})
    if fills_gap or over_units or words >= _SURE_TITLES or _named(titles.values(), keys):
        return True
    return False if words > 1 else None


def _is_legend(row: dict[int, str], header: dict[int, str], keys: set[str]) -> bool:
    """Return whether a row explains a header's names or lists its units, in cells that do not stand over their columns."""
    over_gaps = [text for j, text in row.items() if j not in header]
    if _named(over_gaps, keys) & _named(header.values(), keys):
        return True
    own = {j: split_unit(text)[1] or units.split_suffix(text)[1] for j, text in header.items()}
    sizes = [(units.size(text), units.size(own[j])) for j, text in row.items() if own.get(j)]
    return is_units(row.values()) and any(a and b and a.dimension != b.dimension for a, b in sizes)


def _leads(top: Top, first: int, last: int, keys: set[str]) -> bool:
    """Return whether the row above a header is its upper part, rather than a title."""
    row, header = (
        top.cells(first - 1),
        {j: t for i in range(first, last + 1) for j, t in top.cells(i).items()},
    )
    if not header or not _is_words(row) or next(iter(row.values()))[0] == "#":
        return False
    filled = {j for i in range(last + 1, last + 1 + MOST_FOUND) for j in top.cells(i)}
    left, right = min([*header, *filled]), max([*header, *filled])
    if max(row) <= left or _is_legend(row, header, keys):
        return False
    if any(first - 1 in m.rows and (first in m.rows or len(m.columns) > 1) for m in top.merged):
        return True
    numbers = _numbers(top, last + 1)
    is_pair = [*row] == [left, left + 1] and (left in header or left + 1 in header.keys() - numbers)
    if max(row) > right or is_pair:  # A note, or a name and its value.
        return False
    gaps, repeats = not filled.isdisjoint(row.keys() - header.keys()), len(set(header.values())) < len(header)
    over_numbers = [row[j] for j in numbers if j in row]
    has_units = len(over_numbers) > 1 and is_units(over_numbers)
    names_more = row.keys() >= header.keys() and bool(
        _named(row.values(), keys) - _named(header.values(), keys)
    )
    return gaps or repeats or has_units or names_more
