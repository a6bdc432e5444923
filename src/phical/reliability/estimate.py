"""What every sampler returns, and the way that each runs over a batch."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import nan

import numpy as np
from scipy.special import ndtri

from phical.arrays import FloatArray
from phical.errors import AnalysisError, InputError, msg
from phical.reliability.first_order import by_index
from phical.reliability.problem import Problem
from phical.reliability.variables import Values, plain
from phical.words import Message, Text, joined

UNDEFINED_SHARE = 0.01
"""Points where g is undefined count as failures while they make up less of P_f than this; more is an error."""


class NoFailureError(AnalysisError):
    """Failure is impossible, or too rare to be sampled."""


@dataclass(frozen=True)
class Estimate:
    """A sampled P_f, with `cov`, its standard error over itself, and an `account` of what was done.

    If no sample failed, `bound` is "upper" and `pf` is the 95 % upper bound on P_f, so `beta` is a lower bound; if
    every sample failed, it is "lower". In a batch the values are arrays, marked as in FormResult.
    """

    pf: Values
    cov: Values
    account: Text
    bound: Values = ""
    evaluations: int = 0
    failures: Mapping[tuple[int, ...], str] = field(default_factory=dict, repr=False)

    @property
    def beta(self) -> Values:
        """The generalised reliability index, −Φ⁻¹(P_f)."""
        return plain(-ndtri(self.pf))

    @property
    def converged(self) -> Values:
        return plain(np.isfinite(self.pf))


def counted(count: int, noun: str) -> str:
    """Return "1 run" or "2 runs", for an account. Its Japanese is the bare number: the template there names the thing."""
    return Message(Text(f"{count} {noun}{'s' * (count != 1)}", str(count)))


def generator(seed: int) -> "np.random.Generator":
    """Return the seeded source of random numbers."""
    return np.random.Generator(np.random.SFC64(whole("seed", seed, 0)))


def whole(name: str, value: float, least: int) -> int:
    """Return a count, which may be written as 1e6."""
    if not isinstance(value, int | float | np.number) or not (least <= value < np.inf) or value != int(value):
        raise InputError(
            msg(
                "{name} must be a whole number, {least} or more, not {value!r}.",
                name=name,
                least=least,
                value=value,
            )
        )
    return int(value)


def target_cov(cov: float | None) -> float:
    """Return the CoV at which sampling may stop, which is 0 if none is asked for."""
    if cov is not None and not 0 < cov < 1:
        raise InputError(msg("cov must lie between 0 and 1, such as 0.02 for 2 %, not {cov!r}.", cov=cov))
    return cov or 0.0


def undefined(problem: Problem, u: FloatArray) -> AnalysisError:
    """Return the error for a point where g is NaN."""
    return AnalysisError(
        msg(
            "g is undefined at {point}, and such points are likely enough to change P_f. Define "
            "g there, or give the variables laws that keep them away.",
            point=problem.space.describe(u),
        )
    )


@np.errstate(all="ignore")
def each(
    problem: Problem, sampler: Callable[[Problem, "np.random.Generator"], Estimate], seed: int
) -> Estimate:
    """Run a sampler on each problem. All get the same random numbers, so that their differences are smooth."""
    space = problem.space
    estimates, reasons = [], dict[int, str]()
    for i in range(space.size):
        try:
            estimates.append(
                sampler(problem.take(np.array([i])) if space.shape else problem, generator(seed))
            )
        except AnalysisError as error:
            if not space.shape:
                raise
            reasons[i] = Message(error.text)
            estimates.append(Estimate(nan, nan, error.text))
    pf, cov, bound = (
        space.shaped(np.array([getattr(e, name) for e in estimates])) for name in ("pf", "cov", "bound")
    )
    account = joined((e.account for e in estimates), "\n")
    return Estimate(pf, cov, account, bound, problem.evaluations, by_index(reasons, space.shape))
