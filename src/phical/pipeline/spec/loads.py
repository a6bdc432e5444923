"""The keys under `[loads]`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from phical.errors import InputError, msg
from phical.settings import OneOrMore
from phical.studyfile.keys import Cov, Levels
from phical.studyfile.laws import OpenLaw
from phical.studyfile.spec import NonNegative, Positive, Settings


class DeadLoad(Settings):
    """`bias` is the mean over the nominal value, and `factor` the load factor."""

    distribution: OpenLaw = "normal"
    bias: Positive = 1.05
    cov: Cov = 0.10
    factor: Positive = 1.2


class LiveLoad(DeadLoad):
    """The largest live load of the reference period."""

    distribution: OpenLaw = "gumbel"
    bias: Positive = 1.0
    cov: Cov = 0.25
    factor: Positive = 1.6


class Combination(Settings):
    """The load factors of one combination."""

    dead: NonNegative = 0
    live: NonNegative = 0

    @model_validator(mode="after")
    def _loaded(self) -> Self:
        if not self.dead + self.live:
            raise InputError(msg("give a load factor, as in {{ dead = 1.4 }}"))
        return self


class LoadModel(Settings):
    """The `[loads]` table. The defaults are the values customary for buildings over 50 years under 1.2 D + 1.6 L."""

    dead: DeadLoad = Field(default_factory=DeadLoad)
    live: LiveLoad = Field(default_factory=LiveLoad)
    resistance: OpenLaw = "lognormal"
    dead_to_live: Levels[NonNegative] = (0.25, 0.5, 1.0, 2.0, 4.0)
    target_beta: Annotated[Positive, Field(le=10)] = 3.0
    combinations: Annotated[tuple[Combination, ...], OneOrMore] = ()

    @property
    def rule(self) -> tuple[Combination, ...]:
        """The loads' own factors and the further combinations. The largest of them sizes the member."""
        return (Combination(dead=self.dead.factor, live=self.live.factor), *self.combinations)
