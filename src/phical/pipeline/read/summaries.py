"""Published group summaries (n, mean and sd), matched to a table's bins or groups."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from phical.calibration.groups import EDGE_TOLERANCE, Group, bin_index
from phical.errors import msg
from phical.ingest import Dataset, Field, ReadOptions, Rule, fold, read_grid, spellings, validate
from phical.pipeline.members import MEMBERS
from phical.pipeline.read.columns import COMMON_IF_ANY, NOT_EXCLUDED, check_origins
from phical.pipeline.spec import TableSpec
from phical.studyfile.spec import Context

ALL = "all"
_STATISTICS = (
    Field("n", within=(0, np.inf), aliases=("実験データ数",)),
    Field("p_m", nullable=True, above=0, aliases=("設計係数", "mean")),
    Field("sigma_p", nullable=True, within=(0, np.inf), aliases=("標準偏差", "σ_P", "sd")),
)
_TOTALS = ("overall", "pooled", "combined", "alle", "tous", "全形式", "部材全体", "全体", "全部")
_RULES = (
    Rule("n", msg("is not a whole number."), lambda f: f.n % 1 > 0),
    Rule(
        "n", msg("leaves no specimen for the statistics in this row."), lambda f: (f.n == 0) & f.p_m.notna()
    ),
    Rule("p_m", msg("is not allowed: a number is required."), lambda f: (f.n > 0) & f.p_m.isna()),
    Rule("sigma_p", msg("is not allowed: a number is required."), lambda f: (f.n > 1) & f.sigma_p.isna()),
    Rule("upper", msg("must be greater than lower."), lambda f: f.upper <= f.lower),
)


@dataclass(frozen=True)
class Summaries:
    """One file, whose `keys` are columns. Its groups lie in each of the table's `bins`, or else are known `by_keys`.

    `not_totals` gives, for each cell with a name like "overall" that is none, the N that a total would have.
    """

    data: Dataset
    keys: list[str]
    bins: list[list[Group]]
    by_keys: Mapping[tuple[str, ...], Group]
    not_totals: Mapping[tuple[int, str], float]
    synthetic: bool


def read_summaries(table: TableSpec, options: ReadOptions, context: Context) -> Summaries:
    """Return a table's file of summaries."""
    keys = [Field("lower"), Field("upper")] if table.bins else [_key_field(name) for name in table.group]
    fields = [*keys, *_STATISTICS, *(f for f in COMMON_IF_ANY[2:] if f.name not in table.group)]
    filled = tuple(name for name in options.fill_down if name in table.group)
    options = replace(
        options, columns={}, scale={}, sheet=None, header=None, header_rows=None, fill_down=filled
    )
    data = _read(table.summaries or "", fields, _RULES, options, context)
    if "exclude" in data.frame:
        excluded = np.flatnonzero(~data.frame["exclude"].str.lower().isin(["", *NOT_EXCLUDED]))
        data.add_faults(
            excluded, "exclude", msg("cannot leave out a summary, which totals may include. Delete the row.")
        )
    synthetic, names = check_origins(data), [f.name for f in keys]
    data.raise_faults()
    statistics = data.frame[["n", "p_m", "sigma_p"]].to_numpy()
    groups = [Group(int(n), p_m, sigma_p if n > 1 else np.nan) for n, p_m, sigma_p in statistics]
    if table.bins:
        return Summaries(data, names, _into_bins(table.bins, data, groups), {}, {}, synthetic)
    not_totals = _mark_totals(data, names)
    return Summaries(data, names, [], _by_keys(table, data, groups), not_totals, synthetic)


def read_printed(file: str, keys: pd.DataFrame, numbers: list[str], context: Context) -> pd.DataFrame:
    """Return those of a table's `numbers` that a file gives as they were printed, in the order of the table's `keys`."""
    names = list(keys.columns)
    fields = [
        Field(name, "number" if keys[name].dtype.kind == "f" else "text", nullable=True) for name in names
    ]
    fields += [Field(name, optional=True, nullable=True) for name in numbers]
    printed = _read(file, fields, (), ReadOptions(total_rows="keep"), context).frame.drop_duplicates(names)
    return keys.merge(printed, on=names, how="left")[[name for name in numbers if name in printed]]


def _read(
    file: str, fields: list[Field], rules: tuple[Rule, ...], options: ReadOptions, context: Context
) -> Dataset:
    path = context.locate(file)
    grid = read_grid(path, options, spellings(fields))
    context.inputs[path] = grid.sha256
    data = validate(grid, fields, rules, options)
    data.raise_faults()
    return data


def _key_field(name: str) -> Field:
    """Return the field of a group column, which takes the spellings that a specimen file may use."""
    known = next((f for f in MEMBERS["beam"].fields if f.name == name and f.categories), Field(name, "text"))
    return replace(known, categories={**known.categories, ALL: ()}, open=True)


def _mark_totals(data: Dataset, columns: list[str]) -> dict[tuple[int, str], float]:
    """Rename as `all` each group with a name like "overall" whose N is the sum of the others, and return the rest."""
    rows, n, rest = data.frame[columns].to_numpy().tolist(), data.frame["n"].tolist(), {}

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
                rest[i, columns[depth]] = others
    for depth, column in enumerate(columns):
        data.frame[column] = [row[depth] for row in rows]
    return rest


def _into_bins(edges: tuple[float, ...], data: Dataset, groups: list[Group]) -> list[list[Group]]:
    lower, upper = data.frame["lower"].to_numpy(), data.frame["upper"].to_numpy()
    index = bin_index(upper, edges)
    straddles = (index < 0) | (lower + EDGE_TOLERANCE * np.abs(lower) < np.array(edges)[index])
    data.add_faults(
        np.flatnonzero(straddles),
        "upper",
        msg("puts this summary outside the table's bins, or across an edge."),
    )
    order = np.argsort(lower, kind="stable")
    data.add_faults(
        order[1:][lower[order][1:] < upper[order][:-1]], "lower", msg("overlaps another row's range.")
    )
    data.raise_faults()
    return [[groups[i] for i in order if index[i] == position] for position in range(len(edges) - 1)]


def _by_keys(table: TableSpec, data: Dataset, groups: list[Group]) -> dict[tuple[str, ...], Group]:
    given: dict[tuple[str, ...], Group] = {}
    for row, cells in enumerate(data.frame[list(table.group)].to_numpy().tolist()):
        keys = tuple(cell for cell in cells if cell != ALL)
        if keys != tuple(cells[: len(keys)]):
            cause = msg("may be followed only by all; list the group columns from the widest to the finest.")
            data.add_faults([row], table.group[cells.index(ALL)], cause)
        elif given.setdefault(keys, groups[row]) is not groups[row]:
            untold = msg("several rows need group or bins in the study file to tell them apart.")
            data.add_faults([row], "", msg("this group is given twice.") if table.group else untold)
    data.raise_faults()
    return given
