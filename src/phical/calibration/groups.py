"""Groups of ratios P = tested / predicted, known by their specimens or only by n, mean and sd."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from phical.arrays import FloatArray, IntArray

EDGE_TOLERANCE = 1e-12
"""A slenderness this near an edge, relatively, is on it: 3 × 0.2 belongs to the bin that ends at 0.6."""
_BLOCK = 65_536


class Summary(NamedTuple):
    """Counts, means and sample standard deviations. The last axis runs over groups."""

    n: FloatArray
    p_m: FloatArray
    sigma_p: FloatArray

    @classmethod
    def of(cls, groups: Sequence["Group"]) -> "Summary":
        """Return the groups' statistics side by side."""
        return cls(
            *np.array([(g.n, g.p_m, g.sigma_p) for g in groups], dtype=float).reshape(len(groups), 3).T
        )

    @property
    def squares(self) -> FloatArray:
        """Sums of squares about the means."""
        return np.where(self.n > 1, (self.n - 1) * self.sigma_p**2, 0.0)


class Sensitivity(NamedTuple):
    """The CoV that the basic variables give each prediction, and its value at their nominal over that at their mean values."""

    v_rt: FloatArray
    nominal_over_mean: FloatArray


@dataclass(frozen=True)
class Tests:
    """Specimens' tested and predicted strengths, and the number of each one's series where that is known."""

    tested: FloatArray
    predicted: FloatArray
    series: IntArray | None = None
    sensitivity: Sensitivity | None = None

    @cached_property
    def ratio(self) -> FloatArray:
        """P of each specimen."""
        return self.tested / self.predicted

    @cached_property
    def alone(self) -> "Tests":
        """The same tests with no prediction."""
        return Tests(self.tested, np.ones(len(self.tested)), self.series)


@dataclass(frozen=True)
class Group:
    """One bin or group. With `tests`, its specimens are the ones at `rows`."""

    n: int
    p_m: float
    sigma_p: float
    tests: Tests | None = None
    rows: IntArray | slice | None = None

    @classmethod
    def of(cls, tests: Tests, rows: IntArray | slice) -> "Group":
        """Return the group of some specimens."""
        return cls(*moments(tests.ratio[rows]), tests, rows)

    @property
    def alone(self) -> "Group":
        """The group of the tested values themselves. A summary is taken to be of them."""
        return self if self.tests is None or self.rows is None else Group.of(self.tests.alone, self.rows)


def log_sd(cov: FloatArray | float) -> FloatArray:
    """Return the sd of the logarithm of a lognormal variable."""
    return np.asarray(np.sqrt(np.log1p(np.square(cov))))


def all_alike(values: FloatArray) -> bool:
    """Return whether some values differ only by rounding."""
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def moments(values: FloatArray) -> tuple[int, float, float]:
    """Return n, the mean and the sample standard deviation. Sorting first makes them the same in any row order."""
    n = len(values)
    if n < 2:
        return n, float(values[0]) if n else np.nan, np.nan
    values = np.sort(values)
    mean = float(values.mean())
    values -= mean
    return n, mean, float(np.sqrt(np.square(values, out=values).sum() / (n - 1)))


def pool(groups: Sequence[Group]) -> Group:
    """Return the group that all these would form together, scatter between them included."""
    s = Summary.of([group for group in groups if group.n])
    n = int(s.n.sum())
    mean = float((s.n * s.p_m).sum() / n) if n else np.nan
    squares = s.squares.sum() + (s.n * (s.p_m - mean) ** 2).sum()
    return Group(n, mean, float(np.sqrt(squares / (n - 1))) if n > 1 else np.nan)


def without(group: Group, n: FloatArray, sums: FloatArray, squares: FloatArray) -> Summary:
    """Return the group less each of some parts, given by their counts and their sums of P − P_m and of its square."""
    rest = group.n - n
    with np.errstate(all="ignore"):
        left = Summary.of([group]).squares - squares - sums**2 / rest
        return Summary(
            rest,
            group.p_m - sums / rest,
            np.where(rest > 1, np.sqrt(np.maximum(left, 0) / (rest - 1)), np.nan),
        )


def bin_index(x: FloatArray, edges: Sequence[float]) -> IntArray:
    """Return each value's bin, or −1 outside them all. Bins are (lower, upper]; the first includes its lower edge."""
    limits = np.array(edges, dtype=float)
    slack = EDGE_TOLERANCE * np.abs(limits)
    limits[1:] += slack[1:]
    limits[0] = np.nextafter(limits[0] - slack[0], -np.inf)
    index = np.full(x.shape, -1, dtype=np.int16)
    for start in range(
        0, len(x), _BLOCK
    ):  # Counting the edges below each value beats a search, a cache's worth at a time.
        for limit in limits:
            index[start : start + _BLOCK] += x[start : start + _BLOCK] > limit
    index[index == len(limits) - 1] = -1
    return index


def split(codes: IntArray, size: int) -> list[IntArray]:
    """Return the rows that hold each code from 0 to `size` − 1. A negative code is in none."""
    if size <= 24:  # A pass for each then takes less time and memory than a sort.
        return [np.flatnonzero(codes == code).astype(np.int32) for code in range(size)]
    small = codes.astype(np.min_scalar_type(-size))  # Small integers sort in linear time.
    order = np.argsort(small, kind="stable")
    starts = np.searchsorted(small[order], np.arange(size, dtype=small.dtype))
    return np.split(order.astype(np.int32), starts)[1:]
