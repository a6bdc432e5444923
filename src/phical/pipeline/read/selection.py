"""Which rows a table uses, and why it does without each of the others.

A condition leaves a row out only if the cells that it reads are sound. Otherwise the row stays, so that its fault is raised.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from phical.arrays import BoolArray
from phical.calibration.groups import bin_index
from phical.pipeline.members.member import Reason
from phical.pipeline.read.needs import lacks, spare, trusted
from phical.pipeline.read.specimens import EXCLUDED, INCOMPLETE, Specimens
from phical.pipeline.spec import Curve, TableSpec


class Selection(NamedTuple):
    """The `rows` that are used, the others by reason, and for each column the rows that are skipped for a gap in it."""

    rows: BoolArray
    left_out: Mapping[Reason, BoolArray]
    gaps: Mapping[str, BoolArray]


class Condition(NamedTuple):
    """A formula that must be true or false in every row that is used."""

    formula: str
    parameters: Mapping[str, float] = {}


def conditions(specimens: Specimens, curve: Curve, table: TableSpec | None) -> list[Condition]:
    """Return the conditions that choose a table's rows, the widest first."""
    given = (
        Condition(specimens.wanted.where or ""),
        Condition(curve.only or "", curve.parameters),
        Condition(table.where or "" if table else ""),
    )
    return [condition for condition in given if condition.formula]


def select(
    specimens: Specimens, curve: Curve, table: TableSpec | None = None, among: BoolArray | None = None
) -> Selection:
    """Return the rows of a table or, for a curve that has none, those that it covers `among` the tables' rows."""
    rows = np.ones(len(specimens), dtype=bool) if among is None else among.copy()
    left_out, gaps = dict[Reason, BoolArray](), dict[str, BoolArray]()
    for reason, marked in _unwanted(specimens, curve, table):
        if (out := rows & marked).any():
            left_out[reason] = out | left_out.get(reason, False)
            rows &= ~out
    if specimens.gaps is not None:
        for name, marked in _gaps(specimens, curve, table):
            if (out := rows & marked).any():
                gaps[name] = out | gaps.get(name, False)
        if gaps:
            left_out[INCOMPLETE] = np.any(list(gaps.values()), axis=0)
            rows &= ~left_out[INCOMPLETE]
    return Selection(rows, left_out, gaps)


def _unwanted(
    specimens: Specimens, curve: Curve, table: TableSpec | None
) -> Iterator[tuple[Reason, BoolArray]]:
    data, member = specimens.data, specimens.member
    yield EXCLUDED, data.excused & data.sound(["exclude"])
    for reason, rows in specimens.of_member.left_out.items():
        yield reason, rows & specimens.sound(member.section)
    for text, parameters in conditions(specimens, curve, table):
        fails = specimens.evaluate(text, parameters) == 0
        yield Reason("unmet", text), fails & trusted(specimens, text, parameters)
    ranges = [edges for edges in (curve.range, table and table.bins) if edges]
    if curve.by and ranges:
        x = specimens.evaluate(curve.by, curve.parameters)
        sound = specimens.sound(specimens.cells(curve.by, curve.parameters))
        for ends in ((edges[0], edges[-1]) for edges in ranges):
            yield Reason("outside", curve.by, ends), (bin_index(x, ends) < 0) & np.isfinite(x) & sound


def _gaps(specimens: Specimens, curve: Curve, table: TableSpec | None) -> Iterator[tuple[str, BoolArray]]:
    """Yield the cells that cannot be read, and the blanks that leave one of the formulas without a value."""
    refused, wanted = specimens.gaps or {}, specimens.wanted
    numbers = [
        *(Condition(text, curve.parameters) for text in (curve.tested, curve.predicted, curve.by) if text),
        *conditions(specimens, curve, table),
        *([Condition(wanted.run_out)] if wanted.run_out else []),
    ]
    categories = [Condition(text) for text in (wanted.series, *(table.group if table else ())) if text]
    always = [*specimens.data.ids, *(f.name for f in specimens.member.fields)]
    yield from ((name, refused[name]) for name in dict.fromkeys(always) if name in refused)
    for text, _ in categories:
        yield from ((name, refused[name]) for name in specimens.cells(text) if name in refused)
    for text, parameters in numbers:
        for name in (name for name in specimens.cells(text, parameters) if name in refused):
            yield name, refused[name] & ~spare(specimens, text, parameters, name)
        if (unknown := np.isnan(specimens.evaluate(text, parameters))).any():
            for name, rows, cause in lacks(specimens, text, parameters, unknown):
                if not cause:
                    yield name, rows & ~specimens.data.faulty(name)
