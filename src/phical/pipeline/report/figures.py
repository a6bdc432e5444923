"""The figures of a table's factors: ratios and φ by bin, and φ by group."""

from collections.abc import Iterator, Sequence

import numpy as np

from phical.arrays import FloatArray
from phical.pipeline.factors import FactorRow, FactorTable
from phical.pipeline.report import words
from phical.pipeline.report.plots import RATIO, points
from phical.pipeline.report.words import Names
from phical.result import Axis, Figure, Intervals, Layer, Line, Points
from phical.words import Label, Text, joined, tr

_MOST_GROUPS = 40
_PHI = Axis(tr("Resistance factor φ"))


def _bins(table: FactorTable) -> tuple[list[FactorRow], FloatArray, FloatArray]:
    """Return the bins that have specimens, and their edges, an open end being cut at the last specimen."""
    rows, p = [row for row in table.leaves if row.n], table.prediction
    edges = np.array([(row.lower, row.upper) for row in rows]).reshape(-1, 2)
    x = edges[np.isfinite(edges)] if p is None or p.x is None else p.x[p.covered]
    lower, upper = np.nan_to_num(edges.T, neginf=x.min(initial=0), posinf=x.max(initial=0))
    return rows, lower, upper


def _title(what: Text, table: FactorTable) -> Text:
    return joined([what, words.subject(table)], ": ")


def ratios(table: FactorTable, names: Names) -> Iterator[Figure]:
    """Yield P against slenderness, with each bin's mean and standard deviation."""
    layers, p = list[Layer](), table.prediction
    if p and p.x is not None:
        layers += points(p, p.x, p.tests.ratio, table.used, None, names)
    if table.spec.bins:
        rows, lower, upper = _bins(table)
        mean, sd = np.array([(row.factors.p_m, row.factors.sigma_p) for row in rows]).reshape(-1, 2).T
        layers.append(
            Intervals((lower + upper) / 2, mean, mean - sd, mean + sd, tr("bin mean ± σ_P"), lower, upper)
        )
    if layers and table.whole.n:
        x = np.concatenate([np.asarray(layer.x) for layer in layers])
        layers.append(Line([x.min(), x.max()], [1, 1], guide=True))
        title = _title(tr("Ratio against slenderness"), table)
        yield Figure(
            f"ratio_{table.spec.name}", title, Axis(names.by(table.curve)), Axis(RATIO), tuple(layers)
        )


def _phis(rows: Sequence[FactorRow]) -> tuple[FloatArray, Label, Label]:
    """Return the rows' φ over the ends of their intervals, a legend for them, and a caption."""
    legend = (
        tr("φ and its 90 % interval by series") if rows[0].factors.series else tr("φ and its 90 % interval")
    )
    caption = next(iter(words.series_notes(row.factors for row in rows)), "")
    return np.array([(row.phi, *row.factors.phi.interval) for row in rows]).T, legend, caption


def phi_by_bin(table: FactorTable, names: Names) -> Iterator[Figure]:
    """Yield each bin's φ with its interval, against the weighted and the pooled φ."""
    if not (table.spec.bins and table.lowest):
        return
    rows, lower, upper = _bins(table)
    (phi, low, high), legend, caption = _phis(rows)
    layers: list[Layer] = [Intervals((lower + upper) / 2, phi, low, high, legend, lower, upper)]
    for row, name in ((table.overall, tr("weighted")), (table.pooled, tr("pooled"))):
        if row.phi > 0:
            label = joined([name, f"{row.phi:.3f}"], " ")
            layers.append(Line([lower.min(), upper.max()], [row.phi] * 2, label, guide=row is table.pooled))
    title = _title(tr("φ by bin"), table)
    yield Figure(f"phi_{table.spec.name}", title, Axis(names.by(table.curve)), _PHI, tuple(layers), caption)


def phi_by_table(tables: Sequence[FactorTable]) -> Iterator[Figure]:
    """Yield each table's overall φ with its interval, and the lowest of its bins or groups."""
    if len(tables) <= _MOST_GROUPS:
        tables, y = tables[::-1], np.arange(len(tables))
        (phi, low, high), legend, caption = _phis([table.overall for table in tables])
        lowest = [table.lowest.phi if table.lowest else np.nan for table in tables]
        layers = Intervals(phi, y, y, y, legend, low, high), Points(lowest, y, tr("lowest bin or group"))
        subjects = Axis("", categories=tuple(map(words.subject, tables)))
        yield Figure("overview", tr("φ by table"), _PHI, subjects, layers, caption)


def phi_by_group(table: FactorTable, names: Names) -> Iterator[Figure]:
    """Yield each group's φ with its interval."""
    rows = [row for row in reversed(table.rows) if row.kind in ("group", "all")]
    if table.spec.group and len(rows) <= _MOST_GROUPS:
        ((phi, low, high), legend, caption), y = _phis(rows), np.arange(len(rows))
        groups, bars = (
            Axis("", categories=tuple(map(names.row, rows))),
            Intervals(phi, y, y, y, legend, low, high),
        )
        yield Figure(
            f"phi_groups_{table.spec.name}", _title(tr("φ by group"), table), _PHI, groups, (bars,), caption
        )
