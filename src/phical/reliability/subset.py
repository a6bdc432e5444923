"""Two ways to walk a population of samples into a rare failure domain by Markov chains.

Subset simulation (Au and Beck) lowers a threshold on g. Cooling starts from inflated standard deviations and
shrinks them; it looks only at the sign of g, so a g whose slope leads away from failure cannot mislead it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import exp, inf, sqrt
from typing import TypeAlias

import numpy as np

from phical.arrays import FloatArray, IntArray
from phical.errors import AnalysisError, msg
from phical.reliability.estimate import UNDEFINED_SHARE, Estimate, counted, each, target_cov, undefined, whole
from phical.reliability.nataf import Correlation
from phical.reliability.problem import Function, Problem
from phical.reliability.space import Variables
from phical.words import tr

SAMPLES = 50_000
POPULATION = 10_000
_CHAIN = 10
_SMALLEST = 1e-40


@dataclass(frozen=True)
class Walk:
    """One run: its P_f and CoV, and its last population u[variable, sample], all failed. P_f is 0 if it found no failure."""

    pf: float
    cov: float
    u: FloatArray


Walker: TypeAlias = Callable[[Problem, int, "np.random.Generator"], Walk]


class _Chains:
    """Moves that leave a normal density unchanged, their length tuned so that about 40 % are accepted."""

    def __init__(self, problem: Problem, rng: "np.random.Generator") -> None:
        self.problem, self.rng, self.stride = problem, rng, 0.6

    def g(self, u: FloatArray) -> FloatArray:
        """Return g, with −∞ where it is undefined, so that such places are found and can be reported."""
        g = self.problem(u)
        return np.where(np.isnan(g), -inf, g)

    def move(
        self, u: FloatArray, g: FloatArray, below: float, sd: float = 1.0
    ) -> tuple[FloatArray, FloatArray]:
        trial = self.rng.standard_normal(u.shape)
        trial *= self.stride * sd
        trial += sqrt(1 - self.stride**2) * u
        g_trial = self.g(trial)
        accepted = g_trial < below
        self.stride = min(self.stride * exp(accepted.mean() - 0.4), 1.0)
        return np.where(accepted, trial, u), np.where(accepted, g_trial, g)

    def walk(self, pf: float, u: FloatArray, ancestors: IntArray, founders: int) -> Walk:
        """Return the finished run. How few of the first samples left descendants gives its CoV (Chan and Lai)."""
        missing = np.isnan(self.problem(u))
        if missing.mean() > UNDEFINED_SHARE:
            raise undefined(self.problem, u[:, missing.argmax()])
        shares = np.bincount(ancestors) / ancestors.size
        return Walk(pf, sqrt(max(float(shares @ shares) - 1 / founders, 0)), u)


def _resample(weights: FloatArray, count: int, rng: "np.random.Generator") -> IntArray:
    """Return `count` positions, each as often as its weight asks (systematic resampling)."""
    ladder = np.cumsum(weights)
    return np.asarray(
        np.searchsorted(ladder, (rng.random() + np.arange(count)) / count * ladder[-1]), dtype=np.int64
    )


def descend(problem: Problem, population: int, rng: "np.random.Generator") -> Walk:
    """Return one run of subset simulation, each level a tenth as likely as the last."""
    chains = _Chains(problem, rng)
    u = rng.standard_normal((problem.n, population))
    g, ancestors, pf = chains.g(u), np.arange(population), 1.0
    while pf > _SMALLEST:
        level = max(float(np.partition(g, g.size // _CHAIN)[g.size // _CHAIN]), 0.0)
        if level > 0 and not (g < level).any():
            # g is flat at its lowest: keep that whole plateau, unless it is all there is.
            if (g == level).all():
                break
            level = float(np.nextafter(level, inf))
        inside = g < level
        if not inside.any():
            break
        pf *= float(inside.mean())
        if level == 0:
            return chains.walk(pf, u[:, inside], ancestors[inside], population)
        seeds = _resample(inside.astype(np.float64), population // _CHAIN, rng)
        states = [(u[:, seeds], g[seeds])]
        for _ in range(_CHAIN):
            states.append(chains.move(*states[-1], level))
        u, g = (np.concatenate(parts, axis=-1) for parts in zip(*states[1:], strict=True))
        ancestors = np.tile(ancestors[seeds], _CHAIN)
    return Walk(0.0, inf, u[:, :0])


def cool(problem: Problem, population: int, rng: "np.random.Generator") -> Walk:
    """Return one run that inflates every sd until failure is common, then shrinks it back in small steps."""
    chains = _Chains(problem, rng)
    for sd in (1.0, 1.4, 2.0, 2.8, 4.0, 5.6, 8.0):
        u = sd * rng.standard_normal((problem.n, population))
        g = chains.g(u)
        if (g < 0).mean() > 0.02:
            break
    if not (g < 0).any():
        return Walk(0.0, inf, u[:, :0])
    pf, ancestors, weights = float((g < 0).mean()), np.arange(population), (g < 0).astype(np.float64)
    for _ in range(400):
        kept = _resample(weights, population // 5, rng)
        u, g, ancestors = u[:, kept], g[kept], ancestors[kept]
        for _ in range(5):
            u, g = chains.move(u, g, 0.0, sd)
        if sd == 1:
            return chains.walk(pf, u, ancestors, population)
        squares = (u**2).sum(axis=0)
        # The next sd is the one at which the logarithms of the weights scatter by 0.7.
        cooler = max(1 / sqrt(1 / sd**2 + 1.4 / max(squares.std(), 1e-9)), 1.0)
        logs = problem.n * np.log(sd / cooler) - squares * (1 / cooler**2 - 1 / sd**2) / 2
        weights, sd = np.exp(logs - logs.max()), cooler
        pf *= float(weights.mean() * np.exp(logs.max()))
        if pf < _SMALLEST:
            break
    return Walk(0.0, inf, u[:, :0])


def unite(walks: Sequence[Walk], modes: Sequence[Problem]) -> Walk:
    """Return the run of a series system from one run of each mode. A sample that fails in k modes counts 1/k in each."""
    if len(modes) == 1:
        return walks[0]
    pf = variance = 0.0
    for walk in walks:
        if walk.pf:
            failed = np.sum([~(mode(walk.u) >= 0) for mode in modes], axis=0)
            part = walk.pf * float(np.mean(1 / failed))
            pf, variance = pf + part, variance + (part * walk.cov) ** 2
    return Walk(min(pf, 1.0), sqrt(variance) / pf if pf else inf, np.hstack([walk.u for walk in walks]))


def repeat(
    walker: Walker,
    problem: Problem,
    rng: "np.random.Generator",
    population: int,
    enough: Callable[[int, float], bool],
) -> tuple[float, float, int]:
    """Return the mean P_f of independent runs, its CoV and their number, once `enough(runs, cov)` holds."""
    pfs, errors = [], []
    while True:
        walk = walker(problem, population, rng)
        pfs.append(walk.pf)
        errors.append(walk.pf * walk.cov if walk.pf else 0.0)
        runs, pf = len(pfs), float(np.mean(pfs))
        within, between = float(np.linalg.norm(errors)) / runs, float(np.std(pfs)) / sqrt(max(runs - 1, 1))
        cov = max(within, between) / pf if pf else inf
        if enough(runs, cov):
            return pf, cov, runs


def subset_simulation(
    g: Function,
    variables: Variables,
    samples: int = SAMPLES,
    *,
    cov: float | None = None,
    seed: int = 0,
    correlation: Correlation = None,
) -> Estimate:
    """Return P_f by subset simulation with `samples` points per level, shared among runs of at most 10,000."""
    limit, target = whole("samples", samples, 100), target_cov(cov)
    return each(
        Problem(g, variables, correlation), lambda one, rng: simulate(descend, one, rng, limit, target), seed
    )


def simulate(
    walker: Walker, problem: Problem, rng: "np.random.Generator", samples: int, cov: float
) -> Estimate:
    """Return the mean of as many runs as make up `samples` per level, or as reach the CoV."""
    most = -(-samples // POPULATION)
    size = samples // most
    pf, reached, runs = repeat(walker, problem, rng, size, lambda runs, now: runs == most or now <= cov)
    if not pf:
        raise AnalysisError(msg("Subset simulation found no failure: g stops falling before it reaches 0."))
    account = tr(
        "Subset simulation: {runs} of {size:,} samples per level.", runs=counted(runs, "run"), size=size
    )
    return Estimate(pf, reached, account)
