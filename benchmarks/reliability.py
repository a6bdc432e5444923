"""FORM and Monte Carlo against OpenTURNS, on the same problems in the same run.

Each time is the least CPU time of several turns, the two sides taking turns. Both sides start from the variables'
parameters and end with β or P_f. OpenTURNS's function is built once, outside its time.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import openturns as ot

from phical.reliability import Lognormal, Normal, form, monte_carlo

# The girder's flange at midspan, in kN and m: yield stress, modulus, strength ratio and dead moment.
NAMES = ["fy", "w", "ratio", "dead"]
MEANS = np.array([289520, 0.05715, 1.068, 4595.82])
SDS = np.array([23758.5, 5.144e-5, 0.0775, 218.85])
LIVE = 3518.76
FLANGE = ot.SymbolicFunction(NAMES, [f"fy * w * ratio - dead - {LIVE}"])
AGREEMENT = 1e-4

Row = tuple[str, float, str, bool]


def flange(fy: Any, w: Any, ratio: Any, dead: Any) -> Any:
    return fy * w * ratio - dead - LIVE


def variables(law: Any, means: Any, sds: Any) -> dict[str, Any]:
    return {name: law(mean, sd) for name, mean, sd in zip(NAMES, means, sds, strict=True)}


def event(joint: Any) -> Any:
    return ot.ThresholdEvent(ot.CompositeRandomVector(FLANGE, ot.RandomVector(joint)), ot.Less(), 0.0)


def their_beta(joint: Any) -> float:
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    analysis = ot.FORM(solver, event(joint))
    try:
        analysis.run()
    except RuntimeError:  # Its default tolerances are out of reach in under 1 % of these problems.
        return np.nan
    return float(analysis.getResult().getHasoferReliabilityIndex())


def race(ours: Callable[[], Any], theirs: Callable[[], Any], turns: int) -> tuple[float, Any, Any]:
    """Return their time over ours, and the two answers."""
    best, answers = [np.inf, np.inf], [None, None]
    for _ in range(turns):
        for side, work in enumerate((ours, theirs)):
            start = time.process_time()
            answers[side] = work()
            best[side] = min(best[side], time.process_time() - start)
    return best[1] / best[0], *answers


def batch(size: int = 10_000, every: int = 20) -> Row:
    """OpenTURNS is timed on every twentieth problem, and β is compared on all that it solves."""
    rng = np.random.default_rng(0)
    means, sds = (values * rng.uniform(0.9, 1.1, (size, 4)) for values in (MEANS, SDS))

    def theirs(step: int) -> list[float]:
        return [
            their_beta(ot.Normal(m, s))
            for m, s in zip(means[::step].tolist(), sds[::step].tolist(), strict=True)
        ]

    ratio, beta, _ = race(
        lambda: form(flange, variables(Normal, means.T, sds.T)).beta, lambda: theirs(every), 7
    )
    ratio *= every
    gaps = np.abs(beta - theirs(1))
    agreed = np.isfinite(beta).all() and np.isnan(gaps).mean() < 0.02 and np.nanmax(gaps) <= AGREEMENT
    met = ratio >= 50 and agreed
    return f"FORM, {size:,} flange problems in one call", ratio, "≥ 50× faster, β within 1e-4", bool(met)


def single(repeats: int = 30) -> Row:
    pairs = list(zip(MEANS.tolist(), SDS.tolist(), strict=True))

    def theirs() -> float:
        return their_beta(
            ot.JointDistribution([ot.LogNormalMuSigma(m, s).getDistribution() for m, s in pairs])
        )

    ratio, beta, reference = race(
        lambda: [form(flange, variables(Lognormal, MEANS, SDS)).beta for _ in range(repeats)],
        lambda: [theirs() for _ in range(repeats)],
        7,
    )
    met = ratio >= 3 and abs(beta[0] - reference[0]) <= AGREEMENT
    return "FORM, one problem of four lognormals", ratio, "≥ 3× faster", met


def sampling(blocks: int = 100, block: int = 10_000) -> Row:
    def theirs() -> None:
        analysis = ot.ProbabilitySimulationAlgorithm(event(ot.Normal(MEANS, SDS)), ot.MonteCarloExperiment())
        analysis.setBlockSize(block)
        analysis.setMaximumOuterSampling(blocks)
        analysis.setMaximumCoefficientOfVariation(-1.0)
        analysis.run()
        assert analysis.getResult().getOuterSampling() == blocks

    ratio, *_ = race(lambda: monte_carlo(flange, variables(Normal, MEANS, SDS), blocks * block), theirs, 5)
    return "Monte Carlo samples a second, flange problem", ratio, "≥ 1.5× faster", ratio >= 1.5


def measure() -> list[Row]:
    """Return the work, how many times faster it is than OpenTURNS, the target, and whether that is met."""
    return [batch(), single(), sampling()]


if __name__ == "__main__":
    for work, ratio, target, met in measure():
        print(f"{work}: {ratio:.1f}× ({target}): {'met' if met else 'MISSED'}")
