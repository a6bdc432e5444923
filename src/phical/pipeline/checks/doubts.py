"""What is doubtful in the rows that tables use, and where a default filled in."""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.calibration.groups import Summary
from phical.calibration.sgst import Sgst
from phical.ingest import Dataset, mixtures
from phical.pipeline.checks.formulas import FormulaDoubt, formula_doubts
from phical.pipeline.checks.repeats import repeated_tests
from phical.pipeline.group import Grouping
from phical.pipeline.members.member import Oddity
from phical.pipeline.predict import Predictions
from phical.pipeline.read import Evidence
from phical.pipeline.read.columns import COMMON
from phical.pipeline.read.specimens import BLANK, Specimens
from phical.pipeline.read.summaries import Summaries

RowKind: TypeAlias = Literal[
    "hidden", "simulated", "defaulted", "blank_group", "blank_series", "far_summary", Oddity
]


class Rows(NamedTuple):
    """Some rows of a file, out of `used`, with something in common; for most kinds, in one `column`."""

    kind: RowKind
    data: Dataset
    rows: IntArray
    used: int
    column: str = ""


class Marked(NamedTuple):
    """A column that mixes units, counts each row's tests, or takes its default where it is blank."""

    kind: Literal["units", "counts", "default"]
    found: mixtures.Mixture
    used: int


class Pooled(NamedTuple):
    """Simulations among the `used` rows, with φ of all the rows of a curve, and of its tests alone."""

    found: mixtures.Simulated
    used: int
    phi: float
    phi_of_tests: float


class Repeats(NamedTuple):
    """The `rows`, out of `used`, that seem to list an earlier test again."""

    data: Dataset
    rows: IntArray
    used: int


class Respelt(NamedTuple):
    """A category's name that is taken for another."""

    formula: str
    spelling: str
    name: str


class NotTotal(NamedTuple):
    """A summary that is named like a total, but whose N is not that of the `others`."""

    data: Dataset
    row: int
    column: str
    others: float


class FarRatios(NamedTuple):
    """Specimens whose ratios are so far from 1 as to suggest a slip of unit."""

    data: Dataset
    rows: IntArray
    ratios: FloatArray
    used: int


Doubt: TypeAlias = Rows | Marked | Pooled | Repeats | Respelt | NotTotal | FarRatios | FormulaDoubt


def doubts(
    evidence: Evidence,
    predictions: Predictions,
    groupings: Sequence[Grouping],
    plausible: tuple[float, ...],
    sgst: Sgst,
) -> list[Doubt]:
    """Return every doubt. A ratio outside `plausible` is one."""
    found: list[Doubt] = []
    if specimens := evidence.specimens:
        conditions = [g.spec.where for g in groupings if g.spec.where]
        found += _of_categories(specimens, predictions, groupings)
        found += _of_file(specimens.data, predictions.used)
        found += _of_units(specimens, predictions)
        found += _of_count(specimens, predictions, sgst)
        found += formula_doubts(specimens, predictions, conditions)
        found += _of_member(specimens, predictions.used)
        found += _far_ratios(specimens, predictions, plausible)
    for summaries in evidence.summaries.values():
        found += _of_summaries(summaries, plausible)
    return found


def _rows(kind: RowKind, data: Dataset, marked: BoolArray, used: BoolArray, column: str = "") -> list[Rows]:
    rows = np.flatnonzero(marked & used)
    return [Rows(kind, data, rows, int(used.sum()), column)] if rows.size else []


def _of_file(data: Dataset, used: BoolArray) -> Iterator[Doubt]:
    if (hidden := mixtures.hidden_rows(data, used)).size:
        yield Rows("hidden", data, hidden, int(used.sum()))
    yield from (Marked("default", found, int(used.sum())) for found in mixtures.defaults(data, used, COMMON))
    if "origin" in data.frame:
        yield from _rows("simulated", data, data.frame["origin"].eq("simulation").to_numpy(), used)


def _of_units(specimens: Specimens, predictions: Predictions) -> Iterator[Marked]:
    strengths = [
        text or "" for p in predictions.curves.values() for text in (p.curve.tested, p.curve.predicted)
    ]
    read, used = [name for text in strengths for name in specimens.reads(text)], predictions.used
    for each in mixtures.unit_columns(specimens.data, used, read):
        yield Marked("units", each, int(used.sum()))


def _of_count(specimens: Specimens, predictions: Predictions, sgst: Sgst) -> Iterator[Doubt]:
    """Yield what makes N other than the number of tests, judged under the curve that covers most rows."""
    data, used = specimens.data, predictions.used
    p = max(predictions.curves.values(), key=lambda p: int(p.covered.sum()))
    yield from (Marked("counts", each, int(used.sum())) for each in mixtures.count_columns(data, used))
    told = np.zeros(len(used), dtype=bool)
    if "origin" in data.frame:
        told = data.frame["origin"].eq("simulation").to_numpy(copy=True)
    for each in mixtures.simulations(data, used, []):
        if (each.rows & ~told).any():
            with np.errstate(all="ignore"):
                phis = sgst.factors(Summary.of([p.group, p.group_of(p.covered & ~each.rows)]))["phi"]
            yield Pooled(each, int(used.sum()), *phis)
            told |= each.rows
    rows = np.flatnonzero(p.covered if p.run_outs is None else p.covered & ~p.run_outs)
    if (again := repeated_tests(p.tests.tested, p.tests.predicted, rows)).size:
        yield Repeats(data, again, int(p.covered.sum()))


def _of_categories(
    specimens: Specimens, predictions: Predictions, groupings: Sequence[Grouping]
) -> Iterator[Doubt]:
    data, series = specimens.data, predictions.series
    grouped = [(text, g) for g in groupings if g.prediction for text in g.spec.group]
    for text in dict.fromkeys([*([series.formula] if series else []), *(text for text, _ in grouped)]):
        yield from (Respelt(text, *names) for names in specimens.respelt(text, predictions.used).items())
    if series and series.blank.size:
        yield Rows("blank_series", data, series.blank, int(predictions.used.sum()), series.formula)
    for text, grouping in grouped:
        codes, names, _ = specimens.classify(text)
        if BLANK in names:
            yield from _rows("blank_group", data, codes == names.index(BLANK), grouping.used, text)


def _of_member(specimens: Specimens, used: BoolArray) -> Iterator[Doubt]:
    for oddity, marked in specimens.of_member.odd.items():
        yield from _rows(oddity, specimens.data, marked, used)
    for column, marked in specimens.of_member.defaulted.items():
        yield from _rows("defaulted", specimens.data, marked, used, column)


def _far_ratios(
    specimens: Specimens, predictions: Predictions, limits: tuple[float, ...]
) -> Iterator[FarRatios]:
    """Yield the rows whose ratio is far from 1 under a curve that covers them."""
    curves = [
        (p, p.covered & ((p.tests.ratio < limits[0]) | (p.tests.ratio > limits[1])))
        for p in predictions.curves.values()
    ]
    if (rows := np.flatnonzero(reduce(np.logical_or, (far for _, far in curves)))).size:
        ratios = np.select([far[rows] for _, far in curves], [p.tests.ratio[rows] for p, _ in curves])
        yield FarRatios(specimens.data, rows, ratios, int(predictions.used.sum()))


def _of_summaries(summaries: Summaries, limits: tuple[float, ...]) -> Iterator[Doubt]:
    data, p_m = summaries.data, summaries.data.frame["p_m"].to_numpy()
    every = np.ones(len(p_m), dtype=bool)
    yield from _of_file(data, every)
    yield from (NotTotal(data, *cell, others) for cell, others in summaries.not_totals.items())
    yield from _rows("far_summary", data, (p_m < limits[0]) | (p_m > limits[1]), every, "p_m")
