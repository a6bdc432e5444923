"""The probability laws that a study file may name."""

from collections.abc import Callable
from typing import Literal, TypeAlias

from phical.reliability import (
    BoundedExtreme,
    Exponential,
    Frechet,
    Gumbel,
    Lognormal,
    Normal,
    Uniform,
    Variable,
    Weibull,
)
from phical.words import tr

OpenLaw: TypeAlias = Literal["normal", "lognormal", "gumbel", "frechet", "weibull"]
"""The laws of a load or a strength that a mean and a CoV define."""
Law: TypeAlias = Literal[OpenLaw, "bounded_extreme", "uniform", "exponential"]

LAWS: dict[str, Callable[..., Variable]] = {
    "normal": Normal,
    "lognormal": Lognormal,
    "gumbel": Gumbel,
    "frechet": Frechet,
    "weibull": Weibull,
    "bounded_extreme": BoundedExtreme,
    "uniform": Uniform,
    "exponential": Exponential,
}
LAW_NAMES = {
    "normal": tr("normal"),
    "lognormal": tr("lognormal"),
    "gumbel": tr("Gumbel"),
    "frechet": tr("Fréchet"),
    "weibull": tr("Weibull"),
    "bounded_extreme": tr("bounded extreme-value"),
    "uniform": tr("uniform"),
    "exponential": tr("exponential"),
}
