"""Plain Monte Carlo, a block of samples at a time."""

from math import expm1, log, nan, sqrt

import numpy as np

from phical.arrays import FloatArray
from phical.reliability.estimate import (
    UNDEFINED_SHARE,
    Estimate,
    each,
    generator,
    target_cov,
    undefined,
    whole,
)
from phical.reliability.nataf import Correlation
from phical.reliability.problem import BLOCK, Function, Problem
from phical.reliability.space import Space, Variables
from phical.words import tr


def sample(
    variables: Variables, n: int, seed: int = 0, *, correlation: Correlation = None
) -> dict[str, FloatArray]:
    """Return n random values of each variable. A batch adds its own axes after the first, and shares its random numbers."""
    space, n = Space(variables, correlation), whole("n", n, 1)
    u = np.broadcast_to(generator(seed).standard_normal((space.n, n, 1)), (space.n, n, space.size))
    return {name: x.reshape(n, *space.shape) for name, x in space.values(u).items()}


def block_size(n: int) -> int:
    """Return how many samples of n variables to draw at a time."""
    return min(1 << 14, max(BLOCK // n, 1 << 11))


class Count:
    """A running count of failures."""

    def __init__(self, problem: Problem, rng: "np.random.Generator") -> None:
        self.problem, self.rng = problem, rng
        self.samples = self.failed = self._undefined = 0
        self._example = np.empty(0)

    @property
    def cov(self) -> float:
        return sqrt(1 / self.failed - 1 / self.samples) if 0 < self.failed < self.samples else nan

    def run(self, samples: int, cov: float = 0.0) -> "Count":
        """Sample until there are `samples` in all, or the CoV is reached."""
        while self.samples < samples and not self.cov <= cov:
            u = self.rng.standard_normal(
                (self.problem.n, min(block_size(self.problem.n), samples - self.samples))
            )
            g = self.problem(u)
            self.samples += g.size
            self.failed += g.size - int(np.count_nonzero(g >= 0))
            if (missing := np.isnan(g)).any():
                self._undefined += int(missing.sum())
                self._example = u[:, missing.argmax()]
        return self

    def estimate(self) -> Estimate:
        n, failed = self.samples, self.failed
        if self._undefined > UNDEFINED_SHARE * failed:
            raise undefined(self.problem, self._example)
        if 0 < failed < n:
            account = tr("Monte Carlo: {failed:,} of {n:,} samples failed.", failed=failed, n=n)
            return Estimate(failed / n, self.cov, account)
        limit = -expm1(log(0.05) / n)
        pf, bound, side = (
            (1 - limit, "lower", tr("lower bound")) if failed else (limit, "upper", tr("upper bound"))
        )
        account = tr(
            "Monte Carlo: {failed:,} of {n:,} samples failed, so {pf:.6g} is only a 95 % {bound} on P_f.",
            failed=failed,
            n=n,
            pf=pf,
            bound=side,
        )
        return Estimate(pf, nan, account, bound)


def monte_carlo(
    g: Function,
    variables: Variables,
    samples: int = 1_000_000,
    *,
    cov: float | None = None,
    seed: int = 0,
    correlation: Correlation = None,
) -> Estimate:
    """Return the share of `samples` random points that fail, stopping early once `cov` is reached."""
    limit, target = whole("samples", samples, 1), target_cov(cov)
    return each(
        Problem(g, variables, correlation),
        lambda one, rng: Count(one, rng).run(limit, target).estimate(),
        seed,
    )
