"""A table as people read it: chosen columns, one language, rounded. Every format for reading starts here."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from phical.result import Label, Language, Result, Table, say
from phical.words import tr

SYNTHETIC = tr(
    "SYNTHETIC DATA: these specimens were generated, not tested. The results show how the tool works and validate nothing."
)
SYNTHETIC_TAG = tr("synthetic data")

_DASH = tr("–")
_SUBSCRIPT = re.compile(
    r"(?<![A-Za-z0-9_])([A-Za-zΑ-Ωα-ω])_([A-Za-z0-9Α-Ωα-ω]+(?:,[a-z]+)?)(?![\w]*_[a-z]{2})"
)


@dataclass(frozen=True)
class Reading:
    """A table's words and figures as text. `numeric` marks the columns that align to the right."""

    title: str
    headings: list[Label]
    numeric: list[bool]
    rows: list[list[str]]
    notes: list[str]


def title_of(title: Label, lang: Language, synthetic: bool) -> str:
    """Return a title, marked if it stands over synthetic data."""
    return say(title, lang) + (f" [{say(SYNTHETIC_TAG, lang)}]" if synthetic else "")


def read(table: Table, lang: Language, synthetic: bool, limit: int | None = None) -> Reading:
    """Return the table's `columns` as text, up to `limit` rows."""
    frame = table.frame.iloc[:limit]
    shown = {name: column for name, column in table.columns.items() if name in frame}
    cells, values, kinds = [], cells_of(frame), frame.dtypes.to_dict()
    for name, column in shown.items():
        ends = [
            [cell_text(value, column.format, table, lang) for value in values[end]]
            for end in (name, column.until)
            if end
        ]
        cells.append([say(_DASH, lang).join(pair) if any(pair) else "" for pair in zip(*ends, strict=True)])
    notes = [say(note, lang) for note in table.notes]
    if len(frame) < len(table.frame):
        rest = tr(
            "The first {shown:,} of {total:,} rows; {name}.csv has them all.",
            shown=len(frame),
            total=len(table.frame),
            name=table.name,
        )
        notes.append(say(rest, lang))
    return Reading(
        title_of(table.title, lang, synthetic),
        [column.heading for column in shown.values()],
        [kinds[name].kind in "fiu" for name in shown],
        [list(row) for row in zip(*cells, strict=True)],
        notes,
    )


def summary(result: Result, lang: Language) -> dict[str, Any]:
    """Return what the terminal and the index show of a result, as plain data that the manifest keeps."""
    headline = read(result.headline, lang, synthetic=False)
    return {
        "title": say(result.title, lang),
        "synthetic": say(SYNTHETIC, lang) if result.synthetic else "",
        "headings": [say(heading, lang) for heading in headline.headings],
        "numeric": headline.numeric,
        "rows": headline.rows,
        "notes": headline.notes,
        "warnings": [say(note.text, lang) for note in result.notes if note.kind == "warning"],
    }


def cells_of(frame: pd.DataFrame) -> dict[str, list[Any]]:
    """Return each column as Python values, with None for a blank."""
    return {
        str(name): [None if cell is pd.NA or cell != cell else cell for cell in column]
        for name, column in zip(frame.columns, frame.to_numpy(dtype=object).T.tolist(), strict=True)
    }


def cell_text(value: object, number_format: str, table: Table, lang: Language) -> str:
    """Return one cell as it is shown."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return say(tr("yes") if value else tr("no"), lang)
    if isinstance(value, float):
        return format(value, number_format) if math.isfinite(value) else "∞" if value > 0 else "−∞"
    return say(table.words.get(value, value), lang) if isinstance(value, str) else str(value)


def typeset(label: Label, lang: Language, escape: Callable[[str], str], subscript: str) -> str:
    """Return a label escaped for a format, with `P_m` set through the `subscript` template. A user's text is only escaped."""
    if isinstance(label, str):
        return escape(label)
    parts = [escape(part) for part in _SUBSCRIPT.split(say(label, lang))]
    return "".join(subscript % part if index % 3 == 2 else part for index, part in enumerate(parts))
