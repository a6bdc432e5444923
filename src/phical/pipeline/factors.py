"""Stage 4: φ, γ_b and their intervals for each row of a table, and several tables' side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from phical.calibration.factors import Factors, Method
from phical.calibration.sgst import Sgst
from phical.pipeline.group import Grouping, Row
from phical.pipeline.spec import Compared, Comparison


@dataclass(frozen=True, eq=False)
class FactorRow(Row):
    """A row with its factors."""

    factors: Factors = field(kw_only=True)

    @property
    def n(self) -> int:
        """The number of tests behind the factors."""
        return self.factors.n

    @property
    def phi(self) -> float:
        """φ for the first k_R, or NaN."""
        return self.factors.phi.value


@dataclass(frozen=True, eq=False)
class FactorTable(Grouping):
    """A table whose rows have their factors."""

    rows: Sequence[FactorRow]

    @property
    def overall(self) -> FactorRow:
        """The row that speaks for the table: the weighted mean of bins, or else all together."""
        return next(row for row in self.rows if row.kind in ("weighted", "all"))

    @property
    def pooled(self) -> FactorRow:
        """The row of all the evidence as one group."""
        return self.rows[-1]

    @property
    def leaves(self) -> list[FactorRow]:
        """The bins, or else the finest groups, or else the only row."""
        bins = [row for row in self.rows if row.kind == "bin"]
        return bins or [row for row in self.rows if len(row.keys) == len(self.spec.group)]

    @property
    def lowest(self) -> FactorRow | None:
        """The leaf with the lowest φ, of those that scatter. One with no positive φ is lower than any."""
        return min(
            (row for row in self.leaves if row.n > 1),
            key=lambda row: row.phi if row.phi > 0 else 0,
            default=None,
        )


def factor_table(grouping: Grouping, method: Method) -> FactorTable:
    """Return the table with each row's factors."""
    weighting = grouping.spec.weighting
    rows = [
        FactorRow(**vars(row), factors=method.factors(row.groups, weighting, not grouping.is_finest(row)))
        for row in grouping.rows
    ]
    return FactorTable(grouping.spec, grouping.curve, rows, grouping.prediction, grouping.left_out)


class Quoted(NamedTuple):
    """A φ from elsewhere, and the γ_b that it amounts to."""

    phi: float
    gamma_b: float


class Sources(NamedTuple):
    """A comparison, with what stands behind each of its rows (bridge report Table 4.4)."""

    spec: Comparison
    rows: list[tuple[Compared, FactorTable | Quoted]]


def compare_sources(comparison: Comparison, tables: Sequence[FactorTable], sgst: Sgst) -> Sources:
    """Return each source's table, or else its quoted φ."""

    def source(row: Compared) -> FactorTable | Quoted:
        if row.phi is None:
            return next(table for table in tables if table.spec.name == row.table)
        return Quoted(row.phi, sgst.member_factor(row.phi, sgst.k_r[0]))

    return Sources(comparison, [(row, source(row)) for row in comparison.rows])
