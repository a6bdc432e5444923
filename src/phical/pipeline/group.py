"""Stage 3: the rows of a table, which are bins and their weighted mean, groups with subtotals, and all together."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import Literal

import numpy as np

from phical.arrays import BoolArray, IntArray
from phical.calibration.groups import Group, bin_index, pool, split
from phical.errors import InputError, msg
from phical.pipeline.members.member import Reason
from phical.pipeline.predict import Prediction, Predictions
from phical.pipeline.read import Evidence
from phical.pipeline.read.selection import Selection
from phical.pipeline.read.specimens import Categories
from phical.pipeline.read.summaries import Summaries
from phical.pipeline.spec import Curve, TableSpec

MAX_GROUPS = 2000


@dataclass(frozen=True, eq=False)
class Row:
    """One row of a table. `keys` are its values in the table's first group columns; a subtotal has fewer than all."""

    kind: Literal["bin", "weighted", "group", "all"]
    groups: Sequence[Group]
    keys: tuple[str, ...] = ()
    lower: float = np.nan
    upper: float = np.nan


@dataclass(frozen=True, eq=False)
class Grouping:
    """A table's rows. One made from specimens has their `prediction`, and by reason those that it leaves out."""

    spec: TableSpec
    curve: Curve
    rows: Sequence[Row]
    prediction: Prediction | None = None
    left_out: Mapping[Reason, BoolArray] = field(default_factory=dict)

    @property
    def whole(self) -> Group:
        """All the table's evidence together, which is its last row."""
        return self.rows[-1].groups[0]

    def is_finest(self, row: Row) -> bool:
        """Return whether a row is one that the table does not divide further."""
        if self.spec.group:
            return len(row.keys) == len(self.spec.group)
        return row.kind == "bin" or not self.spec.bins

    @property
    def used(self) -> BoolArray:
        """Which specimens the table uses."""
        used = np.zeros(len(self.prediction.specimens) if self.prediction else 0, dtype=bool)
        used[self.whole.rows] = True
        return used


def group(
    table: TableSpec, curves: Mapping[str, Curve], evidence: Evidence, predictions: Predictions
) -> Grouping:
    """Return a table's rows, from its own summaries or its curve's specimens."""
    if table.summaries:
        return Grouping(
            table, curves[table.curve or ""], _from_summaries(table, evidence.summaries[table.name])
        )
    return _from_specimens(table, predictions.curves[table.curve or ""], predictions.selections[table.name])


def _from_specimens(table: TableSpec, prediction: Prediction, selection: Selection) -> Grouping:
    used, tests, rows = selection.rows, prediction.tests, []
    if table.bins:
        assert prediction.x is not None
        index = bin_index(prediction.x, table.bins)
        index[~used] = -1
        rows += _binned(table, [Group.of(tests, members) for members in split(index, len(table.bins) - 1)])
    if table.group:
        levels = [prediction.specimens.classify(text) for text in table.group]
        nested = list(islice(_nested(levels, np.flatnonzero(used), ()), MAX_GROUPS + 1))
        if len(nested) > MAX_GROUPS:
            cause = msg(
                "{table}: {columns} makes more than the limit of {limit:,} groups. To bin a number, use by and bins.",
                table=table.name,
                columns=", ".join(table.group),
                limit=MAX_GROUPS,
            )
            raise InputError(cause)
        rows += [Row("group", [Group.of(tests, members)], keys) for keys, members in nested]
    whole = prediction.group if np.array_equal(used, prediction.covered) else prediction.group_of(used)
    return Grouping(table, prediction.curve, [*rows, _all(table, whole)], prediction, selection.left_out)


def _nested(
    levels: list[Categories], rows: IntArray, keys: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], IntArray]]:
    """Yield each group that has specimens, after its own subgroups."""
    codes, names, _ = levels[0]
    for name, members in zip(names, split(codes[rows], len(names)), strict=True):
        if len(members):
            if levels[1:]:
                yield from _nested(levels[1:], rows[members], (*keys, name))
            yield (*keys, name), rows[members]


def _from_summaries(table: TableSpec, summaries: Summaries) -> list[Row]:
    """A total that the file gives is used as given; others are pooled."""
    if table.bins:
        whole = pool([group for groups in summaries.bins for group in groups])
        return [*_binned(table, [_merged(groups) for groups in summaries.bins]), _all(table, whole)]
    return list(_totalled(summaries.by_keys, ()))


def _totalled(given: Mapping[tuple[str, ...], Group], keys: tuple[str, ...]) -> Iterator[Row]:
    """Yield the rows below a group, and then its own."""
    parts, depth = [], len(keys)
    for child in dict.fromkeys(
        other[: depth + 1] for other in given if other[:depth] == keys and other != keys
    ):
        rows = list(_totalled(given, child))
        parts.append(rows[-1].groups[0])
        yield from rows
    yield Row("group" if keys else "all", [given.get(keys) or _merged(parts)], keys)


def _merged(groups: list[Group]) -> Group:
    return groups[0] if len(groups) == 1 else pool(groups)


def _binned(table: TableSpec, groups: Sequence[Group]) -> list[Row]:
    """Return a row for each bin, and their weighted mean."""
    assert table.bins
    first = int(table.skip_first_bin)
    rows = [
        Row("bin", [group], (), *edges) for group, edges in zip(groups, pairwise(table.bins), strict=True)
    ]
    return [*rows, Row("weighted", groups[first:], (), table.bins[first], table.bins[-1])]


def _all(table: TableSpec, whole: Group) -> Row:
    return Row("all", [whole], (), *((table.bins[0], table.bins[-1]) if table.bins else ()))
