"""The names and units that a header of several rows gives each column."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from phical.ingest import units
from phical.ingest.cells import MISSING, fold, split_unit
from phical.ingest.grid import MAX_COLUMNS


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


class Naming(NamedTuple):
    """Each column's name; its other names; and the unit that a row above its name gives it."""

    names: list[str]
    aliases: dict[int, tuple[str, ...]]
    units: dict[int, str]


def is_units(cells: Collection[str]) -> bool:
    """Return whether a row says something, and most of it is units."""
    said = [text for text in cells if text not in MISSING]
    return bool(said) and 2 * sum(map(units.is_unit, said)) >= len(said)


def is_numbering(cells: Collection[str]) -> bool:
    """Return whether a row only numbers its columns, as 1, 2, 3 or (1), (2), (3)."""
    return len(cells) > 2 and all(
        re.fullmatch(rf"[(\[（]?{n}[)\]）]?", text) for n, text in enumerate(cells, 1)
    )


def name_columns(top: Top, rows: range, index: int) -> Naming:
    """Return the names in a header, whose row at `index` is known to hold some. A column's own is its lowest."""
    if len(rows) <= 1:
        return Naming(list(top.rows[index] if top.rows else ()), {}, {})
    others = [i for i in rows if i != index and not is_numbering(top.cells(i).values())]
    of_units = [i for i in others if is_units(top.cells(i).values())]
    naming = sorted({index, *others} - {*of_units})
    labels, last = _labels(top, naming), max([index, *others])
    # Above the names, brackets more often hold a remark than a unit that we do not know.
    stated = {
        j: text
        for i in of_units
        for j, text in top.cells(i).items()
        if units.size(text) or (i > index and units.is_unit(text))
    }
    below = {}
    for j, text in top.cells(last).items() if last > index else ():
        if last in of_units:
            below[j] = text
        elif len(labels.get(j, ())) > 1 and (text in MISSING or _is_surely_unit(text)):
            below[j] = labels[j].pop().text
    for j, text in below.items():
        if text not in MISSING and labels.get(j) and (units.is_unit(text) or j):
            labels[j][-1] = labels[j][-1]._replace(text=f"{labels[j][-1].text} ({text.strip('()[]（）')})")
    names = [column[-1].text if column else "" for column in labels.values()]
    return Naming(names, _aliases(names, labels), stated)


def _is_surely_unit(text: str) -> bool:
    return units.is_unit(text) and (text[0] in "([（" or (text[0].islower() and len(text) > 1))


class _Label(NamedTuple):
    """A header cell over a column. `guessed` is how far it was carried to the right, where no merging says so."""

    text: str
    guessed: int = 0


def _labels(top: Top, rows: Sequence[int]) -> dict[int, list[_Label]]:
    """Return each column's header cells from the top down. An upper one covers the blanks to its right."""
    cells = {i: top.cells(i) for i in rows}
    width = min(max((j for row in cells.values() for j in row), default=-1) + 1, 10 * MAX_COLUMNS)
    labels: dict[int, list[_Label]] = {j: [] for j in range(width)}
    starts: set[int] = set()
    for i in rows:
        ends = {m.columns.start: m.columns.stop for m in top.merged if m.rows.start == i}
        starts |= cells[i].keys()
        below = {j for k in rows if k > i for j in cells[k]}
        for j, text in cells[i].items():
            labels[j].append(_Label(text))
            for k in count(j + 1):
                if k not in below or j not in below or k in starts or k >= ends.get(j, width):
                    break
                labels[k].append(_Label(text, 0 if j in ends else k - j))
    return labels


def _aliases(names: list[str], labels: dict[int, list[_Label]]) -> dict[int, tuple[str, ...]]:
    """Return each column's other names: its own after those above it, and each of those alone."""
    # A label may be centred over its group, not at its left. Repeats that sit alike under theirs show that it is not.
    offsets: dict[str, set[tuple[int, ...]]] = {}
    for name, column in zip(names, labels.values(), strict=True):
        offsets.setdefault(fold(split_unit(name)[0]), set()).add(tuple(label.guessed for label in column))
    aliases = {}
    for j, column in labels.items():
        trusted = len(offsets[fold(split_unit(names[j])[0])]) == 1
        texts = [label.text for label in column if trusted or not label.guessed]
        paths = [f"{text} {texts[-1]}" for text in reversed(texts[:-1])]
        paths += [" ".join(texts[k:]) for k in range(len(texts) - 2)]
        aliases[j] = tuple(dict.fromkeys([*paths, *texts[:-1]]))
    return aliases
