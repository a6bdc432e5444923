"""Stage 2: each curve applied to the specimens, giving tested and predicted strength, slenderness and the rows covered."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.calibration.groups import Group, Tests, bin_index
from phical.errors import msg
from phical.ingest.filling import DITTO
from phical.pipeline.members.member import Reason
from phical.pipeline.read.specimens import BLANK, Specimens
from phical.pipeline.spec import Curve, TableSpec


@dataclass(frozen=True)
class Prediction:
    """One curve's results, and by reason the rows that it leaves out.

    `in_scope` adds to `covered` the rows that have no result, and need none since no table uses them.
    """

    name: str
    curve: Curve
    specimens: Specimens
    tests: Tests
    x: FloatArray | None
    left_out: Mapping[Reason, BoolArray]
    covered: BoolArray
    in_scope: BoolArray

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
    """Each curve's results by its name, and the rows that some table uses.

    `suspects` adds a member's rows that are only out of range, since a slip in its dimensions can put them there.
    """

    curves: Mapping[str, Prediction] = field(default_factory=dict)
    series: Series | None = None
    used: BoolArray = field(default_factory=lambda: np.zeros(0, dtype=bool))
    suspects: BoolArray = field(default_factory=lambda: np.zeros(0, dtype=bool))


def predict(
    specimens: Specimens | None, curves: Mapping[str, Curve], tables: Sequence[TableSpec], series: str | None
) -> Predictions:
    """Return every curve's results, or raise all the faults of the rows that tables use at once."""
    if specimens is None:
        return Predictions()
    uses = [
        (t, _may_use(specimens, t.where, t.bins, curves[t.curve or ""])) for t in tables if not t.summaries
    ]
    used = suspects = reduce(np.logical_or, (rows for _, rows in uses))
    sound, found = ~specimens.data.faulty(), {}
    for name, curve in curves.items():
        if curve.predicted:
            needed = reduce(np.logical_or, [rows for table, rows in uses if table.curve == name] or [used])
            found[name] = _predict(name, curve, specimens, needed, sound)
    for table, rows in uses:
        if table.where:
            _condition(specimens, table.where, rows & found[table.curve or ""].in_scope)
    specimens.data.forgive(~used, but=("specimen_id", "origin"))
    specimens.data.raise_faults()
    if specimens.member.name:
        suspects = reduce(
            np.logical_or, (_may_use(specimens, table.where, None, Curve()) for table, _ in uses)
        )
    known = _series(specimens, series, used)
    if known and not known.blank.size:
        codes = specimens.classify(known.formula).codes
        found = {name: replace(p, tests=replace(p.tests, series=codes)) for name, p in found.items()}
    return Predictions(found, known, used, suspects)


def outside(by: str | None, edges: tuple[float, ...]) -> Reason:
    """Return the reason for leaving out a specimen whose slenderness is beyond some edges."""
    return Reason("outside", by or "", (edges[0], edges[-1]))


def _predict(
    name: str, curve: Curve, specimens: Specimens, needed: BoolArray, sound: BoolArray
) -> Prediction:
    """Return a curve's results. A `needed` row that has none is a fault; any other is only not covered."""
    assert curve.tested and curve.predicted
    left_out, scope, x = specimens.left_out, specimens.kept, None
    if curve.only:
        holds = _condition(specimens, curve.only, scope & needed, curve.parameters)
        left_out[Reason("unmet", curve.only)] = scope & (holds == 0)
        scope, sound = scope & (holds != 0), sound & ~np.isnan(holds)
    if curve.by:
        x = specimens.evaluate(curve.by, curve.parameters)
        sound = sound & np.isfinite(x)
        _refuse(specimens, curve.by, x, scope & needed & ~np.isfinite(x))
        if curve.range:
            beyond = scope & np.isfinite(x) & (bin_index(x, curve.range) < 0)
            left_out[outside(curve.by, curve.range)], scope = beyond, scope & ~beyond
    strengths = []
    for text in (curve.tested, curve.predicted):
        values = specimens.evaluate(text, curve.parameters)
        sensible = (values > 1e-60) & (values < 1e60)  # Beyond these, squares of their ratio would overflow.
        _refuse(specimens, text, values, scope & needed & ~sensible)
        strengths.append(values if sensible.all() else np.where(sensible, values, np.nan))
        sound = sound & sensible
    return Prediction(
        name, curve, specimens, Tests(strengths[0], strengths[1]), x, left_out, scope & sound, scope
    )


def _may_use(
    specimens: Specimens, where: str | None, bins: tuple[float, ...] | None, curve: Curve
) -> BoolArray:
    """Return the rows that a table uses, and those that only a faulty or blank cell keeps from it."""
    data, member = specimens.data, specimens.member
    dimensions = [f.name for f in member.fields]

    def sound(text: str) -> BoolArray:
        names = specimens.reads(text)
        return data.sound(names if set(member.outputs).isdisjoint(names) else [*names, *dimensions])

    out = (data.excused & data.sound(["exclude"])) | (
        ~specimens.kept & ~data.excused & data.sound(dimensions)
    )
    for text, parameters in ((where, None), (curve.only, curve.parameters)):
        if text:
            out |= (specimens.evaluate(text, parameters) == 0) & sound(text)
    for edges in (bins, curve.range):
        if edges and curve.by:
            x = specimens.evaluate(curve.by, curve.parameters)
            beyond = np.flatnonzero((x <= edges[0]) | (x >= edges[-1]))
            beyond = beyond[np.isfinite(x[beyond]) & (bin_index(x[beyond], edges) < 0)]
            out[beyond] |= sound(curve.by)[beyond]
    return ~out


def _series(specimens: Specimens, formula: str | None, used: BoolArray) -> Series | None:
    """Return the series, unless the study names none and the file's own column is absent or empty."""
    if not formula and "series" not in specimens.values:
        return None
    codes, names, _ = specimens.classify(formula or "series")
    unnamed = [code for code, name in enumerate(names) if name in (BLANK, *DITTO)]
    blank = np.flatnonzero(used & np.isin(codes, unnamed)) if unnamed else np.zeros(0, dtype=int)
    return Series(formula or "series", names, blank) if formula or blank.size < used.sum() else None


def _condition(
    specimens: Specimens, text: str, rows: BoolArray, parameters: Mapping[str, float] | None = None
) -> FloatArray:
    """Return 1 where a condition holds and 0 where it fails. It must do one or the other in `rows`."""
    holds = specimens.evaluate(text, parameters)
    _refuse(specimens, text, holds, rows & np.isnan(holds))
    return holds


def _refuse(specimens: Specimens, text: str, values: FloatArray, bad: BoolArray) -> None:
    """Record a fault for each bad row that has none yet: at a blank cell that the formula reads, or else at the formula."""
    if not bad.any():
        return
    data, formula = specimens.data, specimens.formulas[text]
    bad = bad & ~data.faulty()
    blanks = {name: bad & data.frame[name].isna().to_numpy() for name in formula.names if name in data.frame}
    for name, rows in blanks.items():
        data.add_faults(np.flatnonzero(rows), name, msg("is not allowed: a number is required."))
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
