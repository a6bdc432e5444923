"""Each method by its name."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Literal, TypeAlias

from phical.reliability.automatic import auto
from phical.reliability.estimate import Estimate
from phical.reliability.first_order import FormResult, form
from phical.reliability.importance import importance_sampling
from phical.reliability.sampling import monte_carlo
from phical.reliability.second_order import SormResult, sorm
from phical.reliability.subset import subset_simulation
from phical.reliability.surfaces import response_surface

Method: TypeAlias = Literal[
    "form", "sorm", "monte_carlo", "importance", "subset", "auto", "ccd", "projection"
]

APPROXIMATIONS: Mapping[str, Callable[..., FormResult | SormResult]] = {
    "form": form,
    "sorm": sorm,
    "ccd": partial(response_surface, design="ccd"),
    "projection": partial(response_surface, design="projection"),
}
SAMPLERS: Mapping[str, Callable[..., Estimate]] = {
    "monte_carlo": monte_carlo,
    "importance": importance_sampling,
    "subset": subset_simulation,
    "auto": auto,
}
SURFACES = ("ccd", "projection")
