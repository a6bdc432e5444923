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
from phical.result import Text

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
    "normal": Text("normal", "正規分布"),
    "lognormal": Text("lognormal", "対数正規分布"),
    "gumbel": Text("Gumbel", "グンベル分布"),
    "frechet": Text("Fréchet", "フレシェ分布"),
    "weibull": Text("Weibull", "ワイブル分布"),
    "bounded_extreme": Text("bounded extreme-value", "上限のある極値分布"),
    "uniform": Text("uniform", "一様分布"),
    "exponential": Text("exponential", "指数分布"),
}
