"""Importance sampling: draw where failure is likely, and weigh each sample back to its true density."""

from collections.abc import Sequence
from math import inf, sqrt

import numpy as np
from scipy.special import log_ndtr

from phical.arrays import FloatArray
from phical.errors import AnalysisError, msg
from phical.reliability.estimate import UNDEFINED_SHARE, Estimate, counted, each, target_cov, undefined, whole
from phical.reliability.first_order import solve
from phical.reliability.mixture import Mixture
from phical.reliability.nataf import Correlation
from phical.reliability.problem import BLOCK, Function, Problem
from phical.reliability.sampling import Count, block_size
from phical.reliability.search import Settings, length, search
from phical.reliability.space import Variables
from phical.words import Text, tr

SAMPLES = 100_000


def design_points(problem: Problem, starts: FloatArray) -> FloatArray:
    """Return the distinct design points u[variable, point] that searches from `starts` reach, nearest first."""
    count = max(1, 8 * BLOCK // problem.n**2)
    found = []
    for first in range(0, starts.shape[1], count):
        some = starts[:, first : first + count]
        copies = problem.take(np.zeros(some.shape[1], dtype=np.int64))
        end, converged = search(copies, some, Settings(tolerance=1e-2, max_iterations=15))
        found.append(end.u[:, converged & (end.beta > 0)])
    points = np.hstack(found)
    points = points[:, np.argsort(length(points))]
    # One that is a million times less likely than the first adds nothing.
    tails = log_ndtr(-length(points))
    points = points[:, tails > tails.max(initial=-inf) - 14]
    kept: list[int] = []
    for i in range(points.shape[1]):
        if (length(points[:, kept] - points[:, i, None]) > 0.5).all():
            kept.append(i)
    return points[:, kept]


def around(points: FloatArray) -> Mixture:
    """Return unit normal densities at the design points, shared out by their first-order probabilities."""
    tails = log_ndtr(-length(points))
    shares = np.exp(tails - tails.max())
    return Mixture(0.8 * shares / shares.sum() + 0.2 / shares.size, points.T)


class Tally:
    """A running mean of the weights of failed samples."""

    def __init__(self, problem: Problem, mixture: Mixture, rng: "np.random.Generator") -> None:
        self.problem, self.mixture, self.rng = problem, mixture, rng
        self.samples = 0
        self._sum = self._norm = self._undefined = 0.0
        self._example = np.empty(0)

    @property
    def pf(self) -> float:
        return self._sum / self.samples

    @property
    def cov(self) -> float:
        return sqrt(max((self._norm / self._sum) ** 2 - 1 / self.samples, 0)) if self._sum else inf

    def draw(self, count: int) -> tuple[FloatArray, FloatArray]:
        """Add `count` samples, and return those that failed with their weights."""
        u = self.mixture.draw(count, self.rng)
        g = self.problem(u)
        u, missing = u[:, ~(g >= 0)], np.isnan(g[~(g >= 0)])
        weights = self.mixture.weights(u)
        self.samples += count
        self._sum += float(weights.sum())
        self._norm = float(np.hypot.reduce(weights, initial=self._norm))
        if missing.any():
            self._undefined += float(weights[missing].sum())
            self._example = u[:, (weights * missing).argmax()]
        return u, weights

    def run(self, samples: int, cov: float = 0.0) -> "Tally":
        """Sample until there are `samples` in all, or the CoV is reached."""
        while self.samples < samples and not (cov and self.cov <= cov):
            self.draw(min(block_size(self.problem.n), samples - self.samples))
        return self

    def estimate(self, account: Text) -> Estimate:
        if not self._sum:
            raise AnalysisError(
                msg("Importance sampling found no failure in {samples:,} samples.", samples=self.samples)
            )
        if self._undefined > UNDEFINED_SHARE * self._sum:
            raise undefined(self.problem, self._example)
        return Estimate(min(self.pf, 1.0), self.cov, account)


def importance_sampling(
    g: Function,
    variables: Variables,
    samples: int = SAMPLES,
    *,
    cov: float | None = None,
    seed: int = 0,
    correlation: Correlation = None,
) -> Estimate:
    """Return P_f from `samples` points round FORM's design point and any other that 32 more searches find."""
    limit, target = whole("samples", samples, 100), target_cov(cov)
    return each(
        Problem(g, variables, correlation),
        lambda one, rng: sample_round(one, [one], rng, limit, target),
        seed,
    )


def sample_round(
    problem: Problem, modes: Sequence[Problem], rng: "np.random.Generator", samples: int, cov: float
) -> Estimate:
    """Return the problem's P_f from samples round the design points of each of its modes."""
    found = []
    for mode in modes:
        solution = solve(mode, Settings())
        if solution.reasons:
            raise AnalysisError(solution.reasons[0])
        beta, first = solution.point.beta[0], solution.point.u
        if beta < 0.5:
            return Count(problem, rng).run(samples, cov).estimate()
        starts = rng.standard_normal((problem.n, 16))
        starts *= beta / length(starts)
        others = design_points(mode, np.hstack([starts, -starts]))
        found += [first, others[:, length(others - first) > 0.5]]
    points = np.hstack(found)
    tally = Tally(problem, around(points), rng).run(samples, cov)
    where = counted(points.shape[1], "design point")
    return tally.estimate(
        tr("Importance sampling: {samples:,} samples round {points}.", samples=tally.samples, points=where)
    )
