"""One row of a factor table: the statistics, φ and γ_b with their intervals, and the other formats beside them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phical.calibration import intervals, series
from phical.calibration.format import Format, Weighting
from phical.calibration.groups import Group, Summary
from phical.calibration.sgst import Sgst


@dataclass(frozen=True)
class Method:
    """The formats and the seed that every row of a study shares."""

    sgst: Sgst
    formats: tuple[Format, ...] = ()
    seed: int = 0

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
        present, _, rest = series.leave_out(groups)
        margin = series.jackknife_margin(self.sgst.combined(rest, weighting)["phi"])
        # A few series can agree by chance, which is no reason to trust φ more than independent tests would allow.
        low, high = (
            np.minimum(row["phi"] - margin, row["phi_low"]),
            np.maximum(row["phi"] + margin, row["phi_high"]),
        )
        share = series.share_between(groups[0]) if len(groups) == 1 else np.nan
        return {
            "n_series": len(present),
            "series_share": share,
            **self._interval("", "_series", low, float(high)),
        }
