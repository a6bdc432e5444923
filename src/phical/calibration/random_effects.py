"""Plausible true statistics when tests come in series: the one-way random-effects pivot on unweighted series means.

The pivot is that of Krishnamoorthy and Mathew (2004). For a weighted mean of bins it is extended to series that
span several bins: the error of the mean is summed by series, and the errors of the bins' scatter are correlated.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from phical.arrays import FloatArray
from phical.calibration.groups import Group, Summary
from phical.calibration.intervals import scores, sd_error, sd_scale
from phical.calibration.series import sums_by_series

MOST_FROM_ONE_SERIES = 0.2
"""A weighted mean has no interval by series if a greater share of its tests lies in bins of one series each."""
WIDENING = 1.04
"""Scales the normal scores of the series' errors. φ is not linear in the sd, and without this is covered in only 88 to 89 %."""


@dataclass(frozen=True)
class Layout:
    """Groups of specimens by series. `counts` and `gaps`, a series' mean less its group's `centre`, are [series, group].

    `centre` is the unweighted mean of a group's series, and `squares` its sum of squares within them.
    """

    counts: FloatArray
    gaps: FloatArray
    centre: FloatArray
    squares: FloatArray

    @classmethod
    def of(cls, groups: Sequence[Group]) -> Self:
        """Return the layout of groups whose series are known."""
        parts = np.stack([sums_by_series(group) for group in groups], axis=-1)
        counts, sums, squares = parts[:, parts[0].any(axis=1)]
        means = sums / np.maximum(counts, 1)
        offset = means.sum(axis=0) / np.maximum((counts > 0).sum(axis=0), 1)
        return cls(
            counts,
            np.where(counts > 0, means - offset, 0),
            Summary.of(groups).p_m + offset,
            np.maximum((squares - sums * means).sum(axis=0), 0),
        )

    @cached_property
    def n(self) -> FloatArray:
        """The specimens in each group."""
        return np.asarray(self.counts.sum(axis=0))

    @cached_property
    def k(self) -> FloatArray:
        """The series in each group."""
        return np.asarray((self.counts > 0).sum(axis=0), dtype=float)

    @property
    def can_judge(self) -> bool:
        """Whether enough of the tests lie in groups where one series can be set against another."""
        return bool(self.n[self.k == 1].sum() <= MOST_FROM_ONE_SERIES * self.n.sum())

    @cached_property
    def weights(self) -> FloatArray:
        """Each group's share of the evidence on series. A group of one series has none."""
        n = np.where(self.k > 1, self.n, 0)
        return np.asarray(n / n.sum())

    @cached_property
    def freedom(self) -> FloatArray:
        """The degrees of freedom between each group's series, or 1 to stand in where there are none."""
        return np.maximum(self.k - 1, 1)

    @cached_property
    def between(self) -> FloatArray:
        """The sd of each group's series means."""
        return np.asarray(np.sqrt((self.gaps**2).sum(axis=0) / self.freedom))


def plausible(layout: Layout, seed: int) -> Summary:
    """Return plausible true statistics of a layout that can be judged, along a new first axis."""
    z_between, z_mean = (WIDENING * z for z in scores(seed, 0))
    between = _between(layout, z_between, seed)
    # The series' means hold this share of the variance within series already.
    held = ((layout.counts > 0) / np.maximum(layout.counts, 1)).sum(axis=0) / layout.k
    held = np.where(layout.k > 1, held, 0)
    sigma = np.sqrt(between**2 + (1 - held) * _within(layout, seed) ** 2)
    error, freedom = _mean_error(layout)
    p_m = (layout.centre[:, None] - error * z_mean / sd_error(z_between, freedom)).T
    return Summary(layout.n, np.maximum(p_m, 1e-6 * layout.centre), sigma)


def _between(layout: Layout, common: FloatArray, seed: int) -> FloatArray:
    """Return plausible sds of the series' means. A group of one series takes the average of the others'."""
    shared = _shared(layout)
    errors = [
        sd_error(np.sqrt(shared) * common + np.sqrt(1 - shared) * scores(seed, 1 + i)[0], freedom)
        for i, freedom in enumerate(layout.freedom)
    ]
    sds = layout.between * sd_scale(np.array(errors).T, layout.weights * layout.between)
    return np.where(layout.k > 1, sds, (sds * layout.weights).sum(axis=1, keepdims=True))


def _within(layout: Layout, seed: int) -> FloatArray:
    """Return plausible sds within series; 0 for a group with one specimen from each."""
    freedoms = np.maximum(layout.n - layout.k, 1)
    sds = np.sqrt(layout.squares / freedoms)
    errors = [sd_error(scores(seed, 1 + len(sds) + i)[0], freedom) for i, freedom in enumerate(freedoms)]
    return np.asarray(sds * sd_scale(np.array(errors).T, (layout.n - layout.k) * sds))


def _shared(layout: Layout) -> float:
    """Return how alike the series lie in different groups: the mean correlation of their gaps, from 0 to 1."""
    w = layout.weights
    parts = w * layout.gaps / (layout.between * np.sqrt(layout.freedom) + 1e-300)
    pairs = 1 - (w**2).sum()
    if pairs <= 0:
        return 1.0
    return float(np.clip(((parts.sum(axis=1) ** 2).sum() - (parts**2).sum()) / pairs, 0, 1))


def _mean_error(layout: Layout) -> tuple[float, float]:
    """Return the standard error of the weighted centre, clustered by series, and Satterthwaite's degrees of freedom."""
    present, k = layout.counts > 0, layout.k
    by_series = (layout.gaps * (layout.weights / np.sqrt(k * layout.freedom))).sum(axis=1)

    def freedom(sds: FloatArray) -> float:
        parts = present * (layout.weights * sds / sds.max() / k)
        loads, inflated = parts.sum(axis=1), (parts * k / layout.freedom).sum(axis=1)
        return float((loads**2).sum() ** 2 / (loads**3 * inflated).sum())

    # The groups' own scatter tells which series matter, but in a thin group it may be small by chance.
    fewest = min(freedom(sds) for sds in (np.ones_like(k), layout.between) if sds.any())
    return float(np.sqrt((by_series**2).sum())), max(fewest, 1.0)
