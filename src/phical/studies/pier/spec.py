"""The study file of a pier study."""

from typing import Annotated, Self, TypeVar

from pydantic import Field, model_validator

from phical.errors import suggestion
from phical.mechanics.concrete import Hoops, Motion
from phical.mechanics.piers import Pier
from phical.reliability import Variable
from phical.studies.keys import Cov, Levels, Name, Remark, require_unique
from phical.studies.laws import LAWS, OpenLaw
from phical.studies.rc_section import Modulus, RcLayout, Stress
from phical.studies.spec import NonNegative, Number, Positive, Section, StudySpec

_Value = TypeVar("_Value")
ByMotion = Annotated[dict[Motion, _Value], Field(min_length=1)]


class Ratio(Section):
    """A real value over its nominal or predicted one."""

    bias: Annotated[Positive, Field(ge=0.1, le=10)]
    cov: Cov
    distribution: OpenLaw = "lognormal"

    def variable(self) -> Variable:
        """Return the ratio as a random variable."""
        return LAWS[self.distribution](self.bias, cov=self.cov)


class Statistics(Section):
    """The strengths, and the errors of eq. 2 and, by motion and then by ground type, of eq. 3."""

    concrete: Ratio
    steel: Ratio
    ultimate: Ratio
    response: ByMotion[dict[str, Ratio]]


class HoopLayout(Section):
    """One leg's area, the spacing up the pier, and the length of core that a tie holds."""

    area_mm2: Positive
    spacing_mm: Positive
    length_mm: Positive
    fy_mpa: Stress | None = None


class Printed(Section):
    """Published figures for one motion: β, and φ at each of the study's targets."""

    beta: Number | None = None
    phi: tuple[Positive, ...] = ()


class AnyPier(Section):
    """What both ways of giving a pier share. `ground` replaces the study's."""

    name: Name
    ground: Name | None = None
    printed: dict[Motion, Printed] = Field(default_factory=dict)


class SectionPier(AnyPier):
    """A pier by its section. `k_hc` is the elastic seismic coefficient, not reduced for ductility."""

    section: RcLayout
    hoops: HoopLayout
    height_m: Annotated[Positive, Field(le=200)]
    axial_kn: NonNegative
    weight_kn: Positive
    k_hc: ByMotion[Annotated[Positive, Field(le=10)]]
    fc_mpa: Stress
    ec_mpa: Modulus
    fy_mpa: Stress

    @model_validator(mode="after")
    def _is_a_column(self) -> Self:
        if 1e3 * self.height_m <= self.section.build().depth:
            raise ValueError("height_m must exceed the section's depth, or the pier does not act in bending")
        return self

    @property
    def motions(self) -> list[Motion]:
        """The motions that the pier is checked for."""
        return sorted(self.k_hc)

    def build(self) -> Pier:
        """Return the pier in N and mm."""
        ties = self.hoops
        hoops = Hoops(ties.area_mm2, ties.spacing_mm, ties.length_mm, ties.fy_mpa or self.fy_mpa)
        height, axial = 1e3 * self.height_m, 1e3 * self.axial_kn
        return Pier(self.section.build(), hoops, height, axial, self.fc_mpa, self.ec_mpa, self.fy_mpa)


class Margins(Section):
    """μ_a/μ_r and P_a/(k_hc W). Where the `minimum_strength` governs, the second says nothing of the ductility."""

    ductility: Positive
    strength: Positive
    minimum_strength: bool = False


class MarginPier(AnyPier):
    """A pier by its design margins. It responds to the strengths of its materials `like` a pier by section."""

    margins: ByMotion[Margins]
    like: Name | None = None

    @property
    def motions(self) -> list[Motion]:
        """The motions that the pier is checked for."""
        return sorted(self.margins)


class Spec(StudySpec):
    """The piers, the statistics of their materials and formulas, and the target values of β."""

    statistics: Statistics
    ground: Name
    by_section: tuple[SectionPier, ...] = ()
    by_margins: tuple[MarginPier, ...] = ()
    safety: dict[Motion, Annotated[Number, Field(ge=1)]] = Field(default_factory=dict)
    rounding: Annotated[NonNegative, Field(le=0.05)] = 0.0005
    targets: Levels[Annotated[Positive, Field(le=8)]] = (2.0,)
    samples: Annotated[int, Field(ge=1000, le=200_000)] = 10_000
    printed_means: dict[Motion, Printed] = Field(default_factory=dict)
    remarks: tuple[Remark, ...] = ()

    @property
    def piers(self) -> tuple[MarginPier | SectionPier, ...]:
        """Every pier, in the order of the tables."""
        return (*self.by_margins, *self.by_section)

    def response(self, pier: AnyPier, motion: Motion) -> Ratio:
        """Return the error of eq. 3 on the pier's ground."""
        ground = pier.ground or self.ground
        if ground not in self.statistics.response.get(motion, {}):
            raise ValueError(
                f'pier "{pier.name}" needs statistics.response.{motion}.{ground}, for its motion and ground'
            )
        return self.statistics.response[motion][ground]

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if not self.piers:
            raise ValueError("give at least one pier, as [[by_section]] or [[by_margins]]")
        require_unique("pier", (pier.name for pier in self.piers))
        for pier in self.piers:
            for motion in pier.motions:
                if not (self.response(pier, motion).cov and self.statistics.ultimate.cov):
                    raise ValueError("statistics.ultimate and statistics.response need a cov above 0")
        sections = [pier.name for pier in self.by_section]
        for pier in self.by_margins:
            if pier.like and pier.like not in sections:
                hint = suggestion(pier.like, sections)
                raise ValueError(
                    f'pier "{pier.name}" is like "{pier.like}", which is not a pier by section.{hint}'
                )
            if missing := [motion for motion in pier.motions if motion not in self.safety]:
                raise ValueError(
                    f'pier "{pier.name}" needs safety.{missing[0]}, the factor that its design used'
                )
        given = {f'pier "{pier.name}"': pier.printed for pier in self.piers} | {
            "printed_means": self.printed_means
        }
        for owner, printed in given.items():
            if any(len(each.phi) not in (0, len(self.targets)) for each in printed.values()):
                raise ValueError(
                    f"the printed phi of {owner} needs one value for each of the {len(self.targets)} targets"
                )
        return self
