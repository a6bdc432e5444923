"""Fitting a curve's free parameters so that its bias is flat, and judging the fit on tests that it has not seen."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.errors import AnalysisError

FOLDS = 10
_TREND_WEIGHT = 10.0
"""A linear trend counts this many times as much as other scatter, so it vanishes wherever the parameters allow."""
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


def fit_curve(
    ratios: Ratios, x: FloatArray | None, start: FloatArray, limits: FloatArray, units: IntArray, seed: int
) -> Fit:
    """Return the fit. `limits` is [parameter, (lower, upper)]. Specimens with the same entry in `units` are held out together."""
    distinct, unit = np.unique(units, return_inverse=True)
    folds = np.random.default_rng(seed).permutation(len(distinct))[unit] % FOLDS
    if len(distinct) < 2 or len(units) - np.bincount(folds).max() < len(start) + 3:
        raise AnalysisError("there are too few specimens or series to fit it and hold some out")
    parameters, idle = _solve(ratios, x, np.ones(len(units), dtype=bool), start, limits)
    errors = np.empty(len(units))
    for fold in np.unique(folds):
        held = folds == fold
        p = ratios(_solve(ratios, x, ~held, start, limits)[0])
        errors[held] = np.where(p[held] > 0, p[held] / p[~held].mean() - 1, np.nan)
    if not np.isfinite(errors).all():
        raise AnalysisError(
            "a fit to part of the tests has no positive value for the rest; give its parameters bounds"
        )
    at_bound = np.asarray(np.isclose(parameters[:, None], limits, rtol=1e-4, atol=1e-6).any(axis=1))
    return Fit(parameters, at_bound, idle, ratios(parameters), float(np.sqrt(np.mean(errors**2))))


def _solve(
    ratios: Ratios, x: FloatArray | None, used: BoolArray, start: FloatArray, limits: FloatArray
) -> tuple[FloatArray, BoolArray]:
    from scipy.optimize import least_squares

    along = np.zeros(used.sum()) if x is None else x[used] - x[used].mean()
    along /= np.linalg.norm(along) or 1

    def residuals(parameters: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            logs = np.log(ratios(parameters)[used])
            level = logs.mean()
            return np.append(
                logs - level,
                [_TREND_WEIGHT * (along * logs).sum(), _LEVEL_WEIGHT * level * np.sqrt(len(logs))],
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
            "the formula has no positive value near its parameters; give them bounds"
        ) from None
    if not found.success:
        raise AnalysisError("the fit did not converge; give its parameters bounds or better starting values")
    return found.x, np.count_nonzero(np.asarray(found.jac), axis=0) == 0
