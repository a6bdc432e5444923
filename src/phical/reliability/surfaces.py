"""Response surfaces: FORM on a polynomial that is fitted to a few runs of a costly g, and moved to its design point.

The central composite design fits a full quadratic. Vector projection (Kim and Na) fits a plane to points that are
turned towards the last surface g = 0, and needs fewer runs. Both work in standard normal space.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations, product
from typing import TYPE_CHECKING, Literal

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError, InputError
from phical.reliability.first_order import ConvergenceError, FormResult, History, Solution
from phical.reliability.nataf import Correlation
from phical.reliability.problem import Function, LimitState, Problem, at_point
from phical.reliability.search import Iterate, Settings, search
from phical.reliability.second_order import corrected_beta
from phical.reliability.space import Space, Variables
from phical.reliability.variables import Normal

if TYPE_CHECKING:
    from concurrent.futures import Executor

_LONGEST_MOVE = 6.0


@dataclass(frozen=True)
class SurfaceResult(FormResult):
    """FORM on the last surface, with one entry of `history` per surface.

    `beta_sorm` allows for the quadratic's curvature. It is NaN for a plane, and where SORM does not apply.
    """

    beta_sorm: float


@dataclass(frozen=True)
class _Surface:
    """g ≈ value + gradient·d + ½ d·hessian·d, where d = u − centre."""

    centre: FloatArray
    value: float
    gradient: FloatArray
    hessian: FloatArray

    @classmethod
    def fit(cls, centre: FloatArray, offsets: FloatArray, g: FloatArray, quadratic: bool) -> "_Surface":
        """Return the least-squares surface through g[0] at the centre, g[1:] being at the offsets[point, variable]."""
        n = centre.size
        i, j = np.triu_indices(n if quadratic else 0)
        terms = np.linalg.lstsq(np.hstack([offsets, offsets[:, i] * offsets[:, j]]), g[1:] - g[0])[0]
        upper = np.zeros((n, n))
        upper[i, j] = terms[n:]
        return cls(centre, float(g[0]), terms[:n].astype(np.float64), upper + upper.T)

    def __call__(self, **u: FloatArray) -> FloatArray:
        d = np.stack(list(u.values()), axis=-1) - self.centre
        return np.asarray(self.value + d @ self.gradient + ((d @ self.hessian) * d).sum(axis=-1) / 2)

    def design_point(self) -> Iterate:
        """Return the design point near the centre, or the tangent plane if the surface has none."""
        start = self.centre[:, None]
        problem = Problem(self, {f"u{i}": Normal(0, 1) for i in range(start.size)})
        end, converged = search(problem, start.copy(), Settings())
        if converged[0] and self.gradient @ end.gradient[:, 0] >= 0:
            return end
        return Iterate(start, np.array([self.value]), self.gradient[:, None])

    def beta_sorm(self, at: Iterate) -> float:
        tangent = np.eye(self.centre.size) - at.normal * at.normal.T
        curvatures = np.linalg.eigvalsh(tangent @ self.hessian @ tangent / at.slope).astype(np.float64)
        return float(corrected_beta(at.beta, curvatures)[0])


def _composite(n: int) -> FloatArray:
    """Return axial points at ±√n and the cube's corners; beyond four variables, two corners of each pair instead."""
    axes = np.eye(n)
    if n <= 4:
        corners = np.array(list(product((-1.0, 1.0), repeat=n))) if n > 1 else np.empty((0, 1))
    else:
        corners = np.array(
            [sign * (axes[i] + axes[j]) for i, j in combinations(range(n), 2) for sign in (-1, 1)]
        )
    return np.vstack([np.sqrt(min(n, 4)) * np.vstack([axes, -axes]), corners])


def _projected(normal: FloatArray, projection: float) -> FloatArray:
    """Return ± each axis, its part along the last normal cut to the share `projection`."""
    axes = np.eye(normal.size) - (1 - projection) * np.outer(normal, normal)
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    return np.vstack([axes, -axes])


def _runner(
    g: Function, space: Space, executor: "Executor | None", vectorized: bool
) -> Callable[[FloatArray], FloatArray]:
    """Return a function that gives g at the points u[point, variable]."""
    together = LimitState(g)

    def run(u: FloatArray) -> FloatArray:
        x = space.values(u.T)
        points = [{name: float(x[name][i]) for name in x} for i in range(len(u))]
        if executor is not None:
            values = np.array(list(executor.map(partial(at_point, g), points)))
        else:
            values = together(x, len(u)) if vectorized else np.array([at_point(g, point) for point in points])
        if not np.isfinite(values).all():
            raise AnalysisError(f"g is undefined at {space.describe(u[np.isfinite(values).argmin()])}.")
        return values

    return run


@np.errstate(all="ignore")
def response_surface(
    g: Function,
    variables: Variables,
    design: Literal["ccd", "projection"] = "ccd",
    *,
    executor: "Executor | None" = None,
    vectorized: bool = False,
    spread: float = 1.0,
    projection: float = 0.5,
    tolerance: float = 0.01,
    max_iterations: int = 20,
    correlation: Correlation = None,
) -> SurfaceResult:
    """Return FORM's answer from few evaluations of g.

    g gets one point at a time, as floats, through `executor` if there is one; with `vectorized` it gets a whole design
    as arrays. The first design reaches `spread` standard deviations, and later ones down to a quarter of that. The
    search ends when β has settled and the true g is zero at the centre, both to `tolerance`.
    """
    space = Space(variables, correlation)
    if design not in ("ccd", "projection"):
        raise InputError(f'design must be "ccd" or "projection", not {design!r}.')
    if space.shape or not space.n:
        raise InputError("A response surface takes a single problem, with at least one random variable.")
    if not (spread > 0 and tolerance > 0 and 0 < projection <= 1 and max_iterations >= 2):
        raise InputError(
            "spread and tolerance must be above 0, projection in (0, 1], and max_iterations 2 or more."
        )
    run = _runner(g, space, executor, vectorized)
    centre, normal, last_move = np.zeros((3, space.n))
    reach, damping, evaluations = spread, 1.0, 0
    trail: list[Iterate] = []
    for _ in range(max_iterations):
        offsets = reach * (_composite(space.n) if design == "ccd" else _projected(normal, projection))
        values = run(np.vstack([centre, centre + offsets]))
        evaluations += values.size
        surface = _Surface.fit(centre, offsets, values, quadratic=design == "ccd")
        at = surface.design_point()
        if not np.isfinite(at.beta[0]):
            break
        trail.append(at)
        normal = at.normal[:, 0]
        move = -at.beta[0] * normal - centre
        distance = float(np.linalg.norm(move))
        settled = len(trail) > 1 and abs(at.beta[0] - trail[-2].beta[0]) < tolerance
        if settled and abs(surface.value) < tolerance * at.slope[0] and distance < np.sqrt(tolerance):
            found = Solution(at, {}, History.of(space, trail)).result(space, evaluations)
            return SurfaceResult(
                **vars(found), beta_sorm=surface.beta_sorm(at) if design == "ccd" else np.nan
            )
        swinging = move @ last_move < -0.5 * last_move @ last_move
        damping = damping / 2 if swinging else min(1.25 * damping, 1.0)
        centre, last_move = centre + min(damping, _LONGEST_MOVE / max(distance, 1e-12)) * move, move
        reach = float(np.clip(distance, spread / 4, reach))
    raise ConvergenceError(
        f"No design point was found: the response surface did not settle in {evaluations} evaluations of g, "
        f"the last of them round {space.describe(surface.centre)}.",
        History.of(space, trail) if trail else None,
    )
