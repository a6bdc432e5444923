"""The first-order β of a series system: the probability beyond any of several planes in standard normal space.

It is the sum, over the planes from nearest to furthest, of the probability beyond one and short of all before it.
Along that plane's normal this is an interval, whose probability is exact; Sobol's points average it over the other
directions. So the relative error does not grow in the tail, and planes may coincide or outnumber the variables.
"""

from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from phical.arrays import FloatArray


@cache
def _points(n: int) -> FloatArray:
    from scipy.stats import qmc

    cells = qmc.Sobol(n, scramble=False).random_base2(14)
    return np.asarray(ndtri(cells + 0.5 / len(cells)).T)


@np.errstate(all="ignore")
def _short_of(betas: FloatArray, normals: FloatArray, along: FloatArray, start: float) -> float:
    """Return the probability that along·u > start while normals[i]·u < betas[i] for every i."""
    u = _points(along.size)
    slopes = (normals @ along)[:, None]
    room = betas[:, None] - (normals - slopes * along) @ u
    ends = room / np.where(slopes == 0, 1e-300, slopes)
    low = np.where(slopes < 0, ends, -np.inf).max(axis=0, initial=start)
    high = np.where(slopes >= 0, ends, np.inf).min(axis=0, initial=np.inf)
    return float(np.maximum(ndtr(-low) - ndtr(-high), 0).mean())


def series_beta(betas: FloatArray, normals: FloatArray) -> float:
    """Return the β of planes at these signed distances, with unit normals[plane, variable]."""
    order = np.argsort(betas, kind="stable")
    betas, normals = betas[order], np.linalg.qr(normals[order].T).R.T
    if betas.size == 1:
        return float(betas[0])
    if betas[0] < 0:
        # Survival is the smaller probability, and so the one that keeps its digits.
        survival = _short_of(betas[1:], normals[1:], -normals[0], -betas[0])
        return float(ndtri(survival))
    pf = sum(_short_of(betas[:i], normals[:i], normals[i], betas[i]) for i in range(betas.size))
    return float(min(-ndtri(min(pf, 1.0)), betas[0]))


def equal_beta(target: float, normals: FloatArray) -> float:
    """Return the β that gives the system its target if every plane lies at it."""
    from scipy.optimize import brentq

    count = len(normals)
    if count == 1:
        return target
    highest = -ndtri(ndtr(-target) / count)
    return float(
        brentq(lambda b: series_beta(np.full(count, b), normals) - target, target - 0.01, highest + 0.01)
    )
