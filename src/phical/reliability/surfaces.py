"""Response surfaces: FORM on a polynomial that is fitted to a few runs of a costly g, and moved to its design point.

The central composite design fits a full quadratic. Vector projection (Kim and Na) fits a plane to points that are
turned towards the last surface g = 0, and needs fewer runs. Both work in standard normal space.
"""

from dataclasses import dataclass
from functools import partial
from itertools import combinations, product
from typing import TYPE_CHECKING, Literal

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError, InputError, msg
from phical.reliability.first_order import ConvergenceError, FormResult, History, Solution
from phical.reliability.nataf import Correlation
from phical.reliability.problem import Function, LimitState, Problem, at_point
from phical.reliability.search import Iterate, Settings, length, search
from phical.reliability.second_order import corrected_beta
from phical.reliability.space import Space, Variables
from phical.reliability.variables import Normal

if TYPE_CHECKING:
    from concurrent.futures import Executor

_LONGEST_MOVE = 6.0
_TURN = 0.3
"""How far round the origin, in radians, g is probed to each side of a design point."""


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


def _beside(point: FloatArray) -> FloatArray:
    """Return the point turned about the origin, both ways along each of n − 1 directions."""
    tangents = np.linalg.norm(point) * np.linalg.svd(point[None])[2][1:]
    return np.asarray(np.cos(_TURN) * point + np.sin(_TURN) * np.vstack([tangents, -tangents]))


class _Runs:
    """Runs g, and keeps every point u[point, variable] with its value. The first must be the origin."""

    def __init__(self, g: Function, space: Space, executor: "Executor | None", vectorized: bool) -> None:
        self._g, self.space, self._executor = g, space, executor
        self._together = LimitState(g) if vectorized else None
        self.u, self.values = np.empty((0, space.n)), np.empty(0)

    def __call__(self, u: FloatArray) -> FloatArray:
        x = self.space.values(u.T)
        if self._together and not self._executor:
            values = self._together(x, len(u))
        else:
            points = [{name: float(x[name][i]) for name in x} for i in range(len(u))]
            over = self._executor.map if self._executor else map
            values = np.array(list(over(partial(at_point, self._g), points)))
        self.u, self.values = np.vstack([self.u, u]), np.append(self.values, values)
        return values

    def nearer(self, point: FloatArray, tolerance: float) -> FloatArray | None:
        """Probe beside a design point, and return the nearest run, if any, that shows g = 0 to be nearer still."""
        distance = float(np.linalg.norm(point))
        if point.size > 1 and distance > 2 * tolerance:
            self(_beside(point * (1 - 2 * tolerance / distance)))
        crossed = np.where(self.values * self.values[0] < 0, length(self.u.T), np.inf)
        return self.u[crossed.argmin()] if crossed.min() < distance - 1.5 * tolerance else None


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
    search ends when β has settled and the true g is zero at the centre, both to `tolerance`. It goes on if any run,
    or one of 2(n − 1) more beside the point, shows a nearer failure, as at a saddle or where two modes meet.
    """
    space = Space(variables, correlation)
    if design not in ("ccd", "projection"):
        raise InputError(msg('design must be "ccd" or "projection", not {design!r}.', design=design))
    if space.shape or not space.n:
        raise InputError(msg("A response surface takes a single problem, with at least one random variable."))
    if not (spread > 0 and tolerance > 0 and 0 < projection <= 1 and max_iterations >= 2):
        raise InputError(
            msg("spread and tolerance must be above 0, projection in (0, 1], and max_iterations 2 or more.")
        )
    runs = _Runs(g, space, executor, vectorized)
    return _settle(runs, design == "ccd", spread, projection, tolerance, max_iterations)


def _settle(
    runs: _Runs, quadratic: bool, spread: float, projection: float, tolerance: float, max_iterations: int
) -> SurfaceResult:
    """Fit surfaces, each round the design point of the last, until that point stays put."""
    space = runs.space
    centre, normal, last_move = np.zeros((3, space.n))
    reach, damping = spread, 1.0
    trail: list[Iterate] = []
    for _ in range(max_iterations):
        offsets = reach * (_composite(space.n) if quadratic else _projected(normal, projection))
        points = np.vstack([centre, centre + offsets])
        values = runs(points)
        if not np.isfinite(values).all():
            raise AnalysisError(
                msg("g is undefined at {point}.", point=space.describe(points[np.isfinite(values).argmin()]))
            )
        surface = _Surface.fit(centre, offsets, values, quadratic)
        at = surface.design_point()
        if not np.isfinite(at.beta[0]):
            break
        trail.append(at)
        normal = at.normal[:, 0]
        move = -at.beta[0] * normal - centre
        distance = float(np.linalg.norm(move))
        settled = len(trail) > 1 and abs(at.beta[0] - trail[-2].beta[0]) < tolerance
        if settled and abs(surface.value) < tolerance * at.slope[0] and distance < np.sqrt(tolerance):
            if (nearer := runs.nearer(centre + move, tolerance)) is not None:
                centre, last_move, damping = nearer, 0 * move, 1.0
                continue
            found = Solution(at, {}, History.of(space, trail)).result(space, runs.values.size)
            return SurfaceResult(**vars(found), beta_sorm=surface.beta_sorm(at) if quadratic else np.nan)
        swinging = move @ last_move < -0.5 * last_move @ last_move
        damping = damping / 2 if swinging else min(1.25 * damping, 1.0)
        centre, last_move = centre + min(damping, _LONGEST_MOVE / max(distance, 1e-12)) * move, move
        reach = float(np.clip(distance, spread / 4, reach))
    raise ConvergenceError(
        msg(
            "No design point was found: the response surface did not settle in {count} evaluations of g, "
            "the last of them round {point}.",
            count=runs.values.size,
            point=space.describe(surface.centre),
        ),
        History.of(space, trail) if trail else None,
    )
