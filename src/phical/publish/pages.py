"""The HTML templates, which escape every value that they are given."""

from functools import cache

import jinja2

from phical import words


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("phical.publish")
    return jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )


def render(template: str, lang: words.Language, **values: object) -> str:
    """Return a page. In a template, `tr("English")` gives the catalogue's words in its language."""
    page = _templates().get_template(template)
    return page.render(lang=lang, tr=lambda text, **how: words.say(words.tr(text, **how), lang), **values)
