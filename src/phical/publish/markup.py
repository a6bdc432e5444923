"""Tables for documents: Markdown and LaTeX."""

import re
import unicodedata
from functools import partial

from phical.publish.reading import Reading, typeset
from phical.words import Language

_FIGURES = re.compile(r"[-–+.,0-9]*")
"""Most cells, which need no escape."""
_LATEX = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*"},  # After a line's end they would be read as its options.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≈": r"$\approx$",
    "∞": r"$\infty$",
    "√": r"$\surd$",
}


def escape_markdown(text: str) -> str:
    """Return text that Markdown shows as it is, on one line."""
    if _FIGURES.fullmatch(text):
        return text
    text = re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def escape_latex(text: str) -> str:
    """Return text that LaTeX sets as it is, with Greek letters as mathematics."""
    if _FIGURES.fullmatch(text):
        return text
    return "".join(
        _LATEX.get(character) or _greek(character)
        for character in re.sub(r"\s+", " ", text)
        if character.isprintable()
    )


def _greek(character: str) -> str:
    if character not in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ":
        return character
    name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
    return f"$\\{name.title() if character.isupper() else name}$"


def markdown_rows(headings: list[str], numeric: list[bool], rows: list[list[str]]) -> list[str]:
    """Return the lines of a Markdown table."""
    heading, *body = ([escape_markdown(cell) for cell in row] for row in (headings, *rows))
    return [
        f"| {' | '.join(row)} |"
        for row in (heading, ["---:" if right else "---" for right in numeric], *body)
    ]


def to_markdown(table: Reading, lang: Language) -> str:
    """Return the table under its title, with its notes."""
    headings, *rows = ([typeset(cell, lang) for cell in row] for row in (table.headings, *table.rows))
    title, *notes = (escape_markdown(typeset(text, lang)) for text in (table.title, *table.notes))
    return (
        "\n\n".join([f"**{title}**", "\n".join(markdown_rows(headings, table.numeric, rows)), *notes]) + "\n"
    )


def to_latex(table: Reading, lang: Language) -> str:
    """Return a `table` environment, which needs booktabs. Where graphicx is loaded too, a wide one shrinks to the line."""
    latex = partial(typeset, lang=lang, escape=escape_latex, subscript=r"\textsubscript{%s}")
    columns = [
        "r" if right else r"p{0.6\linewidth}" if any(len(row[j]) > 60 for row in table.rows) else "l"
        for j, right in enumerate(table.numeric)
    ]
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\small",
        rf"\caption{{{latex(table.title)}}}",
        r"\sbox0{%",
        rf"\begin{{tabular}}{{{''.join(columns)}}}",
        r"\toprule",
        " & ".join(map(latex, table.headings)) + r" \\",
        r"\midrule",
        *(" & ".join(map(latex, row)) + r" \\" for row in table.rows),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi\usebox0",
        *(rf"\par{{\footnotesize {latex(note)}}}" for note in table.notes),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
