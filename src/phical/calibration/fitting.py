"""Fitting a curve's free parameters so that its bias is flat, and judging the fit on tests that it has not seen.

The fit minimises the variance of ln P. Scatter that the curve cannot explain is a constant part of that, so what
shrinks is the bias's departure from a level line, humps as well as slope.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.calibration.groups import Group, Tests, moments
from phical.errors import AnalysisError, msg

FOLDS = 10
_LEVEL_WEIGHT = 1e-3
"""φ absorbs a constant bias; this slight pull towards 1 only settles a parameter that scales the whole curve."""

Ratios = Callable[[FloatArray], FloatArray]
"""P of every specimen, given the parameters."""


@dataclass(frozen=True)
class Fit:
    """The parameters, which of them sit on a bound or have no effect, the ratios, and V_P on held-out tests."""

    parameters: FloatArray
    at_bound: BoolArray
    idle: BoolArray
    ratios: FloatArray
    v_p_held_out: float

    def held_out(self, series: IntArray | None) -> Group:
        """Return the fitted ratios as a group, spread about their mean until they scatter as the held-out tests do."""
        n, p_m, fitted = moments(self.ratios)
        sigma_p = self.v_p_held_out * p_m
        ratios = p_m + (self.ratios - p_m) * (sigma_p / fitted if fitted > 0 else 1)
        return Group(n, p_m, sigma_p, Tests(ratios, np.ones(n), series), slice(None))


def fit_curve(ratios: Ratios, start: FloatArray, limits: FloatArray, units: IntArray, seed: int) -> Fit:
    """Return the fit. `limits` is [parameter, (lower, upper)]. Specimens with the same entry in `units` are held out together."""
    distinct, unit = np.unique(units, return_inverse=True)
    folds = np.random.default_rng(seed).permutation(len(distinct))[unit] % FOLDS
    if len(distinct) < 2 or len(units) - np.bincount(folds).max() < len(start) + 3:
        raise AnalysisError(msg("there are too few specimens or series to fit it and hold some out"))
    parameters, idle = _solve(ratios, np.ones(len(units), dtype=bool), start, limits)
    errors = np.empty(len(units))
    for fold in np.unique(folds):
        held = folds == fold
        p = ratios(_solve(ratios, ~held, start, limits)[0])
        errors[held] = np.where(p[held] > 0, p[held] / p[~held].mean() - 1, np.nan)
    if not np.isfinite(errors).all():
        raise AnalysisError(
            msg("a fit to part of the tests has no positive value for the rest; give its parameters bounds")
        )
    near = np.isclose(parameters[:, None], limits, rtol=1e-5, atol=1e-6 * np.abs(start[:, None]) + 1e-12)
    parameters, at_bound = np.select(list(near.T), list(limits.T), parameters), near[:, 0] | near[:, 1]
    return Fit(parameters, at_bound, idle, ratios(parameters), float(np.sqrt(np.mean(errors**2))))


def _solve(
    ratios: Ratios, used: BoolArray, start: FloatArray, limits: FloatArray
) -> tuple[FloatArray, BoolArray]:
    from scipy.optimize import least_squares

    def residuals(parameters: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            logs = np.log(ratios(parameters)[used])
            level = logs.mean()
            return np.append(
                logs - level,
                _LEVEL_WEIGHT * level * np.sqrt(len(logs)),
            )

    try:
        found = least_squares(
            residuals,
            start,
            bounds=(limits[:, 0], limits[:, 1]),
            x_scale=np.where(start == 0, 1, np.abs(start)),
            ftol=1e-10,
        )
    except (ValueError, np.linalg.LinAlgError):
        raise AnalysisError(
            msg("the formula has no positive value near its parameters; give them bounds")
        ) from None
    if not found.success:
        raise AnalysisError(
            msg("the fit did not converge; give its parameters bounds or better starting values")
        )
    idle = np.count_nonzero(np.asarray(found.jac), axis=0) == 0
    return _onto_bounds(lambda x: float(np.square(residuals(x)).sum()), found.x, limits), idle


def _onto_bounds(misfit: Callable[[FloatArray], float], found: FloatArray, limits: FloatArray) -> FloatArray:
    """Return the parameters, each moved to a bound that the misfit still falls towards. The solver slows to a halt before one."""
    for i, side in np.argwhere(np.isfinite(limits)):
        step = np.where(np.arange(len(found)) == i, limits[i, side] - found, 0)
        if misfit(found + step) < misfit(found + 0.99 * step) < misfit(found):
            found = found + step
    return found
