"""Random variables, each a rising map from a standard normal variable u to its own values x.

Every parameter may be an array, which makes a batch of variables. An sd of 0 makes a constant.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, ndtri

from phical.arrays import FloatArray
from phical.errors import InputError, msg

Values: TypeAlias = Any
"""A float for one problem, and an array for a batch."""

_CONSTANT, _SCIPY_PARAMETER = msg("a constant"), msg("a scipy parameter")


def plain(values: ArrayLike) -> Values:
    """Return a single value as a Python number, and anything else as an array."""
    array = np.asarray(values)
    return array if array.ndim else array.item()


def finite(name: str, value: ArrayLike) -> FloatArray:
    """Return the argument as an array of finite floats."""
    try:
        array = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(
            msg("{name} must be a number or an array of numbers, not {value!r}.", name=name, value=value)
        ) from None
    require(np.isfinite(array), lambda: msg("{name} must be finite", name=name), array)
    return array


def require(holds: ArrayLike, rule: str | Callable[[], str], values: ArrayLike) -> None:
    """Raise an InputError that states the rule and the first value that breaks it. A function words it only then."""
    holds = np.asarray(holds)
    if not holds.all():
        value = np.broadcast_to(values, holds.shape)[~holds][0]
        raise InputError(msg("{rule}, not {value:g}.", rule=rule() if callable(rule) else rule, value=value))


def common_shape(*shapes: tuple[int, ...]) -> tuple[int, ...]:
    """Return the shape of the batch that arrays of these shapes make together."""
    distinct = sorted(set(shapes) - {()})
    try:
        return np.broadcast_shapes(*distinct) if distinct else ()
    except ValueError:
        raise InputError(
            msg("Arrays of shapes {shapes} do not form one batch.", shapes=", ".join(map(str, distinct)))
        ) from None


def mean_and_sd(
    mean: ArrayLike, sd: ArrayLike | None, cov: ArrayLike | None
) -> tuple[FloatArray, FloatArray]:
    """Return the checked mean and sd of a variable that is given by its sd or by its CoV."""
    mean = finite("mean", mean)
    if (sd is None) == (cov is None):
        raise InputError(msg("Give either sd or cov."))
    name, given = ("sd", sd) if cov is None else ("cov", cov)
    scatter = finite(name, np.asarray(given))
    require(scatter >= 0, lambda: msg("{name} must be 0 or more", name=name), scatter)
    common_shape(mean.shape, scatter.shape)
    if cov is None:
        return mean, scatter
    require((mean != 0) | (scatter == 0), lambda: msg("With a cov, the mean must differ from 0"), mean)
    return mean, scatter * np.abs(mean)


class Variable(ABC):
    """A law of one variable. A new law sets its moments and parameters and defines `transform`."""

    def __init__(self, mean: ArrayLike, sd: ArrayLike, *parameters: FloatArray) -> None:
        self.mean: Values = plain(mean)
        self.sd: Values = plain(sd)
        self.parameters: Sequence[FloatArray] = parameters
        self.shape = common_shape(*(parameter.shape for parameter in parameters))

    @abstractmethod
    def transform(self, u: FloatArray, parameters: Sequence[FloatArray]) -> FloatArray:
        """Return x = F⁻¹(Φ(u)) for these parameters, without loss of accuracy in either tail."""

    def from_standard(self, u: ArrayLike) -> Values:
        """Return the value that is as likely to be exceeded as the standard normal value u."""
        return plain(self.transform(np.asarray(u, dtype=np.float64), self.parameters))

    def fractile(self, probability: ArrayLike) -> Values:
        """Return the value below which the variable falls with this probability."""
        p = finite("probability", probability)
        require((p > 0) & (p < 1), lambda: msg("probability must lie between 0 and 1"), p)
        return self.from_standard(ndtri(p))

    def __repr__(self) -> str:
        return f"{type(self).__name__}(mean={self.mean!r}, sd={self.sd!r})"


class Normal(Variable):
    """The normal law."""

    def __init__(self, mean: ArrayLike, sd: ArrayLike | None = None, *, cov: ArrayLike | None = None) -> None:
        mean, sd = mean_and_sd(mean, sd, cov)
        super().__init__(mean, sd, mean, sd)

    def transform(self, u: FloatArray, parameters: Sequence[FloatArray]) -> FloatArray:
        mean, sd = parameters
        x = sd * u
        if mean.ndim and mean.shape != x.shape[-mean.ndim :]:
            return mean + x
        x += mean  # A second large array would cost more than the arithmetic.
        return x


class Lognormal(Variable):
    """The lognormal law. The mean and sd are the variable's own, not those of its logarithm."""

    def __init__(self, mean: ArrayLike, sd: ArrayLike | None = None, *, cov: ArrayLike | None = None) -> None:
        mean, sd = mean_and_sd(mean, sd, cov)
        require(mean > 0, lambda: msg("A lognormal mean must be above 0"), mean)
        ratio = (sd / mean) ** 2
        super().__init__(mean, sd, mean / np.sqrt(1 + ratio), np.sqrt(np.log1p(ratio)))

    def transform(self, u: FloatArray, parameters: Sequence[FloatArray]) -> FloatArray:
        median, zeta = parameters
        return median * np.exp(zeta * u)


class Uniform(Variable):
    """The uniform law, by its bounds or by its mean and scatter."""

    def __init__(
        self,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        *,
        mean: ArrayLike | None = None,
        sd: ArrayLike | None = None,
        cov: ArrayLike | None = None,
    ) -> None:
        if lower is None and upper is None and mean is not None:
            mean, sd = mean_and_sd(mean, sd, cov)
            lower, upper = mean - np.sqrt(3) * sd, mean + np.sqrt(3) * sd
        elif lower is None or upper is None or any(value is not None for value in (mean, sd, cov)):
            raise InputError(msg("Give a uniform variable either lower and upper, or a mean with sd or cov."))
        low, high = finite("lower", np.asarray(lower)), finite("upper", np.asarray(upper))
        common_shape(low.shape, high.shape)
        require(high >= low, lambda: msg("upper must be at least lower"), high)
        super().__init__((low + high) / 2, (high - low) / np.sqrt(12), low, high)

    def transform(self, u: FloatArray, parameters: Sequence[FloatArray]) -> FloatArray:
        lower, upper = parameters
        tail = (upper - lower) * ndtr(-np.abs(u))
        return np.where(u < 0, lower + tail, upper - tail)


class Exponential(Variable):
    """The exponential law. It starts at 0, or at mean − sd if an sd or cov is given."""

    def __init__(self, mean: ArrayLike, sd: ArrayLike | None = None, *, cov: ArrayLike | None = None) -> None:
        if sd is None and cov is None:
            sd = finite("mean", mean)
            require(sd > 0, lambda: msg("An exponential mean must be above 0"), sd)
        mean, sd = mean_and_sd(mean, sd, cov)
        super().__init__(mean, sd, mean - sd, sd)

    def transform(self, u: FloatArray, parameters: Sequence[FloatArray]) -> FloatArray:
        start, scale = parameters
        return np.asarray(start - scale * log_ndtr(-u))


class Constant(Variable):
    """A plain number, or one for each problem of a batch."""

    def __init__(self, value: ArrayLike) -> None:
        value = finite(_CONSTANT, value)
        super().__init__(value, 0.0, value)

    def transform(self, u: FloatArray, parameters: Sequence[FloatArray]) -> FloatArray:
        return parameters[0] + np.zeros_like(u)


class Frozen(Variable):
    """A frozen scipy distribution, such as `scipy.stats.gamma(3, scale=2)`."""

    def __init__(self, law: Any) -> None:
        self._family, self._keywords = law.dist, tuple(law.kwds)
        parameters = [finite(_SCIPY_PARAMETER, value) for value in (*law.args, *law.kwds.values())]
        if np.isnan(law.median()).any():
            raise InputError(
                msg("The parameters of the scipy distribution {name} are not valid.", name=law.dist.name)
            )
        super().__init__(law.mean(), law.std(), *parameters)

    def transform(self, u: FloatArray, parameters: Sequence[FloatArray]) -> FloatArray:
        split = len(parameters) - len(self._keywords)
        args, keywords = parameters[:split], dict(zip(self._keywords, parameters[split:], strict=True))
        tail = ndtr(-np.abs(u))
        low, high = (side(tail, *args, **keywords) for side in (self._family.ppf, self._family.isf))
        return np.asarray(np.where(u < 0, low, high))


class ScipyVariable(Variable):
    """One of scipy's newer random variables, such as `scipy.stats.Normal(mu=1, sigma=2)`."""

    def __init__(self, law: Any) -> None:
        self._law = law
        if np.ndim(law.median()) or np.isnan(law.median()):
            raise InputError(
                msg(
                    "A scipy random variable needs valid single parameters; for a batch use a frozen distribution."
                )
            )
        super().__init__(law.mean(), law.standard_deviation())

    def transform(self, u: FloatArray, parameters: Sequence[FloatArray]) -> FloatArray:
        tail = ndtr(-np.abs(u))
        return np.asarray(np.where(u < 0, self._law.icdf(tail), self._law.iccdf(tail)))


def as_variable(name: str, value: object) -> Variable:
    """Return a Variable for a Variable, a scipy distribution, a number or an array."""
    if isinstance(value, Variable):
        return value
    try:
        if hasattr(value, "dist") and hasattr(value, "isf"):
            return Frozen(value)
        if hasattr(value, "iccdf"):
            return ScipyVariable(value)
        if isinstance(value, tuple):
            raise InputError(
                msg("give a law such as Normal(mean, sd), or an array for a batch, not a tuple.")
            )
        return Constant(value)  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(msg('Variable "{name}": {cause}', name=name, cause=error.text)) from None
