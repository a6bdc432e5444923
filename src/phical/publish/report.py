"""`report.html`: the answer first, then each table with what belongs to it, in one page that needs no other file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from markupsafe import Markup

from phical.publish import figures
from phical.publish.pages import render
from phical.publish.parts import MAX_ROWS as MAX_ROWS
from phical.publish.parts import figure_html, note_html, table_html, worked_html
from phical.publish.reading import SYNTHETIC, foremost, ranked, title_of
from phical.result import Figure, Label, Language, Note, Result, say
from phical.words import joined, marked, tr


@dataclass
class _Section:
    """A table and what stands with it. `quiet` names the checks that found nothing."""

    title: str = ""
    label: str = ""
    table: str = ""
    figures: list[Markup] = field(default_factory=list)
    notes: list[Markup] = field(default_factory=list)
    worked: list[Markup] = field(default_factory=list)
    quiet: list[Label] = field(default_factory=list)


def report_files(
    result: Result, lang: Language, record: Mapping[str, Any], workbook: str = "", check: str = ""
) -> Iterator[tuple[str, str]]:
    """Yield the name and text of each figure's file, and then of the report, which links to the two workbooks named."""
    drawn = {}
    for figure in result.figures:
        svg = figures.to_svg(figure, lang, result.synthetic)
        yield f"figures/{figure.name}.svg", f'<?xml version="1.0" encoding="utf-8"?>\n{svg}'
        drawn[figure.name] = figure_html(figure, lang, result.synthetic, svg)
    body = _body(result, lang, drawn, record=record, workbook=workbook, check=check)
    yield "report.html", render("page.html", lang, title=say(result.title, lang), body=body)


def _body(result: Result, lang: Language, drawn: Mapping[str, Markup], **files: object) -> Markup:
    notes, first = list(dict.fromkeys(result.notes)), foremost(result.notes)
    warnings = {note: f"warning-{rank}" for rank, note in enumerate(ranked(result.notes), 1)}
    pinned = [note for note in notes if note.pinned]
    # The list in full is left out if it would only repeat the opening.
    rest = [note for note in warnings if note not in first and not note.pinned]
    listed = warnings if rest or any(note.short for note in first) else {}
    sections, loose = _sections(result, lang, drawn, listed)
    page = render(
        "report.html",
        lang,
        heading=marked(result.title, lang),
        synthetic=say(SYNTHETIC, lang) if result.synthetic else "",
        headline=title_of(result.headline.title, lang, result.synthetic),
        answer=table_html(result.headline, lang),
        pinned=[note_html(note, lang) for note in pinned],
        opening=[drawn[figure.name] for figure in _opening(result)],
        limits=[note_html(note, lang, listed.get(note, "") if note.short else "") for note in first],
        more=say(tr("{count} more, and all in full", count=len(rest)), lang) if rest else "",
        sections=sections,
        loose=loose,
        quiet=lambda checks: marked(tr("Checked, and nothing found: {checks}.", checks=joined(checks)), lang),
        warnings={anchor: note_html(note, lang) for note, anchor in listed.items()},
        notes={
            kind: [note_html(note, lang) for note in notes if note.kind == kind and not note.pinned]
            for kind in ("exclusion", "assumption", "source")
        },
        folded={
            table.name: (title_of(table.title, lang, result.synthetic), table_html(table, lang))
            for table in result.tables
            if table.columns and table.folded
        },
        data_only=[table.name for table in result.tables if not table.columns],
        **files,
    )
    return Markup(page)


def _opening(result: Result) -> list[Figure]:
    return [figure for figure in result.figures if figure.opens] or list(result.figures[:1])


def _sections(
    result: Result, lang: Language, drawn: Mapping[str, Markup], warnings: Mapping[Note, str]
) -> tuple[dict[str, _Section], _Section]:
    """Return a section for each table that has something to show, and one for all that stands with no table."""
    sections, loose, opening = {}, _Section(), [figure.name for figure in _opening(result)]
    for table in result.tables:
        if table.columns and not table.folded:
            title = title_of(table.title, lang, result.synthetic)
            if table.name == result.headline.name:
                sections[table.name] = _Section(marked(tr("{title}, in detail", title=table.title), lang))
            else:
                sections[table.name] = _Section(title, marked(table.label, lang), table_html(table, lang))
    for figure in result.figures:
        if figure.name not in opening:
            sections.get(figure.table or figure.name, loose).figures.append(drawn[figure.name])
    for worked in result.worked:
        sections.get(worked.table, loose).worked.append(worked_html(worked, lang, result.synthetic))
    for note, anchor in warnings.items():
        if note.table in sections and note.table != result.headline.name:
            sections[note.table].notes.append(note_html(note, lang, anchor))
    for note in dict.fromkeys(result.notes):
        if note.kind == "finding" and note.quiet:
            sections.get(note.table, loose).quiet.append(note.short or note.text)
        elif note.kind == "finding" and not note.pinned:
            sections.get(note.table, loose).notes.append(note_html(note, lang))
    filled = {
        name: s for name, s in sections.items() if s.table or s.figures or s.notes or s.worked or s.quiet
    }
    return filled, loose
