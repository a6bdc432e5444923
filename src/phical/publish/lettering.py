"""Text in an SVG, which the reader's browser sets: how wide it will be, where it breaks, and its element."""

import html
import re
import unicodedata

from phical.words import END_SUB, SUB, typeset

SIZE, LEADING = 12, 15
FONTS = "'Helvetica Neue', Arial, 'Hiragino Sans', 'Yu Gothic', 'Noto Sans CJK JP', sans-serif"
# Firefox ignores baseline-shift, so the pen moves down and back.
_SUBSCRIPT = '<tspan dy="3" font-size="75%%">%s</tspan><tspan dy="-3">\u200b</tspan>'
_PIECES = re.compile(rf"(?:[!-~Α-ω–]{{1,20}}|.)(?:{SUB}[^{END_SUB}]*{END_SUB})?[ 、。）]*", re.DOTALL)


def extent(text: str) -> float:
    """Return about how wide marked text is."""
    ems = (
        1
        if unicodedata.east_asian_width(c) in "WF"
        else 0.3
        if c in " .,:()/ijlft"
        else 0.7
        if c.isupper()
        else 0.56
        for c in text
        if c not in (SUB, END_SUB)
    )
    return SIZE * sum(ems)


def wrapped(text: str, room: float, most: int = 3) -> list[str]:
    """Return marked text as up to `most` lines that fit, ending with … if some is left over."""
    lines = [""]
    for piece in _PIECES.findall(text):
        if lines[-1] and extent(lines[-1] + piece.rstrip()) > room:
            if len(lines) == most:
                return [*lines[:-1], lines[-1].rstrip() + "…"]
            lines.append("")
        lines[-1] += piece
    return [line.rstrip() for line in lines if line]


def escape(text: str) -> str:
    """Return text that is valid in XML, and shown as it is."""
    return html.escape(text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text))


def element(text: str, x: float, y: float, anchor: str = "start", turn: int = 0, style: str = "") -> str:
    """Return one line of marked text, turned anticlockwise about its anchor by `turn` degrees."""
    turned = f' transform="rotate({-turn} {x:.1f} {y:.1f})"' if turn else ""
    words = typeset(text, escape, _SUBSCRIPT)
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{turned}{style}>{words}</text>'
