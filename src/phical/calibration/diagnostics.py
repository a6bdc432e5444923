"""Checks on the evidence behind a factor. They flag; none removes a specimen."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtr

from phical.arrays import FloatArray, IntArray
from phical.calibration.groups import Group, Summary, without
from phical.calibration.sgst import Sgst

TAILS = np.array([0.05, 0.01])
FEWEST_FOR_LAW = 8


class Trend(NamedTuple):
    """A straight line's slope, the p-value of its being flat, and the residuals."""

    slope: float
    p_value: float
    residuals: FloatArray


def trend(x: FloatArray, y: FloatArray, series: IntArray | None = None) -> Trend | None:
    """Return the regression of y on x, or None if too few points differ in x.

    Errors are clustered by series where there are five or more, and otherwise allow for unequal scatter (HC3).
    """
    from statsmodels.regression.linear_model import OLS

    if len(x) < 4 or len(np.unique(x)) < 3:
        return None
    if np.ptp(y) <= 1e-12:
        return Trend(0.0, 1.0, np.zeros_like(y))
    scale = x.std()
    model = OLS(y, np.column_stack([np.ones_like(x), (x - x.mean()) / scale]))
    with warnings.catch_warnings(action="ignore"):  # A perfect line divides by zero on its way to p = 0.
        if series is not None and len(np.unique(series)) >= 5:
            fit = model.fit(
                cov_type="cluster", cov_kwds={"groups": np.unique(series, return_inverse=True)[1]}, use_t=True
            )
        else:
            fit = model.fit(cov_type="HC3", use_t=True)
        return Trend(float(fit.params[1] / scale), float(fit.pvalues[1]), fit.resid)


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
    from statsmodels.stats.diagnostic import normal_ad

    if len(ratios) < FEWEST_FOR_LAW or np.ptp(ratios) <= 1e-12:
        return {}
    fits, logs = {}, np.log(ratios)
    for name, values, jacobian in (("normal", ratios, 0.0), ("lognormal", logs, logs.sum())):
        below = np.searchsorted(np.sort(values), values.mean() + ndtri(TAILS) * values.std(ddof=1))
        with warnings.catch_warnings(action="ignore"):  # A far outlier overflows on its way to p = 0.
            p_value = float(normal_ad(values)[1])
        likelihood = -len(values) / 2 * (np.log(2 * np.pi * values.var()) + 1) - jacobian
        fits[name] = LawFit(float(likelihood), p_value, below)
    return fits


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
