"""Published totals against the summaries that should pool to them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phical.calibration.factors import Method
from phical.calibration.groups import pool
from phical.pipeline.factors import FactorRow, FactorTable


class Figures(NamedTuple):
    """A total, as stated or as pooled."""

    n: int
    p_m: float
    sigma_p: float
    phi: float


class Audit(NamedTuple):
    """A `table`'s `total` against its `parts`, which are rows of the `source` table."""

    table: FactorTable
    total: FactorRow
    source: FactorTable
    parts: list[FactorRow]
    stated: Figures
    pooled: Figures
    agrees: bool


class Remedy(NamedTuple):
    """If the part that is nearest to the total is `right`, the `others` together need this `mean`."""

    right: FactorRow
    others: list[FactorRow]
    mean: float


def audit(tables: Sequence[FactorTable], method: Method, tolerance: float) -> list[Audit]:
    """Return the audit of each total in the tables that are made from summaries."""
    audits = []
    for table, total, source, parts in _totals([table for table in tables if table.spec.summaries]):
        groups = total.groups[0], pool([row.groups[0] for row in parts])
        stated, pooled = (Figures(g.n, g.p_m, g.sigma_p, method.point([g])["phi"]) for g in groups)
        close = np.allclose(
            (pooled.p_m, pooled.sigma_p), (stated.p_m, stated.sigma_p), 0, tolerance, equal_nan=True
        )
        audits.append(Audit(table, total, source, parts, stated, pooled, close and pooled.n == stated.n))
    return audits


def witness(subtotal: Audit, audits: Sequence[Audit]) -> FactorTable | None:
    """Return another table that bears a subtotal out, since it and all else agree with the grand total."""
    grand = [each for each in audits if each.total is subtotal.table.pooled]
    if subtotal.total is subtotal.table.pooled or not all(each.agrees for each in grand):
        return None
    return next((each.source for each in grand if each.source is not each.table), None)


def remedy(found: Audit) -> Remedy | None:
    """Return what would reconcile a total with its own parts, where only their means differ."""
    n, mean, filled = found.stated.n, found.stated.p_m, [row for row in found.parts if row.n]
    if found.source is not found.table or len(filled) < 2 or n != found.pooled.n:
        return None
    if np.isclose(mean, found.pooled.p_m, atol=0.002):
        return None
    right = min(filled, key=lambda row: abs(row.factors.p_m - mean))
    needed = (n * mean - right.n * right.factors.p_m) / (n - right.n)
    return Remedy(right, [row for row in filled if row is not right], needed)


def _totals(
    tables: Sequence[FactorTable],
) -> Iterator[tuple[FactorTable, FactorRow, FactorTable, list[FactorRow]]]:
    """Yield each total with the rows that should pool to it: its own parts, and the bins of a table on the same curve."""
    for table in (table for table in tables if table.spec.group):
        for total in table.rows:
            if parts := [row for row in table.rows if row.keys and row.keys[:-1] == total.keys]:
                yield table, total, table, parts
        for other in tables:
            if other.spec.bins and other.spec.curve == table.spec.curve != "":
                yield table, table.pooled, other, other.leaves
