"""The study file of a plate study."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import AfterValidator, Field, model_validator

from phical.errors import InputError, msg
from phical.mechanics.buckling import plate_slenderness
from phical.mechanics.plate import BUCKLING_COEFFICIENT, LIMITS, TERMS, Edges, Plate
from phical.reliability import Variable
from phical.settings import OneOrMore
from phical.studyfile.keys import Modulus, Stress, fault_at, require_unique
from phical.studyfile.laws import LAWS, OpenLaw
from phical.studyfile.spec import NonNegative, Number, Positive, Settings, StudySpec, Words

Power: TypeAlias = Literal["2/3", "1", "2"]
Method: TypeAlias = Literal["ccd", "vp", "importance"]
POWERS: dict[Power, float] = {"2/3": 2 / 3, "1": 1.0, "2": 2.0}
METHODS: dict[Method, str] = {
    "ccd": msg("central composite design"),
    "vp": msg("vector projection"),
    "importance": msg("importance sampling"),
}


def _within(name: str) -> object:
    low, high = LIMITS[name]
    return Field(ge=low, le=high)


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if not values:
        raise InputError(msg("should hold at least one value"))
    require_unique(msg("value"), values)
    return tuple(sorted(values))


Slenderness = Annotated[tuple[Annotated[Number, _within("r")], ...], AfterValidator(_rising), OneOrMore]


class PlateSpec(Settings):
    """Plates of one width and steel, given by their slenderness R or by their thickness."""

    width_mm: Positive
    fy_mpa: Stress
    r: Slenderness = ()
    thickness_mm: Annotated[tuple[Positive, ...], AfterValidator(_rising), OneOrMore] = ()
    width_over_deflection: Positive = 150.0
    aspect_ratio: Annotated[Number, _within("aspect_ratio")] = 1.0
    edges: Edges = "free"
    e_mpa: Modulus = 200_000.0
    nu: Annotated[Number, _within("nu")] = 0.3
    terms: Annotated[int, Field(ge=TERMS[0], le=TERMS[1] - 2, strict=True)] = 3

    @model_validator(mode="after")
    def _can_be_analysed(self) -> Self:
        if bool(self.r) == bool(self.thickness_mm):
            raise InputError(msg("give either r or thickness_mm"))
        if self.fy_mpa > 0.02 * self.e_mpa:
            raise InputError(msg("fy_mpa over e_mpa should be a yield strain below 0.02; are both in MPa?"))
        for r in self.slenderness:
            try:
                self.nominal(r)
            except InputError as error:
                cause = msg(
                    "{why} That is the plate {thickness:.4g} mm thick: check its size and "
                    "width_over_deflection",
                    why=error.text,
                    thickness=self.thickness(r),
                )
                raise InputError(cause) from None
        return self

    @property
    def _r_times_thickness(self) -> float:
        return float(
            plate_slenderness(self.width_mm, 1.0, self.fy_mpa, BUCKLING_COEFFICIENT, self.e_mpa, self.nu)
        )

    @property
    def slenderness(self) -> tuple[float, ...]:
        """Each plate's R at the nominal yield stress, rising."""
        return self.r or tuple(self._r_times_thickness / t for t in reversed(self.thickness_mm))

    def thickness(self, r: float) -> float:
        """Return the thickness in mm that has this R at the nominal yield stress."""
        return self._r_times_thickness / r

    def model(self, r: float, epsilon: float) -> Plate:
        """Return the solver's plate."""
        return Plate(r, epsilon, self.aspect_ratio, self.edges, self.nu)

    def nominal(self, r: float) -> Plate:
        """Return the solver's plate with the permitted initial deflection."""
        return self.model(r, self.width_mm / self.width_over_deflection / self.thickness(r))


class Law(Settings):
    """The powers of ε that describe the loss of strength over a range of R."""

    r_from: Positive
    r_to: Positive
    powers: Annotated[frozenset[Power], Field(min_length=1)]

    def covers(self, r: float) -> bool:
        """Return whether R is in the range, which holds both its ends."""
        return self.r_from <= r <= self.r_to


class Sweep(Settings):
    """Every pair of R and ε."""

    r: Annotated[Slenderness, Field(max_length=100)]
    epsilon: Annotated[
        tuple[Annotated[Positive, _within("epsilon")], ...], Field(max_length=100), AfterValidator(_rising)
    ]
    laws: tuple[Law, ...] = ()

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        if len(self.epsilon) < (fewest := len(POWERS) + 2):
            raise InputError(msg("epsilon needs at least {n} values, or any law would fit", n=fewest))
        ranges = [tuple(filter(law.covers, self.r)) for law in self.laws]
        for law, inside in zip(self.laws, ranges, strict=True):
            name = msg("the law from R = {start:g} to {end:g}", start=law.r_from, end=law.r_to)
            if (n := len(inside)) < 3:
                raise InputError(
                    msg(
                        "{law} covers {n} of the sweep's values of r, and a quadratic in R needs 3",
                        law=name,
                        n=n,
                    )
                )
            if ranges.count(inside) > 1:
                raise InputError(msg("{law} covers the same values of r as another", law=name))
        return self


class Random(Settings):
    """A random variable. An sd of 0 makes it a constant."""

    distribution: OpenLaw = "normal"
    mean: NonNegative
    sd: NonNegative | None = None
    cov: NonNegative | None = None

    @model_validator(mode="after")
    def _is_a_law(self) -> Self:
        self.variable()
        return self

    def variable(self) -> Variable:
        """Return the engine's variable."""
        return LAWS[self.distribution](mean=self.mean, sd=self.sd, cov=self.cov)


class Alternative(Settings):
    """A change of assumptions whose effect on β is wanted. What it leaves out stays as it is."""

    name: Words
    edges: Edges | None = None
    width_mm: Positive | None = None
    r_follows_fy: bool | None = None

    @property
    def key(self) -> str:
        """The English name, which identifies it in the outputs."""
        return self.name if isinstance(self.name, str) else self.name.en


class Printed(Settings):
    """A published β, shown beside the computed one."""

    r: Positive
    method: Method
    beta: Positive


class Reliability(Settings):
    """The limit state σ_u(|w|, f_y) < load × the nominal strength / safety_factor."""

    w_mm: Random
    fy_mpa: Random
    load: Random = Random.model_construct(mean=1.0, sd=0.0)
    safety_factor: Annotated[Number, Field(ge=1)]
    r_follows_fy: bool = True
    samples: Annotated[int, Field(ge=100, le=100_000)] = 400
    alternatives: tuple[Alternative, ...] = ()
    printed: tuple[Printed, ...] = ()

    @model_validator(mode="after")
    def _is_a_problem(self) -> Self:
        if not any(variable.sd for variable in self.variables().values()):
            raise InputError(msg("nothing is random: give w_mm, fy_mpa or load an sd above 0"))
        if not 0.1 <= self.load.mean <= 3:
            cause = msg("load is a multiple of the allowable stress, so its mean should be from 0.1 to 3")
            raise InputError(cause)
        if self.fy_mpa.variable().sd > 0.5 * self.fy_mpa.mean or self.load.variable().sd > self.load.mean:
            cause = msg("the cov of fy_mpa should be at most 0.5 and that of load 1; write 0.08 for 8 %")
            raise InputError(cause)
        require_unique(msg("alternative"), (each.key for each in self.alternatives))
        printed = (msg("{method} at R = {r:g}", method=each.method, r=each.r) for each in self.printed)
        require_unique(msg("printed β"), printed)
        return self

    def variables(self) -> dict[str, Variable]:
        """Return the limit state's variables by name."""
        return {name: value.variable() for name, value in self if isinstance(value, Random)}


class Spec(StudySpec):
    """Plates in compression, and optionally a sweep of their imperfection and their reliability."""

    plate: PlateSpec
    sweep: Sweep | None = None
    reliability: Reliability | None = None
    workers: Annotated[int, Field(ge=1, le=61, strict=True)] | None = None

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if self.reliability is None:
            return self
        if not 0.5 <= self.reliability.fy_mpa.mean / self.plate.fy_mpa <= 2:
            cause = msg("its mean should be in MPa, from half to twice plate.fy_mpa")
            raise fault_at("reliability", "fy_mpa", cause=cause)
        for printed in self.reliability.printed:
            if printed.r not in self.plate.r:
                cause = msg("R = {r:g} is not in plate.r", r=printed.r)
                raise fault_at("reliability", "printed", cause=cause)
        return self
