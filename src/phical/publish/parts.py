"""The parts of a report, each as HTML that can stand in any page which has `pages.stylesheet`."""

from markupsafe import Markup

from phical.publish import figures
from phical.publish.mathml import to_mathml
from phical.publish.pages import part
from phical.publish.reading import effect_of, read, title_of
from phical.result import Figure, Language, Note, Table, Worked
from phical.words import STOP, joined, marked, tr

MAX_ROWS = 200
_THINNED = tr("Points are thinned for drawing, keeping the extremes; the statistics use them all.")


def table_html(table: Table, lang: Language) -> Markup:
    """Return a table with its notes, and without its title."""
    return part("table", read(table, lang, False, MAX_ROWS, screen=True))


def note_html(note: Note, lang: Language, link: str = "") -> Markup:
    """Return a note as an item of a list, with its effect on φ: in full or, given a `link` to that, in short."""
    effect = effect_of(note)
    stake = "" if effect is None or abs(effect) < 0.0005 else f"φ {effect:+.3f}".replace("-", "−")
    text = marked(note.short if link and note.short else note.text, lang)
    meaning = marked(tr("The change in φ that is at stake"), lang)
    return part("note", text, note.gravity if note.kind == "warning" else note.kind, stake, meaning, link)


def figure_html(figure: Figure, lang: Language, synthetic: bool, svg: str = "") -> Markup:
    """Return a figure with its title and caption. `svg` is what `figures.to_svg` gives, if that is at hand."""
    caption = joined([figure.caption, _THINNED if figures.is_thinned(figure) else ""], STOP)
    drawing = Markup(svg or figures.to_svg(figure, lang, synthetic))
    return part(
        "figure", figure.name, title_of(figure.title, lang, synthetic), drawing, marked(caption, lang)
    )


def worked_html(worked: Worked, lang: Language, synthetic: bool) -> Markup:
    """Return a worked example, a step to a line."""
    steps = [(marked(step.words, lang), list(map(Markup, to_mathml(step)))) for step in worked.steps]
    return part("worked", title_of(worked.title, lang, synthetic), steps, marked(worked.caption, lang))
