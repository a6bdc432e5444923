"""`report.html`: one page that needs no other file, and its figures as SVG."""

import html
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from markupsafe import Markup

from phical.publish import figures
from phical.publish.pages import render
from phical.publish.reading import SYNTHETIC, read, title_of, typeset
from phical.result import Label, Language, Result, say
from phical.words import tr

MAX_ROWS = 200
_THINNED = tr("Points are thinned for drawing, keeping the extremes; the statistics use them all.")


def report_files(result: Result, lang: Language, record: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the name and text of each figure's file, and then of the report."""
    drawn = []
    for figure in result.figures:
        svg = figures.to_svg(figure, lang, result.synthetic)
        yield f"figures/{figure.name}.svg", f'<?xml version="1.0" encoding="utf-8"?>\n{svg}'
        caption = say(figure.caption, lang)
        if figures.is_thinned(figure):
            caption += " " + say(_THINNED, lang)
        title = title_of(figure.title, lang, result.synthetic)
        drawn.append({"name": figure.name, "title": title, "svg": Markup(svg), "caption": caption})
    notes: dict[str, list[str]] = {}
    for note in dict.fromkeys(result.notes):
        notes.setdefault(note.kind, []).append(say(note.text, lang))
    page = render(
        "report.html",
        lang,
        title=say(result.title, lang),
        synthetic=say(SYNTHETIC, lang) if result.synthetic else "",
        headline=read(result.headline, lang, result.synthetic, MAX_ROWS),
        tables={
            table.name: read(table, lang, result.synthetic, MAX_ROWS)
            for table in result.tables
            if table.columns and table.name != result.headline.name
        },
        data_only=[table.name for table in result.tables if not table.columns],
        figures=drawn,
        notes=notes,
        record=record,
        heading=partial(_heading, lang=lang),
    )
    yield "report.html", page


def _heading(label: Label, lang: Language) -> Markup:
    return Markup(typeset(label, lang, html.escape, "<sub>%s</sub>"))
