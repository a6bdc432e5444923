"""Turkstra's rule: each variable load leads in turn with its maximum, and the others take their companion laws.

Each such case is its own FORM problem, and a situation's β is that of its worst. Cases with like laws form one batch.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phical.arrays import FloatArray, IntArray
from phical.errors import msg
from phical.reliability.code.situations import Law, Load, Situation
from phical.reliability.extremes import Frechet
from phical.reliability.first_order import ConvergenceError, form
from phical.reliability.variables import Values, Variable

_ERRORS = "e"
"""Leads the name of a load's model error, whose own name is its position."""
_TAIL = 5.0


class Case(NamedTuple):
    """A situation by its position, its loads that have a share, and the one that leads."""

    situation: int
    loads: Sequence[Load]
    leading: Load | None


def effects(error: Values = 1.0, **x: Values) -> list[Values]:
    """Return the effect of each load of a case, model errors included, from the case's variables."""
    return [error * x[name] * x.get(_ERRORS + name, 1.0) for name in x if name.isdigit()]


def margin(z: Values, r: Values, r_error: Values = 1.0, **x: Values) -> Values:
    """Return g."""
    return z * r * r_error - sum(effects(**x))


@dataclass(frozen=True)
class Batch:
    """The cases at some positions, whose variables differ only in their parameters."""

    cases: IntArray
    resistance: Callable[..., Variable]
    variables: dict[str, Variable]

    @property
    def restarts(self) -> list[dict[str, float]]:
        """A Fréchet load's far tail can hold a design point of its own, so FORM then starts in each tail as well."""
        if not any(isinstance(law, Frechet) for name, law in self.variables.items() if name != "r"):
            return []
        return [{"r": -_TAIL}, *({name: _TAIL} for name in self.variables if name[-1].isdigit())]


class Cases:
    """The FORM problems of some situations. `owner` gives each case's situation, and `of` each situation's cases."""

    def __init__(self, situations: Sequence[Situation]) -> None:
        self.situations = situations
        self.cases = [case for s, situation in enumerate(situations) for case in _cases(s, situation)]
        self.owner = np.array([case.situation for case in self.cases])
        counts = np.bincount(self.owner)[:, None]
        self.of = counts.cumsum(axis=0) - counts + np.minimum(np.arange(counts.max()), counts - 1)
        alike: dict[object, dict[int, dict[str, Law]]] = {}
        for i, case in enumerate(self.cases):
            laws = _laws(situations[case.situation], case)
            alike.setdefault(tuple((name, law.family) for name, law in laws.items()), {})[i] = laws
        self.batches = [_batch(members) for members in alike.values()]

    def solve(self, log_z: FloatArray, resistance: tuple[FloatArray, FloatArray] | None = None) -> FloatArray:
        """Return β[..., case] for ln z[..., case], or NaN. `resistance` replaces each case's mean and sd."""
        beta = np.empty(log_z.shape)
        for batch in self.batches:
            variables = {**batch.variables, "z": np.exp(log_z[..., batch.cases])}
            if resistance:
                variables["r"] = batch.resistance(*(values[..., batch.cases] for values in resistance))
            beta[..., batch.cases] = form(margin, variables, restarts=batch.restarts).beta
        return beta

    def worst(self, beta: FloatArray) -> FloatArray:
        """Return β[..., situation] from β[..., case]."""
        return np.asarray(beta[..., self.of].min(axis=-1))

    def beta(self, log_z: FloatArray) -> FloatArray:
        """Return each situation's β for its ln z."""
        return self.worst(self.converged(log_z[self.owner]))

    def converged(self, log_z: FloatArray) -> FloatArray:
        """Return what `solve` does, or raise an error that names a situation with no design point."""
        beta = self.solve(log_z)
        if np.isnan(beta).any():
            at = tuple(np.argwhere(np.isnan(beta))[0])
            raise ConvergenceError(
                msg(
                    "FORM found no design point in the situation {name}, for a member of size z = {z:.4g}.",
                    name=self.situations[self.owner[at[-1]]].name,
                    z=np.exp(log_z[at]),
                )
            )
        return beta


def _cases(position: int, situation: Situation) -> Iterator[Case]:
    loads = [load for load in situation.loads if load.share]
    variable = [load for load in loads if load.companion]
    if not variable:
        yield Case(position, loads, None)
    yield from (Case(position, loads, load) for load in variable)


def _laws(situation: Situation, case: Case) -> dict[str, Law]:
    laws = {"r": situation.resistance, "r_error": situation.resistance_error, "error": situation.effect_error}
    for i, load in enumerate(case.loads):
        family, mean, sd = load.law if load is case.leading else load.companion or load.law
        laws |= {str(i): Law(family, load.share * mean, load.share * sd), f"{_ERRORS}{i}": load.error}
    return {name: law for name, law in laws.items() if law}


def _batch(members: dict[int, dict[str, Law]]) -> Batch:
    first = next(iter(members.values()))
    variables = {
        name: law.family(*np.array([laws[name][1:] for laws in members.values()]).T)
        for name, law in first.items()
    }
    return Batch(np.array(list(members)), first["r"].family, variables)
