"""The figures of a calibration: specimens against curves, ratios and φ by bin, and probability plots."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.special import ndtri

from phical.arrays import BoolArray, FloatArray
from phical.pipeline import words
from phical.pipeline.predictions import Prediction
from phical.pipeline.specimens import Specimens
from phical.pipeline.tables import Factors
from phical.result import Axis, Figure, Intervals, Label, Layer, Line, Points, Text
from phical.words import tr

_MOST_CATEGORIES = 7
_MOST_GROUPS = 40
_TESTS = tr("specimens")


def _parts(
    specimens: Specimens, text: str | None, rows: BoolArray, labels: Mapping[str, Label]
) -> list[tuple[Label, BoolArray]]:
    """Return the rows by category, or whole if there is no column to split by or it has too many values."""
    codes, names = specimens.classify(text) if text else (None, [])
    if not 0 < len(names) <= _MOST_CATEGORIES:
        return [("", rows)]
    return [
        (labels.get(name, name), here)
        for code, name in enumerate(names)
        if (here := rows & (codes == code)).any()
    ]


def _points(
    specimens: Specimens,
    x: FloatArray,
    y: FloatArray,
    rows: BoolArray,
    markers: str | None,
    labels: Mapping[str, Label],
) -> list[Layer]:
    return [
        Points(x[here], y[here], label or _TESTS, specimens.names[here])
        for label, here in _parts(specimens, markers, rows, labels)
    ]


def _curve_line(
    p: Prediction, specimens: Specimens, rows: BoolArray, fitted: Mapping[str, float], label: Label
) -> Line | None:
    """Return the curve over the rows' slenderness, if that alone decides their predictions."""
    curve, formula = p.curve, specimens.formulas[p.curve.predicted or ""]
    by = specimens.formulas[curve.by].name if curve.by else None
    others = {
        name: np.asarray(specimens.values[name])[rows]
        for name in {*formula.names, *formula.text_names} - {by, *curve.parameters}
    }
    if (
        p.x is None
        or by not in formula.names
        or any((values != values[0]).any() for values in others.values())
    ):
        return None
    x = np.linspace(max(min(p.x[rows].min(), 0), *(curve.range or (-np.inf,))[:1]), p.x[rows].max(), 300)
    y = formula.evaluate(
        {**{name: values[0] for name, values in others.items()}, **curve.parameters, **fitted, by: x}
    )
    return Line(x, np.where(y < 2 * p.tests.tested[rows].max(), y, np.nan), label)


def against_curves(
    predictions: Sequence[Prediction],
    specimens: Specimens,
    fitted: Mapping[str, Mapping[str, float]],
    labels: Mapping[str, Label],
) -> Iterator[Figure]:
    """Yield the specimens against each family of curves that share axes, or against the prediction where that is no one line."""
    families: dict[tuple[str | None, ...], list[Prediction]] = {}
    for p in predictions:
        families.setdefault((p.curve.tested, p.curve.by, p.curve.panels), []).append(p)
    drawn = set()
    for (tested, _, panels), family in families.items():
        first, tested_label = family[0], labels.get(tested or "", tested or "")
        for index, (panel, rows) in enumerate(
            _parts(specimens, panels, np.any([p.covered for p in family], axis=0), labels)
        ):
            lines = {
                p.name: line
                for p in family
                if (rows & p.covered).any()
                and (line := _curve_line(p, specimens, rows & p.covered, {}, p.curve.label or tr("curve")))
            }
            if not lines or first.x is None:
                continue
            drawn |= set(lines)
            shown = [p for p in family if p.name in lines]
            refits = [
                _curve_line(
                    p,
                    specimens,
                    rows & p.covered,
                    fitted[p.name],
                    words.joined([p.curve.label, tr("fitted")]),
                )
                for p in shown
                if p.name in fitted
            ]
            layers = (
                *_points(specimens, first.x, first.tests.tested, rows, first.curve.markers, labels),
                *lines.values(),
                *filter(None, refits),
            )
            title = words.joined(
                [
                    tr("Specimens against the curve"),
                    words.joined([*(p.curve.label for p in shown), panel]),
                ],
                ": ",
                ": ",
            )
            yield Figure(
                _name("curve", first.name, str(index + 1) * bool(panel)),
                title,
                Axis(words.by_label(first.curve, labels)),
                Axis(tested_label),
                layers,
            )
    for p in (p for p in predictions if p.name not in drawn and p.covered.any()):
        x, y = p.tests.predicted, p.tests.tested
        ends = [min(x[p.covered].min(), y[p.covered].min()), max(x[p.covered].max(), y[p.covered].max())]
        layers = (
            *_points(specimens, x, y, p.covered, p.curve.markers, labels),
            Line(ends, ends, "P = 1", guide=True),
        )
        axes = (Axis(text, log=ends[1] > 30 * ends[0]) for text in (tr("Predicted"), tr("Tested")))
        yield Figure(
            _name("predicted", p.name),
            _title(tr("Tested against predicted"), p.curve.label),
            next(axes),
            next(axes),
            layers,
        )


def _name(*parts: str) -> str:
    return "_".join(filter(None, parts))


def _title(what: Text, subject: Label) -> Text:
    return words.joined([what, words.both(subject).en and subject], ": ", ": ")


def _bins(
    f: Factors, prediction: Prediction | None
) -> tuple[Mapping[str, FloatArray], FloatArray, FloatArray]:
    """Return the columns of the bins that have specimens, and their edges, an open end being cut at the last specimen."""
    frame = f.frame[(f.frame.row == "bin") & (f.frame.n > 0)]
    edges = frame[["lower", "upper"]].to_numpy()
    x = (
        edges[np.isfinite(edges)]
        if prediction is None or prediction.x is None
        else prediction.x[prediction.covered]
    )
    lower, upper = np.nan_to_num(edges.T, neginf=x.min(initial=0), posinf=x.max(initial=0))
    return (
        {name: frame[name].to_numpy() for name in ("p_m", "sigma_p", "phi", *f.ends)},
        lower,
        upper,
    )


def ratios(f: Factors, prediction: Prediction | None, specimens: Specimens | None) -> Iterator[Figure]:
    """Yield P against slenderness, with each bin's mean and standard deviation."""
    layers: list[Layer] = []
    if prediction and specimens and prediction.x is not None:
        rows = np.zeros(len(specimens), dtype=bool)
        rows[f.grouping.rows[-1].groups[0].rows] = True
        layers += _points(specimens, prediction.x, prediction.tests.ratio, rows, None, f.labels)
    if f.grouping.spec.bins:
        bins, lower, upper = _bins(f, prediction)
        mean, sd = bins["p_m"], bins["sigma_p"]
        layers.append(
            Intervals(
                (lower + upper) / 2,
                mean,
                mean - sd,
                mean + sd,
                tr("bin mean ± σ_P"),
                lower,
                upper,
            )
        )
    if layers and f.values[-1]["n"]:
        x = np.concatenate([np.asarray(layer.x) for layer in layers])
        one = Line([x.min(), x.max()], [1, 1], guide=True)
        title = _title(tr("Ratio against slenderness"), f.subject)
        yield Figure(
            _name("ratio", f.grouping.spec.name), title, Axis(f.by_label), Axis(words.RATIO), (*layers, one)
        )


def _caption(f: Factors, rows: Sequence[int]) -> Label:
    return next(iter(words.series_notes(f.values[i] for i in rows)), "")


def phis(f: Factors, prediction: Prediction | None) -> Iterator[Figure]:
    """Yield φ with its interval, by bin and by group."""
    table, overall, phi_axis = (
        f.grouping.spec,
        f.values[f.overall],
        Axis(tr("Resistance factor φ")),
    )
    label, ends = tr("φ and its 90 % interval"), f.ends
    if f.by_series:
        label = tr("φ and its 90 % interval by series")
    if table.bins and f.lowest is not None:
        bins, lower, upper = _bins(f, prediction)
        layers: list[Layer] = [
            Intervals((lower + upper) / 2, bins["phi"], bins[ends[0]], bins[ends[1]], label, lower, upper)
        ]
        for name, text in (
            ("phi", tr("weighted")),
            ("phi_pooled", tr("pooled")),
        ):
            if overall[name] > 0:
                layers.append(
                    Line(
                        [lower.min(), upper.max()],
                        [overall[name]] * 2,
                        words.joined([text, f"{overall[name]:.3f}"], " ", " "),
                        guide=name != "phi",
                    )
                )
        yield Figure(
            _name("phi", table.name),
            _title(tr("φ by bin"), f.subject),
            Axis(f.by_label),
            phi_axis,
            tuple(layers),
            _caption(f, f.grouping.leaves),
        )
    rows = [i for i, row in enumerate(f.grouping.rows) if row.kind in ("group", "all")][::-1]
    if table.group and len(rows) <= _MOST_GROUPS:
        phi, low, high = (f.frame[name].to_numpy()[rows] for name in ("phi", *ends))
        y, names = np.arange(len(rows)), tuple(f.name_of(i) for i in rows)
        title = _title(tr("φ by group"), f.subject)
        yield Figure(
            _name("phi_groups", table.name),
            title,
            phi_axis,
            Axis("", categories=names),
            (Intervals(phi, y, y, y, label, low, high),),
            _caption(f, rows),
        )


def probability_plot(p: Prediction, specimens: Specimens) -> Iterator[Figure]:
    """Yield the ordered ratios against normal scores, with the fitted normal and lognormal laws."""
    group = p.group
    if group.n < 3:
        return
    values = p.tests.ratio[group.rows]
    order, logs = np.argsort(values, kind="stable"), np.log(values)
    scores = ndtri((np.arange(group.n) + 0.625) / (group.n + 0.25))  # Blom's plotting positions.
    z = np.linspace(scores[0], scores[-1], 60)
    layers = (
        Points(scores, values[order], _TESTS, specimens.names[group.rows][order]),
        Line(z, group.p_m + group.sigma_p * z, tr("normal")),
        Line(z, np.exp(logs.mean() + logs.std(ddof=1) * z), tr("lognormal")),
    )
    caption = tr("Points below a line at the left are weaker than that law expects.")
    title = _title(tr("Probability plot"), p.curve.label)
    yield Figure(
        _name("probability", p.name),
        title,
        Axis(tr("Standard normal score")),
        Axis(words.RATIO),
        layers,
        caption,
    )
