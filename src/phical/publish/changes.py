"""The differences between two output folders, in words: `changes.md` and what `phical diff` prints."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from phical.publish.diff import MAX_LISTED as MAX_LISTED
from phical.publish.diff import Changes, Move
from phical.publish.markup import escape_markdown, markdown_rows
from phical.publish.reading import SYNTHETIC
from phical.words import Label, Language, joined, say, tr

_SPECIMEN, _OLD, _NEW = tr("Specimen"), tr("Old"), tr("New")
_EDIT = (_SPECIMEN, tr("Column", context="of a table"), _OLD, _NEW)
_MOVE = (tr("Table"), tr("Row"), tr("Factor"), _OLD, _NEW, tr("Change", context="new less old"))


class Listing(NamedTuple):
    """One kind of change: some `rows` of the `total`."""

    title: Label
    headings: Sequence[Label]
    numeric: list[bool]
    rows: list[list[str]]
    total: int


def listings(changes: Changes, most: int) -> Iterator[Listing]:
    """Yield each kind of change that there is. Of more moves than `most`, the largest are kept."""
    kinds: list[tuple[Label, Sequence[Label], list[list[str]]]] = [
        (tr("Added"), [_SPECIMEN], [[row] for row in changes.added]),
        (tr("Removed"), [_SPECIMEN], [[row] for row in changes.removed]),
        (tr("Edited values"), _EDIT, sorted(changes.edited)),
        (tr("Factors that moved"), _MOVE, _move_rows(changes.moves, most)),
        (tr("The same moves in other tables"), _MOVE, _move_rows(changes.repeats, most)),
    ]
    for title, headings, rows in kinds:
        if rows:
            numeric = [headings is _MOVE and index >= 3 for index in range(len(headings))]
            yield Listing(title, headings, numeric, rows[:most], len(rows))


def describe(changes: Changes, lang: Language, name: str = "") -> str:
    """Return the changes as Markdown."""
    return "\n\n".join(say(block, lang) for block in _blocks(changes, lang, name)) + "\n"


def _blocks(changes: Changes, lang: Language, name: str) -> Iterator[Label]:
    yield "# " + say(joined([tr("Changes"), escape_markdown(name)], ": "), lang)
    if changes.synthetic or changes.was_synthetic:
        yield SYNTHETIC if changes.synthetic else tr("The old values are from synthetic data.")
    for title, headings, numeric, rows, total in listings(changes, MAX_LISTED):
        head, *body = ([say(cell, lang) for cell in row] for row in (headings, *rows))
        yield f"## {say(title, lang)} ({total:,})"
        yield "\n".join(markdown_rows(head, numeric, body))
        if total > len(rows):
            yield tr("And {count:,} more.", count=total - len(rows))
    if not changes.moves:
        yield tr("No factor moved.")


def _figure(value: float, sign: str = "") -> str:
    return "" if math.isnan(value) else format(value, f"{sign}.6f" if abs(value) >= 1e-4 else f"{sign}.2e")


def _move_rows(moves: list[Move], most: int) -> list[list[str]]:
    if len(moves) > most:
        moves = sorted(moves, key=lambda move: -move.size)
    return [
        [m.table, m.row, m.column, _figure(m.old), _figure(m.new), _figure(m.new - m.old, "+")] for m in moves
    ]
