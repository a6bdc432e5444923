"""The search for a design point, the point of g = 0 nearest the origin, for many problems at once.

A step is that of Hasofer, Lind, Rackwitz and Fiessler (HL-RF), with its part along the surface scaled
by a BFGS estimate of the curvature, and cut back until the merit ½|u|² + c|g| falls.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from phical.arrays import BoolArray, FloatArray
from phical.reliability.problem import BLOCK, Problem

_CUTS = 14


@dataclass(frozen=True)
class Settings:
    """`tolerance` on the HL-RF step, the finite-difference `step` and the `start` are in standard deviations."""

    tolerance: float = 1e-4
    step: float = 1e-6
    max_iterations: int = 100
    start: float | FloatArray = 0.0


@dataclass(frozen=True)
class Iterate:
    """Points u[variable, problem], with g and its gradient there."""

    u: FloatArray
    g: FloatArray
    gradient: FloatArray

    @cached_property
    def slope(self) -> FloatArray:
        return length(self.gradient)

    @cached_property
    def normal(self) -> FloatArray:
        return self.gradient / self.slope

    @property
    def beta(self) -> FloatArray:
        """The signed distance from the origin to g's tangent plane."""
        return (self.g - dot(self.gradient, self.u)) / self.slope

    def take(self, mask: BoolArray) -> "Iterate":
        return Iterate(self.u.compress(mask, -1), self.g[mask], self.gradient.compress(mask, -1))

    def put(self, where: object, other: "Iterate") -> None:
        """Overwrite some points. This is for an Iterate being built, whose slope and normal have not been read."""
        for mine, theirs in ((self.u, other.u), (self.g, other.g), (self.gradient, other.gradient)):
            mine[..., where] = theirs  # type: ignore[index]


def dot(a: FloatArray, b: FloatArray) -> FloatArray:
    """Return the scalar products along the first axis."""
    product: FloatArray = np.einsum("i...,i...->...", a, b) if a.size > 4000 else np.add.reduce(a * b)
    return product


def length(a: FloatArray) -> FloatArray:
    """Return the lengths along the first axis."""
    return np.sqrt(dot(a, a))


@cache
def _stencil(n: int, step: float) -> FloatArray:
    return step * np.eye(n, n + 1, 1)[..., None]


def linearise(problem: Problem, u: FloatArray, step: float) -> Iterate:
    """Return g and its forward-difference gradient at u."""
    g = problem(u[:, None] + _stencil(problem.n, step))
    return Iterate(u, g[0].copy(), (g[1:] - g[0]) / step)


def search(
    problem: Problem, start: FloatArray, settings: Settings, trail: list[Iterate] | None = None
) -> tuple[Iterate, BoolArray]:
    """Return where each problem's search ended, and whether that is a stationary point. `trail` collects the iterates."""
    n, size = start.shape
    end = Iterate(np.empty((n, size)), np.empty(size), np.empty((n, size)))
    converged = np.zeros(size, dtype=np.bool_)
    active = np.arange(size)
    now = linearise(problem, start, settings.step)
    inverse = np.repeat(np.eye(n)[..., None], size, axis=2)
    stuck = np.zeros(size, dtype=np.bool_)
    for left in range(settings.max_iterations, -1, -1):
        if trail is not None:
            trail.append(now)
        slope = now.slope
        normal, gap = now.normal, now.g / slope
        height = dot(normal, now.u)
        lateral = now.u - height * normal
        residual = gap**2 + dot(lateral, lateral)
        # Where no step helps any more, g's own rounding has been reached; β errs by the residual's square.
        done = residual <= np.where(stuck, 30 * settings.tolerance, settings.tolerance) ** 2
        done &= slope < np.inf
        going = ~(done | stuck) & np.isfinite(residual * slope) & (left > 0)
        if not going.all():
            end.put(active[~going], now.take(~going))
            converged[active[done]] = True
            if not going.any():
                break
            active, now, problem = active[going], now.take(going), problem.take(np.flatnonzero(going))
            slope, normal, gap, height, lateral, inverse = (
                a.compress(going, -1) for a in (slope, normal, gap, height, lateral, inverse)
            )
        along = dot(inverse, lateral[:, None])
        move = (dot(normal, along) - gap) * normal - along
        move *= np.minimum(1, np.maximum(6, np.abs(height)) / length(move))
        new, stuck = _advance(problem, now, move, slope, settings.step)
        _learn(inverse, now, new)
        now = new
    return end, converged


def _advance(
    problem: Problem, now: Iterate, move: FloatArray, slope: FloatArray, step: float
) -> tuple[Iterate, BoolArray]:
    """Return the points after the longest part of `move` that lowers the merit, and where no part does."""
    new = linearise(problem, now.u + move, step)
    before, after = dot(now.u, now.u), dot(new.u, new.u)
    penalty = (2 * np.sqrt(np.maximum(before, after)) + 0.1) / slope
    merit = before / 2 + penalty * np.abs(now.g)
    bad = ~((after / 2 + penalty * np.abs(new.g) < merit) & np.isfinite(new.gradient).all(axis=0))
    for cut in range(_CUTS):
        if not bad.any():
            return new, bad
        index = np.flatnonzero(bad)
        part, old, trial = problem.take(index), now.take(bad), 0.5**cut * move[:, bad]
        # A step along a curved surface leaves it; come back, or only tiny steps would ever pass.
        excess = part(old.u + trial) - old.g - dot(old.gradient, trial)
        back = excess / slope[bad]
        back = np.where(np.abs(back) < length(trial), back, 0.0)
        tried = linearise(part, old.u + trial - back * old.normal, step)
        good = dot(tried.u, tried.u) / 2 + penalty[bad] * np.abs(tried.g) < merit[bad]
        good &= np.isfinite(tried.gradient).all(axis=0)
        new.put(index[good], tried.take(good))
        bad[index[good]] = False
    new.put(bad, now.take(bad))
    return new, bad


def _learn(inverse: FloatArray, old: Iterate, new: Iterate) -> None:
    """Update the inverse Hessian along the surface, for the problems whose step ran mainly along it."""
    slope = new.slope
    normal, moved = new.normal, new.u - old.u
    across = dot(normal, moved)
    s = moved - across * normal
    ss = dot(s, s)
    useful = ss > 4 * across**2
    if not useful.any():
        return
    turned = new.gradient - old.gradient
    y = s - dot(normal, new.u) / slope * (turned - dot(normal, turned) * normal)
    y += np.maximum(0.05 - dot(s, y) / ss, 0) * s  # keeps the estimate positive definite near a saddle
    sy = dot(s, y)
    hy = dot(inverse, y[:, None])
    v = np.where(useful, ((1 + dot(y, hy) / sy) / 2 * s - hy) / sy, 0.0)
    outer = v[:, None] * s
    inverse += outer
    inverse += outer.swapaxes(0, 1)


def curvature(problem: Problem, at: Iterate, step: float) -> FloatArray:
    """Return K[variable, variable, problem], whose eigenvalues are the surface's curvatures and one 0.

    A positive curvature bends the surface into the failure domain.
    """
    n, size = at.u.shape
    h = max(1e-3, 10 * step)
    axes = h * np.eye(n)
    sides = problem(at.u[:, None] + np.hstack([axes, -axes])[..., None]) - at.g
    bends = sides[:n] + sides[n:]
    hessian = np.eye(n)[..., None] * bends
    rows, columns = np.nonzero(np.tri(n, k=-1))
    count = max(16, 4 * BLOCK // (n * size))
    for first in range(0, rows.size, count):
        i, j = rows[first : first + count], columns[first : first + count]
        offsets = axes[:, i] + axes[:, j]
        corners = problem(at.u[:, None] + np.hstack([offsets, -offsets])[..., None]) - at.g
        hessian[i, j] = hessian[j, i] = (corners[: i.size] + corners[i.size :] - bends[i] - bends[j]) / 2
    normal = at.normal
    pull = dot(hessian, normal[:, None])
    outer = (pull - dot(normal, pull) / 2 * normal)[:, None] * normal
    return (hessian - outer - outer.swapaxes(0, 1)) / (h**2 * at.slope)
