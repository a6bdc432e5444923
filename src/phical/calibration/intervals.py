"""How far the true mean and sd may lie from a sample's: generalised pivotal quantities (Weerahandi, 1993).

Only n, the mean and the sd are used, so specimens and summaries get the same interval. Ratios are
taken to be halfway between normal and lognormal in skewness and kurtosis, which serves both.
"""

from functools import cache

import numpy as np
from scipy.special import gammaincinv, ndtr, ndtri

from phical.arrays import FloatArray
from phical.calibration.groups import Summary

CONFIDENCE = 0.90
# Consecutive Fibonacci numbers give an even lattice, on which few points find a quantile closely.
_POINTS, _STRIDE = 4181, 2584
_SCORES = ndtri((np.arange(_POINTS) + 0.5) / _POINTS)
_NODES = np.linspace(_SCORES[0], _SCORES[-1], 31)


@cache
def _scores(seed: int, index: int) -> tuple[FloatArray, FloatArray]:
    """Return the lattice's two normal scores, in an order that makes one group independent of the others."""
    order = np.random.default_rng([seed, index]).permutation(_POINTS)
    return _SCORES[order], _SCORES[(order * _STRIDE + _STRIDE // 2) % _POINTS]


def plausible(s: Summary, seed: int) -> Summary:
    """Return plausible true statistics of groups of two or more specimens, along a new first axis."""
    v = np.minimum(s.sigma_p / s.p_m, 0.5)
    skewness, kurtosis = (3 * v + v**3) / 2, (16 * v**2 + 15 * v**4 + 6 * v**6 + v**8) / 2
    spread = 2 / (s.n - 1) + kurtosis / s.n  # The variance of s²/σ².
    freedom, correlation = 2 / spread, skewness / np.sqrt(s.n * spread)
    sd_error, mean_error = np.empty((2, _POINTS, len(s.n)))
    for i, (nu, rho) in enumerate(zip(freedom, correlation, strict=True)):
        z_sd, z_mean = _scores(seed, i)
        sd_error[:, i] = np.exp(
            np.interp(z_sd, _NODES, np.log(2 * gammaincinv(nu / 2, ndtr(_NODES)) / nu)) / 2
        )
        mean_error[:, i] = rho * z_sd + np.sqrt(1 - rho**2) * z_mean
    # One scale for all groups pivots their weighted sd; a scale for each would let the thinnest bin's tail rule.
    weights = s.n * s.sigma_p + 1e-300
    sigma = s.sigma_p / (sd_error * (weights / weights.sum())).sum(axis=1, keepdims=True)
    return Summary(s.n, np.maximum(s.p_m - sigma * mean_error / np.sqrt(s.n), 1e-6 * s.p_m), sigma)


def bounds(values: FloatArray) -> tuple[float, float]:
    """Return the central interval of a factor's plausible values."""
    ordered, tail = np.sort(values), round(len(values) * (1 - CONFIDENCE) / 2)
    return float(ordered[tail - 1 : tail + 1].mean()), float(ordered[-tail - 1 : -tail + 1].mean())
