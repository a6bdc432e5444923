"""What is doubtful in a study's formulas: text that no row has, a hidden column, and units that nothing converts."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from phical.arrays import FloatArray, IntArray
from phical.expressions import Expression
from phical.ingest import units
from phical.ingest.conversions import unconverted
from phical.mechanics.curves import CURVES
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


class Misstated(NamedTuple):
    """A column that is converted from another unit than the one `stated` for it."""

    column: str
    stated: str
    source: str


FormulaDoubt: TypeAlias = Unmatched | Shadow | MixedUnits | Misstated


def formula_doubts(
    specimens: Specimens, predictions: Predictions, conditions: Sequence[str]
) -> Iterator[FormulaDoubt]:
    """Yield the doubts about the curves' formulas and the tables' `conditions`."""
    yield from _unmatched(specimens)
    yield from _misstated(specimens)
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


def _misstated(specimens: Specimens) -> Iterator[Misstated]:
    for call in dict.fromkeys(call for each in specimens.formulas.values() for call in each.calls("convert")):
        name, source = call.arguments[0].strip("`"), _quoted(call.arguments[1])
        as_saved = name in specimens.data.found and name not in specimens.scaled
        if as_saved and units.differ(stated := specimens.data.unit(name), source):
            yield Misstated(name, stated, source)


def _quoted(argument: str) -> str:
    """Return the text in an argument's quotes, or nothing if it is a column or a formula."""
    return argument[1:-1] if argument[0] in "'\"" else ""


def _mixed_units(
    specimens: Specimens, texts: Sequence[str], parameters: Mapping[str, float], rows: IntArray
) -> Iterator[MixedUnits]:
    """Judge one formula, or the ratio of two, on some rows. What `convert` gives counts as a column in its new unit."""
    if not texts:
        return
    names = [name for text in texts for name in specimens.reads(text) if name not in parameters]
    derived = {name: text for name, text in specimens.derived.items() if name in names}
    known = {name: np.asarray(specimens.values[name].take(rows)) for name in names}
    stated = {name: specimens.data.unit(name) for name in names if name not in (*derived, *specimens.scaled)}
    formulas, spelt = dict[str, Expression](), dict[str, str]()
    for text in (*texts, *derived.values()):
        formula = specimens.formulas[text]
        while calls := formula.calls("convert"):
            name, part = f"convert {len(spelt)}", Expression(calls[0].text, CURVES)
            known[name] = part.evaluate({**known, **parameters} if text in texts else known)
            stated[name], spelt[name] = _quoted(calls[0].arguments[2]), calls[0].text
            formula = formula.replace(calls[0], f"`{name}`")
        formulas[text] = formula
    read = {name for formula in formulas.values() for name in formula.names}
    stated = {name: unit for name, unit in stated.items() if name in read}
    constants = [abs(value) for value in parameters.values()]
    for number, power in _NUMBER.findall(" , ".join(formula.text for formula in formulas.values())):
        constants += [np.float64(number) ** int(power or 1), float(number)] if number else []
    steps = {name: formulas[text] for name, text in derived.items()}
    value = partial(_restated, [formulas[text] for text in texts], steps, known, parameters)
    with np.errstate(all="ignore"):
        mixed = unconverted(value, stated, constants, is_ratio=len(texts) == 2)
    if mixed:
        yield MixedUnits({spelt.get(name, name): stated[name] for name in mixed})


def _restated(
    formulas: Sequence[Expression],
    derived: Mapping[str, Expression],
    sample: Mapping[str, FloatArray],
    parameters: Mapping[str, float],
    factors: Mapping[str, float],
) -> FloatArray:
    """Return a formula, or the ratio of two, with some columns multiplied by factors."""
    values = {name: x * factors[name] if name in factors else x for name, x in sample.items()}
    for name, formula in derived.items():
        values[name] = formula.evaluate({**parameters, **values})
    first, *second = (formula.evaluate({**values, **parameters}) for formula in formulas)
    return np.atleast_1d(first / second[0] if second else first)
