"""A Figure as SVG, with live text and a name on every point.

It is written directly: three kinds of layer need little, and a plotting library would take longer than all the rest of a run.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from phical.arrays import FloatArray, IntArray
from phical.publish.lettering import FONTS, LEADING, SIZE, element, escape, extent, wrapped
from phical.publish.reading import SYNTHETIC_TAG
from phical.publish.scales import Scale, scale
from phical.result import Figure, Intervals, Language, Layer, Line, Points, say
from phical.words import marked

MAX_POINTS = 2000
_WIDTH, _PLOT_HEIGHT, _RIGHT, _KEY = 440, 220, 14, 26
_SLANT = 40
# Okabe and Ito's colours, which stay apart under colour blindness; the markers keep them apart in grey.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#222222", "#8C6D31")
_DASHES = ("none", "8 3", "8 3 2 3", "3 2")
_MARKERS = (
    "m-{r} 0a{r} {r} 0 1 0 {d} 0a{r} {r} 0 1 0-{d} 0",
    "m-{r}-{r}h{d}v{d}h-{d}z",
    "m0-{r}l{r} {d}h-{d}z",
    "m0-{r}l{r} {r}-{r} {r}-{r}-{r}z",
    "m0 {r}l{r}-{d}h-{d}z",
    "m-{r} 0l{d} {r}v-{d}z",
    "m{r} 0l-{d} {r}v-{d}z",
)


class _Pen(NamedTuple):
    """How a layer is drawn, as the `nth` labelled one of its kind."""

    colour: str
    nth: int

    def marker(self, radius: float) -> str:
        return _MARKERS[self.nth % len(_MARKERS)].format(r=radius, d=2 * radius)


class _Frame(NamedTuple):
    """Where the plot lies on the canvas."""

    x: Scale
    y: Scale
    left: float
    top: float
    height: float

    def across(self, values: object) -> FloatArray:
        return self.left + (_WIDTH - _RIGHT - self.left) * self.x.share(_floats(values))

    def down(self, values: object) -> FloatArray:
        return self.top + self.height * (1 - self.y.share(_floats(values)))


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
    """Return the figure as an `<svg>` element. Each named point is of class `point`, with its name as `data-name` and `<title>`."""
    pens, parts, top = list(_pens(figure)), [], 4.0
    if synthetic:
        top += LEADING
        style = ' fill="#B3261E" font-weight="bold"'
        parts.append(element(say(SYNTHETIC_TAG, lang), _WIDTH - _RIGHT, top - 4, "end", style=style))
    legend, top = _legend(figure, pens, lang, top)
    frame = _frame(figure, lang, top + 6)
    x_axis, height = _x_axis(frame, marked(figure.x.label, lang))
    share, clip = min(1, MAX_POINTS / max(_point_count(figure), 1)), escape(f"plot-{figure.name}")
    area = f'x="{frame.left:.1f}" y="{frame.top:.1f}" width="{_WIDTH - _RIGHT - frame.left:.1f}" height="{frame.height}"'
    parts += [
        *legend,
        *_grid(frame),
        *x_axis,
        *_y_axis(frame, marked(figure.y.label, lang)),
        f'<clipPath id="{clip}"><rect {area}/></clipPath><g clip-path="url(#{clip})">',
        *(_layer(layer, pen, frame, share) for layer, pen in zip(figure.layers, pens, strict=True)),
        "</g>",
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height:.0f}" viewBox="0 0 {_WIDTH} {height:.0f}" '
        f'role="img" aria-label="{escape(say(figure.title, lang))}" font-family="{FONTS}" font-size="{SIZE}" fill="#1C2126">'
        f'<rect width="100%" height="100%" fill="#FFF"/>{"".join(parts)}</svg>'
    )


def _point_count(figure: Figure) -> int:
    return sum(np.size(layer.x) for layer in figure.layers if isinstance(layer, Points))


def _floats(values: object) -> FloatArray:
    return np.atleast_1d(np.asarray(values, dtype=float))


def _pens(figure: Figure) -> Iterator[_Pen]:
    """Yield each layer's pen. One with no label is drawn as the one before."""
    colour, drawn = -1, dict.fromkeys((Points, Line, Intervals), 0)
    for layer in figure.layers:
        labelled = bool(say(layer.label, "en"))
        if not (isinstance(layer, Line) and layer.guide):
            colour += labelled or colour < 0
            drawn[type(layer)] += labelled
        yield _Pen(_COLOURS[colour % len(_COLOURS)], max(drawn[type(layer)] - 1, 0))


def _frame(figure: Figure, lang: Language, top: float) -> _Frame:
    """Return scales that hold every layer, with room at the left for their words."""
    across, down = [np.empty(0)], [np.empty(0)]
    for layer in figure.layers:
        across.append(_floats(layer.x))
        down.append(_floats(layer.y))
        if isinstance(layer, Intervals):
            across += [_floats(end) for end in (layer.left, layer.right) if end is not None]
            down += [_floats(layer.low), _floats(layer.high)]
    x, y = scale(figure.x, np.concatenate(across), lang), scale(figure.y, np.concatenate(down), lang)
    names = [_tick_lines(text) for text in y.ticks.values()]
    height = max(_PLOT_HEIGHT, len(names) * (max(map(len, names), default=0) * LEADING + 2))
    left = 10 + max((extent(line) for lines in names for line in lines), default=0)
    left += (LEADING + 2) * len(wrapped(marked(figure.y.label, lang), height, 2))
    frame = _Frame(x, y, left, top, height)
    if _is_crowded(frame):
        reach = extent(_slanted(next(iter(x.ticks.values())))) * math.cos(math.radians(_SLANT))
        return frame._replace(left=max(left, reach))
    return frame


def _tick_lines(text: str) -> list[str]:
    return wrapped(text, 0.38 * _WIDTH, 2)


def _slanted(text: str) -> str:
    return "".join(wrapped(text, 0.35 * _WIDTH, 1))


def _is_crowded(frame: _Frame) -> bool:
    """Return whether the words under the plot would touch, if they were level."""
    gaps = np.diff(frame.across(list(frame.x.ticks)))
    return bool(gaps.size and max(map(extent, frame.x.ticks.values())) + 4 > gaps.min())


def _grid(frame: _Frame) -> Iterator[str]:
    bottom, right = frame.top + frame.height, _WIDTH - _RIGHT
    lines = [f"M{x:.1f} {frame.top:.1f}V{bottom:.1f}" for x in frame.across(list(frame.x.ticks))]
    lines += [f"M{frame.left:.1f} {y:.1f}H{right}" for y in frame.down(list(frame.y.ticks))]
    yield f'<path d="{"".join(lines)}" stroke="#E4E7EB" stroke-width="0.8"/>'
    yield f'<path d="M{frame.left:.1f} {frame.top:.1f}V{bottom:.1f}H{right}" fill="none" stroke="#59636E"/>'


def _x_axis(frame: _Frame, label: str) -> tuple[list[str], float]:
    """Return the words under the plot, and where they end."""
    y, ticks = frame.top + frame.height + LEADING, list(frame.x.ticks.values())
    places = frame.across(list(frame.x.ticks))
    if _is_crowded(frame):
        every, ticks = math.ceil(LEADING / np.diff(places).min()), [_slanted(text) for text in ticks]
        pairs = zip(ticks[::every], places[::every], strict=True)
        parts = [element(text, x + 3, y - 3, "end", _SLANT) for text, x in pairs]
        y += max(map(extent, ticks)) * math.sin(math.radians(_SLANT)) - 3
    else:
        parts = [element(text, x, y, "middle") for text, x in zip(ticks, places, strict=True)]
    for line in wrapped(label, _WIDTH - _RIGHT - frame.left, 2):
        y += LEADING + 2
        parts.append(element(line, (frame.left + _WIDTH - _RIGHT) / 2, y, "middle"))
    return parts, y + 8


def _y_axis(frame: _Frame, label: str) -> Iterator[str]:
    for text, y in zip(frame.y.ticks.values(), frame.down(list(frame.y.ticks)), strict=True):
        lines = _tick_lines(text)
        for at, line in enumerate(lines):
            yield element(line, frame.left - 5, y + 4 + LEADING * (at - (len(lines) - 1) / 2), "end")
    for at, line in enumerate(wrapped(label, frame.height, 2)):
        yield element(line, SIZE + LEADING * at, frame.top + frame.height / 2, "middle", 90)


def _legend(figure: Figure, pens: list[_Pen], lang: Language, top: float) -> tuple[list[str], float]:
    """Return a key for each labelled layer, as many to a row as fit, and where they end."""
    parts, x = [], math.inf
    for layer, pen in zip(figure.layers, pens, strict=True):
        if not (lines := wrapped(marked(layer.label, lang), _WIDTH - _RIGHT - _KEY - 8)):
            continue
        width = _KEY + max(map(extent, lines))
        if x + width > _WIDTH - _RIGHT or len(lines) > 1:
            x, top = 8, top + LEADING
        if isinstance(layer, Line):
            parts.append(_stroke(f"M{x:.1f} {top - 7:.1f}h21", layer, pen))
        if not isinstance(layer, Line) or layer.markers:
            parts.append(f'<path d="M{x + 11:.1f} {top - 7:.1f}{pen.marker(3.5)}" fill="{pen.colour}"/>')
        parts += [element(line, x + _KEY, top - 3 + LEADING * at) for at, line in enumerate(lines)]
        x, top = x + width + 12 if len(lines) == 1 else math.inf, top + LEADING * (len(lines) - 1)
    return parts, top


def _layer(layer: Layer, pen: _Pen, frame: _Frame, share: float) -> str:
    x, y = frame.across(layer.x), frame.down(layer.y)
    if isinstance(layer, Points):
        return _points(layer, pen, x, y, thin(x, y, share))
    if isinstance(layer, Line):
        drawn = np.isfinite(x + y)
        moves = np.where(np.r_[False, drawn[:-1]], "L", "M")[drawn]
        path = "".join(f"{move}{a:.1f} {b:.1f}" for move, a, b in zip(moves, x[drawn], y[drawn], strict=True))
        return _stroke(path, layer, pen) + (_marks(x, y, pen, 2.5) if layer.markers else "")
    bars = _segments(x, frame.down(layer.low), x, frame.down(layer.high))
    if layer.left is not None and layer.right is not None:
        bars += _segments(frame.across(layer.left), y, frame.across(layer.right), y)
    return f'<path d="{bars}" stroke="{pen.colour}" stroke-width="1.5"/>{_marks(x, y, pen, 3.5)}'


def _segments(*ends: FloatArray) -> str:
    rows = np.column_stack(np.broadcast_arrays(*ends))
    return "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*row) for row in rows[np.isfinite(rows).all(axis=1)])


def _stroke(path: str, line: Line, pen: _Pen) -> str:
    solid = pen.colour, 1.8, _DASHES[pen.nth % len(_DASHES)]
    colour, width, dashes = ("#666", 1.0, "4 3") if line.guide else solid
    return (
        f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}"/>'
    )


def _marks(x: FloatArray, y: FloatArray, pen: _Pen, radius: float) -> str:
    marker = pen.marker(radius)
    path = "".join(f"M{a:.1f} {b:.1f}{marker}" for a, b in zip(x, y, strict=True) if math.isfinite(a + b))
    return f'<path d="{path}" fill="{pen.colour}" stroke="#FFF" stroke-width="0.6"/>'


def _points(layer: Points, pen: _Pen, x: FloatArray, y: FloatArray, shown: IntArray) -> str:
    radius, opacity = (2.3, 0.55) if len(x) > 60 else (3.2, 0.85)
    marker = pen.marker(radius)
    paths = [
        f'd="M{a:.1f} {b:.1f}{marker}"' for a, b in zip(x[shown].tolist(), y[shown].tolist(), strict=True)
    ]
    if len(layer.names):
        names = (escape(str(layer.names[at])) for at in shown)
        points = (
            f'<path class="point" data-name="{name}" {d}><title>{name}</title></path>'
            for d, name in zip(paths, names, strict=True)
        )
    else:
        points = (f"<path {d}/>" for d in paths)
    return f'<g fill="{pen.colour}" fill-opacity="{opacity}">{"".join(points)}</g>'
