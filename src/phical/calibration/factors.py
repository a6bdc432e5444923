"""One row of a factor table: the statistics, φ and γ_b with their intervals, and the other formats beside them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phical.calibration import intervals, random_effects, series
from phical.calibration.format import Format, Weighting
from phical.calibration.groups import Group, Summary
from phical.calibration.sgst import Sgst


@dataclass(frozen=True)
class Method:
    """The formats and the seed that every row of a study shares."""

    sgst: Sgst
    formats: tuple[Format, ...] = ()
    seed: int = 0

    @property
    def results(self) -> tuple[str, ...]:
        """The columns of a row that hold a factor."""
        own = (f"{factor}{suffix}" for suffix in self.sgst.suffixes for factor in ("phi", "gamma_b"))
        return (*own, *(name for other in self.formats for name in other.shown))

    @property
    def trailing(self) -> tuple[str, ...]:
        """The columns that a file puts after all others: intervals by series for further k_R, and the formats' checks."""
        further = list(self.sgst.suffixes)[1:]
        ends = (name for suffix in further for name in self._interval(suffix, "_series", np.nan, np.nan))
        return (*ends, *(name for other in self.formats for name in other.checked))

    def row(self, groups: Sequence[Group], weighting: Weighting = "columns") -> dict[str, float]:
        """Return the columns for one group, or for the weighted mean of several. NaN marks a cell with no answer.

        A group of one specimen has no scatter and stays out of a weighted mean.
        """
        if len(groups) != 1:
            groups = [group for group in groups if group.n > 1] or [Group(0, np.nan, np.nan)]
        s = Summary.of(groups)
        row = {"n": int(s.n.sum()), **self.point(groups, weighting)}
        draws = self.sgst.combined(intervals.plausible(s, self.seed), weighting) if row["n"] > 1 else {}
        for suffix in self.sgst.suffixes:
            low, high = (
                intervals.bounds(draws[f"phi{suffix}"]) if row[f"phi{suffix}"] > 0 else (np.nan, np.nan)
            )
            row[f"gamma_b{suffix}"] = self.sgst.member_factor(row[f"phi{suffix}"], self.sgst.suffixes[suffix])
            row |= self._interval(suffix, "", low, high)
        if groups[0].tests is not None and groups[0].tests.series is not None:
            row |= self._by_series(groups, weighting, row)
        for other in self.formats:
            columns = other.combined(Summary.of([other.statistics(group) for group in groups]), weighting)
            row |= {name: float(value) if np.isfinite(value) else np.nan for name, value in columns.items()}
            row |= other.checks(groups)
        return row

    def point(self, groups: Sequence[Group], weighting: Weighting = "columns") -> dict[str, float]:
        """Return the SGST columns alone. A φ that is not positive is NaN, and so is an average of φ that would include one."""
        s = Summary.of(groups)
        row = {name: float(value) for name, value in self.sgst.combined(s, weighting).items()}
        each = self.sgst.factors(s)
        for name in (f"phi{suffix}" for suffix in self.sgst.suffixes):
            if not row[name] > 0 or (weighting == "columns" and (each[name] <= 0).any()):
                row[name] = np.nan
        return row

    def _interval(self, suffix: str, kind: str, low: float, high: float) -> dict[str, float]:
        """Return the columns of an interval. Where it reaches φ = 0 it stops there, and γ_b has no upper end."""
        k_r = self.sgst.suffixes[suffix]
        return {
            f"phi{suffix}{kind}_low": float(np.maximum(low, 0)),
            f"phi{suffix}{kind}_high": high,
            f"gamma_b{suffix}{kind}_low": self.sgst.member_factor(high, k_r),
            f"gamma_b{suffix}{kind}_high": self.sgst.member_factor(low, k_r),
        }

    def _by_series(
        self, groups: Sequence[Group], weighting: Weighting, row: dict[str, float]
    ) -> dict[str, float]:
        """Return the count of series and the intervals by series, which are NaN where series cannot be compared."""
        layout = random_effects.Layout.of(groups)
        share = series.share_between(groups[0]) if len(groups) == 1 else np.nan
        columns = {"n_series": len(layout.counts), "series_share": share}
        judged = row["n"] > 1 and layout.can_judge
        draws = self.sgst.combined(random_effects.plausible(layout, self.seed), weighting) if judged else {}
        for suffix in self.sgst.suffixes:
            phi, low, high = row[f"phi{suffix}"], np.nan, np.nan
            if judged and phi > 0:
                # The draws centre on the mean of the series, from which one large series can pull φ far away.
                low, high = intervals.bounds(draws[f"phi{suffix}"])
                low, high = min(low, phi), max(high, phi)
            columns |= self._interval(suffix, "_series", low, high)
        return columns
