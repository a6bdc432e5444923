"""Tests from one programme share steel, rig and crew, so the series, not the specimen, is the independent unit."""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from phical.arrays import FloatArray, IntArray
from phical.calibration.groups import Group, Summary, without
from phical.calibration.intervals import CONFIDENCE


def total(codes: IntArray, values: FloatArray, size: int = 0) -> FloatArray:
    """Return each series' sum. Values rounded to a common grain add exactly, so the row order cannot show in the last digit."""
    grain = np.spacing(2 * len(values) * np.abs(values).max(initial=0))
    return np.asarray(np.bincount(codes, np.rint(values / grain), size) * grain)


def sums_by_series(group: Group) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return each series' count, and its sums of P − P_m and of its square."""
    assert group.tests is not None and group.tests.series is not None
    codes, gaps = group.tests.series[group.rows], group.tests.ratio[group.rows] - group.p_m
    size = int(group.tests.series.max()) + 1
    return (
        np.bincount(codes, minlength=size).astype(float),
        total(codes, gaps, size),
        total(codes, gaps**2, size),
    )


def leave_out(groups: Sequence[Group]) -> tuple[IntArray, IntArray, Summary]:
    """Return the series in the groups, their sizes, and the groups' statistics without each: [series, group]."""
    parts = [sums_by_series(group) for group in groups]
    sizes = np.sum([n for n, *_ in parts], axis=0).astype(int)
    present = np.flatnonzero(sizes)
    rests = [
        without(group, *(values[present] for values in part))
        for group, part in zip(groups, parts, strict=True)
    ]
    return present, sizes[present], Summary(*np.stack(rests, axis=-1))


def jackknife_margin(left_out: FloatArray) -> float:
    """Return half the width of an interval, from a factor's values without each series in turn; NaN for one series."""
    count = len(left_out)
    if count < 2:
        return np.nan
    return float(stdtrit(count - 1, (1 + CONFIDENCE) / 2) * np.sqrt((count - 1) * left_out.var()))


def share_between(group: Group) -> float:
    """Return the share of the variance that lies between series: the one-way ANOVA intraclass correlation."""
    n, sums, squares = sums_by_series(group)
    n, sums = n[n > 0], sums[n > 0]
    if not 1 < len(n) < group.n or not group.sigma_p > 0:
        return np.nan
    explained = (sums**2 / n).sum()
    between, within = explained / (len(n) - 1), max(squares.sum() - explained, 0) / (group.n - len(n))
    typical = (group.n - (n**2).sum() / group.n) / (len(n) - 1)
    return float(max(between - within, 0) / (between + (typical - 1) * within))
