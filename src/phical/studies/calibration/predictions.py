"""Each curve applied to the specimens: tested and predicted strength, slenderness, and which rows it covers."""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.calibration.groups import Group, Tests, bin_index
from phical.ingest import units
from phical.result import Note, Text
from phical.studies.calibration.spec import Curve, Spec
from phical.studies.calibration.specimens import BLANK, Specimens

_LISTED = 5


@dataclass(frozen=True)
class Prediction:
    """One curve's results. `left_out` gives the rows that it does not cover, by reason; `series` names its tests' series."""

    name: str
    curve: Curve
    tests: Tests
    x: FloatArray | None
    left_out: dict[Text, BoolArray]
    covered: BoolArray
    series: list[str]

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
    return Text(f"{by} is out of range ({span[0]} to {span[1]})", f"{by} が範囲外（{span[0]}～{span[1]}）")


def condition(
    specimens: Specimens, text: str, rows: BoolArray, parameters: dict[str, float] | None = None
) -> dict[Text, BoolArray]:
    """Return those of `rows` that fail a condition, under its reason."""
    holds = specimens.evaluate(text, parameters)
    _require(specimens, text, holds, rows & np.isnan(holds))
    return {Text(f"{text} does not hold", f"条件 {text} を満たさない"): rows & (holds == 0)}


def predict(spec: Spec, specimens: Specimens) -> dict[str, Prediction]:
    """Return every curve's results, or raise all the faults of the file and of the formulas at once."""
    codes, series = None, list[str]()
    if spec.series or "series" in specimens.values:
        codes, series = specimens.classify(spec.series or "series")
        if series == [BLANK]:
            codes, series = None, []
        elif BLANK in series:
            specimens.notes.append(
                Note(
                    "assumption",
                    Text(
                        "Specimens with no series count as one series.",
                        "シリーズが空欄の供試体は一つのシリーズとみなす。",
                    ),
                )
            )
    predictions = {
        name: _predict(name, curve, specimens, codes, series)
        for name, curve in spec.all_curves.items()
        if curve.predicted
    }
    conditions = {
        table.where: predictions[table.curve or ""].covered for table in spec.all_tables if table.where
    }
    for text, rows in conditions.items():
        condition(specimens, text, rows)
    specimens.data.raise_faults()
    for prediction in predictions.values():
        names = [
            specimens.formulas[text or ""].name or ""
            for text in (prediction.curve.tested, prediction.curve.predicted)
        ]
        first, second = map(specimens.data.unit, names)
        if units.differ(first, second) and spec.data.scale.keys().isdisjoint(names):
            en = f"{names[0]} is in {first} but {names[1]} is in {second}, and nothing converts them: a unit slip?"
            specimens.notes.append(
                Note(
                    "warning",
                    Text(en, f"{names[0]} の単位は {first}、{names[1]} は {second} で、換算されていません。"),
                )
            )
    _warn_of_slips(specimens, list(predictions.values()), spec.checks.plausible)
    return predictions


def _predict(
    name: str, curve: Curve, specimens: Specimens, codes: IntArray | None, series: list[str]
) -> Prediction:
    assert curve.tested and curve.predicted
    left_out, covered, x = dict(specimens.left_out), specimens.kept, None
    if curve.only:
        left_out |= (failing := condition(specimens, curve.only, covered, curve.parameters))
        covered = covered & ~next(iter(failing.values()))
    if curve.by:
        x = specimens.evaluate(curve.by, curve.parameters)
        _require(specimens, curve.by, x, covered & ~np.isfinite(x))
        if curve.range:
            left_out[outside(curve.by, curve.range)] = beyond = covered & (bin_index(x, curve.range) < 0)
            covered = covered & ~beyond
    strengths = []
    for text in (curve.tested, curve.predicted):
        values = specimens.evaluate(text, curve.parameters)
        sound = (values > 1e-60) & (values < 1e60)  # Beyond these, squares of their ratio would overflow.
        _require(specimens, text, values, covered & ~sound)
        strengths.append(values if sound.all() else np.where(sound, values, np.nan))
    return Prediction(name, curve, Tests(strengths[0], strengths[1], codes), x, left_out, covered, series)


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


def _warn_of_slips(specimens: Specimens, predictions: list[Prediction], limits: tuple[float, ...]) -> None:
    """Warn of ratios far from 1, also in rows that a slip may have thrown out of a curve's range."""
    ratios = [p.tests.ratio for p in predictions]
    odd = [(ratio < limits[0]) | (ratio > limits[1]) for ratio in ratios]
    counted = reduce(np.logical_or, (p.covered & far for p, far in zip(predictions, odd, strict=True)))
    hopeless = reduce(np.logical_and, (far | np.isnan(ratio) for ratio, far in zip(ratios, odd, strict=True)))
    rows = np.flatnonzero(counted | (hopeless & reduce(np.logical_or, odd) & specimens.kept))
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
