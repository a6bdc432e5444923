"""The HTML templates, which escape every value that they are given."""

import html
from collections.abc import Mapping
from functools import cache

import jinja2
from markupsafe import Markup

from phical import words
from phical.publish.bands import bands, width

_ROOM = 138
"""The characters of a wide table that fit across A4."""


def _typeset(text: str) -> Markup:
    return Markup(words.typeset(text, html.escape, "<sub>%s</sub>"))


def _bands(
    headings: list[str], numeric: list[bool], attached: list[bool], rows: list[list[str]]
) -> list[tuple[list[int], bool]]:
    """Return a table's columns in bands, each with whether it needs small type in print. A heading wraps, and so does a long text."""
    widths = [
        1 + max(min(7, width(heading)), *(min(16, width(cell)) for cell in cells), 0)
        for heading, *cells in zip(headings, *rows, strict=True)
    ]
    return [
        (band, sum(widths[at] for at in band) > 0.82 * _ROOM)
        for band in bands(widths, numeric, attached, _ROOM)
    ]


@cache
def _templates(package: str = "phical.publish") -> jinja2.Environment:
    loader = jinja2.PackageLoader(package)
    templates = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters["typeset"] = _typeset
    templates.globals["bands"] = _bands
    return templates


def render(template: str, lang: words.Language, **values: object) -> str:
    """Return one of the pages that a run writes."""
    return render_from("phical.publish", template, lang, values)


def render_from(package: str, template: str, lang: words.Language, values: Mapping[str, object]) -> str:
    """Return a page. In a template, `tr("English")` gives the catalogue's words, and `|typeset` sets marked text."""
    page = _templates(package).get_template(template)
    return page.render(lang=lang, tr=lambda text, **how: words.say(words.tr(text, **how), lang), **values)


def part(macro: str, *values: object) -> Markup:
    """Return what one macro of `parts.html` makes of the values."""
    return Markup(getattr(_templates().get_template("parts.html").module, macro)(*values))


def stylesheet() -> str:
    """Return the styles that the parts need."""
    return _templates().get_template("page.css").render()
