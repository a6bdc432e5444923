"""The study file of a limit state."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from phical.errors import InputError, msg, suggestion
from phical.expressions import Expression
from phical.mechanics.curves import CURVES
from phical.reliability import Normal, Variable, sample
from phical.reliability.methods import Method
from phical.studyfile.keys import Levels, Probability, require_unique
from phical.studyfile.laws import LAWS, Law
from phical.studyfile.spec import NonNegative, Number, Positive, Settings, StudySpec

_BOUNDS = {
    "uniform": ("lower", "upper"),
    "frechet": ("lower",),
    "weibull": ("lower",),
    "bounded_extreme": ("upper",),
}


class Quantity(Settings):
    """A variable, or a plain number. Its characteristic value is given as such or as a `fractile`."""

    distribution: Literal[Law, "constant"]
    mean: Number | None = None
    sd: NonNegative | None = None
    cov: NonNegative | None = None
    lower: Number | None = None
    upper: Number | None = None
    characteristic: Number | None = None
    fractile: Probability | None = None

    @model_validator(mode="before")
    @classmethod
    def _number(cls, value: Any) -> Any:
        if isinstance(value, str | bool | list):
            raise InputError(
                msg('give a number, or a law such as {{ distribution = "normal", mean = 1, sd = 0.1 }}')
            )
        return {"distribution": "constant", "mean": value} if isinstance(value, int | float) else value

    @model_validator(mode="after")
    def _complete(self) -> Self:
        name, bounds = self.distribution, _BOUNDS.get(self.distribution, ())
        allowed = ("mean",) if name == "constant" else ("mean", "sd", "cov", *bounds)
        for key in self._parameters():
            if key not in allowed:
                raise InputError(msg("a {name} variable takes no {key}", name=name, key=key))
        if self.mean is None and name != "uniform":
            raise InputError(msg("a {name} variable needs a mean", name=name))
        if self.upper is None and name == "bounded_extreme":
            raise InputError(msg("a bounded_extreme variable needs its upper bound"))
        if self.characteristic is not None and self.fractile is not None:
            raise InputError(msg("give characteristic or fractile, not both"))
        self.law()
        if self.x_k() == 0:
            raise InputError(msg("a characteristic value of 0 has no partial factor"))
        return self

    def _parameters(self) -> dict[str, Any]:
        return self.model_dump(include={"mean", "sd", "cov", "lower", "upper"}, exclude_none=True)

    def law(self) -> Variable:
        if self.distribution == "constant":
            return Normal(**self._parameters(), sd=0)
        return LAWS[self.distribution](**self._parameters())

    def x_k(self) -> float | None:
        """Return the characteristic value, if there is one."""
        return self.characteristic if self.fractile is None else float(self.law().fractile(self.fractile))


class Pair(Settings):
    """Pearson's coefficient of two variables."""

    between: tuple[str, str]
    rho: Annotated[Number, Field(gt=-1, lt=1)]


class Search(Settings):
    """The constant to be chosen so that β is `target_beta`, and the range to look in."""

    constant: str
    between: tuple[Number, Number]


def _some_random(variables: dict[str, Quantity]) -> dict[str, Quantity]:
    if "pi" in variables:
        raise InputError(msg('"pi" is the number π in a formula, so give the variable another name'))
    if not any(quantity.law().sd for quantity in variables.values()):
        raise InputError(msg("give at least one variable a distribution with an sd above 0"))
    return variables


def _is_comparison(formula: str) -> bool:
    """Return whether a comparison stands outside every bracket, which makes the formula 0 or 1."""
    bare = re.sub("`[^`]*`", "", formula)
    return any(
        bare.count("(", 0, sign.start()) == bare.count(")", 0, sign.start())
        for sign in re.finditer("[<>=]", bare)
    )


def _correlation(pairs: tuple[Pair, ...]) -> dict[tuple[str, str], float]:
    return {pair.between: pair.rho for pair in pairs}


class Spec(StudySpec):
    """Failure is g < 0."""

    variables: Annotated[dict[str, Quantity], Field(max_length=1000), AfterValidator(_some_random)]
    g: str
    methods: Levels[Method] = ("form", "auto")
    correlations: tuple[Pair, ...] = ()
    samples: Annotated[int, Field(ge=100, le=10**10)] | None = None
    cov: Probability | None = None
    target_beta: Annotated[Positive, Field(le=20)] | None = None
    design: Search | None = None

    @field_validator("g")
    @classmethod
    def _formula(cls, text: str, info: ValidationInfo) -> str:
        g, variables = Expression(text, CURVES), info.data.get("variables")
        if g.is_text or g.text_names:
            raise InputError(msg("g works on numbers, not on text"))
        if _is_comparison(text):
            raise InputError(
                msg('g is a margin that is negative on failure, not a comparison: write "r - s" for r < s')
            )
        if variables is not None:
            for name in g.names:
                if name not in variables:
                    raise InputError(
                        msg(
                            '"{name}" is not under [variables].{hint}',
                            name=name,
                            hint=suggestion(name, variables),
                        )
                    )
            if not any(variables[name].law().sd for name in g.names):
                raise InputError(msg("g uses no random variable"))
        return text

    @field_validator("correlations")
    @classmethod
    def _possible(cls, pairs: tuple[Pair, ...], info: ValidationInfo) -> tuple[Pair, ...]:
        require_unique(
            msg("pair"),
            (msg("{first} and {second}", first=min(p.between), second=max(p.between)) for p in pairs),
        )
        if variables := info.data.get("variables"):
            sample({name: q.law() for name, q in variables.items()}, 1, correlation=_correlation(pairs))
        return pairs

    @field_validator("design")
    @classmethod
    def _searchable(cls, design: Search, info: ValidationInfo) -> Search:
        if info.data.get("target_beta", 0) is None:
            raise InputError(msg("a design needs target_beta, above the file's first table"))
        if variables := info.data.get("variables"):
            constants = [name for name, quantity in variables.items() if not quantity.law().sd]
            if design.constant not in constants:
                hint = suggestion(design.constant, constants)
                raise InputError(
                    msg(
                        '"{constant}" is not a constant under [variables].{hint}',
                        constant=design.constant,
                        hint=hint,
                    )
                )
        return design

    @property
    def correlation(self) -> dict[tuple[str, str], float]:
        return _correlation(self.correlations)

    @property
    def characteristic(self) -> dict[str, float]:
        """The characteristic value of each variable that has one."""
        return {name: x_k for name, quantity in self.variables.items() if (x_k := quantity.x_k())}
