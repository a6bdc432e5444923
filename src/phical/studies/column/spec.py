"""The study file of a column study."""

from math import prod
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from phical.errors import InputError, msg
from phical.studyfile.keys import Cov, Levels, Probability, Remark, Stress, fault_at
from phical.studyfile.laws import OpenLaw
from phical.studyfile.rc_section import RcLayout
from phical.studyfile.spec import Number, Positive, Settings, StudySpec

_MOST_CASES = 2000

Swept: TypeAlias = Literal["steel_ratio", "n_kn", "m_law", "v_m", "v_fy"]


class Concrete(Settings):
    """The strength f_c. The stress block peaks at `peak_ratio` times it, and ends at `ultimate_strain`."""

    mean_mpa: Annotated[Number, Field(ge=5, le=150)]
    cov: Cov
    distribution: OpenLaw = "normal"
    fractile: Probability = 0.05
    peak_ratio: Annotated[Number, Field(ge=0.5, le=1)] = 0.85
    ultimate_strain: Annotated[Number, Field(ge=0.002, le=0.01)] = 0.0035


class Steel(Settings):
    """The yield stress f_y, and the multiples of the section's bars to analyse."""

    mean_mpa: Stress
    covs: Levels[Cov]
    distribution: OpenLaw = "normal"
    fractile: Probability = 0.05
    area_scales: Levels[Positive] = (1.0,)


class ModelError(Settings):
    """θ, the real capacity over the computed one."""

    mean: Annotated[Number, Field(ge=0.1, le=10)]
    cov: Cov
    distribution: OpenLaw = "normal"


class Axial(Settings):
    """The normal axial force N, positive in compression. Its fractile is that of the signed value."""

    means_kn: Levels[Number]
    cov: Cov
    fractile: Probability = 0.05


class Moment(Settings):
    """The moment M. A `bounded_extreme` law ends `upper_sds` standard deviations above the mean."""

    mean_knm: Positive
    covs: Levels[Annotated[Cov, Field(gt=0)]]
    distributions: Levels[Literal[OpenLaw, "bounded_extreme"]]
    fractile: Probability = 0.95
    upper_sds: Annotated[Number, Field(ge=1, le=100)] = 5.0


class Printed(Settings):
    """A published finding to test: the sweeps that are said to move γ_M and no other factor."""

    moves_only_gamma_m: tuple[Swept, ...] = ()


class Spec(StudySpec):
    """A section, its variables, and the values to sweep. Every combination of the lists is a case."""

    section: RcLayout
    concrete: Concrete
    steel: Steel
    model_error: ModelError
    axial: Axial
    moment: Moment
    samples: Annotated[int, Field(ge=1000, le=1_000_000)] = 4000
    printed: Printed = Printed()
    remarks: tuple[Remark, ...] = ()

    @property
    def levels(self) -> dict[Swept, tuple[float | str, ...]]:
        """The values of each swept quantity, under the name of its column."""
        return {
            "steel_ratio": tuple(self.section.build(scale).steel_ratio for scale in self.steel.area_scales),
            "n_kn": self.axial.means_kn,
            "m_law": self.moment.distributions,
            "v_m": self.moment.covs,
            "v_fy": self.steel.covs,
        }

    @model_validator(mode="after")
    def _can_be_swept(self) -> Self:
        try:
            self.section.build(max(self.steel.area_scales))
        except InputError as error:
            cause = msg(
                "these are multiples of the section's own bars, and the largest is too many. {cause}",
                cause=error.text,
            )
            raise fault_at("steel", "area_scales", cause=cause) from None
        if (count := prod(map(len, self.levels.values()))) > _MOST_CASES:
            raise InputError(
                msg(
                    "the lists make {count:,} cases, and the limit is {limit:,}",
                    count=count,
                    limit=_MOST_CASES,
                )
            )
        return self
