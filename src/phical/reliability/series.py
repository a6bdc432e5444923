"""Members in series, worked in the logarithm of survival so that neither tail is rounded away.

Independent members' log-survivals add. Members that share one variable are independent once it is
given, so the system's survival is an average over that variable.
"""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import log_ndtr, ndtr

from phical.arrays import FloatArray
from phical.errors import AnalysisError, msg

MemberLaw: TypeAlias = Literal["normal", "lognormal"]

LEAST_SURVIVAL = 1e-9
"""An averaged probability of survival below this is known only to be small."""

_REACH = 9.0  # Standard deviations; the tail beyond holds 1e-19.
_FURTHEST = 37.0
_TOLERANCE = 1e-4
_HALVINGS = 8


def member_log_survival(k: FloatArray, v_r: float, v_c: float, law: MemberLaw) -> FloatArray:
    """Return ln P(R > kC) for independent R and C of mean 1, with these coefficients of variation."""
    if law == "normal":
        return log_ndtr((1 - k) / np.hypot(v_r, v_c * k))
    zeta2_r, zeta2_c = np.log1p(v_r**2), np.log1p(v_c**2)
    with np.errstate(divide="ignore"):
        return np.asarray(log_ndtr(((zeta2_c - zeta2_r) / 2 - np.log(k)) / np.sqrt(zeta2_r + zeta2_c)))


def failure(log_survival: FloatArray) -> FloatArray:
    """Return the probability of failure, to full precision however small."""
    return 0.0 - np.expm1(log_survival)


def average_log_survival(given: Callable[[float], FloatArray]) -> FloatArray:
    """Return the log-survivals averaged over a standard normal u; `given(u)` holds them at one u.

    Large u must be the dangerous side. The trapezoid rule reaches up that tail for as long as it matters,
    and halves its step until the survivals have settled, and every failure probability within a thousandth
    of the largest.
    """
    failed: FloatArray = np.zeros(())
    survived: FloatArray = np.full((), -np.inf)
    total = 0.0

    def add(u: float) -> None:
        nonlocal failed, survived, total
        log_survival, weight = given(u), np.exp(-(u**2) / 2)
        failed = failed + weight * failure(log_survival)
        survived = np.logaddexp(survived, log_survival - u**2 / 2)
        total += weight

    step, top = 0.5, -_REACH
    add(top)
    while top < _REACH or (top < _FURTHEST and ndtr(-top) > 1e-8 * failed.max() / total):
        top += step
        add(top)
    for _ in range(_HALVINGS):
        before, alive = failed / total, np.exp(survived) / total
        for u in np.arange(-_REACH + step / 2, top, step):
            add(float(u))
        step /= 2
        pf = failed / total
        settled = np.allclose(before, pf, _TOLERANCE, _TOLERANCE * 1e-3 * pf.max())
        if settled and np.allclose(alive, np.exp(survived) / total, _TOLERANCE, _TOLERANCE * LEAST_SURVIVAL):
            return np.where(pf < 0.5, np.log1p(-np.minimum(pf, 0.5)), survived - np.log(total))
    raise AnalysisError(
        msg(
            "The average over the shared variable did not converge: the members scatter too little beside it."
        )
    )
