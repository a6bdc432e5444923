"""Each curve applied to the specimens: tested and predicted strength, slenderness, and which rows it covers."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.calibration.groups import Group, Tests, bin_index
from phical.ingest.fields import setting
from phical.ingest.filling import DITTO
from phical.pipeline.doubts import doubts
from phical.pipeline.spec import Curve, Spec, TableSpec
from phical.pipeline.specimens import BLANK, Specimens
from phical.result import Note, Text
from phical.words import tr

_LISTED = 5


@dataclass(frozen=True)
class Prediction:
    """One curve's results. `left_out` gives the rows that it does not cover, by reason; `series` names its tests' series.

    `in_scope` adds to `covered` the rows that have no result, and need none since no table uses them.
    """

    name: str
    curve: Curve
    tests: Tests
    x: FloatArray | None
    left_out: dict[Text, BoolArray]
    covered: BoolArray
    series: list[str]
    in_scope: BoolArray

    @cached_property
    def group(self) -> Group:
        """All the specimens that the curve covers."""
        return Group.of(self.tests, rows_of(self.covered))


def rows_of(mask: BoolArray) -> IntArray | slice:
    """Return the marked rows, as a slice if that is all of them, which spares a copy."""
    return slice(None) if mask.all() else np.flatnonzero(mask)


def outside(by: str | None, limits: tuple[float, ...]) -> Text:
    """Return the reason for leaving out a specimen whose slenderness is beyond some limits."""
    span = f"{limits[0]:g}", f"{limits[-1]:g}"
    return tr("{by} is out of range ({span} to {span_2})", by=by, span=span[0], span_2=span[1])


def condition(
    specimens: Specimens, text: str, rows: BoolArray, parameters: dict[str, float] | None = None
) -> dict[Text, BoolArray]:
    """Return those of `rows` that fail a condition, under its reason."""
    holds = specimens.evaluate(text, parameters)
    _require(specimens, text, holds, rows & np.isnan(holds))
    return {_unmet(text): rows & (holds == 0)}


def _unmet(text: str) -> Text:
    return tr("{text} does not hold", text=text)


def predict(spec: Spec, specimens: Specimens) -> dict[str, Prediction]:
    """Return every curve's results, or raise all the faults of the rows that tables use at once."""
    curves = {name: curve for name, curve in spec.all_curves.items() if curve.predicted}
    tables = [table for table in spec.all_tables if not table.summaries]
    uses = [(table.curve or "", _may_use(specimens, table, curves[table.curve or ""])) for table in tables]
    used = reduce(np.logical_or, (rows for _, rows in uses))
    sound = ~specimens.data.faulty()
    predictions = {}
    for name, curve in curves.items():
        needed = reduce(np.logical_or, [rows for user, rows in uses if user == name] or [used])
        predictions[name] = _predict(name, curve, specimens, needed, sound)
    for table, (name, rows) in zip(tables, uses, strict=True):
        if table.where:
            condition(specimens, table.where, rows & predictions[name].in_scope)
    specimens.data.forgive(~used, but=("specimen_id", "origin"))
    specimens.data.raise_faults()
    codes, series = _series(spec, specimens, used)
    specimens.notes += doubts(spec, specimens, used)
    # A slip in a member's dimensions can itself throw a row out of range.
    suspects = used
    if spec.member:
        unbounded = (_may_use(specimens, t.model_copy(update={"bins": None}), Curve()) for t in tables)
        suspects = reduce(np.logical_or, unbounded)
    specimens.notes += specimens.member_notes(spec.steel, suspects)
    _warn_of_slips(specimens, list(predictions.values()), spec.checks.plausible, suspects)
    return {
        name: replace(p, tests=Tests(p.tests.tested, p.tests.predicted, codes), series=series)
        for name, p in predictions.items()
    }


def _may_use(specimens: Specimens, table: TableSpec, curve: Curve) -> BoolArray:
    """Return the rows that a table uses, and those that only a faulty or blank cell keeps from it."""
    data, member = specimens.data, specimens.member
    dimensions = [f.name for f in member.fields]

    def sound(text: str) -> BoolArray:
        names = specimens.reads(text)
        return data.sound(names if set(member.outputs).isdisjoint(names) else [*names, *dimensions])

    out = (data.excused & data.sound(["exclude"])) | (
        ~specimens.kept & ~data.excused & data.sound(dimensions)
    )
    for text, parameters in ((table.where, None), (curve.only, curve.parameters)):
        if text:
            out |= (specimens.evaluate(text, parameters) == 0) & sound(text)
    for edges in (table.bins, curve.range):
        if edges and curve.by:
            x = specimens.evaluate(curve.by, curve.parameters)
            beyond = np.flatnonzero((x <= edges[0]) | (x >= edges[-1]))
            beyond = beyond[np.isfinite(x[beyond]) & (bin_index(x[beyond], edges) < 0)]
            out[beyond] |= sound(curve.by)[beyond]
    return ~out


def _series(spec: Spec, specimens: Specimens, used: BoolArray) -> tuple[IntArray | None, list[str]]:
    """Return each row's series and their names, or none if a row in use has no series."""
    if not spec.series and "series" not in specimens.values:
        return None, []
    text = spec.series or "series"
    codes, series = specimens.classify(text)
    unnamed = [code for code, name in enumerate(series) if name in (BLANK, *DITTO)]
    blank = np.flatnonzero(used & np.isin(codes, unnamed)) if unnamed else np.array([], dtype=int)
    if not blank.size:
        return codes, series
    if spec.series or blank.size < used.sum():
        place = specimens.data.place(blank[0])
        column = next((name for name in specimens.reads(text) if name in specimens.data.found), text)
        en = (
            f"{place}: {text} is blank in {blank.size:,} row(s) from here on, so no interval by series is given. "
            f"Name every row's series or, if a blank repeats the cell above, give {setting('fill_down', column)}."
        )
        ja = (
            f"{place}: ここから {blank.size:,} 行で {text} が空欄のため、シリーズを考慮した区間は示しません。"
            f'空欄が上のセルと同じ意味なら、[data] の fill_down = "{column}" か --fill-down を指定してください。'
        )
        specimens.notes.append(Note("warning", Text(en, ja)))
    return None, []


def _predict(
    name: str, curve: Curve, specimens: Specimens, needed: BoolArray, sound: BoolArray
) -> Prediction:
    """Return a curve's results. A `needed` row that has none is a fault; any other is only not covered."""
    assert curve.tested and curve.predicted
    left_out, scope, x = dict(specimens.left_out), specimens.kept, None
    if curve.only:
        condition(specimens, curve.only, scope & needed, curve.parameters)
        holds = specimens.evaluate(curve.only, curve.parameters)
        left_out[_unmet(curve.only)] = scope & (holds == 0)
        scope, sound = scope & (holds != 0), sound & ~np.isnan(holds)
    if curve.by:
        x = specimens.evaluate(curve.by, curve.parameters)
        sound = sound & np.isfinite(x)
        _require(specimens, curve.by, x, scope & needed & ~np.isfinite(x))
        if curve.range:
            beyond = scope & np.isfinite(x) & (bin_index(x, curve.range) < 0)
            left_out[outside(curve.by, curve.range)], scope = beyond, scope & ~beyond
    strengths = []
    for text in (curve.tested, curve.predicted):
        values = specimens.evaluate(text, curve.parameters)
        sensible = (values > 1e-60) & (values < 1e60)  # Beyond these, squares of their ratio would overflow.
        _require(specimens, text, values, scope & needed & ~sensible)
        strengths.append(values if sensible.all() else np.where(sensible, values, np.nan))
        sound = sound & sensible
    return Prediction(
        name, curve, Tests(strengths[0], strengths[1], None), x, left_out, scope & sound, [], scope
    )


def _require(specimens: Specimens, text: str, values: FloatArray, bad: BoolArray) -> None:
    """Record a fault for each bad row that has none yet: at a blank cell that the formula reads, or else at the formula."""
    if not bad.any():
        return
    data, formula = specimens.data, specimens.formulas[text]
    bad = bad & ~data.faulty()
    blanks = {name: bad & data.frame[name].isna().to_numpy() for name in formula.names if name in data.frame}
    for name, rows in blanks.items():
        data.add_faults(np.flatnonzero(rows), name, "is not allowed: a number is required.")
        bad = bad & ~rows
    for row in np.flatnonzero(bad):
        value = values[row]
        cause = (
            "has no value"
            if np.isnan(value)
            else f"gives {value:g}, but a strength must be positive and of a sensible size"
            if np.isfinite(value)
            else "is infinite"
        )
        data.add_faults(
            [row],
            formula.name or "",
            f"{cause}." if formula.name in data.found else f'the formula "{text[:120]}" {cause}.',
        )


def _warn_of_slips(
    specimens: Specimens, predictions: list[Prediction], limits: tuple[float, ...], suspects: BoolArray
) -> None:
    """Warn of those `suspects` whose ratio is far from 1 under a curve that covers them, or under every curve."""
    ratios = [p.tests.ratio for p in predictions]
    odd = [(ratio < limits[0]) | (ratio > limits[1]) for ratio in ratios]
    counted = reduce(np.logical_or, (p.covered & far for p, far in zip(predictions, odd, strict=True)))
    hopeless = reduce(np.logical_and, (far | np.isnan(ratio) for ratio, far in zip(ratios, odd, strict=True)))
    rows = np.flatnonzero(suspects & (counted | (hopeless & reduce(np.logical_or, odd))))
    for row in rows[:_LISTED] if len(rows) <= _LISTED else rows[:1]:
        ratio = next(ratio[row] for ratio, far in zip(ratios, odd, strict=True) if far[row])
        place = specimens.data.place(row) + (
            f" ({specimens.data.cell(row, 'specimen_id')})" if "specimen_id" in specimens.values else ""
        )
        en = f"{place}: tested/predicted is {ratio:.3g}, far from 1. Check for a unit slip; the row is not removed for this."
        ja = f"{place}: 実験値/予測値が {ratio:.3g} で 1 から大きく離れています。単位の誤りがないか確認してください（これを理由に除外はしません）。"
        if len(rows) > _LISTED:
            lines = ", ".join(map(str, specimens.data.grid.lines[rows[1:20]])) + (
                " etc" if len(rows) > 20 else ""
            )
            en += f" The same holds for {len(rows) - 1:,} more of the {len(specimens):,} rows: {specimens.data.grid.line_word}s {lines}."
            ja += f"全 {len(specimens):,} 行のうち、ほかに {len(rows) - 1:,} 行あります: {lines}。"
        specimens.notes.append(Note("warning", Text(en, ja)))
