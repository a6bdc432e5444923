"""What is doubtful in a study's formulas: text that no row has, a hidden column, and units that nothing converts."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from phical.arrays import FloatArray, IntArray
from phical.ingest.conversions import unconverted
from phical.pipeline.predict import Predictions
from phical.pipeline.read.columns import COMMON
from phical.pipeline.read.specimens import Specimens

_SAMPLE = 50
_NUMBER = re.compile(
    r"""`[^`]*`|'[^']*'|"[^"]*"|[^\W\d]\w*|((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)(?:\s*(?:\^|\*\*)\s*(-?[0-9]{1,2})\b)?"""
)


class Unmatched(NamedTuple):
    """Text that a column is compared with, and that is not among the values `seen`. It is most often mistyped."""

    column: str
    text: str
    seen: list[str]


class Shadow(NamedTuple):
    """A curve's parameter with the name of a column."""

    curve: str
    parameter: str


class MixedUnits(NamedTuple):
    """The unit of each column that a formula combines with no conversion."""

    units: Mapping[str, str]


FormulaDoubt: TypeAlias = Unmatched | Shadow | MixedUnits


def formula_doubts(
    specimens: Specimens, predictions: Predictions, conditions: Sequence[str]
) -> Iterator[FormulaDoubt]:
    """Yield the doubts about the curves' formulas and the tables' `conditions`."""
    yield from _unmatched(specimens)
    rows = np.flatnonzero(predictions.used)
    sample, columns = rows[:: len(rows) // _SAMPLE + 1], {*specimens.values, *specimens.data.grid.header}
    for condition in conditions:
        yield from _mixed_units(specimens, [condition], {}, sample)
    for name, prediction in predictions.curves.items():
        curve = prediction.curve
        yield from (Shadow(name, parameter) for parameter in curve.parameters if parameter in columns)
        for texts in ((curve.tested, curve.predicted), (curve.by,), (curve.only,)):
            yield from _mixed_units(specimens, [text for text in texts if text], curve.parameters, sample)


def _unmatched(specimens: Specimens) -> Iterator[Unmatched]:
    allowed = {f.name: list(f.categories) for f in (*COMMON, *specimens.member.fields)}
    for name, text in dict.fromkeys(pair for each in specimens.formulas.values() for pair in each.compared):
        seen = [str(value).lower() for value in pd.unique(specimens.values[name])] + allowed.get(name, [])
        if text and text.lower() not in seen:
            yield Unmatched(name, text, seen[:1000])


def _mixed_units(
    specimens: Specimens, texts: Sequence[str], parameters: Mapping[str, float], rows: IntArray
) -> Iterator[MixedUnits]:
    """Judge one formula, or the ratio of two, on some rows."""
    if not texts:
        return
    names = [name for text in texts for name in specimens.reads(text) if name not in parameters]
    derived = {name: text for name, text in specimens.derived.items() if name in names}
    stated = {name: specimens.data.unit(name) for name in names if name not in (*derived, *specimens.scaled)}
    constants = [abs(value) for value in parameters.values()]
    for number, power in _NUMBER.findall(" , ".join([*texts, *derived.values()])):
        constants += [np.float64(number) ** int(power or 1), float(number)] if number else []
    sample = {name: np.asarray(specimens.values[name].take(rows)) for name in names if name not in derived}
    value = partial(_restated, specimens, texts, derived, sample, parameters)
    with np.errstate(all="ignore"):
        mixed = unconverted(value, stated, constants, is_ratio=len(texts) == 2)
    if mixed:
        yield MixedUnits({name: stated[name] for name in mixed})


def _restated(
    specimens: Specimens,
    texts: Sequence[str],
    derived: Mapping[str, str],
    sample: Mapping[str, FloatArray],
    parameters: Mapping[str, float],
    factors: Mapping[str, float],
) -> FloatArray:
    """Return a formula, or the ratio of two, with some columns multiplied by factors."""
    values = {name: x * factors[name] if name in factors else x for name, x in sample.items()}
    for name, text in derived.items():
        values[name] = specimens.formulas[text].evaluate({**parameters, **values})
    first, *second = (specimens.formulas[text].evaluate({**values, **parameters}) for text in texts)
    return np.atleast_1d(first / second[0] if second else first)
