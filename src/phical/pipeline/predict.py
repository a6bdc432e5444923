"""Stage 2: each table's rows chosen, and each curve applied to them, giving tested and predicted strength and slenderness."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.calibration.groups import Group, Tests
from phical.errors import Fault, InputError, Remedy, msg
from phical.ingest import notation, units
from phical.ingest.filling import DITTO
from phical.pipeline.read.needs import lacks
from phical.pipeline.read.selection import Selection, conditions, select
from phical.pipeline.read.specimens import BLANK, Specimens
from phical.pipeline.read.ways_on import raise_faults
from phical.pipeline.spec import Curve, Ratio, TableSpec

_LIKE_A_RATIO = 3.0
_FAR_HIGHER = 10.0
_PREDICT = Remedy(
    msg("Name the predicted strength, or give it as 1 if these values really are ratios."), ("predicted",)
)


@dataclass(frozen=True)
class Prediction:
    """One curve's results. It has `covered` the rows that its tables use or, without any, those it can of the others'.

    `run_outs` marks the tests that did not fail, if any did not, whose tested strengths are lower bounds.
    """

    name: str
    curve: Curve
    specimens: Specimens
    tests: Tests
    x: FloatArray | None
    covered: BoolArray
    run_outs: BoolArray | None = None

    @cached_property
    def group(self) -> Group:
        """All the specimens that the curve covers."""
        return self.group_of(self.covered)

    def group_of(self, rows: BoolArray) -> Group:
        """Return the group of the marked rows; if that is all of them, with no copy."""
        return Group.of(self.tests, slice(None) if rows.all() else np.flatnonzero(rows))


class Series(NamedTuple):
    """The formula that names the series, and their names. If it is `blank` in rows that are used, tests have no series."""

    formula: str
    names: list[str]
    blank: IntArray


@dataclass(frozen=True)
class Predictions:
    """Each curve's results and each table's selection by name, and the rows that some table uses.

    `gaps` gives, for each column, the rows that some table or curve skips for want of a value in it.
    """

    curves: Mapping[str, Prediction] = field(default_factory=dict)
    series: Series | None = None
    used: BoolArray = field(default_factory=lambda: np.zeros(0, dtype=bool))
    selections: Mapping[str, Selection] = field(default_factory=dict)
    gaps: Mapping[str, BoolArray] = field(default_factory=dict)


def predict(
    specimens: Specimens | None, curves: Mapping[str, Curve], tables: Sequence[TableSpec], series: str | None
) -> Predictions:
    """Return every curve's results, or raise all the faults of the rows that tables use at once."""
    if specimens is None:
        return Predictions()
    tables = [table for table in tables if not table.summaries]
    tested = [curve.tested for curve in curves.values() if curve.predicted and curve.tested]
    specimens.data.refuse_bounds(but=[name for text in tested for name in specimens.reads(text)])
    selections = {table.name: select(specimens, curves[table.curve or ""], table) for table in tables}
    used = reduce(np.logical_or, (each.rows for each in selections.values()))
    found, gaps = {}, dict[str, BoolArray]()
    for name, curve in curves.items():
        if curve.predicted:
            own: list[tuple[TableSpec | None, Selection]] = [
                (table, selections[table.name]) for table in tables if table.curve == name
            ]
            chosen = own or [(None, select(specimens, curve, among=used))]
            for table, selection in chosen:
                gaps |= {column: rows | gaps.get(column, False) for column, rows in selection.gaps.items()}
                for text, parameters in conditions(specimens, curve, table):
                    _condition(specimens, text, selection.rows, parameters)
            covered = reduce(np.logical_or, (selection.rows for _, selection in chosen))
            found[name] = _predict(name, curve, specimens, covered)
    specimens.settle(used)
    strengths = [text or "" for p in found.values() for text in (p.curve.tested, p.curve.predicted)]
    raise_faults(specimens, used, [name for text in strengths for name in specimens.reads(text)])
    for prediction in found.values():
        if isinstance(prediction.curve, Ratio):
            _require_ratios(prediction)
    known = _series(specimens, series, used)
    if known and not known.blank.size:
        codes = specimens.classify(known.formula).codes
        found = {name: replace(p, tests=replace(p.tests, series=codes)) for name, p in found.items()}
    return Predictions(found, known, used, selections, gaps)


def _predict(name: str, curve: Curve, specimens: Specimens, covered: BoolArray) -> Prediction:
    """Return a curve's results. A `covered` row that has none is a fault."""
    assert curve.tested and curve.predicted
    x, strengths = None, []
    if curve.by:
        x = specimens.evaluate(curve.by, curve.parameters)
        _refuse(specimens, curve.by, x, covered & ~np.isfinite(x), curve.parameters)
    for text in (curve.tested, curve.predicted):
        values = specimens.evaluate(text, curve.parameters)
        sensible = (values > 1e-60) & (values < 1e60)  # Beyond these, squares of their ratio would overflow.
        _refuse(specimens, text, values, covered & ~sensible, curve.parameters)
        strengths.append(values if sensible.all() else np.where(sensible, values, np.nan))
    tests = Tests(strengths[0], strengths[1])
    return Prediction(name, curve, specimens, tests, x, covered, _run_outs(curve, specimens, tests, covered))


def _run_outs(curve: Curve, specimens: Specimens, tests: Tests, covered: BoolArray) -> BoolArray | None:
    """Return the tests that the study's condition marks, and those whose ratio would rise with a cell such as `>120`."""
    text, marked = specimens.wanted.run_out, []
    if text:
        marked.append(_condition(specimens, text, covered, {}))
    for name, rows in specimens.data.noted("bound").items():
        raised = specimens.times(name, _FAR_HIGHER)
        with np.errstate(all="ignore"):
            tested, predicted = (
                raised.evaluate(t or "", curve.parameters) for t in (curve.tested, curve.predicted)
            )
            rise = tested / predicted / tests.ratio - 1
        marked.append(rows & covered & (rise > 1e-9))
        specimens.data.add_faults(np.flatnonzero(rows & covered & (rise < -1e-9)), name, notation.NO_BOUND)
    return np.asarray(np.any(marked, axis=0)) if np.any(marked) else None


def _require_ratios(p: Prediction) -> None:
    """Refuse a `tested` with no `predicted` that has a unit, or of which over a quarter lies far from 1."""
    text, data, values = p.curve.tested or "", p.specimens.data, p.tests.tested[p.covered]
    column = p.specimens.formulas[text].name
    unit = data.unit(column) if column and column not in p.specimens.scaled else ""
    far = (values > _LIKE_A_RATIO) | (values < 1 / _LIKE_A_RATIO)
    if units.size(unit):
        why = msg("it is in {unit}", unit=unit)
    elif 4 * far.sum() > far.size:
        why = msg("it runs from {low:.4g} to {high:.4g}", low=values.min(), high=values.max())
    else:
        return
    cause = msg(
        'with no predicted strength, "{text}" must be the ratio of tested to predicted, but {why}.',
        text=text,
        why=why,
    )
    raise InputError(Fault(cause, data.grid.source, remedy=_PREDICT))


def _series(specimens: Specimens, formula: str | None, used: BoolArray) -> Series | None:
    """Return the series, unless the study names none and the file's own column is absent or empty."""
    if not formula and "series" not in specimens.values:
        return None
    codes, names, _ = specimens.classify(formula or "series")
    unnamed = [code for code, name in enumerate(names) if name in (BLANK, *DITTO)]
    blank = np.flatnonzero(used & np.isin(codes, unnamed))
    return Series(formula or "series", names, blank) if formula or blank.size < used.sum() else None


def _condition(
    specimens: Specimens, text: str, rows: BoolArray, parameters: Mapping[str, float]
) -> BoolArray:
    """Return in which of some rows a condition holds. It must hold or fail in each."""
    holds = specimens.evaluate(text, parameters)
    _refuse(specimens, text, holds, rows & np.isnan(holds), parameters)
    return np.asarray(rows & (holds != 0))


def _refuse(
    specimens: Specimens, text: str, values: FloatArray, bad: BoolArray, parameters: Mapping[str, float]
) -> None:
    """Record a fault for each bad row that has none yet: at a blank cell that the formula reads, or else at the formula."""
    if not bad.any():
        return
    data, formula = specimens.data, specimens.formulas[text]
    bad = bad & ~data.faulty()
    for name, rows, cause in lacks(specimens, text, parameters, bad & np.isnan(values)):
        if name not in data.found:
            cause = msg('in the formula "{text}", a value {cause}', text=text[:120], cause=cause)
        elif not cause and specimens.values[name].dtype.kind != "f":
            cause = msg("is not allowed: a value is required.")
        data.add_faults(np.flatnonzero(rows), name, cause or msg("is not allowed: a number is required."))
        bad = bad & ~rows
    for row in np.flatnonzero(bad):
        cause = msg("has no value.") if np.isnan(values[row]) else msg("is infinite.")
        if np.isfinite(values[row]):
            cause = msg(
                "gives {value:g}, but a strength must be positive and of a sensible size.", value=values[row]
            )
        if formula.name not in data.found:
            cause = msg('the formula "{text}" {cause}', text=text[:120], cause=cause)
        data.add_faults([row], formula.name or "", cause)
