"""The study file of a design rule. A design situation is a member under a mix of loads, at one point of the sweep."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import AfterValidator, Field, PlainValidator, model_validator

from phical.errors import InputError, msg
from phical.expressions import Expression
from phical.reliability.code import Product
from phical.settings import OneOrMore
from phical.studies.code.spec import rule
from phical.studies.code.spec.laws import ModelError, Permanent, Quantity, Tested, Variable
from phical.studyfile.keys import Name, fault_at, require_unique
from phical.studyfile.spec import NonNegative, Number, Positive, Settings, StudySpec, Words

_T = TypeVar("_T")
MOST_VALUES = 100


def _number_or_formula(value: Any) -> float | str:
    if isinstance(value, str):
        return Expression(value).text
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < np.inf:
        raise InputError(msg("should be a number of 0 or more, or a formula in quotes"))
    return float(value)


def _rising(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise InputError(msg("give the lower bound first, and a higher one after it"))
    return bounds


Formula = Annotated[float | str, PlainValidator(_number_or_formula)]
Bounds = Annotated[tuple[NonNegative, NonNegative], AfterValidator(_rising)]
Beta = Annotated[Positive, Field(le=10)]


class Sweep(Settings):
    """A parameter's `values`, or a `count` of them in equal steps `between` two ends. A bare list is its values."""

    values: Annotated[tuple[Number, ...], OneOrMore, Field(max_length=MOST_VALUES)] = ()
    between: tuple[Number, Number] | None = None
    count: Annotated[int, Field(ge=2, le=MOST_VALUES)] | None = None
    weights: tuple[Positive, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, value: Any) -> Any:
        return value if isinstance(value, dict | cls) else {"values": value}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not bool(self.between) == bool(self.count) != bool(self.values):
            raise InputError(msg("give a list of values, or between and count"))
        require_unique(msg("value"), self.levels)
        if self.weights and len(self.weights) != len(self.levels):
            raise InputError(msg("give one weight for each of the {count} values", count=len(self.levels)))
        return self

    @property
    def levels(self) -> list[float]:
        """The values."""
        steps = np.linspace(*self.between, self.count or 0) if self.between else ()
        return [*self.values, *(float(f"{step:.15g}") for step in steps)]


class Named(Settings):
    """`label` stands for the name in the report."""

    name: Name
    label: Words = ""
    weight: Positive = 1.0


class Mix(Named):
    """Loads that act together. Each one's share of the load effect is a number, or a formula of the sweep's parameters."""

    shares: Annotated[dict[Name, Formula], Field(min_length=1)]


class Member(Named):
    """A resistance and its factor. Its own loads and parameters add to the study's, or replace them."""

    resistance: Quantity | None = None
    tests: Tested | None = None
    gamma_m: Formula | None = None
    phi: Formula | None = None
    mixes: Annotated[tuple[Name, ...], OneOrMore] = ()
    permanent: dict[Name, Permanent] = Field(default_factory=dict)
    variable: dict[Name, Variable] = Field(default_factory=dict)
    sweep: dict[Name, Sweep] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_resistance(self) -> Self:
        if (self.resistance is None) == (self.tests is None):
            raise InputError(msg("give either resistance or tests"))
        return self


class Spec(StudySpec):
    """With no `combinations`, the rule itself is derived from the design points."""

    target_beta: Beta
    reference_years: Positive
    floor_beta: Beta | None = None
    combinations: Annotated[tuple[str, ...], OneOrMore] = ()
    factors: dict[Name, NonNegative] = Field(default_factory=dict)
    free: dict[Name, Bounds] = Field(default_factory=dict)
    permanent: dict[Name, Permanent] = Field(default_factory=dict)
    variable: dict[Name, Variable] = Field(default_factory=dict)
    effect_error: ModelError | None = None
    sweep: dict[Name, Sweep] = Field(default_factory=dict)
    mixes: Annotated[tuple[Mix, ...], Field(min_length=1)]
    members: Annotated[tuple[Member, ...], Field(min_length=1)]
    design_points: bool = False
    draws: Annotated[int, Field(ge=100, le=4000)] = 400

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _at(("members",), require_unique, msg("name"), [member.name for member in self.members])
        _at(("mixes",), require_unique, msg("name"), [mix.name for mix in self.mixes])
        self._check_names()
        self._check_factors()
        for i, member in enumerate(self.members):
            self.gamma_m(i)
            for name in member.mixes:
                _at(("members", i, "mixes"), rule.require_known, name, [mix.name for mix in self.mixes])
            for m in self.mixes_of(member):
                self._check_mix(m, member)
        return self

    def _check_names(self) -> None:
        owners: list[Spec | Member] = [self, *self.members]
        permanent = {name for owner in owners for name in owner.permanent}
        variable = {name for owner in owners for name in owner.variable}
        require_unique(msg("name"), [*self.factors, *permanent, *variable])

    def _check_factors(self) -> None:
        for name in self.free:
            if name not in self.factors:
                raise fault_at("free", name, cause=msg("give its present value under [factors] as well"))
        if self.floor_beta and not self.free:
            raise fault_at("floor_beta", cause=msg("a floor needs factors under [free] that can hold it"))
        if self.factors and not self.combinations:
            raise fault_at("factors", cause=msg("factors need the combinations in which they stand"))

    def _check_mix(self, m: int, member: Member) -> None:
        shares, loads, factored = self.mixes[m].shares, self.loads_of(member), self.rule
        for name, share in shares.items():
            key = ("mixes", m, "shares", name)
            _at(key, rule.require_known, name, loads)
            if factored and not any(name in combination for combination in factored):
                raise fault_at(*key, cause=msg("no combination holds this load"))
            for parameter in Expression(share).names if isinstance(share, str) else ():
                if parameter not in self.sweep | member.sweep:
                    cause = msg('the sweep of {member} has no "{name}"', member=member.name, name=parameter)
                    raise fault_at(*key, cause=cause)
        variable = self.variable_in(member, m)
        lacking = [name for name, load in variable.items() if not load.companion]
        if lacking and len(variable) > 1:
            cause = msg("it acts with another variable load, so it needs a companion law")
            raise fault_at("mixes", m, "shares", lacking[0], cause=cause)

    @property
    def load_names(self) -> list[str]:
        """The name of every load."""
        return list(dict.fromkeys(name for member in self.members for name in self.loads_of(member)))

    @property
    def rule(self) -> list[dict[str, Product]]:
        """Each combination's factors, by load."""
        return [
            _at(("combinations", i), rule.combination, text, self.factors, self.load_names)
            for i, text in enumerate(self.combinations)
        ]

    def gamma_m(self, i: int) -> Product:
        """Return what the rule divides a member's characteristic resistance by."""
        given = {
            key: value for key in ("gamma_m", "phi") if (value := getattr(self.members[i], key)) is not None
        }
        if not self.combinations and not given:
            return Product()
        if not self.combinations:
            raise fault_at(
                "members", i, *list(given)[:1], cause=msg("factors need the combinations in which they stand")
            )
        if len(given) != 1:
            raise fault_at("members", i, cause=msg("give either gamma_m or phi"))
        ((key, value),) = given.items()
        product = _at(("members", i, key), rule.factor, value, self.factors)
        return product.inverse() if key == "phi" else product

    def loads_of(self, member: Member) -> Mapping[str, Permanent | Variable]:
        """Return the loads that a member may carry."""
        return {**self.permanent, **member.permanent, **self.variable, **member.variable}

    def variable_in(self, member: Member, m: int) -> dict[str, Variable]:
        """Return the variable loads of the mix at a position."""
        return {k: load for k, load in (self.variable | member.variable).items() if k in self.mixes[m].shares}

    def mixes_of(self, member: Member) -> list[int]:
        """Return the positions of a member's mixes."""
        return [m for m, mix in enumerate(self.mixes) if mix.name in member.mixes or not member.mixes]


def _at(key: tuple[str | int, ...], work: Callable[..., _T], *arguments: Any) -> _T:
    """Return what `work` does, with its fault put down to a key."""
    try:
        return work(*arguments)
    except InputError as error:
        raise fault_at(*key, cause=error.text) from None
