"""The HTML templates, which escape every value that they are given."""

from functools import cache

import jinja2

from phical.result import Language


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("phical.publish")
    return jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )


def render(template: str, lang: Language, **values: object) -> str:
    """Return a page. In a template, `t("English", "日本語")` gives the words in its language."""
    return (
        _templates()
        .get_template(template)
        .render(lang=lang, t=lambda en, ja: ja if lang == "ja" else en, **values)
    )
