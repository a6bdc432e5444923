"""A table as people read it: chosen columns, one language, rounded. Every format for reading starts here."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import pandas as pd

from phical import words
from phical.result import Column, Label, Language, Note, Result, Table, say
from phical.words import COMMA, marked, tr

SYNTHETIC = tr(
    "SYNTHETIC DATA: these specimens were generated, not tested. The results show how the tool works and validate nothing."
)
SYNTHETIC_TAG = tr("synthetic data")

_DASH = tr("–")
_GRAVITIES = ("grave", "caution", "minor")
_FOREMOST = 3


@dataclass(frozen=True)
class Reading:
    """A table's words and figures as `marked` text.

    `numeric` marks the columns that align to the right, and `attached` those that qualify the one before.
    """

    title: str
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    notes: list[str]
    attached: Sequence[bool] = ()


def title_of(title: Label, lang: Language, synthetic: bool) -> str:
    """Return a title as marked text, with a tag if it stands over synthetic data."""
    return marked(title, lang) + (f" [{say(SYNTHETIC_TAG, lang)}]" if synthetic else "")


def read(
    table: Table, lang: Language, synthetic: bool, limit: int | None = None, screen: bool = False
) -> Reading:
    """Return the table's `columns` as text, up to `limit` rows. For a `screen`, their `of` and `usual` are obeyed."""
    frame = table.frame.iloc[:limit]
    shown = {name: column for name, column in table.columns.items() if name in frame}
    cells, values, kinds = {}, cells_of(frame), frame.dtypes.to_dict()
    for name, column in shown.items():
        ends = [
            [marked(cell_label(value, column.format, table), lang) for value in values[end]]
            for end in (name, column.until)
            if end
        ]
        cells[name] = [say(_DASH, lang).join(pair) if any(pair) else "" for pair in zip(*ends, strict=True)]
    numeric = {name for name in shown if kinds[name].kind in "fiu"}
    if screen:
        numeric.discard(_merge_kinds(cells, table, lang))
        order = [each for name in cells if shown[name].of not in cells for each in _followed(name, shown)]
        cells = {name: cells[name] for name in order if name in cells}
    notes = [*table.notes, *_apart({name: shown[name] for name in cells})]
    if len(frame) < len(table.frame):
        notes.append(
            tr(
                "The first {shown:,} of {total:,} rows; {name}.csv has them all.",
                shown=len(frame),
                total=len(table.frame),
                name=table.name,
            )
        )
    return Reading(
        title_of(table.title, lang, synthetic),
        [marked(shown[name].heading, lang) for name in cells],
        [name in numeric for name in cells],
        [list(row) for row in zip(*cells.values(), strict=True)],
        [marked(note, lang) for note in notes],
        [shown[name].of in cells for name in cells],
    )


def _apart(columns: dict[str, Column]) -> list[Label]:
    """Return a note for each column that would seem to qualify its neighbour, as in files that keep their released order."""
    return [
        tr('The column "{own}" belongs to "{of}".', own=column.heading, of=columns[column.of].heading)
        for (before, previous), (_, column) in pairwise(columns.items())
        if column.of in columns and column.of not in (before, previous.of)
    ]


def _merge_kinds(cells: dict[str, list[str]], table: Table, lang: Language) -> str:
    """Move the unusual kinds of row into the last column that names the rows, and return which that is."""
    kinds = next((name for name in cells if table.columns[name].usual), "")
    names = [name for name in cells if name != kinds and name in table.keys]
    if not kinds or not names:
        return ""
    rows = zip(table.frame[kinds], cells.pop(kinds), cells[names[-1]], strict=False)
    cells[names[-1]] = [
        own if kind in table.columns[kinds].usual else say(COMMA, lang).join(filter(None, (word, own)))
        for kind, word, own in rows
    ]
    return names[-1]


def _followed(name: str, shown: dict[str, Column]) -> list[str]:
    return [
        name,
        *(each for other, column in shown.items() if column.of == name for each in _followed(other, shown)),
    ]


def ranked(notes: tuple[Note, ...]) -> list[Note]:
    """Return the warnings, from the gravest and, among equals, from the largest effect on φ."""
    warnings = [note for note in dict.fromkeys(notes) if note.kind == "warning"]
    return sorted(warnings, key=lambda note: (_GRAVITIES.index(note.gravity), -abs(effect_of(note) or 0)))


def effect_of(note: Note) -> float | None:
    """Return the change in φ that is at stake, if it is known."""
    return note.effect if note.effect is not None and math.isfinite(note.effect) else None


def foremost(notes: tuple[Note, ...]) -> list[Note]:
    """Return the warnings that get a line beside the result: every grave one, and cautions up to three in all."""
    loose = [note for note in ranked(notes) if not note.pinned and note.gravity != "minor"]
    return [note for rank, note in enumerate(loose) if note.gravity == "grave" or rank < _FOREMOST]


def summary(result: Result, lang: Language) -> dict[str, Any]:
    """Return what the terminal and the index show of a result, as plain data that the manifest keeps."""
    headline = read(result.headline, lang, synthetic=False, screen=True)
    pinned = [note for note in dict.fromkeys(result.notes) if note.pinned]
    notes = [*headline.notes, *(marked(note.text, lang) for note in pinned if note.kind != "warning")]
    brief = [
        *(marked(note.text, lang) for note in pinned if note.kind == "warning"),
        *(marked(note.short or note.text, lang) for note in foremost(result.notes)),
    ]
    return {
        "title": say(result.title, lang),
        "synthetic": say(SYNTHETIC, lang) if result.synthetic else "",
        "headings": [typeset(heading, lang) for heading in headline.headings],
        "numeric": headline.numeric,
        "rows": [[typeset(cell, lang) for cell in row] for row in headline.rows],
        "notes": [typeset(note, lang) for note in notes],
        "warnings": [say(note.text, lang) for note in ranked(result.notes)],
        "brief": [typeset(line, lang) for line in brief],
        "from_tests": result.from_tests,
        "marked": {
            "title": marked(result.title, lang),
            "headings": headline.headings,
            "attached": headline.attached,
            "rows": headline.rows,
            "notes": notes,
            "brief": brief,
            "tables": {table.name: marked(table.label, lang) for table in result.tables if table.label},
        },
    }


def cells_of(frame: pd.DataFrame) -> dict[str, list[Any]]:
    """Return each column as Python values, with None for a blank."""
    return {
        str(name): [None if cell is pd.NA or cell != cell else cell for cell in column]
        for name, column in zip(frame.columns, frame.to_numpy(dtype=object).T.tolist(), strict=True)
    }


def typeset(label: Label, lang: Language, escape: Callable[[str], str] = str, subscript: str = "_%s") -> str:
    """Return a label or marked text escaped for a format, with `P_m` set through the `subscript` template."""
    return words.typeset(label if type(label) is str else marked(label, lang), escape, subscript)


def cell_text(value: object, number_format: str, table: Table, lang: Language) -> str:
    """Return one cell as plain text."""
    return say(cell_label(value, number_format, table), lang)


def cell_label(value: object, number_format: str, table: Table) -> Label:
    """Return one cell as it is shown."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, float):
        return format(value, number_format) if math.isfinite(value) else "∞" if value > 0 else "−∞"
    return table.words.get(value, value) if isinstance(value, str) else str(value)
