"""Checks on the evidence behind a factor. They flag; none removes a specimen."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri, stdtr

from phical.arrays import FloatArray, IntArray
from phical.calibration.groups import Group, Summary, all_alike, without
from phical.calibration.sgst import Sgst

TAILS = np.array([0.05, 0.01])
FEWEST_FOR_LAW = 8
FEWEST_SERIES_FOR_TREND = 3


class Trend(NamedTuple):
    """A straight line's slope, the p-value of its being flat, and the residuals."""

    slope: float
    p_value: float
    residuals: FloatArray


def trend(x: FloatArray, y: FloatArray, series: IntArray | None = None) -> Trend | None:
    """Return the regression of y on x, or None if too few points differ in x.

    Errors allow for unequal scatter (HC3) or, given series, come from leaving out each in turn (CR3).
    The p-value is NaN where the series are too few to tell a trend from their differences.
    """
    if len(x) < 4 or len(np.unique(x)) < 3:
        return None
    if np.ptp(y) <= 1e-12:
        return Trend(0.0, 1.0, np.zeros_like(y))
    dx, dy = x - x.mean(), y - y.mean()
    spread = (dx**2).sum()
    slope = float((dx * dy).sum() / spread)
    residuals = dy - slope * dx
    if series is None:
        error = np.sqrt(((dx * residuals / (1 - 1 / len(x) - dx**2 / spread)) ** 2).sum()) / spread
        freedom = len(x) - 2.0
    else:
        error, freedom = _error_by_series(dx, residuals, series)
    return Trend(slope, float(2 * stdtr(freedom, -abs(slope) / (error + 1e-300))), residuals)


def _error_by_series(dx: FloatArray, residuals: FloatArray, series: IntArray) -> tuple[float, float]:
    """Return the jackknife error of a slope and its degrees of freedom, or NaN if the series cannot give them."""
    codes = np.unique(series, return_inverse=True)[1]
    n, sx, sr, sxx, sxr = (np.bincount(codes, v) for v in (None, dx, residuals, dx**2, dx * residuals))
    if len(n) < FEWEST_SERIES_FOR_TREND:
        return np.nan, np.nan
    rest = len(dx) - n
    spreads = sxx.sum() - sxx - sx**2 / rest
    if spreads.min() <= 1e-9 * sxx.sum():
        return np.nan, np.nan
    shifts = (sxr + sx * sr / rest) / spreads
    return float(np.sqrt((shifts**2).sum())), len(n) - 1.0


def trend_of_bins(x: FloatArray, s: Summary) -> Trend | None:
    """Return what `trend` would for the specimens behind some summaries, were each at its bin's x."""
    if len(x) < 3:
        return None
    total = s.n.sum()
    dx, dy = x - np.average(x, weights=s.n), s.p_m - np.average(s.p_m, weights=s.n)
    spread = (s.n * dx**2).sum()
    slope = (s.n * dx * dy).sum() / spread
    residuals, leverage = dy - slope * dx, 1 / total + dx**2 / spread
    error = np.sqrt((dx**2 * (s.squares + s.n * residuals**2) / (1 - leverage) ** 2).sum()) / spread
    return Trend(float(slope), float(2 * stdtr(total - 2, -abs(slope) / max(error, 1e-12))), residuals)


class LawFit(NamedTuple):
    """How one law fits: its log-likelihood, Anderson–Darling p-value, and the tests below each of its lower `TAILS`."""

    log_likelihood: float
    p_value: float
    below: IntArray


def law_fits(ratios: FloatArray) -> dict[str, LawFit]:
    """Return the fit of the normal and the lognormal law, or nothing for too few or identical ratios."""
    if len(ratios) < FEWEST_FOR_LAW or all_alike(ratios):
        return {}
    fits, logs = {}, np.log(ratios)
    for name, values, jacobian in (("normal", ratios, 0.0), ("lognormal", logs, logs.sum())):
        below = np.searchsorted(np.sort(values), values.mean() + ndtri(TAILS) * values.std(ddof=1))
        likelihood = -len(values) / 2 * (np.log(2 * np.pi * values.var()) + 1) - jacobian
        fits[name] = LawFit(float(likelihood), anderson_darling(values), below)
    return fits


def anderson_darling(values: FloatArray) -> float:
    """Return the p-value of normality with mean and sd estimated, by D'Agostino and Stephens (1986), Tables 4.7 and 4.9.

    The libraries that have it take longer to import than a study takes to run.
    """
    n, z = len(values), np.sort(values - values.mean()) / values.std(ddof=1)
    a = -n - np.mean((2 * np.arange(n) + 1) * (log_ndtr(z) + log_ndtr(-z[::-1])))
    return anderson_darling_tail(a * (1 + 0.75 / n + 2.25 / n**2))


def anderson_darling_tail(a: float) -> float:
    """Return the probability of a modified statistic above `a`."""
    if a < 0.2:
        return float(1 - np.exp(-13.436 + 101.14 * a - 223.73 * a**2))
    if a < 0.34:
        return float(1 - np.exp(-8.318 + 42.796 * a - 59.938 * a**2))
    if a < 0.6:
        return float(np.exp(0.9177 - 4.279 * a - 1.38 * a**2))
    return float(np.exp(1.2937 - 5.709 * a + 0.0186 * a**2)) if a <= 13 else 0.0


def phi_without_each(group: Group, sgst: Sgst) -> FloatArray:
    """Return the group's φ without each of its specimens in turn."""
    assert group.tests is not None
    gaps = group.tests.ratio[group.rows] - group.p_m
    return sgst.factors(without(group, np.ones(1), gaps, gaps**2))["phi"]


def shifted_edges(edges: Sequence[float]) -> list[FloatArray]:
    """Return the edges with the inner ones moved either way, by a tenth and by a quarter of the narrower bin beside each."""
    widths = np.diff(edges)
    room = np.concatenate([[0], np.nan_to_num(np.minimum(widths[:-1], widths[1:]), posinf=0), [0]])
    return [np.array(edges) + share * room for share in (-0.25, -0.1, 0.1, 0.25)]
