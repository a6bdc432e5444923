"""The normal law of ratios of which some are lower bounds, by maximum likelihood.

In a = μ/σ and b = 1/σ the log-likelihood is concave (Olsen, 1978), so Newton's method finds its only maximum.
"""

import numpy as np
from scipy.special import log_ndtr

from phical.arrays import BoolArray, FloatArray
from phical.calibration.groups import all_alike

_MOST_STEPS = 100


def censored_normal(values: FloatArray, bounds: BoolArray) -> tuple[float, float] | None:
    """Return the mean and sd, where the values marked as `bounds` are known only to be exceeded.

    Without two different values that are no bounds, or without convergence, there is no estimate.
    """
    if (~bounds).sum() < 2 or all_alike(values[~bounds]):
        return None
    centre, spread = values.mean(), values.std()
    rows = np.column_stack([np.ones(len(values)), (centre - values) / spread])  # Times (a, b), each is −z.
    exact, passed, at = rows[~bounds], rows[bounds], np.array([0.0, 1.0])

    def likelihood(ab: FloatArray) -> float:
        return float(len(exact) * np.log(ab[1]) - ((exact @ ab) ** 2).sum() / 2 + log_ndtr(passed @ ab).sum())

    for _ in range(_MOST_STEPS):
        u = passed @ at
        mills = np.exp(-(u**2) / 2 - log_ndtr(u)) / np.sqrt(2 * np.pi)
        slope = passed.T @ mills - exact.T @ (exact @ at) + [0, len(exact) / at[1]]
        curvature = exact.T @ exact + (passed.T * mills * (u + mills)) @ passed
        step = np.linalg.solve(curvature + np.diag([0, len(exact) / at[1] ** 2]), slope)
        if slope @ step < 1e-13 * len(values):
            a, b = at + step
            return float(centre + spread * a / b), float(spread / b)
        while at[1] + step[1] <= 0 or likelihood(at + step) < likelihood(at):
            step /= 2
        at = at + step
    return None
