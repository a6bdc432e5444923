"""Checks on published figures: summaries pooled against their totals, and printed cells against computed ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from phical.calibration.groups import Group, pool
from phical.ingest import Field, ReadOptions
from phical.pipeline import words
from phical.pipeline.summaries import read_table
from phical.pipeline.tables import Factors
from phical.result import Column, Label, Note, Table, Text, beside_printed
from phical.studyfile.spec import Context
from phical.words import tr

_VERDICTS = {"agrees": tr("agrees"), "contradicts": tr("CONTRADICTS")}


def _totals(factors: Sequence[Factors]) -> Iterator[tuple[Factors, int, Factors, list[int]]]:
    """Yield each total with the rows that should pool to it: its own parts, and the bins of a table on the same curve."""
    for f in (f for f in factors if f.grouping.spec.group):
        rows = f.grouping.rows
        for i, total in enumerate(rows):
            depth = len(total.keys)
            parts = [
                j
                for j, row in enumerate(rows)
                if len(row.keys) == depth + 1 and row.keys[:depth] == total.keys
            ]
            if parts:
                yield f, i, f, parts
        for other in factors:
            if other.grouping.spec.bins and other.grouping.spec.curve == f.grouping.spec.curve != "":
                yield f, len(rows) - 1, other, other.grouping.leaves


def audit(factors: Sequence[Factors], tolerance: float) -> tuple[list[Table], list[Note]]:
    """Return the audit of tables made from summaries, with a warning for each contradiction."""
    records, faults, labels = [], [], dict[str, Label](_VERDICTS)
    for f, position, source, parts in _totals(factors):
        total, groups = (
            f.grouping.rows[position].groups[0],
            [source.grouping.rows[j].groups[0] for j in parts],
        )
        pooled = pool(groups)
        agrees = pooled.n == total.n and np.allclose(
            (pooled.p_m, pooled.sigma_p), (total.p_m, total.sigma_p), 0, tolerance, equal_nan=True
        )
        record = {
            "table": f.grouping.spec.name,
            "total": f.name_of(position).en,
            "parts": source.grouping.spec.name,
        }
        labels |= {
            record["table"]: f.grouping.spec.label,
            record["total"]: f.name_of(position),
            record["parts"]: source.grouping.spec.label,
        }
        sides = {"stated": total, "pooled": pooled}
        figures = {
            side: {"n": g.n, "p_m": g.p_m, "sigma_p": g.sigma_p, "phi": f.method.point([g])["phi"]}
            for side, g in sides.items()
        }
        cells = {f"{side}_{name}": figures[side][name] for name in figures["stated"] for side in sides}
        records.append(record | cells | {"verdict": "agrees" if agrees else "contradicts"})
        if not agrees:
            faults.append((f, position, source, dict(zip(parts, groups, strict=True)), figures))
    if not records:
        return [], []
    notes = []
    for f, position, source, members, figures in faults:
        others = [
            r
            for r in records
            if r["table"] == f.grouping.spec.name and r["total"] == words.both(words.ROW_WORDS["all"]).en
        ]
        upheld = [
            labels[str(r["parts"])] for r in others if r["verdict"] == "agrees" and r["parts"] != r["table"]
        ]
        stands = (
            position < len(f.grouping.rows) - 1 and upheld and all(r["verdict"] == "agrees" for r in others)
        )
        notes.append(
            Note(
                "warning",
                _contradiction(f, position, source, members, figures, upheld[0] if stands else None),
            )
        )
    shown = words.factor_columns(factors[0].method)
    columns = {
        "table": words.TABLE,
        "total": Column(tr("Total")),
        "parts": Column(tr("Parts from")),
    }
    for name in ("n", "p_m", "sigma_p", "phi"):
        symbol = words.both(shown[name].heading).en
        columns[f"stated_{name}"] = Column(tr("{symbol} stated", symbol=symbol))
        columns[f"pooled_{name}"] = Column(tr("{symbol} pooled", symbol=symbol))
    title = tr("Audit: stated totals against their parts, pooled")
    return [
        Table(
            "audit",
            title,
            pd.DataFrame(records),
            columns | {"verdict": Column(tr("Verdict"))},
            ("table", "total", "parts"),
            labels,
            results=("stated_phi", "pooled_phi"),
        )
    ], notes


def _contradiction(
    f: Factors,
    position: int,
    source: Factors,
    parts: Mapping[int, Group],
    figures: Mapping[str, Mapping[str, float]],
    upheld_by: Label | None,
) -> Text:
    stated, pooled = (
        f"N {v['n']}, P_m {v['p_m']:.3f}, σ_P {v['sigma_p']:.3f}, φ {v['phi']:.3f}" for v in figures.values()
    )
    table, total, other = (
        words.both(f.grouping.spec.label),
        f.name_of(position),
        words.both(source.grouping.spec.label),
    )
    sentences = [
        Text(
            f'{table.en} contradicts {"itself" if source is f else other.en}: the parts of "{total.en}" pool to {pooled}, '
            f"but its total says {stated}.",
            f"{table.ja} {'には矛盾がある' if source is f else f'は {other.ja} と矛盾する'}。"
            f"「{total.ja}」の内訳を合算すると {pooled} だが、合計行は {stated}。",
        )
    ]
    if upheld_by:
        witness = words.both(upheld_by)
        sentences.append(tr("{witness} bears the total out, so the parts are in doubt.", witness=witness))
    n, mean = figures["stated"]["n"], figures["stated"]["p_m"]
    filled = [j for j in parts if parts[j].n]
    if (
        source is f
        and len(filled) > 1
        and n == figures["pooled"]["n"]
        and not np.isclose(mean, figures["pooled"]["p_m"], atol=0.002)
    ):
        nearest = min(filled, key=lambda j: abs(parts[j].p_m - mean))
        needed = (n * mean - parts[nearest].n * parts[nearest].p_m) / (n - parts[nearest].n)
        kept, rest = f.name_of(nearest), words.joined(f.name_of(j) for j in filled if j != nearest)
        sentences.append(
            tr(
                'If "{kept}" is right, the others ({rest}) would together need a mean of {needed:.3f}.',
                kept=kept,
                rest=rest,
                needed=needed,
            )
        )
    return words.joined(sentences, " ", "")


def with_printed(table: Table, file: str, context: Context) -> tuple[Table, pd.DataFrame]:
    """Return the table with the printed φ and γ_b beside its own, and every printed cell beside its computed one."""
    frame, keys = table.frame, list(table.keys)
    numbers = [str(name) for name, column in frame.items() if column.dtype.kind in "fi" and name not in keys]
    fields = [Field(key, "number" if frame[key].dtype.kind == "f" else "text", nullable=True) for key in keys]
    fields += [Field(name, optional=True, nullable=True) for name in numbers]
    printed = read_table(
        context.locate(file), fields, (), context, ReadOptions(total_rows="keep")
    ).frame.drop_duplicates(keys)
    beside = frame[keys].merge(printed, on=keys, how="left")
    names = [name for name in numbers if name in printed]
    rows = [
        " ".join(f"{cell:g}" if isinstance(cell, float) else cell for cell in cells)
        for cells in frame[keys].to_numpy().tolist()
    ]
    cells = pd.DataFrame(
        {
            "table": table.name,
            "row": np.repeat(rows, len(names)),
            "column": names * len(rows),
            "printed": beside[names].to_numpy(dtype=float).ravel(),
            "computed": frame[names].to_numpy(dtype=float).ravel(),
        }
    ).dropna(subset="printed")
    extra = {f"printed_{name}": beside[name].to_numpy() for name in names if name in ("phi", "gamma_b")}
    return beside_printed(replace(table, frame=frame.assign(**extra))), cells.assign(
        difference=cells.computed - cells.printed
    )


def printed_table(cells: pd.DataFrame, labels: Mapping[str, Label]) -> tuple[Table, Note]:
    """Return every printed cell beside its computed one, and a sentence on how closely each table agrees."""
    worst = cells.difference.abs().fillna(np.inf).groupby(cells.table, sort=False).max()
    listing = words.joined(
        words.joined([labels[str(name)], f"{gap:.6f}"], " ", " ") for name, gap in worst.items()
    )
    note = tr(
        "Over {count} printed cells, the largest difference from the computed value is: {listing}.",
        count=len(cells),
        listing=listing,
    )
    return Table("printed", tr("Printed against computed"), cells.reset_index(drop=True)), Note(
        "finding", note
    )
