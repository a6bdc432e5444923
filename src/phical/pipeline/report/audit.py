"""Published figures beside computed ones: totals against their parts, and printed cells against phical's."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from phical.pipeline.checks.audit import Audit, remedy, witness
from phical.pipeline.read.summaries import read_printed
from phical.pipeline.report import words
from phical.pipeline.report.words import Names
from phical.pipeline.spec import Comparison, TableSpec
from phical.result import Column, Note, Table, beside_printed
from phical.studyfile.spec import Context
from phical.words import STOP, Label, Text, joined, symbol, tr


def tables(audits: Sequence[Audit], names: Names) -> Iterator[Table]:
    """Yield the table of the audits, if there are any."""
    if not audits:
        return
    columns = {"table": words.TABLE, "total": Column(tr("Total")), "parts": Column(tr("Parts from"))}
    for name, sign in (("n", "N"), ("p_m", "P_m"), ("sigma_p", "σ_P"), ("phi", "φ")):
        columns[f"stated_{name}"] = Column(tr("{symbol} stated", symbol=symbol(sign)))
        columns[f"pooled_{name}"] = Column(tr("{symbol} pooled", symbol=symbol(sign)))
    columns["verdict"] = Column(tr("Verdict"))
    rows, labels = [], dict[str, Label](agrees=tr("agrees"), contradicts=tr("CONTRADICTS"))
    for table, total, source, _, stated, pooled, agrees in audits:
        keys = table.spec.name, names.row(total).en, source.spec.name
        labels |= zip(keys, (table.spec.label, names.row(total), source.spec.label), strict=True)
        figures = (figure for pair in zip(stated, pooled, strict=True) for figure in pair)
        rows.append((*keys, *figures, "agrees" if agrees else "contradicts"))
    title, frame = (
        tr("Audit: stated totals against their parts, pooled"),
        pd.DataFrame(rows, columns=list(columns)),
    )
    yield Table(
        "audit",
        title,
        frame,
        columns,
        ("table", "total", "parts"),
        labels,
        results=("stated_phi", "pooled_phi"),
    )


def warnings(audits: Sequence[Audit], names: Names) -> list[Note]:
    """Return a warning for each contradiction."""
    return [
        Note(
            "warning",
            joined(_contradiction(each, audits, names), STOP),
            tr(
                '{table}: the total "{total}" contradicts its parts.',
                table=each.table.spec.label,
                total=names.row(each.total),
            ),
            "grave",
            effect=float(each.pooled[-1] - each.stated[-1]),
            table="audit",
        )
        for each in audits
        if not each.agrees
    ]


def _contradiction(found: Audit, audits: Sequence[Audit], names: Names) -> Iterator[Text]:
    stated, pooled = (
        symbol(f"N {n}, P_m {p_m:.3f}, σ_P {sd:.3f}, φ {phi:.3f}")
        for n, p_m, sd, phi in (found.stated, found.pooled)
    )
    yield tr(
        '{table} contradicts {other}: the parts of "{total}" pool to {pooled}, but its total says {stated}.',
        table=found.table.spec.label,
        other=tr("itself") if found.source is found.table else found.source.spec.label,
        total=names.row(found.total),
        pooled=pooled,
        stated=stated,
    )
    if other := witness(found, audits):
        yield tr("{witness} bears the total out, so the parts are in doubt.", witness=other.spec.label)
    if needed := remedy(found):
        yield tr(
            'If "{kept}" is right, the others ({rest}) would together need a mean of {needed:.3f}.',
            kept=names.row(needed.right),
            rest=joined(map(names.row, needed.others)),
            needed=needed.mean,
        )


def with_print(
    computed: Sequence[Table], specs: Sequence[TableSpec | Comparison], context: Context
) -> tuple[list[Table], list[Table], list[Note]]:
    """Return the tables with their printed φ and γ_b, a table of every printed cell, and a note on how closely they agree."""
    shown, frames, worst = [], [], []
    for table, spec in zip(computed, specs, strict=True):
        if spec.printed:
            table, cells = _beside(table, spec.printed, context)
            frames.append(cells)
            if len(cells):
                gap = cells.difference.abs().fillna(np.inf).max()
                worst.append(joined([spec.label or spec.name, f"{gap:.6f}"], " "))
        shown.append(table)
    if not frames:
        return shown, [], []
    frame = pd.concat(frames, ignore_index=True)
    text = tr(
        "Over {count} printed cells, the largest difference from the computed value is: {listing}.",
        count=len(frame),
        listing=joined(worst),
    )
    return shown, [Table("printed", tr("Printed against computed"), frame)], [Note("finding", text)]


def _beside(table: Table, file: str, context: Context) -> tuple[Table, pd.DataFrame]:
    frame, keys = table.frame, table.frame[list(table.keys)]
    numbers = [str(name) for name, column in frame.items() if column.dtype.kind in "fi" and name not in keys]
    printed = read_printed(file, keys, numbers, context)
    rows = [
        " ".join(f"{cell:g}" if isinstance(cell, float) else cell for cell in row)
        for row in keys.to_numpy().tolist()
    ]
    cells = pd.DataFrame(
        {
            "table": table.name,
            "row": np.repeat(rows, printed.shape[1]),
            "column": list(printed.columns) * len(rows),
            "printed": printed.to_numpy(dtype=float).ravel(),
            "computed": frame[printed.columns].to_numpy(dtype=float).ravel(),
        }
    ).dropna(subset="printed")
    extra = {f"printed_{name}": printed[name].to_numpy() for name in printed if name in ("phi", "gamma_b")}
    return beside_printed(table.adding(**extra)), cells.assign(difference=cells.computed - cells.printed)
