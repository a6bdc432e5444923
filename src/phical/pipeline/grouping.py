"""The rows of a factor table, made from specimens: bins, their weighted mean, groups with subtotals, and all together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np

from phical.arrays import BoolArray, IntArray
from phical.calibration.groups import Group, bin_index, split
from phical.errors import InputError
from phical.pipeline.predictions import Prediction, condition, outside, rows_of
from phical.pipeline.spec import TableSpec
from phical.pipeline.specimens import BLANK, Specimens
from phical.result import Note, Text

ALL = "all"
MAX_GROUPS = 2000


@dataclass(frozen=True)
class Row:
    """One row of a table. `keys` are its values in the table's first group columns; a subtotal has fewer than all."""

    kind: Literal["bin", "weighted", "group", "all"]
    groups: Sequence[Group]
    keys: tuple[str, ...] = ()
    lower: float = np.nan
    upper: float = np.nan


@dataclass(frozen=True)
class Grouping:
    """A table's rows, the last being all its evidence together, and the specimens that it leaves out, by reason."""

    spec: TableSpec
    rows: list[Row]
    left_out: dict[Text, BoolArray] = field(default_factory=dict)

    @property
    def leaves(self) -> list[int]:
        """The positions of the bins, or else of the finest groups, or else of the only row."""
        bins = [i for i, row in enumerate(self.rows) if row.kind == "bin"]
        return bins or [i for i, row in enumerate(self.rows) if len(row.keys) == len(self.spec.group)]


def binned_rows(table: TableSpec, groups: Sequence[Group]) -> list[Row]:
    """Return a row for each bin, and their weighted mean."""
    assert table.bins
    first = int(table.skip_first_bin)
    rows = [
        Row("bin", [group], (), *edges) for group, edges in zip(groups, pairwise(table.bins), strict=True)
    ]
    return [*rows, Row("weighted", groups[first:], (), table.bins[first], table.bins[-1])]


def all_row(table: TableSpec, group: Group) -> Row:
    """Return the row of all a table's evidence, pooled."""
    return Row("all", [group], (), *((table.bins[0], table.bins[-1]) if table.bins else ()))


def group_specimens(table: TableSpec, prediction: Prediction, specimens: Specimens) -> Grouping:
    """Return a table's rows from a curve's specimens."""
    left_out, used, tests, rows = dict(prediction.left_out), prediction.in_scope, prediction.tests, []
    if table.where:
        left_out |= (failing := condition(specimens, table.where, used))
        used = used & ~next(iter(failing.values()))
    if table.bins:
        assert prediction.x is not None
        index = bin_index(prediction.x, table.bins)
        reason, beyond = outside(prediction.curve.by, table.bins), used & (index < 0)
        left_out[reason] = beyond | left_out.get(reason, False)
        used = used & ~beyond
        index[~used] = -1
        rows += binned_rows(
            table, [Group.of(tests, members) for members in split(index, len(table.bins) - 1)]
        )
    if table.group:
        levels = [specimens.classify(text) for text in table.group]
        for text, (codes, names) in zip(table.group, levels, strict=True):
            if BLANK in names and (blank := np.flatnonzero(used & (codes == names.index(BLANK)))).size:
                place = specimens.data.place(blank[0])
                en = (
                    f"{place}: {text} is blank in {blank.size:,} row(s) from here on, which form a group of their own. "
                    "If a blank repeats the cell above, name the column under fill_down."
                )
                ja = (
                    f"{place}: ここから {blank.size:,} 行で {text} が空欄のため、別のグループとして扱います。"
                    "空欄が上のセルと同じ意味なら fill_down に列名を指定してください。"
                )
                specimens.notes.append(Note("warning", Text(en, ja)))
        for count, (keys, members) in enumerate(_nested(levels, np.flatnonzero(used), ())):
            if count >= MAX_GROUPS:
                raise InputError(
                    f"{table.name}: {', '.join(table.group)} makes more than the limit of {MAX_GROUPS:,} groups. To bin a number, use by and bins."
                )
            rows.append(Row("group", [Group.of(tests, members)], keys))
    whole = prediction.group if np.array_equal(used, prediction.covered) else Group.of(tests, rows_of(used))
    return Grouping(
        table,
        [*rows, all_row(table, whole)],
        {reason: mask for reason, mask in left_out.items() if mask.any()},
    )


def _nested(
    levels: list[tuple[IntArray, list[str]]], rows: IntArray, keys: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], IntArray]]:
    """Yield each group that has specimens, after its own subgroups."""
    codes, names = levels[0]
    for name, members in zip(names, split(codes[rows], len(names)), strict=True):
        if len(members):
            if levels[1:]:
                yield from _nested(levels[1:], rows[members], (*keys, name))
            yield (*keys, name), rows[members]
