"""The rows of a factor table, made from published group summaries: n, mean and sd."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from phical.calibration.groups import EDGE_TOLERANCE, Group, bin_index, pool
from phical.ingest import Dataset, Field, ReadOptions, Rule, fold, read_grid, spellings, validate
from phical.pipeline.beam import BEAM
from phical.pipeline.common import COMMON_IF_ANY, NOT_EXCLUDED, check_origins, file_notes
from phical.pipeline.grouping import ALL, Grouping, Row, all_row, binned_rows
from phical.pipeline.spec import TableSpec
from phical.result import Note, Text
from phical.studyfile.spec import Context

_STATISTICS = (
    Field("n", within=(0, np.inf), aliases=("実験データ数",)),
    Field("p_m", nullable=True, above=0, aliases=("設計係数", "mean")),
    Field("sigma_p", nullable=True, within=(0, np.inf), aliases=("標準偏差", "σ_P", "sd")),
)
_TOTALS = ("overall", "pooled", "combined", "alle", "tous", "全形式", "部材全体", "全体", "全部")
_RULES = (
    Rule("n", "is not a whole number.", lambda f: f.n % 1 > 0),
    Rule("n", "leaves no specimen for the statistics in this row.", lambda f: (f.n == 0) & f.p_m.notna()),
    Rule("p_m", "is not allowed: a number is required.", lambda f: (f.n > 0) & f.p_m.isna()),
    Rule("sigma_p", "is not allowed: a number is required.", lambda f: (f.n > 1) & f.sigma_p.isna()),
    Rule("upper", "must be greater than lower.", lambda f: f.upper <= f.lower),
)


class Summaries(NamedTuple):
    """One file's keys and statistics, whether they are synthetic, and its warnings."""

    frame: pd.DataFrame
    synthetic: bool
    notes: list[Note]


def read_table(
    path: Path, fields: list[Field], rules: tuple[Rule, ...], context: Context, options: ReadOptions
) -> Dataset:
    """Return a small table that a study names beside its specimens, and record its hash."""
    grid = read_grid(path, options, spellings(fields))
    context.inputs[path] = grid.sha256
    data = validate(grid, fields, rules, options)
    data.raise_faults()
    return data


def key_field(name: str) -> Field:
    """Return the field of a group column, which takes the spellings that a specimen file may use."""
    known = next((f for f in BEAM.fields if f.name == name and f.categories), Field(name, "text"))
    return replace(known, categories={**known.categories, ALL: ()}, open=True)


def group_summaries(
    table: TableSpec, context: Context, options: ReadOptions, plausible: tuple[float, ...]
) -> tuple[Grouping, Summaries]:
    """Return a table's rows from its file of summaries. A total that the file gives is used as given; others are pooled."""
    assert table.summaries
    keys = [Field("lower"), Field("upper")] if table.bins else [key_field(name) for name in table.group]
    data = read_table(
        context.locate(table.summaries),
        [*keys, *_STATISTICS, *(f for f in COMMON_IF_ANY[2:] if f.name not in table.group)],
        _RULES,
        context,
        replace(
            options,
            columns={},
            scale={},
            sheet=None,
            fill_down=tuple(name for name in options.fill_down if name in table.group),
        ),
    )
    if "exclude" in data.frame:
        excluded = ~data.frame["exclude"].str.lower().isin(["", *NOT_EXCLUDED])
        data.add_faults(
            np.flatnonzero(excluded),
            "exclude",
            "cannot leave out a summary, which totals may include. Delete the row.",
        )
    synthetic = check_origins(data)
    data.raise_faults()
    notes = list(file_notes(data, np.ones(len(data.frame), dtype=bool), COMMON_IF_ANY))
    if not table.bins:
        notes += _mark_totals(data, list(table.group))
    for row in np.flatnonzero((data.frame["p_m"] < plausible[0]) | (data.frame["p_m"] > plausible[1]))[:5]:
        place, value = data.place(row, "p_m"), data.cell(row, "p_m")
        en = f"{place}: {value} is far from 1. Check for a unit slip, such as per cent."
        notes.append(
            Note(
                "warning",
                Text(en, f"{place}: {value} は 1 から大きく離れています。単位（% など）を確認してください。"),
            )
        )
    groups = [
        Group(int(n), p_m, sigma_p if n > 1 else np.nan)
        for n, p_m, sigma_p in data.frame[["n", "p_m", "sigma_p"]].to_numpy()
    ]
    if table.bins:
        rows = [*binned_rows(table, _into_bins(table.bins, data, groups)), all_row(table, pool(groups))]
    else:
        rows = list(_nested(_by_keys(table, data, groups), ()))
    frame = data.frame[[f.name for f in (*keys, *_STATISTICS)]]
    return Grouping(table, rows), Summaries(
        frame, synthetic, [*(Note("warning", text) for text in data.warnings), *notes]
    )


def _mark_totals(data: Dataset, columns: list[str]) -> list[Note]:
    """Rename as `all` each group with a name like "overall" whose N is the sum of the others. Warn of the rest."""
    rows, n, notes = data.frame[columns].to_numpy().tolist(), data.frame["n"].tolist(), []

    def parts(keys: list[str], without: int) -> list[float]:
        """Return the N of each group just below some keys."""
        depth = len(keys)
        below = [(i, row) for i, row in enumerate(rows) if i != without and row[:depth] == keys]
        sizes = []
        for name in dict.fromkeys(row[depth] for _, row in below if row[depth] != ALL):
            own = [n[i] for i, row in below if row[depth] == name and set(row[depth + 1 :]) <= {ALL}]
            sizes.append(own[0] if own else sum(parts([*keys, name], without)))
        return sizes

    for depth in reversed(range(len(columns))):
        for i, row in enumerate(rows):
            if row[depth] == ALL or not all(fold(cell) in (ALL, *_TOTALS) for cell in row[depth:]):
                continue
            others = sum(parts(row[:depth], i))
            if n[i] == others:
                row[depth:] = [ALL] * len(row[depth:])
            elif others:
                place = data.place(i, columns[depth])
                en = f'{place}: "{row[depth]}" is read as a group, since its N is not the sum of the others ({others:g}). Call a total all.'
                ja = f'{place}: "{row[depth]}" の N が他の合計（{others:g}）と異なるため、グループとして扱います。合計は all とします。'
                notes.append(Note("warning", Text(en, ja)))
    for depth, column in enumerate(columns):
        data.frame[column] = [row[depth] for row in rows]
    return notes


def _merged(groups: list[Group]) -> Group:
    return groups[0] if len(groups) == 1 else pool(groups)


def _into_bins(edges: tuple[float, ...], data: Dataset, groups: list[Group]) -> list[Group]:
    lower, upper = data.frame["lower"].to_numpy(), data.frame["upper"].to_numpy()
    index = bin_index(upper, edges)
    straddles = (index < 0) | (lower + EDGE_TOLERANCE * np.abs(lower) < np.array(edges)[index])
    data.add_faults(
        np.flatnonzero(straddles), "upper", "puts this summary outside the table's bins, or across an edge."
    )
    order = np.argsort(lower, kind="stable")
    data.add_faults(order[1:][lower[order][1:] < upper[order][:-1]], "lower", "overlaps another row's range.")
    data.raise_faults()
    return [_merged([groups[i] for i in order if index[i] == position]) for position in range(len(edges) - 1)]


def _by_keys(table: TableSpec, data: Dataset, groups: list[Group]) -> dict[tuple[str, ...], Group]:
    given: dict[tuple[str, ...], Group] = {}
    for row, (group, cells) in enumerate(
        zip(groups, data.frame[list(table.group)].to_numpy().tolist(), strict=True)
    ):
        keys = tuple(cell for cell in cells if cell != ALL)
        if keys != tuple(cells[: len(keys)]):
            data.add_faults(
                [row],
                table.group[cells.index(ALL)],
                "may be followed only by all; list the group columns from the widest to the finest.",
            )
        elif given.setdefault(keys, group) is not group:
            data.add_faults(
                [row],
                "",
                "this group is given twice."
                if table.group
                else "several rows need group or bins in the study file to tell them apart.",
            )
    data.raise_faults()
    return given


def _nested(given: dict[tuple[str, ...], Group], keys: tuple[str, ...]) -> Iterator[Row]:
    """Yield the rows below a group, and then its own."""
    parts = []
    for child in dict.fromkeys(
        other[: len(keys) + 1] for other in given if other[: len(keys)] == keys and other != keys
    ):
        rows = list(_nested(given, child))
        parts.append(rows[-1].groups[0])
        yield from rows
    yield Row("group" if keys else "all", [given.get(keys) or _merged(parts)], keys)


def summaries_frame(read: dict[str, Summaries]) -> pd.DataFrame:
    """Return every summary that was read, under the name of its table."""
    frames = []
    for name, data in read.items():
        keys = data.frame.drop(columns=["n", "p_m", "sigma_p"]).astype(str)
        group = [" ".join(cells) for cells in keys.to_numpy().tolist()]
        frames.append(data.frame[["n", "p_m", "sigma_p"]].astype({"n": int}).assign(table=name, group=group))
    return pd.concat(frames, ignore_index=True)[["table", "group", "n", "p_m", "sigma_p"]]
