"""The study file of a plate girder."""

from typing import Annotated, Any, Literal, Self, TypeAlias, get_args

from pydantic import AfterValidator, Field, model_validator

from phical.arrays import FloatArray
from phical.errors import InputError, msg
from phical.mechanics.buckling import jshb_alpha
from phical.reliability import Variable
from phical.studyfile.keys import Levels, Modulus, Remark, fault_at, require_unique
from phical.studyfile.laws import LAWS, OpenLaw
from phical.studyfile.spec import NonNegative, Number, Positive, Settings, StudySpec

Girder: TypeAlias = Literal["outer", "inner"]
LimitState: TypeAlias = Literal["shear", "bending", "lateral_buckling", "flange_buckling"]
LIMIT_STATES: tuple[LimitState, ...] = get_args(LimitState)
Load: TypeAlias = Literal[
    "dead_from_deck", "dead", "p1_bending", "p1_shear", "p2", "m_dead", "m_live", "s_dead", "s_live"
]
Property: TypeAlias = Literal[
    "economic_height", "flange_area", "flange_thickness", "w", "sigma", "tau", "r", "alpha", "steel_weight"
]
Check: TypeAlias = Literal[
    LimitState,
    "combined",
    "web_slenderness",
    "outstand",
    "thickness",
    "web_buckling",
    "stiffener",
    "end_stiffener",
]
LARGEST_ALPHA = 2**0.5
"""The lateral-buckling curve ends here."""
Metres = Annotated[Positive, Field(le=500)]
Millimetres = Annotated[Number, Field(ge=1, le=100_000)]


def _layer(mm: float) -> float:
    if 0 < mm < 10:
        raise InputError(msg("{mm:g} is too thin to be in mm; give 0 for none", mm=mm))
    return mm


Layer = Annotated[NonNegative, AfterValidator(_layer)]


class Deck(Settings):
    """A symmetric deck. Kerb, footway and railing are measured outwards from the roadway's edge, on each side."""

    girders: Annotated[int, Field(ge=2, le=20)]
    spacing_m: Metres
    roadway_m: Metres
    kerb_m: NonNegative = 0
    footway_m: NonNegative = 0
    railing_at_m: NonNegative = 0
    slab_mm: Annotated[Millimetres, Field(ge=50)]
    pavement_mm: Layer = 0
    kerb_height_mm: Layer = 0
    steel_kn_m2: Annotated[NonNegative, Field(le=30)]
    concrete_kn_m3: Positive = 24.5
    pavement_kn_m3: Positive = 22.5
    railing_kn_m: NonNegative = 0.5

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if max(self.footway_m, self.railing_at_m) > self.kerb_m:
            raise InputError(
                msg("the footway and the railing stand on the kerb, so neither may exceed kerb_m")
            )
        if (self.girders - 1) * self.spacing_m > self.roadway_m + 2 * self.kerb_m:
            raise InputError(msg("the outer girders lie outside the deck"))
        return self


class Traffic(Settings):
    """The L load. The defaults are the B live load on a span of up to 80 m."""

    p1_bending_kn_m2: NonNegative = 10
    p1_shear_kn_m2: NonNegative = 12
    p1_length_m: Metres = 10
    p2_kn_m2: Positive = 3.5
    crowd_kn_m2: NonNegative = 3.5
    main_width_m: Metres = 5.5
    impact: Annotated[NonNegative, Field(le=1)] | None = None


class LineLoads(Settings):
    """Loads on the girder under study, impact included. Each replaces the one that the deck gives."""

    dead_kn_m: Positive | None = None
    p1_bending_kn_m: NonNegative | None = None
    p1_shear_kn_m: NonNegative | None = None
    p2_kn_m: Positive | None = None


class Steel(Settings):
    """The allowable stresses and the limits on proportions all belong to the grade."""

    fy_mpa: Annotated[Number, Field(ge=100, le=2000)]
    allowable_bending_mpa: Positive
    allowable_shear_mpa: Positive
    web_limit: Positive
    outstand_limit: Positive
    max_thickness_mm: Annotated[int, Field(ge=8, le=100)] = 40
    e_mpa: Modulus = 200_000

    @model_validator(mode="after")
    def _below_yield(self) -> Self:
        if max(self.allowable_bending_mpa, self.allowable_shear_mpa) > self.fy_mpa:
            raise InputError(msg("an allowable stress may not exceed fy_mpa"))
        return self


class Plates(Settings):
    """A welded I-section with equal flanges."""

    hw_mm: Millimetres
    tw_mm: Millimetres
    bf_mm: Millimetres
    tf_mm: Millimetres

    @model_validator(mode="after")
    def _shaped(self) -> Self:
        if self.bf_mm <= max(self.tw_mm, self.tf_mm) or self.hw_mm <= self.tw_mm:
            raise InputError(
                msg("each plate must be wider than it is thick, and the flange wider than the web is thick")
            )
        return self


class Stiffeners(Settings):
    """Vertical stiffeners in pairs. Sizes are one plate's width and thickness."""

    spacing_mm: Annotated[Millimetres, Field(ge=200)]
    intermediate_mm: tuple[Millimetres, Millimetres] | None = None
    end_mm: tuple[Millimetres, Millimetres] | None = None


class Ratio(Settings):
    """The mean (`bias`) and the sd of a quantity over its nominal value."""

    distribution: OpenLaw = "normal"
    bias: Annotated[Positive, Field(le=10)]
    sd: Annotated[NonNegative, Field(le=1)]

    @model_validator(mode="before")
    @classmethod
    def _by_sd(cls, values: Any) -> Any:
        if isinstance(values, dict) and "cov" in values:
            raise InputError(msg("give sd in place of cov: it is bias × cov"))
        return values

    def law(self, nominal: float | FloatArray = 1.0) -> Variable:
        return LAWS[self.distribution](self.bias * nominal, self.sd * nominal)


class Slender(Settings):
    """The strength ratio of a flange with R above 0.7: each statistic is a + bR, given as [a, b]."""

    bias: tuple[Number, Number]
    sd: tuple[Number, Number]


class Statistics(Settings):
    """With no `modulus`, the section modulus scatters like the cube of `thickness`."""

    fy: Ratio
    thickness: Ratio
    modulus: Ratio | None = None
    lateral_buckling: Ratio
    flange_buckling: Ratio
    slender_flange: Slender | None = None
    dead: Ratio
    live: Ratio

    @model_validator(mode="after")
    def _random(self) -> Self:
        if not (self.fy.sd and self.flange_buckling.sd):
            raise InputError(msg("fy and flange_buckling each need an sd above 0"))
        if self.modulus is None and self.thickness.distribution != "normal":
            raise InputError(msg("modulus follows only from a normal thickness, so give it too"))
        return self


class Case(Settings):
    """One live-load factor, and optionally a section to check under it."""

    gamma_l: Positive
    section: Plates | None = None


class Redesign(Settings):
    """γ_D D + γ_L L ≤ γ_R R / γ_a, with the γ_R of `target_beta`."""

    target_beta: Positive
    gamma_d: Positive
    gamma_a: Positive = 1.0
    limit_states: Levels[LimitState] = LIMIT_STATES
    cases: Annotated[tuple[Case, ...], Field(min_length=1, max_length=10)]

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        require_unique("gamma_l", (case.gamma_l for case in self.cases))
        return self


class Printed(Settings):
    """Published figures to show beside the computed ones. Lists follow the order of the rows."""

    loads: dict[Girder, dict[Load, Number]] = Field(default_factory=dict)
    section: dict[Property, Number] = Field(default_factory=dict)
    checks: dict[Check, Number] = Field(default_factory=dict)
    beta: dict[LimitState, tuple[Number, ...]] = Field(default_factory=dict)
    iterations: tuple[Number, ...] = ()
    gamma_r: tuple[Number, ...] = ()
    flange_beta: dict[str, Number] = Field(default_factory=dict)
    remarks: tuple[Remark, ...] = ()


class Spec(StudySpec):
    """With no `section`, the lightest one that passes the allowable-stress checks is studied."""

    span_m: Metres
    bracing_m: Metres
    girder: Girder = "outer"
    divisions: Annotated[int, Field(ge=2, le=200, multiple_of=2)] = 8
    target_betas: Levels[Positive] = (3.5, 4.0, 4.5)
    form_start: Annotated[Number, Field(ge=-5, le=5)] = 0
    max_web_height_mm: Annotated[int, Field(ge=300, le=6000)] = 3500
    deck: Deck | None = None
    traffic: Traffic = Field(default_factory=Traffic)
    line_loads: LineLoads = Field(default_factory=LineLoads)
    steel: Steel
    section: Plates | None = None
    stiffeners: Stiffeners | None = None
    statistics: Statistics
    redesign: Redesign | None = None
    printed: Printed = Field(default_factory=Printed)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.bracing_m > self.span_m:
            raise fault_at("bracing_m", cause=msg("bracing_m may not exceed span_m"))
        if self.deck is None and None in dict(self.line_loads).values():
            keys = ", ".join(LineLoads.model_fields)
            raise InputError(msg("give [deck], or all of [line_loads]: {keys}", keys=keys))
        if self.deck and self.deck.girders == 2 and self.girder == "inner":
            raise fault_at("girder", cause=msg('a deck on two girders has no girder = "inner"'))
        if self.span_m > 80 and self.deck and "p2_kn_m2" not in self.traffic.model_fields_set:
            cause = msg("the default traffic holds up to span_m = 80, so give p2_kn_m2 under [traffic]")
            raise fault_at("span_m", cause=cause)
        if any(len(betas) != self.divisions + 1 for betas in self.printed.beta.values()):
            cause = msg("each list under printed.beta needs divisions + 1 = {n} values", n=self.divisions + 1)
            raise fault_at("printed", "beta", cause=cause)
        if len(self.printed.gamma_r) not in (0, len(self.target_betas)):
            cause = msg("printed.gamma_r needs one value for each of target_betas")
            raise fault_at("printed", "gamma_r", cause=cause)
        self._on_the_curve(self.section, "section")
        for i, case in enumerate(self.redesign.cases if self.redesign else ()):
            self._on_the_curve(case.section, "redesign", "cases", i, "section")
        return self

    def _on_the_curve(self, plates: Plates | None, *key: str | int) -> None:
        if plates is None:
            return
        areas, steel = (plates.hw_mm * plates.tw_mm, plates.bf_mm * plates.tf_mm), self.steel
        alpha = jshb_alpha(*areas, 1000 * self.bracing_m, plates.bf_mm, steel.fy_mpa, e=steel.e_mpa)
        if alpha > LARGEST_ALPHA:
            cause = msg(
                "its buckling parameter α is {alpha:.3g}, and the lateral-buckling curve ends at √2. "
                "Widen the flange or shorten bracing_m.",
                alpha=alpha,
            )
            raise fault_at(*key, cause=cause)
