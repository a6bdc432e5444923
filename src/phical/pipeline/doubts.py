"""Warnings about the rows in use and the formulas that read them, and the count of defaults taken."""

import re
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.ingest import mixtures
from phical.ingest.conversions import unconverted
from phical.pipeline.common import COMMON, file_notes
from phical.pipeline.spec import Curve, Spec
from phical.pipeline.specimens import Specimens
from phical.result import Note, Text

_SAMPLE = 50
_NUMBER = re.compile(
    r"""`[^`]*`|'[^']*'|"[^"]*"|[^\W\d]\w*|([0-9.]+(?:[eE][-+]?[0-9]+)?)(?:\s*(?:\^|\*\*)\s*(-?[0-9]{1,2})\b)?"""
)


def _warning(en: str, ja: str) -> Note:
    return Note("warning", Text(en, ja))


def doubts(spec: Spec, specimens: Specimens, used: BoolArray) -> Iterator[Note]:
    """Yield what the reader should know of the rows that tables use."""
    data = specimens.data
    yield from file_notes(data, used, (*COMMON, *specimens.member.fields), lambda row: specimens.names[row])
    for column, values, count in mixtures.simulations(data, used, ["origin"]):
        marks = ", ".join(values)
        yield _warning(
            f'Column {column} marks {count:,} of {used.sum():,} rows as "{marks}". If they are simulations, they scatter less '
            "than tests, which flatters φ where the two are pooled. Choose rows with where.",
            f'列 {column} では {used.sum():,} 行のうち {count:,} 行が "{marks}" です。'
            "解析結果であれば、実験と合わせると φ が過大になるおそれがあります。where で行を選んでください。",
        )
    read = [
        name
        for curve in spec.all_curves.values()
        for text in (curve.tested, curve.predicted)
        if text in specimens.formulas
        for name in specimens.reads(text)
    ]
    for column, values, _ in mixtures.unit_columns(data, used, read):
        yield _warning(
            f"Column {column} holds several units ({', '.join(values)}), and no formula converts by it: a unit slip?",
            f"列 {column} に複数の単位（{', '.join(values)}）がありますが、どの式でも換算されていません。",
        )
    for name, curve in spec.all_curves.items():
        if curve.predicted:
            yield from _shadows(name, curve, specimens)
    rows = np.flatnonzero(used)
    yield from dict.fromkeys(_mixed_units(spec, specimens, rows[:: len(rows) // _SAMPLE + 1]))


def _shadows(name: str, curve: Curve, specimens: Specimens) -> Iterator[Note]:
    for key in curve.parameters:
        if key in specimens.values or key in specimens.data.grid.header:
            yield _warning(
                f"The parameter {key} of the curve {name} hides the column {key}, which its formulas do not read. Rename one.",
                f"曲線 {name} のパラメータ {key} が同名の列を隠すため、式は列 {key} を読みません。どちらかの名前を変えてください。",
            )


def _mixed_units(spec: Spec, specimens: Specimens, rows: IntArray) -> Iterator[Note]:
    """Yield a warning for each ratio, slenderness or condition whose columns are in units that nothing converts."""
    checks: list[tuple[tuple[str, ...], dict[str, float]]] = [
        ((t.where,), {}) for t in spec.all_tables if t.where
    ] + [
        (texts, curve.parameters)
        for curve in spec.all_curves.values()
        if curve.predicted
        for texts in ((curve.tested or "", curve.predicted), (curve.by or "",), (curve.only or "",))
        if all(texts)
    ]
    for texts, parameters in checks:
        names = [name for text in texts for name in specimens.reads(text) if name not in parameters]
        derived = {name: text for name, text in spec.derived.items() if name in names}
        stated = {n: specimens.data.unit(n) for n in names if n not in derived and n not in spec.data.scale}
        constants = [abs(value) for value in parameters.values()]
        for number, power in _NUMBER.findall(" , ".join([*texts, *derived.values()])):
            constants += [np.float64(number) ** int(power or 1), float(number)] if number else []
        sample = {
            name: np.asarray(specimens.values[name].take(rows)) for name in names if name not in derived
        }
        value = partial(_restated, specimens, texts, derived, sample, parameters)
        with np.errstate(all="ignore"):
            mixed = unconverted(value, stated, constants, is_ratio=len(texts) == 2)
        if mixed:
            en = " but ".join(f"{name} is in {stated[name]}" for name in mixed)
            ja = "、".join(f"{name} の単位は {stated[name]}" for name in mixed)
            yield _warning(f"{en}, and nothing converts them: a unit slip?", f"{ja} で、換算されていません。")


def _restated(
    specimens: Specimens,
    texts: tuple[str, ...],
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
