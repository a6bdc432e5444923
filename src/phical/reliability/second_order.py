"""SORM: FORM's P_f, corrected for the curvatures of g = 0 at the design point."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri_exp

from phical.arrays import FloatArray
from phical.errors import AnalysisError, msg
from phical.reliability.first_order import FormResult, solve
from phical.reliability.nataf import Correlation
from phical.reliability.problem import BLOCK, Function, Problem
from phical.reliability.search import Settings, curvature, length
from phical.reliability.space import Variables
from phical.reliability.variables import Values


@dataclass(frozen=True)
class SormResult:
    """`beta` and `pf` are by Hohenbichler and Rackwitz. The n − 1 `curvatures` run along the last axis."""

    beta: Values
    pf: Values
    pf_breitung: Values
    curvatures: FloatArray
    converged: Values
    evaluations: int
    form: FormResult


@np.errstate(all="ignore")
def corrected_beta(beta: FloatArray, curvatures: FloatArray, breitung: bool = False) -> FloatArray:
    """Return the β of a paraboloid, or NaN where it curls too tightly round the origin for the formula."""
    distance, side = np.abs(beta), np.where(beta < 0, -1.0, 1.0)
    log_tail = log_ndtr(-distance)
    scale = distance if breitung else np.exp(-(distance**2) / 2 - log_tail) / np.sqrt(2 * np.pi)
    log_tail = log_tail - np.log1p((side * scale)[..., None] * curvatures).sum(axis=-1) / 2
    return np.where(log_tail < 0, -side * ndtri_exp(log_tail), np.nan)


@np.errstate(all="ignore")
def sorm(
    g: Function,
    variables: Variables,
    *,
    correlation: Correlation = None,
    tolerance: float = Settings.tolerance,
    step: float = Settings.step,
    max_iterations: int = Settings.max_iterations,
) -> SormResult:
    """Run FORM, with the same options, and correct it for curvature. Like FORM it sees one design point only."""
    problem = Problem(g, variables, correlation)
    space, n = problem.space, problem.n
    solution = solve(problem, Settings(tolerance, step, max_iterations))
    first = solution.result(space, problem.evaluations)
    curvatures = np.full((space.size, n - 1), np.nan)
    found = np.flatnonzero(np.isfinite(solution.point.g))
    count = max(1, BLOCK // n**2)
    for index in (found[i : i + count] for i in range(0, found.size, count)):
        part, at = problem.take(index), solution.point.take(np.isin(np.arange(space.size), index))
        bent, coarse = (curvature(part, at, h) for h in (step, max(2e-4, 2 * step)))
        # At a corner the second differences depend on their step, and mean nothing.
        size, change = (length(k.reshape(n * n, -1)) for k in (bent, bent - coarse))
        smooth = change <= 0.1 * size + 1e-2
        # Lifting the normal's eigenvalue above the others lets it be dropped.
        lifted = bent + (size + 1) * at.normal[:, None] * at.normal
        curvatures[index[smooth]] = np.linalg.eigvalsh(lifted[..., smooth].T)[:, :-1]
    beta = corrected_beta(solution.point.beta, curvatures)
    if not space.shape and np.isnan(beta[0]):
        raise AnalysisError(
            msg(
                "SORM does not apply: at the design point the limit state has a corner, or curves too tightly round the origin."
            )
        )
    return SormResult(
        beta=space.shaped(beta),
        pf=space.shaped(ndtr(-beta)),
        pf_breitung=space.shaped(ndtr(-corrected_beta(solution.point.beta, curvatures, breitung=True))),
        curvatures=curvatures.reshape(*space.shape, n - 1),
        converged=space.shaped(np.isfinite(beta)),
        evaluations=problem.evaluations,
        form=first,
    )
