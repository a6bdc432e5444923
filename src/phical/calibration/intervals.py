"""How far the true mean and sd may lie from a sample's: generalised pivotal quantities (Weerahandi, 1993).

Only n, the mean and the sd are used, so specimens and summaries get the same interval. Ratios are
taken to be halfway between normal and lognormal in skewness and kurtosis, which serves both.
"""

from functools import cache, lru_cache

import numpy as np
from scipy.special import gammaincinv, ndtr, ndtri

from phical.arrays import FloatArray
from phical.calibration.groups import Summary

CONFIDENCE = 0.90
# Consecutive Fibonacci numbers give an even lattice, on which few points find a quantile closely.
_POINTS, _STRIDE = 4181, 2584
_SCORES = ndtri((np.arange(_POINTS) + 0.5) / _POINTS)
_NODES = np.linspace(_SCORES[0], _SCORES[-1], 31)
_OWN_ERROR = 0.6
"""How far a bin's plausible sd follows its own error rather than that of all the bins. It was chosen by simulated coverage."""


@cache
def scores(seed: int, index: int) -> tuple[FloatArray, FloatArray]:
    """Return the lattice's two normal scores, in an order that makes one index independent of the others."""
    order = np.random.default_rng([seed, index]).permutation(_POINTS)
    return _SCORES[order], _SCORES[(order * _STRIDE + _STRIDE // 2) % _POINTS]


@cache
def further_scores(seed: int, index: int) -> FloatArray:
    """Return normal scores that are independent of all those that `scores` gives."""
    return np.random.default_rng([seed, index, 1]).permutation(_SCORES)


@lru_cache(maxsize=1024)
def _log_errors(freedom: float) -> FloatArray:
    return np.asarray(np.log(2 * gammaincinv(freedom / 2, ndtr(_NODES)) / freedom) / 2)


def sd_error(score: FloatArray, freedom: float) -> FloatArray:
    """Return s/σ at some normal scores, for a variance with these degrees of freedom."""
    # The nodes are evenly spaced, so interpolating needs no search.
    logs, place = _log_errors(freedom), (score - _NODES[0]) / (_NODES[1] - _NODES[0])
    node = np.clip(place, 0, len(_NODES) - 2).astype(np.intp)
    return np.asarray(np.exp(logs[node] + (place - node) * np.diff(logs)[node]))


def sd_scale(errors: FloatArray, weights: FloatArray) -> FloatArray:
    """Return σ/s for groups whose sds are averaged with these weights, from each one's s/σ: [draw, group].

    One scale for all would trust a thin bin that scatters little by chance. A scale for each would add up the
    long tails of all thin bins. This lies between, about the median of the first, and is exact for a single group.
    """
    if errors.shape[1] == 1:
        return 1 / errors
    weights = (weights + 1e-300) / (weights + 1e-300).sum()
    common = (errors * weights).sum(axis=1, keepdims=True)
    own = (common / errors) ** _OWN_ERROR
    return np.asarray(own / (np.median((own * weights).sum(axis=1)) * common))


def plausible(s: Summary, seed: int) -> Summary:
    """Return plausible true statistics of groups of two or more independent specimens, along a new first axis."""
    v = np.minimum(s.sigma_p / s.p_m, 0.5)
    skewness, kurtosis = (3 * v + v**3) / 2, (16 * v**2 + 15 * v**4 + 6 * v**6 + v**8) / 2
    spread = 2 / (s.n - 1) + kurtosis / s.n  # The variance of s²/σ².
    freedom, correlation = 2 / spread, skewness / np.sqrt(s.n * spread)
    errors, mean_error = np.empty((2, len(s.n), _POINTS))
    for i, rho in enumerate(correlation):
        z_sd, z_mean = scores(seed, i)
        errors[i] = sd_error(z_sd, freedom[i])
        mean_error[i] = rho * z_sd + np.sqrt(1 - rho**2) * z_mean
    sigma = s.sigma_p * sd_scale(errors.T, s.n * s.sigma_p)
    return Summary(s.n, np.maximum(s.p_m - sigma * mean_error.T / np.sqrt(s.n), 1e-6 * s.p_m), sigma)


def bounds(values: FloatArray) -> tuple[float, float]:
    """Return the central interval of a factor's plausible values."""
    ordered, tail = np.sort(values), round(len(values) * (1 - CONFIDENCE) / 2)
    return float(ordered[tail - 1] + ordered[tail]) / 2, float(ordered[-tail - 1] + ordered[-tail]) / 2
