"""A Figure as SVG, with live text and a name on every point."""

import html
import io
import re
import unicodedata
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from phical.arrays import FloatArray, IntArray
from phical.publish.reading import SYNTHETIC_TAG, typeset
from phical.result import Axis, Figure, Intervals, Label, Language, Layer, Line, Points, say

MAX_POINTS = 2000
_WIDTH, _PLOT_HEIGHT, _LEGEND_ROW = 6.6, 3.5, 0.2  # Inches.
# Okabe and Ito's colours, which stay apart under colour blindness; the markers keep them apart in grey.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#222222", "#8C6D31")
_MARKERS = "os^Dv<>"
_DASHES: tuple[Any, ...] = ("-", (0, (6, 2)), (0, (6, 2, 1, 2)), (0, (2, 1.5)))
_SUB, _END_SUB = "\u2063", "\u2064"  # Invisible marks that carry a subscript through matplotlib.
_FONTS = "font-family: 'Helvetica Neue', Arial, 'Hiragino Sans', 'Yu Gothic', 'Noto Sans CJK JP', sans-serif"
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 9,
    "font.family": "DejaVu Sans",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.borderaxespad": 0,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
}


def is_thinned(figure: Figure) -> bool:
    """Return whether the figure has more points than are drawn."""
    return _point_count(figure) > MAX_POINTS


def thin(x: FloatArray, y: FloatArray, share: float) -> IntArray:
    """Return the indices of about `share` of the points: the extremes on both axes, and an even spread of the rest."""
    drawn = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    count = max(int(share * len(x)), 40)
    if len(drawn) <= count:
        return drawn
    ends = count // 10
    by_x, by_y = (drawn[np.argsort(values[drawn], kind="stable")] for values in (x, y))
    spread = by_x[np.linspace(0, len(drawn) - 1, count - 4 * ends).astype(int)]
    return np.unique(np.concatenate([by_x[:ends], by_x[-ends:], by_y[:ends], by_y[-ends:], spread]))


def to_svg(figure: Figure, lang: Language, synthetic: bool) -> str:
    """Return the figure as an `<svg>` element. The same figure always gives the same text."""
    names: list[str] = []
    file = io.StringIO()
    # matplotlib warns that it has no Japanese glyphs, which the reader's browser supplies.
    with mpl.rc_context(), warnings.catch_warnings(action="ignore"):
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE | {"svg.hashsalt": figure.name})
        canvas = _draw(figure, lang, synthetic, names)
        canvas.savefig(file, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = file.getvalue()
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    svg = re.sub(r'(<text style="[^"]*?)font-family: [^;"]*', rf"\1{_FONTS}", svg)
    svg = re.sub(f"{_SUB}([^<]*?){_END_SUB}", r'<tspan baseline-shift="sub" font-size="75%">\1</tspan>', svg)
    svg = re.sub(
        r'<a xlink:href="#(\d+)"[^>]*>',
        lambda m: f'<g class="point"><title>{html.escape(names[int(m[1])])}</title>',
        svg,
    )
    return re.sub(r">\s*\n\s*<", "><", svg.replace("</a>", "</g>"))


def _point_count(figure: Figure) -> int:
    return sum(np.size(layer.x) for layer in figure.layers if isinstance(layer, Points))


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _words(label: Label, lang: Language) -> str:
    return typeset(label, lang, _printable, f"{_SUB}%s{_END_SUB}")


def _inches(text: str) -> float:
    return sum(0.13 if unicodedata.east_asian_width(character) in "WF" else 0.07 for character in text)


def _draw(figure: Figure, lang: Language, synthetic: bool, names: list[str]) -> Canvas:
    labels = [_words(layer.label, lang)[:90] for layer in figure.layers]
    entries = [label for label in labels if label]
    across = max(1, int((_WIDTH - 0.9) / (max(map(_inches, entries), default=0) + 0.6)))
    top = 0.15 + _LEGEND_ROW * (-(-len(entries) // across) + synthetic)
    longest = [
        max((_inches(_words(name, lang)[:40]) for name in axis.categories), default=0)
        for axis in (figure.x, figure.y)
    ]
    slanted = longest[0] * len(figure.x.categories) > _WIDTH - 1.4
    slant = longest[0] if slanted else 0
    left, bottom = max(0.8, longest[1] + 0.45, 0.7 * slant), 0.55 + 0.6 * slant
    height = top + _PLOT_HEIGHT + bottom
    canvas = Canvas(figsize=(_WIDTH, height))
    axes = canvas.add_axes((left / _WIDTH, bottom / height, 1 - (left + 0.2) / _WIDTH, _PLOT_HEIGHT / height))
    handles = _layers(axes, figure, labels, names)
    _axis(axes, "x", figure.x, lang, slanted)
    _axis(axes, "y", figure.y, lang, slanted=False)
    if entries:
        axes.legend(handles, entries, loc="lower left", bbox_to_anchor=(0, 1.01), ncols=across)
    if synthetic:
        corner = 1 - 0.2 / _WIDTH, 1 - 0.06 / height
        canvas.text(*corner, say(SYNTHETIC_TAG, lang), ha="right", va="top", color="#B3261E", weight="bold")
    return canvas


def _layers(axes: Axes, figure: Figure, labels: list[str], names: list[str]) -> list[Any]:
    """Draw every layer, and return the handles of those with a label. One without is styled as the one before."""
    share, colour, handles = min(1, MAX_POINTS / max(_point_count(figure), 1)), -1, []
    drawn = dict.fromkeys((Points, Line, Intervals), 0)
    for layer, label in zip(figure.layers, labels, strict=True):
        if not (isinstance(layer, Line) and layer.guide):
            colour += bool(label) or colour < 0
            drawn[type(layer)] += bool(label)
        nth = max(drawn[type(layer)] - 1, 0)
        handle = _layer(axes, layer, _COLOURS[colour % len(_COLOURS)], nth, share, names)
        if label:
            handles.append(handle)
    return handles


def _layer(axes: Axes, layer: Layer, colour: str, nth: int, share: float, names: list[str]) -> Any:
    """Draw the `nth` labelled layer of its kind, add its points' names to `names`, and return its handle for the legend."""
    x, y = _floats(layer.x), _floats(layer.y)
    marker = _MARKERS[nth % len(_MARKERS)]
    if isinstance(layer, Points):
        shown = thin(x, y, share)
        size, opacity = (14, 0.55) if len(x) > 60 else (26, 0.85)
        points = axes.scatter(
            x[shown], y[shown], s=size, marker=marker, color=colour, alpha=opacity, linewidths=0
        )
        if len(layer.names) and len(shown):
            points.set_urls([f"#{len(names) + i}" for i in range(len(shown))])
            names += [_printable(str(layer.names[i])) for i in shown]
            # The legend copies its handle's links, so it gets a stand-in.
            return axes.scatter([], [], s=26, marker=marker, color=colour, linewidths=0)
        return points
    if isinstance(layer, Intervals):
        if layer.left is not None and layer.right is not None:
            axes.hlines(y, _floats(layer.left), _floats(layer.right), color=colour, linewidth=1)
        axes.vlines(x, _floats(layer.low), _floats(layer.high), color=colour, linewidth=1.5)
        return axes.plot(
            x, y, marker, color=colour, markersize=5.5, markeredgecolor="white", markeredgewidth=0.6
        )[0]
    if layer.guide:
        return axes.plot(x, y, color="#666666", linewidth=0.9, linestyle="--")[0]
    dashes, mark = _DASHES[nth % len(_DASHES)], marker if layer.markers else ""
    return axes.plot(x, y, color=colour, linewidth=1.6, linestyle=dashes, marker=mark, markersize=4)[0]


def _floats(values: object) -> FloatArray:
    return np.atleast_1d(np.asarray(values, dtype=float))


def _axis(axes: Axes, which: str, axis: Axis, lang: Language, slanted: bool) -> None:
    ruler = axes.xaxis if which == "x" else axes.yaxis
    ruler.set_label_text(_words(axis.label, lang)[:110])
    if axis.log:
        axes.set(**{f"{which}scale": "log"})
    if axis.categories:
        slant: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
        ruler.set_ticks(
            range(len(axis.categories)), [_words(name, lang)[:40] for name in axis.categories], **slant
        )
    if limits := axis.limits or (axis.categories and (-0.6, len(axis.categories) - 0.4)):
        axes.set(**{f"{which}lim": limits})
    if axis.log:
        low, high = sorted(ruler.get_view_interval())
        ruler.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,), numticks=9))
        ruler.set_major_formatter(ticker.FuncFormatter(_power))
        ruler.set_minor_locator(ticker.NullLocator())


def _power(value: float, _position: int) -> str:
    if 1e-3 <= value <= 1e4:
        return f"{value:g}"
    digit, exponent = f"{value:.0e}".split("e")
    raised = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{digit}×10{raised}".removeprefix("1×")
