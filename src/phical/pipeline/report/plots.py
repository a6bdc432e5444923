"""The figures of the specimens themselves: against the curves, by section class, and on probability paper."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.special import ndtri

from phical.arrays import BoolArray, FloatArray
from phical.pipeline.checks.curves import Fitted, Unfitted
from phical.pipeline.members.beam import CLASSES
from phical.pipeline.members.beam_rules import FABRICATIONS
from phical.pipeline.members.member import Reason
from phical.pipeline.predict import Prediction, Predictions
from phical.pipeline.read.specimens import Specimens
from phical.pipeline.report.words import Names
from phical.pipeline.spec import Ratio, Steel
from phical.result import Axis, Figure, Layer, Line, Points
from phical.words import Label, joined, tr

RATIO = tr("P = tested / predicted")
_TESTS = tr("specimens")
_RUN_OUTS = tr("run-outs (lower bounds)")
_MOST_CATEGORIES = 7


def _parts(
    specimens: Specimens, text: str | None, rows: BoolArray, names: Names
) -> list[tuple[Label, BoolArray]]:
    """Return the rows by category, or whole if there is no column to split by or it has too many values."""
    found = specimens.classify(text) if text else None
    present = np.flatnonzero(np.bincount(found.codes[rows])) if found else ()
    if not found or len(present) > _MOST_CATEGORIES:
        return [("", rows)]
    return [(names.of(found.names[code]), rows & (found.codes == code)) for code in present]


def points(
    p: Prediction, x: FloatArray, y: FloatArray, rows: BoolArray, markers: str | None, names: Names
) -> list[Layer]:
    """Return some specimens as points, with a marker for each category of `markers`, and one for the run-outs."""
    specimens, bounds = p.specimens, rows & (False if p.run_outs is None else p.run_outs)
    parts = [
        *_parts(specimens, markers, rows & ~bounds, names),
        *([(_RUN_OUTS, bounds)] if bounds.any() else []),
    ]
    return [Points(x[here], y[here], label or _TESTS, specimens.names[here]) for label, here in parts]


def _name(*parts: str) -> str:
    return "_".join(filter(None, parts))


def against_curves(
    predictions: Sequence[Prediction], fits: Sequence[Fitted | Unfitted], names: Names
) -> Iterator[tuple[list[Prediction], Figure]]:
    """Yield the specimens against each family of curves that share axes, or against the prediction where that is no one line.

    Each figure comes with the curves that it shows.
    """
    families: dict[tuple[str | None, ...], list[Prediction]] = {}
    for p in predictions:
        families.setdefault((p.curve.tested, p.curve.by, p.curve.panels), []).append(p)
    fitted, drawn = {f.prediction.name: f.parameters for f in fits if isinstance(f, Fitted)}, set[str]()
    for family in families.values():
        first, covered = family[0], np.any([p.covered for p in family], axis=0)
        for number, (panel, rows) in enumerate(
            _parts(first.specimens, first.curve.panels, covered, names), 1
        ):
            lines = [(p, line) for p in family if (line := _line(p, rows, {}, p.curve.label or tr("curve")))]
            if not lines or first.x is None:
                continue
            drawn |= {p.name for p, _ in lines}
            layers = points(first, first.x, first.tests.tested, rows, first.curve.markers, names)
            layers += [line for _, line in lines]
            for p, _ in lines:
                if p.name in fitted and (
                    line := _line(p, rows, fitted[p.name], joined([p.curve.label, tr("fitted")]))
                ):
                    layers.append(line)
            title = joined(
                [tr("Specimens against the curve"), joined([*(p.curve.label for p, _ in lines), panel])], ": "
            )
            axes = Axis(names.by(first.curve)), Axis(names.of(first.curve.tested or ""))
            name = _name("curve", first.name, str(number) if panel else "")
            yield [p for p, _ in lines], Figure(name, title, *axes, tuple(layers))
    for p in predictions:
        if p.name not in drawn and p.covered.any() and not isinstance(p.curve, Ratio):
            yield [p], _against_prediction(p, names)


def _line(p: Prediction, rows: BoolArray, fitted: Mapping[str, float], label: Label) -> Line | None:
    """Return the curve over the slenderness of the rows that it covers, if that alone decides their predictions."""
    curve, specimens, rows = p.curve, p.specimens, rows & p.covered
    formula, by = (
        specimens.formulas[curve.predicted or ""],
        specimens.formulas[curve.by].name if curve.by else None,
    )
    if p.x is None or by not in formula.names or not rows.any():
        return None
    names = {*formula.names, *formula.text_names} - {by, *curve.parameters}
    others = {name: np.asarray(specimens.values[name])[rows] for name in names}
    if any((values != values[0]).any() for values in others.values()):
        return None
    x = np.linspace(
        max(min(p.x[rows].min(), 0), curve.range[0] if curve.range else -np.inf), p.x[rows].max(), 300
    )
    y = formula.evaluate(
        {**{name: values[0] for name, values in others.items()}, **curve.parameters, **fitted, by: x}
    )
    return Line(x, np.where(y < 2 * p.tests.tested[rows].max(), y, np.nan), label)


def _against_prediction(p: Prediction, names: Names) -> Figure:
    x, y = p.tests.predicted, p.tests.tested
    ends = [min(x[p.covered].min(), y[p.covered].min()), max(x[p.covered].max(), y[p.covered].max())]
    layers = (
        *points(p, x, y, p.covered, p.curve.markers, names),
        Line(ends, ends, "P = 1", guide=True),
    )
    title, log = joined([tr("Tested against predicted"), p.curve.label], ": "), ends[1] > 30 * ends[0]
    return Figure(
        _name("predicted", p.name), title, Axis(tr("Predicted"), log), Axis(tr("Tested"), log), layers
    )


def section_classes(
    beams: Specimens, predictions: Predictions, steel: Steel, names: Names
) -> Iterator[Figure]:
    """Yield R_w against R_f for each fabrication, with the class limits (bridge report Figs 3.1 and 3.2).

    Beside the beams that tables use stand those left out only for their class, which the figure is there to show.
    """
    shown = predictions.used.copy()
    for selection in predictions.selections.values():
        shown |= selection.left_out.get(Reason("class_iv"), False)
    if beams.wanted.where:
        shown &= beams.evaluate(beams.wanted.where) != 0
    (f_p, f_y), (w_p, w_y), values = steel.flange_limits, steel.web_limits, beams.values
    x, y = [0, f_y, f_y, np.nan, f_p, f_p, np.nan, 0, f_p], [w_y, w_y, 0, np.nan, 0, w_y, np.nan, w_p, w_p]
    for fabrication in FABRICATIONS:
        here, layers = shown & np.asarray(values["fabrication"] == fabrication), list[Layer]()
        for name in CLASSES[1:]:
            if (rows := here & (values["section_class"] == name)).any():
                label = tr("class {name} ({count})", name=name, count=rows.sum())
                layers.append(Points(values["r_f"][rows], values["r_w"][rows], label, beams.names[rows]))
        if layers:
            layers.append(Line(x, y, tr("class limits"), guide=True))
            title = tr("Section classes, {fabrication}", fabrication=names.of(fabrication))
            yield Figure(
                f"classes_{fabrication}", title, Axis(tr("Flange R_f")), Axis(tr("Web R_w")), tuple(layers)
            )


def probability_plot(p: Prediction) -> Figure:
    """Return the ordered ratios against normal scores, with the fitted normal and lognormal laws."""
    group, values = p.group, p.tests.ratio[p.group.rows]
    order, logs = np.argsort(values, kind="stable"), np.log(values)
    scores = ndtri((np.arange(group.n) + 0.625) / (group.n + 0.25))  # Blom's plotting positions.
    z = np.linspace(scores[0], scores[-1], 60)
    layers = (
        Points(scores, values[order], _TESTS, p.specimens.names[group.rows][order]),
        Line(z, group.p_m + group.sigma_p * z, tr("normal")),
        Line(z, np.exp(logs.mean() + logs.std(ddof=1) * z), tr("lognormal")),
    )
    title = joined([tr("Probability plot"), p.curve.label], ": ")
    caption = tr("Points below a line at the left are weaker than that law expects.")
    return Figure(
        _name("probability", p.name), title, Axis(tr("Standard normal score")), Axis(RATIO), layers, caption
    )
