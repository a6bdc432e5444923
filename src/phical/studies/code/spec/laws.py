"""The keys of a load, a resistance and a model error."""

from math import log, pi, sqrt
from typing import Annotated, Self

from pydantic import Field, model_validator

from phical.errors import InputError, msg
from phical.reliability.code import Law
from phical.settings import Bias
from phical.studyfile.keys import Cov, Probability
from phical.studyfile.laws import LAWS, OpenLaw
from phical.studyfile.spec import NonNegative, Number, Positive, Settings

_BIASES = (0.1, 5)
"""A mean over its characteristic value lies between these, unless their units differ."""


class Random(Settings):
    """A law, by its mean and its `cov` or `sd`."""

    distribution: OpenLaw = "lognormal"
    mean: Positive = 1.0
    cov: Cov | None = None
    sd: NonNegative | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.cov is None) == (self.sd is None):
            raise InputError(msg("Give either sd or cov."))
        return self

    def stated(self) -> Law:
        """Return the law as it is written."""
        return Law(LAWS[self.distribution], self.mean, self.sd or self.mean * (self.cov or 0))

    def law(self) -> Law:
        """Return the law that the analysis takes."""
        return self.stated()


class ModelError(Random):
    """The true value over that of a model."""

    mean: Bias = 1.0


class Quantity(Random):
    """A variable with a model `error`, and the value that the rule takes for it: `characteristic`, or a `fractile`."""

    characteristic: Positive = 1.0
    fractile: Probability | None = None
    error: ModelError | None = None

    @model_validator(mode="after")
    def _one_value(self) -> Self:
        if self.fractile and "characteristic" in self.model_fields_set:
            raise InputError(msg("give characteristic or fractile, not both"))
        if not self.x_k() > 0:
            raise InputError(msg("this fractile is not above 0"))
        if not self.fractile and not _BIASES[0] <= self.mean / self.characteristic <= _BIASES[1]:
            raise InputError(
                msg(
                    "the mean is {mean:g}, but the rule takes {value:g} for it. "
                    "Give mean and characteristic in the same unit, or give a fractile",
                    mean=self.mean,
                    value=self.characteristic,
                )
            )
        return self

    def x_k(self) -> float:
        """Return the characteristic value. A fractile is one of the law as it is written."""
        family, mean, sd = self.stated()
        return float(family(mean, sd).fractile(self.fractile)) if self.fractile else self.characteristic


class Permanent(Quantity):
    """A permanent load."""

    distribution: OpenLaw = "normal"


class Maximum(Random):
    """The largest value of a variable load: that of `repeats` independent periods, each with the law given."""

    distribution: OpenLaw = "gumbel"
    repeats: Annotated[Number, Field(ge=1)] = 1

    @model_validator(mode="after")
    def _repeatable(self) -> Self:
        if self.repeats != 1 and self.distribution != "gumbel":
            raise InputError(
                msg("repeats needs a Gumbel law; for another, give the law of the maximum itself")
            )
        return self

    def law(self) -> Law:
        """Return the law Fⁿ. A Gumbel law keeps its sd, and its mean rises."""
        family, mean, sd = self.stated()
        return Law(family, mean + sqrt(6) / pi * sd * log(self.repeats), sd)


class Variable(Maximum, Quantity):
    """A variable load over the reference period, with the `companion` law that it has while another leads."""

    companion: Maximum | None = None

    @model_validator(mode="after")
    def _companion_is_lower(self) -> Self:
        if self.companion and self.companion.law().mean > self.law().mean:
            raise InputError(msg("the companion's mean cannot be above that of the load's maximum"))
        return self


class Tested(Settings):
    """A resistance from a `table` of a calibration `study`: each bin or group, or those bins `within` a range."""

    study: Annotated[str, Field(min_length=1)]
    table: str | None = None
    within: tuple[Number, Number] | None = None
    distribution: OpenLaw = "lognormal"
    error: ModelError | None = None
