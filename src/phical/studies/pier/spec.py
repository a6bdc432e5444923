"""The study file of a pier study."""

from typing import Annotated, ClassVar, Self, TypeVar

from pydantic import Field, model_validator

from phical.errors import msg, suggestion
from phical.mechanics.concrete import Hoops, Motion
from phical.mechanics.piers import Pier
from phical.reliability import Variable
from phical.studyfile.keys import Cov, Levels, Modulus, Name, Remark, Stress, fault_at, require_unique
from phical.studyfile.laws import LAWS, OpenLaw
from phical.studyfile.rc_section import RcLayout
from phical.studyfile.spec import NonNegative, Number, Positive, Settings, StudySpec

_MOST_HOOPS = 0.2

_Value = TypeVar("_Value")
ByMotion = Annotated[dict[Motion, _Value], Field(min_length=1)]


class Ratio(Settings):
    """A real value over its nominal or predicted one."""

    bias: Annotated[Positive, Field(ge=0.1, le=10)]
    cov: Cov
    distribution: OpenLaw = "lognormal"

    def variable(self) -> Variable:
        """Return the ratio as a random variable."""
        return LAWS[self.distribution](self.bias, cov=self.cov)


class Statistics(Settings):
    """The strengths, and the errors of eq. 2 and, by motion and then by ground type, of eq. 3."""

    concrete: Ratio
    steel: Ratio
    ultimate: Ratio
    response: ByMotion[dict[str, Ratio]]


class HoopLayout(Settings):
    """One leg's area, the spacing up the pier, and the length of core that a tie holds."""

    area_mm2: Positive
    spacing_mm: Positive
    length_mm: Positive
    fy_mpa: Stress | None = None


class Printed(Settings):
    """Published figures for one motion: β, and φ at each of the study's targets."""

    beta: Number | None = None
    phi: tuple[Positive, ...] = ()


class AnyPier(Settings):
    """What both ways of giving a pier share. `ground` replaces the study's."""

    name: Name
    ground: Name | None = None
    printed: dict[Motion, Printed] = Field(default_factory=dict)


class SectionPier(AnyPier):
    """A pier by its section. `k_hc` is the elastic seismic coefficient, not reduced for ductility."""

    basis: ClassVar[str] = "section"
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
            cause = msg("height_m must exceed the section's depth, or the pier does not act in bending")
            raise fault_at("height_m", cause=cause)
        if (ratio := self.build().hoops.ratio) > _MOST_HOOPS:
            cause = msg("the hoops fill {ratio:.0%} of the core. Are all sizes in mm?", ratio=ratio)
            raise fault_at("hoops", cause=cause)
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


class Margins(Settings):
    """μ_a/μ_r and P_a/(k_hc W). Where the `minimum_strength` governs, the second says nothing of the ductility."""

    ductility: Positive
    strength: Positive
    minimum_strength: bool = False


class MarginPier(AnyPier):
    """A pier by its design margins. It responds to the strengths of its materials `like` a pier by section."""

    basis: ClassVar[str] = "margins"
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

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if not self.piers:
            raise fault_at(cause=msg("give at least one pier, as [[by_section]] or [[by_margins]]"))
        require_unique(msg("pier"), (pier.name for pier in self.piers))
        for key in ("by_section", "by_margins"):
            for i, pier in enumerate(getattr(self, key)):
                if lack := self._lack(pier):
                    raise fault_at(key, i, cause=msg('pier "{pier}" {lack}', pier=pier.name, lack=lack))
                errors = [self.statistics.response[m][pier.ground or self.ground] for m in pier.motions]
                if not all(error.cov for error in (self.statistics.ultimate, *errors)):
                    raise fault_at("statistics", cause=msg("ultimate and response need a cov above 0"))
        if lack := self._printed_lack(self.printed_means):
            raise fault_at("printed_means", cause=msg("this {lack}", lack=lack))
        return self

    def _lack(self, pier: MarginPier | SectionPier) -> str:
        """Return what the rest of the file fails to give the pier, if anything."""
        ground, sections = pier.ground or self.ground, [each.name for each in self.by_section]
        for motion in pier.motions:
            if ground not in self.statistics.response.get(motion, {}):
                key = f"statistics.response.{motion}.{ground}"
                return msg("needs {key}, for its motion and ground", key=key)
            if isinstance(pier, MarginPier) and motion not in self.safety:
                return msg("needs safety.{motion}, the factor that its design used", motion=motion)
        if isinstance(pier, MarginPier) and pier.like and pier.like not in sections:
            hint = suggestion(pier.like, sections)
            return msg('is like "{like}", which is not a pier by section.{hint}', like=pier.like, hint=hint)
        return self._printed_lack(pier.printed)

    def _printed_lack(self, printed: dict[Motion, Printed]) -> str:
        if all(len(each.phi) in (0, len(self.targets)) for each in printed.values()):
            return ""
        return msg("needs one printed phi for each of the {count} targets", count=len(self.targets))
