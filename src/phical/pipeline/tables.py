"""Factor tables: each row's factors worked out, and laid out for files and for reading."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from phical.calibration.factors import Method
from phical.calibration.random_effects import MOST_FROM_ONE_SERIES
from phical.errors import InputError, suggestion
from phical.pipeline import words
from phical.pipeline.grouping import ALL, Grouping, Row
from phical.pipeline.spec import Comparison, Curve, Spec
from phical.result import Column, Label, Table, Text
from phical.words import tr

_FIRST = ["n", "p_m", "sigma_p", "v_p", "psi", "v_r", "phi", "gamma_b", "phi_low", "phi_high"]
_COMPARED = [
    "phi",
    "gamma_b",
    "phi_low",
    "phi_high",
    "gamma_b_low",
    "gamma_b_high",
    "phi_pooled",
    "phi_lowest",
]
_KEYS = ("row", "group", "lower", "upper")


@dataclass(frozen=True)
class Factors:
    """A table's rows with their factors. `labels` gives the words for its columns and categories."""

    grouping: Grouping
    curve: Curve
    method: Method
    labels: Mapping[str, Label]

    @cached_property
    def values(self) -> list[dict[str, float]]:
        """Each row's columns. The overall row also has the pooled φ and the lowest bin's or group's beside its own."""
        values = [self.method.row(row.groups, self.grouping.spec.weighting) for row in self.grouping.rows]
        phis = [values[i]["phi"] for i in self.grouping.leaves if values[i]["n"] > 1]
        values[self.overall] |= {
            "phi_pooled": values[-1]["phi"],
            "phi_lowest": float(np.min(phis)) if phis else np.nan,
        }
        return values

    @cached_property
    def overall(self) -> int:
        """The position of the row that speaks for the table: the weighted mean of bins, or else all together."""
        return next(i for i, row in enumerate(self.grouping.rows) if row.kind in ("weighted", "all"))

    @cached_property
    def lowest(self) -> int | None:
        """The position of the bin or group with the lowest φ; one with no positive φ is lower than any."""
        scattered = [i for i in self.grouping.leaves if self.values[i]["n"] > 1 and i != self.overall]
        return min(scattered, key=lambda i: np.nan_to_num(self.values[i]["phi"]), default=None)

    @property
    def by_label(self) -> Label:
        """The words for the slenderness."""
        return words.by_label(self.curve, self.labels)

    @property
    def subject(self) -> Text:
        """The table's label, with its curve's where that says more."""
        return words.joined(dict.fromkeys([self.grouping.spec.label, self.curve.label]), ", ", " ")

    def name_of(self, position: int) -> Text:
        """Return the name of a row."""
        return words.row_name(self.grouping.rows[position], self.labels)

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The rows in the layout of factors.csv."""
        names = dict.fromkeys([*_FIRST, *(name for values in self.values[::-1] for name in values)])
        records = [
            {**_keys(row), **values} for row, values in zip(self.grouping.rows, self.values, strict=True)
        ]
        return arranged(pd.DataFrame(records, columns=[*_KEYS, *names]), self.method)

    @property
    def by_series(self) -> bool:
        """Whether the series of the table's specimens are known."""
        return "n_series" in self.values[-1]

    @property
    def ends(self) -> tuple[str, str]:
        """The columns of the interval of φ that is shown: the one by series, where they are known."""
        return ("phi_series_low", "phi_series_high") if self.by_series else ("phi_low", "phi_high")

    def table(self) -> Table:
        """Return the table in the report's layout: group columns, or bins ending with their weighted mean."""
        spec, frame = self.grouping.spec, self.frame
        shown = words.factor_columns(self.method, spec.digits)
        statistics = [name for name in frame.columns if name not in _KEYS]
        for name in (name for name in spec.columns if name not in statistics):
            raise InputError(
                f'{spec.name}: there is no column "{name}" to show.{suggestion(name, statistics, 0)}'
            )
        keys = {
            "row": Column(""),
            "group": Column(words.joined(self.labels.get(name, name) for name in spec.group)),
            "lower": Column(self.by_label, "g", "upper"),
        }
        shown_keys = {
            name: keys[name]
            for name, wanted in (("row", True), ("group", spec.group), ("lower", spec.bins))
            if wanted
        }
        key_names: Sequence[str] = _KEYS
        if spec.name != "factors" and spec.bins and not spec.group:
            frame, key_names = frame.iloc[:-1].drop(columns="group"), ("row", "lower", "upper")
        elif (
            spec.name != "factors"
            and spec.group
            and not spec.bins
            and set(spec.group).isdisjoint(statistics)
            and not any(ALL in row.keys for row in self.grouping.rows)  # It would pass for a total.
        ):
            cells = pd.DataFrame(
                [[*row.keys, *[ALL] * (len(spec.group) - len(row.keys))] for row in self.grouping.rows],
                columns=list(spec.group),
            )
            frame, key_names = pd.concat([cells, frame[statistics]], axis=1), spec.group
            shown_keys = {name: Column(self.labels.get(name, name)) for name in spec.group}
        if spec.columns:
            later = {
                name: column
                for name, column in shown.items()
                if name not in ("n", "p_m", "sigma_p", "v_p", "psi", "v_r") and not name.startswith("phi_k")
            }
            shown = {name: shown.get(name, Column(name)) for name in spec.columns} | later
        frame = frame[list(dict.fromkeys([*key_names, *spec.columns, *frame.columns]))]
        title = spec.title or words.about(spec.label, tr("resistance factors"))
        return Table(
            spec.name,
            title,
            frame,
            shown_keys | words.with_series(shown, self.values),
            tuple(key_names),
            self._words({ALL} if key_names is spec.group else set(frame["row"])),
            self._notes(),
            results=results(frame, self.method),
        )

    def _words(self, kinds: set[str]) -> dict[str, Label]:
        """Return the words for cells. A name that is both a group's and a kind of row's is shown as it is."""
        groups = {
            _keys(row)["group"]: self.name_of(i) for i, row in enumerate(self.grouping.rows) if row.keys
        }
        own = {kind: kind if kind in groups else words.ROW_WORDS[kind] for kind in kinds}
        return {**self.labels, **groups, **own}

    def _notes(self) -> tuple[Label, ...]:
        spec, notes, overall = self.grouping.spec, [], self.values[self.overall]
        if spec.bins:
            how = _AVERAGES[spec.weighting]
            first = tr(", leaving out the first bin") if spec.skip_first_bin else Text("", "")
            notes.append(tr("The weighted mean {how}{first}.", how=how, first=first))
            if self.lowest is not None:
                pooled, lowest = (words.phi_words(overall[name]) for name in ("phi_pooled", "phi_lowest"))
                name = self.name_of(self.lowest)
                notes.append(
                    tr(
                        "Pooled over every bin, φ is {pooled}; in the lowest bin, {name}, it is {lowest}.",
                        pooled=pooled,
                        name=name,
                        lowest=lowest,
                    )
                )
        return (*notes, *self.gaps())

    def gaps(self) -> list[Text]:
        """Return why each empty cell, other than those of empty bins, is empty."""
        reasons: dict[Text, list[Text]] = {}
        for i, (row, values) in enumerate(zip(self.grouping.rows, self.values, strict=True)):
            lost = [
                k_r for suffix, k_r in self.method.sgst.suffixes.items() if np.isnan(values[f"phi{suffix}"])
            ]
            if values["n"] == 1:
                reasons.setdefault(_SINGLE, []).append(self.name_of(i))
            elif values["n"] and lost:
                k_r = f"{min(lost):g}"
                by_bin = row.kind == "weighted" and self.grouping.spec.weighting == "columns"
                where = tr(" in one of its bins") if by_bin else Text("", "")
                reason = tr(
                    "no φ for k_R = {k_r}, since V_R ≥ 1/k_R{where} and φ would not be positive.",
                    k_r=k_r,
                    where=where,
                )
                reasons.setdefault(reason, []).append(self.name_of(i))
            if words.lacks_series(values):
                reason = _ONE_SERIES if values["n_series"] == 1 else _CONFOUNDED
                reasons.setdefault(reason, []).append(self.name_of(i))
            if values.get(self.ends[0]) == 0:
                reasons.setdefault(_UNBOUNDED, []).append(self.name_of(i))
        return [
            words.about(words.joined([*names[:12], "..." * (len(names) > 12)]), reason)
            for reason, names in reasons.items()
        ]


_AVERAGES = {
    "statistics": tr("averages P_m and σ_P by N and derives the rest"),
    "columns": tr("averages each column by N, φ included"),
}
_SINGLE = tr("one specimen (n = 1) has no scatter, so no φ and no part in a weighted mean.")
_ONE_SERIES = tr(
    "all tests come from one series, so there is no interval by series: another series could give a quite different φ."
)
_CONFOUNDED = tr(
    "over {most_from_one_series:g} % of the tests lie in bins of one series each, so bin and series cannot be told apart "
    "and there is no interval by series.",
    most_from_one_series=100 * MOST_FROM_ONE_SERIES,
)
_UNBOUNDED = tr("the interval reaches φ = 0, so that of γ_b has no upper end.")


def _keys(row: Row) -> dict[str, Any]:
    return {"row": row.kind, "group": " / ".join(row.keys), "lower": row.lower, "upper": row.upper}


def arranged(frame: pd.DataFrame, method: Method) -> pd.DataFrame:
    """Return rows of factors with their columns in the order of the files, and series counted in whole numbers."""
    if last := [name for name in method.trailing if name in frame]:
        frame = frame[[*frame.columns.drop(last), *last]]
    return frame.astype({"n_series": "Int64"}) if "n_series" in frame else frame


def results(frame: pd.DataFrame, method: Method) -> tuple[str, ...]:
    """Return the frame's columns that hold a factor."""
    return tuple(name for name in (*method.results, "phi_pooled", "phi_lowest") if name in frame)


def all_factors(factors: Sequence[Factors]) -> Table:
    """Return factors.csv for a study of several tables: all their rows, in one layout."""
    frame = pd.concat([f.frame.assign(table=f.grouping.spec.name) for f in factors], ignore_index=True)
    method = factors[0].method
    return Table(
        "factors",
        tr("All factors"),
        arranged(frame, method),
        keys=("table", *_KEYS),
        results=results(frame, method),
    )


def comparison_table(
    comparison: Comparison, factors: Mapping[str, Factors], spec: Spec, synthetic: bool = False
) -> Table:
    """Return φ and γ_b from several sources, side by side (report Table 4.4). A quoted φ is never `synthetic`."""
    records = []
    for row in comparison.rows:
        if row.phi is None:
            source = factors[row.table or ""]
            records.append(source.values[source.overall])
        else:
            records.append({"phi": row.phi, "gamma_b": spec.sgst.member_factor(row.phi, spec.sgst.k_r[0])})
    frame = pd.DataFrame(records, columns=_COMPARED, dtype=float)
    frame.insert(0, "source", [row.source for row in comparison.rows])
    if synthetic:
        frame["origin"] = ["synthetic" if row.phi is None else "quoted" for row in comparison.rows]
    if any("n_series" in record for record in records):
        frame = frame.join(pd.DataFrame(records, columns=words.SERIES_COLUMNS))
    shown = words.factor_columns(spec.method)
    columns = {"source": Column(tr("Source"))} | {
        name: shown[name] for name in ("phi", "phi_low", "gamma_b", "gamma_b_low")
    }
    labels = {
        row.source: row.label or (factors[row.table].curve.label if row.table else "") or row.source
        for row in comparison.rows
    }
    quoted = tr("A φ quoted from elsewhere has no interval.")
    title = comparison.title or comparison.label or comparison.name
    return Table(
        comparison.name,
        title,
        arranged(frame, spec.method),
        words.with_series(columns, records),
        ("source",),
        labels,
        (*([quoted] if any(row.phi for row in comparison.rows) else []), *words.series_notes(records)),
        results=results(frame, spec.method),
    )


def headline(factors: Sequence[Factors], tables: Sequence[Table]) -> Table:
    """Return a study's only table, or else the overall row of each."""
    if len(factors) == 1:
        return tables[0]
    rows = [f.values[f.overall] for f in factors]
    frame = pd.DataFrame([{"table": f.grouping.spec.name, **f.values[f.overall]} for f in factors])
    shown = words.factor_columns(factors[0].method)
    columns = {"table": words.TABLE} | {
        name: shown[name] for name in ("n", "phi", "phi_low", "gamma_b", "gamma_b_low")
    }
    columns |= {
        "phi_pooled": Column(tr("φ pooled")),
        "phi_lowest": Column(tr("φ lowest")),
    }
    note = tr(
        "A binned table's φ is its weighted mean. Pooled takes all bins as one group; lowest is the worst bin or group."
    )
    labels = {f.grouping.spec.name: f.subject for f in factors}
    return replace(
        tables[0],
        name="headline",
        title=tr("Factors"),
        frame=frame,
        columns=words.with_series(columns, rows),
        words=labels,
        notes=(note, *words.series_notes(rows)),
    )
