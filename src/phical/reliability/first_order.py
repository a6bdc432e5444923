"""FORM: β is the signed distance from the origin of standard normal space to the nearest point of g = 0."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from math import ceil

import numpy as np
from scipy.special import ndtr

from phical.arrays import FloatArray
from phical.errors import AnalysisError, InputError, msg, suggestion
from phical.reliability.nataf import Correlation
from phical.reliability.problem import BLOCK, Function, Problem, directions
from phical.reliability.search import Iterate, Settings, curvature, dot, length, search
from phical.reliability.space import Space, Variables
from phical.reliability.variables import Values

_FRESH_STARTS = (1.0, 3.0, -1.0, -3.0, 6.0)
_ATTEMPTS = 10


@dataclass(frozen=True)
class History:
    """One entry per iteration: the point, g there, and the β and α of g's tangent plane."""

    beta: FloatArray
    g: FloatArray
    point: Mapping[str, FloatArray]
    alpha: Mapping[str, FloatArray]

    @classmethod
    def of(cls, space: Space, trail: list[Iterate]) -> "History":
        steps = Iterate(
            *(
                np.concatenate(parts, -1)
                for parts in zip(*((s.u, s.g, s.gradient) for s in trail), strict=True)
            )
        )
        return cls(steps.beta, steps.g, space.values(steps.u), space.sensitivities(steps.normal))


class ConvergenceError(AnalysisError):
    """No design point was found. `history` holds the iterations that were made."""

    def __init__(self, message: str, history: History | None = None) -> None:
        super().__init__(message)
        self.history = history


@dataclass(frozen=True)
class FormResult:
    """β is negative if the median point fails. α is positive for a resistance and negative for a load.

    In a batch each value is an array. A problem that failed has NaN there, False in `converged` and its reason in
    `failures`, under its index. `evaluations` counts the whole batch, and only a single problem has a `history`.
    """

    beta: Values
    pf: Values
    alpha: Mapping[str, Values]
    design_point: Mapping[str, Values]
    converged: Values
    evaluations: int
    failures: Mapping[tuple[int, ...], str] = field(repr=False)
    history: History | None = field(repr=False)


@dataclass(frozen=True)
class Solution:
    """The design points of a flat batch, NaN where there is none, with the reasons by position."""

    point: Iterate
    reasons: dict[int, str]
    history: History | None

    def or_nearer(self, other: "Solution", tolerance: float) -> "Solution":
        """Return these design points, or the other's where those are nearer."""
        mine, theirs = self.point, other.point
        nearer = np.abs(theirs.beta) < np.abs(mine.beta) - tolerance
        point = Iterate(mine.u.copy(), mine.g.copy(), mine.gradient.copy())
        point.put(nearer, theirs.take(nearer))
        return Solution(point, self.reasons, other.history if nearer.all() else self.history)

    def result(self, space: Space, evaluations: int) -> FormResult:
        beta, normal = self.point.beta, self.point.normal
        found = np.isfinite(beta)
        x = space.values(np.where(found, -beta * normal, 0.0))
        return FormResult(
            beta=space.shaped(beta),
            pf=space.shaped(ndtr(-beta)),
            alpha={name: space.shaped(a) for name, a in space.sensitivities(normal).items()},
            design_point={name: space.shaped(np.where(found, x[name], np.nan)) for name in x},
            converged=space.shaped(found),
            evaluations=evaluations,
            failures=by_index(self.reasons, space.shape),
            history=self.history,
        )


def by_index(reasons: Mapping[int, str], shape: tuple[int, ...]) -> dict[tuple[int, ...], str]:
    """Return the reasons of a flat batch under their indices in the batch's own shape."""
    return {tuple(map(int, np.unravel_index(i, shape))): reasons[i] for i in sorted(reasons)}


def form(
    g: Function,
    variables: Variables,
    *,
    correlation: Correlation = None,
    tolerance: float = Settings.tolerance,
    step: float = Settings.step,
    max_iterations: int = Settings.max_iterations,
    start: float = 0.0,
    restarts: Sequence[Mapping[str, float]] = (),
) -> FormResult:
    """Return β, P_f = Φ(−β), the sensitivities and the design point of the limit state g < 0.

    `tolerance` and the finite-difference `step` are in standard deviations; raise both for a g with numerical noise.
    The search begins with every variable `start` standard deviations from its median.
    Each of `restarts` begins one more with just the variables that it names so moved, and the nearest point counts.
    A single problem with no design point raises ConvergenceError.
    """
    problem = Problem(g, variables, correlation)
    settings = Settings(tolerance, step, max_iterations, start)
    solution = solve(problem, settings)
    for moved in restarts:
        with suppress(ConvergenceError):
            other = solve(problem, replace(settings, start=_start(problem.space, moved)))
            solution = solution.or_nearer(other, tolerance)
    return solution.result(problem.space, problem.evaluations)


def _start(space: Space, moved: Mapping[str, float]) -> FloatArray:
    for name in moved:
        if name not in space.laws:
            raise InputError(
                msg('"{name}" is not known.{hint}', name=name, hint=suggestion(name, space.laws))
            )
    return np.array([[moved.get(name, 0)] for name in space.random], dtype=float)


@np.errstate(all="ignore")
def solve(problem: Problem, settings: Settings) -> Solution:
    """Return the checked design points of every problem."""
    if not (settings.tolerance > 0 and settings.step > 0 and settings.max_iterations >= 1):
        raise InputError(msg("tolerance, step and max_iterations must be above 0."))
    n, size = problem.n, problem.space.size
    point = Iterate(np.full((n, size), np.nan), np.full(size, np.nan), np.full((n, size), np.nan))
    trail: list[Iterate] | None = None if problem.space.shape else []
    reasons: dict[int, str] = {}
    count = ceil(size / ceil(size * n * (n + 1) / BLOCK))
    for first in range(0, size, count):
        pending = np.arange(first, min(first + count, size))
        start: FloatArray = np.full((n, pending.size), settings.start, dtype=float)
        part = problem.take(pending)
        side = np.sign(part(np.zeros_like(start)))
        reach = np.full(pending.size, np.inf)
        for attempt in range(_ATTEMPTS):
            end, converged = search(part, start, settings, trail)
            start = np.full(end.u.shape, np.nan)
            if converged.all():
                start = _nearer(part, end, side, settings.step)
            elif converged.any():
                found = part.take(np.flatnonzero(converged))
                start[:, converged] = _nearer(found, end.take(converged), side[converged], settings.step)
            distance, moved = np.abs(end.beta), ~np.isnan(start[0])
            # A point that was rejected shows that g = 0 comes at least this near, so nothing further off will do.
            good = converged & ~moved & (distance <= reach + settings.tolerance)
            point.put(pending[good], end.take(good))
            if good.all():
                break
            for i in np.flatnonzero(~good).tolist():
                if attempt == 0 or converged[i]:
                    reasons[int(pending[i])] = _reason(
                        part.space.take(np.array([i])), end, i, bool(converged[i])
                    )
            reach = np.where(moved, np.minimum(reach, distance), reach)
            fresh = _FRESH_STARTS[attempt % len(_FRESH_STARTS)] * directions(n)[:, attempt, None]
            again = ~good & (moved | (attempt < len(_FRESH_STARTS)))
            if not again.any():
                break
            pending, start, side, reach = (
                a.compress(again, -1) for a in (pending, np.where(moved, start, fresh), side, reach)
            )
            part = problem.take(pending)
    reasons = {i: reason for i, reason in reasons.items() if np.isnan(point.g[i])}
    history = History.of(problem.space, trail) if trail else None
    if reasons and not problem.space.shape:
        raise ConvergenceError(reasons[0], history)
    return Solution(point, reasons, history)


@cache
def _probes(n: int) -> tuple[FloatArray, ...]:
    """Return some oblique directions, the axes, and the factors that mirror or halve a point."""
    axes, ones = np.eye(n), np.ones((n, 1))
    # Up to three variables, a few dozen directions cover the sphere; beyond, no affordable number does.
    oblique = directions(n)[:, : (0, 1, 32, 48)[n] if n <= 3 else 4]
    groups = oblique, np.hstack([axes, -axes]), np.hstack([1 - 2 * axes, -ones, ones / 2])
    return tuple(group[..., None] for group in groups)


def _nearer(problem: Problem, at: Iterate, side: FloatArray, step: float) -> FloatArray:
    """Return a better start for each stationary point that is not the nearest point of g = 0, and NaN for the rest."""
    n, beta = problem.n, at.beta
    start = np.full(at.u.shape, np.nan)

    # At a minimum of the distance, I + βK has no negative eigenvalue. Gershgorin's discs settle most cases.
    bent = beta * curvature(problem, at, step)
    spread = np.abs(bent).sum(axis=0) - 2 * np.maximum(bent[range(n), range(n)], 0)
    doubtful = np.flatnonzero(
        (spread > 1).any(axis=0) & (dot(bent, bent).sum(axis=0) > 1) & np.isfinite(spread).all(axis=0)
    )
    if doubtful.size:
        values, vectors = np.linalg.eigh(bent[..., doubtful].T)
        saddle = values[:, 0] < -1.001
        index = doubtful[saddle]
        start[:, index] = at.u[:, index] + 0.25 * np.abs(beta[index]) * vectors[saddle, :, 0].T

    # Just inside the sphere of radius |β|, g must keep the sign that it has at the origin.
    radius = 0.995 * np.maximum(length(at.u) - 0.005, 0)
    inward = -np.sign(beta) * radius * at.normal
    for pattern, scale in zip(_probes(n), (radius, radius, inward[:, None]), strict=True):
        probes = pattern * scale
        margins = side * problem(probes)
        if (margins < 0).any():
            crossed = np.flatnonzero((margins < 0).any(axis=0))
            start[:, crossed] = probes[:, np.nanargmin(margins[:, crossed], axis=0), crossed]

    # A tangent plane that faces the wrong way is the far side of a failure band.
    behind = (side * beta < -1e-3) & np.isnan(start[0])
    start[:, behind] = at.u[:, behind] / 2
    return start


def _reason(space: Space, end: Iterate, i: int, stationary: bool) -> str:
    where = space.describe(end.u[:, i])
    if stationary:
        return msg(
            "No design point was found: the search ends at {point}, but g changes sign nearer the origin.",
            point=where,
        )
    if not np.isfinite(end.g[i] + end.gradient[:, i].sum()):
        return msg("No design point was found: g is undefined at or next to {point}.", point=where)
    return msg(
        "No design point was found: the search stopped at {point}, where g = {g:.6g}. "
        "Either g never changes sign, or it has a corner or noise there.",
        point=where,
        g=end.g[i],
    )
