"""What every sampler returns, and the way that each runs over a batch."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import nan

import numpy as np
from scipy.special import ndtri

from phical.arrays import FloatArray
from phical.errors import AnalysisError, InputError
from phical.reliability.first_order import by_index
from phical.reliability.problem import Problem
from phical.reliability.variables import Values, plain
from phical.result import Text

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
    """Return "1 run" or "2 runs", for an account."""
    return f"{count} {noun}{'s' * (count != 1)}"


def generator(seed: int) -> "np.random.Generator":
    """Return the seeded source of random numbers."""
    return np.random.Generator(np.random.SFC64(whole("seed", seed, 0)))


def whole(name: str, value: float, least: int) -> int:
    """Return a count, which may be written as 1e6."""
    if not isinstance(value, int | float | np.number) or not (least <= value < np.inf) or value != int(value):
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def target_cov(cov: float | None) -> float:
    """Return the CoV at which sampling may stop, which is 0 if none is asked for."""
    if cov is not None and not 0 < cov < 1:
        raise InputError(f"cov must lie between 0 and 1, such as 0.02 for 2 %, not {cov!r}.")
    return cov or 0.0


def undefined(problem: Problem, u: FloatArray) -> AnalysisError:
    """Return the error for a point where g is NaN."""
    return AnalysisError(
        f"g is undefined at {problem.space.describe(u)}, and such points are likely enough to change P_f. "
        "Define g there, or give the variables laws that keep them away."
    )


@np.errstate(all="ignore")
def each(
    problem: Problem, sampler: Callable[[Problem, "np.random.Generator"], Estimate], seed: int
) -> Estimate:
    """Run a sampler on each problem. All get the same random numbers, so that their differences are smooth."""
    space = problem.space
    estimates, reasons = [], {}
    for i in range(space.size):
        try:
            estimates.append(
                sampler(problem.take(np.array([i])) if space.shape else problem, generator(seed))
            )
        except AnalysisError as error:
            if not space.shape:
                raise
            reasons[i] = str(error)
            estimates.append(Estimate(nan, nan, Text(str(error), str(error))))
    pf, cov, bound = (
        space.shaped(np.array([getattr(e, name) for e in estimates])) for name in ("pf", "cov", "bound")
    )
    account = Text("\n".join(e.account.en for e in estimates), "\n".join(e.account.ja for e in estimates))
    return Estimate(pf, cov, account, bound, problem.evaluations, by_index(reasons, space.shape))
