"""A P_f that can be trusted without knowing the shape of the problem.

Where failure is common, plain Monte Carlo settles it. Otherwise three scouts that fail in different ways look for the
failure regions: subset simulation, cooling, and design-point searches. Importance sampling then covers all that they
found. If it converges too slowly, or finds less than a scout did, the better walk is repeated instead.
"""

from collections.abc import Sequence
from math import exp, nan

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError, msg
from phical.reliability.estimate import Estimate, NoFailureError, counted, each, target_cov, whole
from phical.reliability.importance import Tally, around, design_points
from phical.reliability.mixture import Mixture, fit
from phical.reliability.nataf import Correlation
from phical.reliability.problem import Function, Problem
from phical.reliability.sampling import Count
from phical.reliability.space import Variables
from phical.reliability.subset import POPULATION, Walk, cool, descend, repeat, unite
from phical.words import tr

COV = 0.02
BUDGET = 30_000_000
_PILOT = 30_000
_COMMON = 2e-3
_ROUND = 10_000
_FURTHEST = 36.0
_RESOLUTION = 1e-14
"""A probability nearer to 1 than this is lost in rounding."""


def auto(
    g: Function,
    variables: Variables,
    *,
    cov: float | None = COV,
    seed: int = 0,
    max_evaluations: int = BUDGET,
    correlation: Correlation = None,
) -> Estimate:
    """Return P_f to the given CoV by whichever method suits; `account` says which. Raise AnalysisError if none does.

    `max_evaluations` limits the refining of an estimate; the scouting before it takes some 200,000 in any case.
    """
    target, budget = target_cov(cov) or COV, whole("max_evaluations", max_evaluations, 1)
    return each(
        Problem(g, variables, correlation), lambda one, rng: settle(one, [one], rng, target, budget), seed
    )


def settle(
    problem: Problem, modes: Sequence[Problem], rng: "np.random.Generator", cov: float, budget: int
) -> Estimate:
    """Return the P_f of one problem, which fails where any of its modes does. Each mode is scouted apart."""
    last = problem.evaluations + budget
    count = Count(problem, rng).run(_PILOT)
    if count.failed > (1 - _COMMON) * count.samples:
        return _nearly_certain(count, cov, budget)
    if count.failed >= _COMMON * count.samples and count.samples * (count.cov / cov) ** 2 < budget / 2:
        return _reached(count.run(budget, cov).estimate(), cov)

    descents, coolings, points = _scout(modes, rng)
    subset, cooled = unite(descents, modes), unite(coolings, modes)
    scouts = _telling(descents) + _telling(coolings)
    if not scouts and not points.size:
        raise NoFailureError(
            msg(
                "No failure was found, by sampling or by searching for a design point: g may never "
                "be negative. P_f is below {pf:.0e} with 95 % confidence.",
                pf=3 / count.samples,
            )
        )
    if not scouts and (nearest := float(np.linalg.norm(points, axis=0).min())) > _FURTHEST:
        raise NoFailureError(
            msg(
                "P_f is too small to sample: the nearest design point is at β = {beta:.1f}. Use form.",
                beta=nearest,
            )
        )
    tally = Tally(problem, _proposal(problem, scouts, around(points) if points.size else None, rng), rng).run(
        3 * _ROUND
    )
    while tally.cov > cov and problem.evaluations < last:
        # Repeating a walk costs about this many evaluations, so slower importance sampling is not worth finishing.
        if scouts and tally.samples * (tally.cov / cov) ** 2 > 2000 / cov**2 and tally.samples >= 10 * _ROUND:
            break
        tally.run(tally.samples + _ROUND)
    if tally.cov <= cov and all(
        tally.pf * exp(4 * (walk.cov + tally.cov)) > walk.pf for walk in (subset, cooled) if walk.pf
    ):
        account = tr(
            "Importance sampling: {samples:,} samples over the failure regions that subset simulation, "
            "inflated sampling and {points} revealed.",
            samples=tally.samples,
            points=counted(points.shape[1], "design point"),
        )
        return tally.estimate(account)

    return _walk(tally, modes, subset, cooled, cov, last)


def _scout(modes: Sequence[Problem], rng: "np.random.Generator") -> tuple[list[Walk], list[Walk], FloatArray]:
    """Return a descent and a cooling of each mode, and the design points of all."""
    descents, coolings, points = [], [], []
    for mode in modes:
        descents.append(descend(mode, POPULATION, rng))
        coolings.append(cool(mode, POPULATION, rng))
        starts = [
            np.zeros((mode.n, 1)),
            *(_some(walk, 40, rng) for walk in (descents[-1], coolings[-1]) if walk.pf),
            3 * rng.standard_normal((mode.n, 16)),
        ]
        points.append(design_points(mode, np.hstack(starts)))
    return descents, coolings, np.hstack(points)


def _telling(walks: list[Walk]) -> list[Walk]:
    """Return the walks that found failure, but for those of modes far too rare to add to P_f."""
    return [walk for walk in walks if walk.pf > 1e-5 * max(other.pf for other in walks)]


def _walk(
    tally: Tally, modes: Sequence[Problem], subset: Walk, cooled: Walk, cov: float, last: int
) -> Estimate:
    """Repeat the better of the two walks, until the CoV or the `last` evaluation is reached."""
    problem, rng = tally.problem, tally.rng
    misled = cooled.pf > subset.pf * exp(2 * min(subset.cov + cooled.cov, 2))
    walker = cool if misled else descend
    pf, reached, runs = repeat(
        lambda _, size, rng: unite([walker(mode, size, rng) for mode in modes], modes),
        problem,
        rng,
        POPULATION,
        lambda runs, now: (runs >= 5 and now <= cov) or problem.evaluations >= last,
    )
    if tally.pf * (1 - 4 * tally.cov) > pf * (1 + 4 * reached):
        raise AnalysisError(
            msg(
                "The methods disagree: importance sampling gives P_f = {sampled:.3g}, Markov chains {pf:.3g}.",
                sampled=tally.pf,
                pf=pf,
            )
        )
    account = tr(
        "{method}: {runs} runs, since importance sampling could not cover the failure domain.",
        method=tr("Cooling from inflated sds") if misled else tr("Subset simulation"),
        runs=runs,
    )
    return _reached(Estimate(pf, reached, account), cov)


def _nearly_certain(count: Count, cov: float, budget: int) -> Estimate:
    """Return 1 less the probability of survival, which is the rare event here and so sets β."""
    plain = count.estimate()
    try:
        survival = count.problem.complement()
        safe = settle(survival, [survival], count.rng, cov, budget)
    except AnalysisError:
        return plain
    account = tr(
        "Survival is the rare event, so it was sought in place of failure and has probability {pf:.3g}. {account}",
        pf=safe.pf,
        account=safe.account,
    )
    if safe.pf < _RESOLUTION:
        return Estimate(1 - _RESOLUTION, nan, account, "lower")
    return Estimate(1 - safe.pf, safe.cov * safe.pf / (1 - safe.pf), account)


def _some(walk: Walk, count: int, rng: "np.random.Generator") -> FloatArray:
    return walk.u[:, rng.permutation(walk.u.shape[1])[:count]]


def _proposal(
    problem: Problem, scouts: list[Walk], anchors: Mixture | None, rng: "np.random.Generator"
) -> Mixture:
    """Return a density over the scouts' samples, refined by two rounds of its own, and over the design points."""
    components = int(np.clip(160 // problem.n, 2, 16))

    def anchored(mixture: Mixture) -> Mixture:
        return mixture.joined(anchors, 0.3) if anchors else mixture

    if not scouts:
        assert anchors
        return anchors
    u = np.hstack([_some(walk, 2000, rng) for walk in scouts])
    mixture = anchored(fit(u, np.ones(u.shape[1]), components, rng))
    for _ in range(2):
        u, weights = Tally(problem, mixture, rng).draw(_ROUND)
        weights = weights / weights.max(initial=0)
        if not weights.sum() ** 2 > 5 * problem.n * (weights @ weights):
            break
        mixture = anchored(fit(u, weights, components, rng))
    return mixture


def _reached(estimate: Estimate, cov: float) -> Estimate:
    if not estimate.cov <= cov:
        raise AnalysisError(
            msg(
                "P_f is about {pf:.1e}, but its CoV is still {cov:.2g}. Raise max_evaluations, or accept a larger cov.",
                pf=estimate.pf,
                cov=estimate.cov,
            )
        )
    return estimate
