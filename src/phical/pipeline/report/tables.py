"""Factor tables, laid out for files and for reading."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from phical.calibration.factors import Method
from phical.calibration.random_effects import MOST_FROM_ONE_SERIES
from phical.errors import InputError, msg, suggestion
from phical.pipeline.factors import FactorRow, FactorTable, Quoted, Sources
from phical.pipeline.read.summaries import ALL
from phical.pipeline.report import words
from phical.pipeline.report.words import Names
from phical.result import Column, Table
from phical.words import Label, Text, about, joined, tr

KEYS = ("row", "group", "lower", "upper")
SERIES_COLUMNS = [
    "n_series",
    "phi_series_low",
    "phi_series_high",
    "gamma_b_series_low",
    "gamma_b_series_high",
]
_FIRST = [*words.STATISTICS, "phi", "gamma_b", "phi_low", "phi_high"]
_COMPARED = [*_FIRST[-4:], "gamma_b_low", "gamma_b_high", "phi_pooled", "phi_lowest"]


def _cells(table: FactorTable, row: FactorRow) -> dict[str, Any]:
    """Return a row's figures. The overall row also has the pooled φ and the lowest bin's or group's beside its own."""
    lowest = table.lowest.phi if row is table.overall and table.lowest else np.nan
    beside = {"phi_pooled": table.pooled.phi, "phi_lowest": lowest} if row is table.overall else {}
    return row.factors.columns() | beside


def frame_of(table: FactorTable, method: Method) -> pd.DataFrame:
    """Return the rows in the layout of factors.csv."""
    records = [
        {
            "row": row.kind,
            "group": " / ".join(row.keys),
            "lower": row.lower,
            "upper": row.upper,
            **_cells(table, row),
        }
        for row in table.rows
    ]
    names = dict.fromkeys([*KEYS, *_FIRST, *(name for record in records[::-1] for name in record)])
    return arranged(pd.DataFrame(records, columns=list(names)), method)


def arranged(frame: pd.DataFrame, method: Method) -> pd.DataFrame:
    """Return rows of factors with series counted in whole numbers, and the columns that a file puts last at the end."""
    if last := [name for name in method.later_columns if name in frame]:
        frame = frame[[*frame.columns.drop(last), *last]]
    return frame.astype({"n_series": "Int64"}) if "n_series" in frame else frame


def results(frame: pd.DataFrame, method: Method) -> tuple[str, ...]:
    """Return the frame's columns that hold a factor."""
    return tuple(name for name in (*method.results, "phi_pooled", "phi_lowest") if name in frame)


def factor_table(table: FactorTable, frame: pd.DataFrame, method: Method, names: Names) -> Table:
    """Return a table in the bridge report's layout: group columns, or bins ending with their weighted mean."""
    spec, statistics = table.spec, list(frame.columns.drop(list(KEYS)))
    if unknown := [name for name in spec.columns if name not in statistics]:
        hint = suggestion(unknown[0], statistics, 0)
        raise InputError(
            msg(
                '{table}: there is no column "{name}" to show.{hint}',
                table=spec.name,
                name=unknown[0],
                hint=hint,
            )
        )
    frame, keys, shown_keys = _keyed(table, frame, names)
    shown = words.factor_columns(method, (row.factors for row in table.rows), spec.digits)
    if spec.columns:
        on_request = {*words.STATISTICS, *(phi for phi, _ in method.sgst.names.values())} - {"phi"}
        always = {name: column for name, column in shown.items() if name not in on_request}
        shown = {name: shown.get(name, Column(name)) for name in spec.columns} | always
    groups = {" / ".join(row.keys): names.row(row) for row in table.rows if row.keys}
    # A name that is both a group's and a kind of row's is shown as it is.
    kinds = {
        kind: kind if kind in groups else words.ROW_WORDS[kind]
        for kind in (frame["row"] if "row" in shown_keys else [ALL])
    }
    return Table(
        spec.name,
        spec.title or about(spec.label, tr("resistance factors")),
        frame[list(dict.fromkeys([*keys, *spec.columns, *frame.columns]))],
        shown_keys | shown,
        keys,
        {**names.labels, **groups, **kinds},
        (*_weighting(table, names), *gaps(table, names)),
        results=results(frame, method),
        label=spec.label,
        last=[name for name in method.later_columns if name not in spec.columns],
    )


def _keyed(
    table: FactorTable, frame: pd.DataFrame, names: Names
) -> tuple[pd.DataFrame, tuple[str, ...], dict[str, Column]]:
    """Return the frame with the key columns that suit it, their names, and how they are shown."""
    spec, shown, figures = (
        table.spec,
        {"row": Column("", usual=("bin", "group"))},
        frame.drop(columns=list(KEYS)),
    )
    if spec.group:
        shown["group"] = Column(joined(map(names.of, spec.group)))
    if spec.bins:
        shown["lower"] = Column(names.by(table.curve), "g", "upper")
    if spec.name == "factors" or bool(spec.bins) == bool(spec.group):
        return frame, KEYS, shown
    if spec.bins:
        return frame.iloc[:-1].drop(columns="group"), ("row", "lower", "upper"), shown
    if set(spec.group) & set(figures) or any(
        ALL in row.keys for row in table.rows
    ):  # It would pass for a total.
        return frame, KEYS, shown
    cells = [[*row.keys, *[ALL] * (len(spec.group) - len(row.keys))] for row in table.rows]
    frame = pd.concat([pd.DataFrame(cells, columns=list(spec.group)), figures], axis=1)
    return frame, spec.group, {name: Column(names.of(name)) for name in spec.group}


def _weighting(table: FactorTable, names: Names) -> Iterator[Text]:
    if not table.spec.bins:
        return
    how = {
        "statistics": tr("averages P_m and σ_P by N and derives the rest"),
        "columns": tr("averages each column by N, φ included"),
    }[table.spec.weighting]
    first = tr(", leaving out the first bin") if table.spec.skip_first_bin else ""
    yield tr("The weighted mean {how}{first}.", how=how, first=first)
    if table.lowest:
        yield tr(
            "Pooled over every bin, φ is {pooled}; in the lowest bin, {name}, it is {lowest}.",
            pooled=words.phi_words(table.pooled.phi),
            name=names.row(table.lowest),
            lowest=words.phi_words(table.lowest.phi),
        )


def gaps(table: FactorTable, names: Names) -> list[Text]:
    """Return why each empty cell, other than those of empty bins, is empty."""
    rows: dict[Text, list[Label]] = {}
    for row in table.rows:
        for reason in _gaps(row, by_bin=row.kind == "weighted" and table.spec.weighting == "columns"):
            rows.setdefault(reason, []).append(names.row(row))
    return [about(words.some(named, 12), reason) for reason, named in rows.items()]


def _gaps(row: FactorRow, by_bin: bool) -> Iterator[Text]:
    factors = row.factors
    if row.n == 1:
        yield tr("one specimen (n = 1) has no scatter, so no φ and no part in a weighted mean.")
    elif row.n and (lost := [k_r for k_r, phi, _ in factors.fractiles if np.isnan(phi.value)]):
        where = tr(" in one of its bins") if by_bin else ""
        yield tr(
            "no φ for k_R = {k_r:g}, since V_R ≥ 1/k_R{where} and φ would not be positive.",
            k_r=min(lost),
            where=where,
        )
    if factors.lacks_interval and factors.series and factors.series.n_series == 1:
        yield tr(
            "all tests come from one series, so there is no interval by series: another series could give a quite different φ."
        )
    elif factors.lacks_interval:
        yield tr(
            "over {percent:g} % of the tests lie in bins of one series each, "
            "so bin and series cannot be told apart and there is no interval by series.",
            percent=100 * MOST_FROM_ONE_SERIES,
        )
    if factors.phi.interval.low == 0:
        yield tr("the interval reaches φ = 0, so that of γ_b has no upper end.")


def all_factors(frames: dict[str, pd.DataFrame], method: Method) -> Table:
    """Return factors.csv for a study of several tables: all their rows, in one layout."""
    frame = arranged(
        pd.concat([each.assign(table=name) for name, each in frames.items()], ignore_index=True), method
    )
    return Table(
        "factors",
        tr("All factors"),
        frame,
        keys=("table", *KEYS),
        results=results(frame, method),
        last=method.later_columns,
    )


def comparison_table(comparison: Sources, method: Method, synthetic: bool) -> Table:
    """Return φ and γ_b from several sources, side by side. A quoted φ is never `synthetic`."""
    spec, sources = comparison.spec, [source for _, source in comparison.rows]
    records = [s._asdict() if isinstance(s, Quoted) else _cells(s, s.overall) for s in sources]
    rows = [source.overall.factors for source in sources if isinstance(source, FactorTable)]
    frame = pd.DataFrame(records, columns=_COMPARED, dtype=float)
    frame.insert(0, "source", [row.source for row in spec.rows])
    if synthetic:
        frame["origin"] = ["quoted" if isinstance(source, Quoted) else "synthetic" for source in sources]
    if any(row.series_columns for row in rows):
        frame = frame.join(pd.DataFrame(records, columns=SERIES_COLUMNS))
    labels = {
        row.source: row.label or (source.curve.label if isinstance(source, FactorTable) else "") or row.source
        for row, source in comparison.rows
    }
    quoted = [tr("A φ quoted from elsewhere has no interval.")] if len(rows) < len(sources) else []
    return Table(
        spec.name,
        spec.title or spec.label or spec.name,
        arranged(frame, method),
        {"source": Column(tr("Source")), **words.brief_columns(rows)},
        ("source",),
        labels,
        (*quoted, *words.series_notes(rows)),
        results=results(frame, method),
        label=spec.label,
    )


def headline(tables: Sequence[FactorTable], first: Table) -> Table:
    """Return a study's only table, or else the overall row of each."""
    if len(tables) == 1:
        return first
    rows = [table.overall.factors for table in tables]
    columns = {"table": words.TABLE, "n": Column(words.STATISTICS["n"]), **words.brief_columns(rows)}
    note = tr(
        "A binned table's φ is its weighted mean. Pooled takes all bins as one group; lowest is the worst bin or group."
    )
    return replace(
        first,
        name="headline",
        title=tr("Factors"),
        frame=pd.DataFrame([{"table": table.spec.name, **_cells(table, table.overall)} for table in tables]),
        columns=columns | {"phi_pooled": Column(tr("φ pooled")), "phi_lowest": Column(tr("φ lowest"))},
        words={table.spec.name: words.subject(table) for table in tables},
        notes=(note, *words.series_notes(rows)),
    )
