"""A design situation: a resistance, its loads, and the combinations by which a rule sizes the member.

The member, of size z, fails when z Θ_R R < Θ_E Σ share Θ X. Each Θ is a model error, and all variables are independent.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from phical.reliability.variables import Variable


class Law(NamedTuple):
    """A variable as plain data: a class such as `Lognormal`, with its mean and sd."""

    family: Callable[..., Variable]
    mean: float
    sd: float


class Product(NamedTuple):
    """A constant times the factors that are named in `above`, over those in `below`."""

    constant: float = 1.0
    above: tuple[str, ...] = ()
    below: tuple[str, ...] = ()

    def times(self, other: "Product") -> "Product":
        return Product(self.constant * other.constant, self.above + other.above, self.below + other.below)

    def inverse(self) -> "Product":
        return Product(1 / self.constant, self.below, self.above)


class Load(NamedTuple):
    """A load and its `share` of the load effect.

    A variable load's `law` is that of its maximum over the reference period, and `companion` its law while another leads.
    A load with no `companion` is permanent.
    """

    name: str
    law: Law
    share: float = 1.0
    characteristic: float = 1.0
    error: Law | None = None
    companion: Law | None = None


@dataclass(frozen=True)
class Situation:
    """Each combination gives the loads' factors by their names. `gamma_m` divides the characteristic resistance."""

    name: str
    resistance: Law
    loads: Sequence[Load]
    combinations: Sequence[Mapping[str, Product]]
    gamma_m: Product
    characteristic: float = 1.0
    weight: float = 1.0
    resistance_error: Law | None = None
    effect_error: Law | None = None
