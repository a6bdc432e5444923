"""Extreme-value laws. Each is a simple function of an exponential variable, which keeps its tails exact."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, log_ndtr

from phical.arrays import FloatArray
from phical.errors import msg
from phical.reliability.variables import Variable, common_shape, finite, mean_and_sd, require


def _log_exponential(u: FloatArray) -> FloatArray:
    """Return ln(−ln Φ(u))."""
    log = np.log(-log_ndtr(np.minimum(u, 30.0)))
    # Φ(u) rounds to 1 far out, where −ln Φ(u) is Φ(−u).
    return np.where(u > 30, log_ndtr(-u), log) if np.any(u > 30) else np.asarray(log)


def _power_law(mean: FloatArray, sd: FloatArray, limit: float) -> tuple[FloatArray, FloatArray]:
    """Return the scale s and the power c, between 0 and `limit`, that give s·Eᶜ this mean and sd, E being exponential."""
    wanted = np.log1p((sd / mean) ** 2)
    near, far = np.zeros_like(wanted), np.full_like(wanted, limit)
    for _ in range(60):
        middle = (near + far) / 2
        short = gammaln(1 + 2 * middle) - 2 * gammaln(1 + middle) < wanted
        near, far = np.where(short, middle, near), np.where(short, far, middle)
    power = np.where(sd > 0, near, 0.0)
    return mean * np.exp(-gammaln(1 + power)), power


class Gumbel(Variable):
    """The type I law of largest values."""

    def __init__(self, mean: ArrayLike, sd: ArrayLike | None = None, *, cov: ArrayLike | None = None) -> None:
        mean, sd = mean_and_sd(mean, sd, cov)
        scale = sd * np.sqrt(6) / np.pi
        super().__init__(mean, sd, mean - np.euler_gamma * scale, scale)

    def transform(self, u: FloatArray, parameters: Sequence[FloatArray]) -> FloatArray:
        mode, scale = parameters
        return mode - scale * _log_exponential(u)


class _Bounded(Variable):
    """A bound plus a power of an exponential variable."""

    _side: int
    """1 if the bound is a lower one, −1 if an upper one."""
    _limit: float
    """The largest power; its sign tells the type II law from the type III."""

    def _fit(self, mean: FloatArray, sd: FloatArray, bound: ArrayLike) -> None:
        bound = finite("lower" if self._side > 0 else "upper", bound)
        common_shape(mean.shape, sd.shape, bound.shape)
        if self._side > 0:
            require(mean > bound, lambda: msg("The mean must lie above the lower bound"), mean)
        else:
            require(mean < bound, lambda: msg("The mean must lie below the upper bound"), mean)
        super().__init__(mean, sd, bound, *_power_law(mean - bound, sd, self._limit))

    def transform(self, u: FloatArray, parameters: Sequence[FloatArray]) -> FloatArray:
        bound, scale, power = parameters
        return bound + scale * np.exp(power * _log_exponential(-u if self._side * self._limit > 0 else u))


class _BoundedBelow(_Bounded):
    _side = 1

    def __init__(
        self,
        mean: ArrayLike,
        sd: ArrayLike | None = None,
        *,
        cov: ArrayLike | None = None,
        lower: ArrayLike = 0.0,
    ) -> None:
        self._fit(*mean_and_sd(mean, sd, cov), lower)


class Frechet(_BoundedBelow):
    """The type II law of largest values, bounded below."""

    _limit = -0.5


class Weibull(_BoundedBelow):
    """The type III law of smallest values, bounded below."""

    _limit = 50.0


class BoundedExtreme(_Bounded):
    """The type III law of largest values, which never exceeds `upper`."""

    _side, _limit = -1, 50.0

    def __init__(
        self, mean: ArrayLike, sd: ArrayLike | None = None, *, cov: ArrayLike | None = None, upper: ArrayLike
    ) -> None:
        self._fit(*mean_and_sd(mean, sd, cov), upper)
