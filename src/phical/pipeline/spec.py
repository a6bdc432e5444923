"""The keys of a calibration study file."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from phical.calibration.aisi import Aisi
from phical.calibration.en1990 import En1990
from phical.calibration.factors import Method
from phical.calibration.format import Weighting
from phical.calibration.lrfd import Lrfd
from phical.calibration.sgst import Sgst
from phical.errors import InputError, msg, suggestion
from phical.ingest import ReadOptions
from phical.settings import OneOrMore
from phical.studyfile.keys import Cov, Levels, require_unique
from phical.studyfile.laws import OpenLaw
from phical.studyfile.spec import NonNegative, Number, Positive, Settings, StudySpec, Words

OWN_TABLES = (
    "factors",
    "specimens",
    "summaries",
    "curves",
    "fits",
    "diagnostics",
    "influence",
    "audit",
    "printed",
)


def _increasing(edges: tuple[float, ...]) -> tuple[float, ...]:
    if len(edges) < 2 or not all(a < b for a, b in pairwise(edges)):
        raise InputError(msg("should be two or more numbers, each greater than the last"))
    return edges


def _file_name(name: str) -> str:
    if not name.replace("_", "a").replace("-", "a").isalnum() or len(name) > 60:
        raise InputError(
            msg("should be a short name of letters, digits and _, since it names a file or a column")
        )
    return name


def _unbounded(value: Any) -> Any:
    return dict.fromkeys(map(str, value), (-float("inf"), float("inf"))) if isinstance(value, list) else value


def _require_known(noun: str, names: Iterable[str], known: Iterable[str]) -> None:
    for name in names:
        if name not in known:
            hint = suggestion(name, known, 0)
            raise InputError(msg('there is no {noun} "{name}".{hint}', noun=noun, name=name, hint=hint))


Edges = Annotated[
    tuple[Annotated[float, Field(allow_inf_nan=True, strict=True)], ...],
    Field(max_length=501),
    AfterValidator(_increasing),
]
Range = Annotated[Edges, Field(max_length=2)]
Name = Annotated[str, AfterValidator(_file_name)]
Columns = Annotated[tuple[str, ...], OneOrMore, Field(max_length=4)]
Formula = Annotated[str, Field(min_length=1)]


class Data(Settings):
    """The specimen file, and settings for what it leaves ambiguous."""

    file: str | None = None
    encoding: str | None = None
    delimiter: Literal[",", ";", "tab", "\t"] | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    total_rows: Literal["skip", "keep"] | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    scale: dict[str, Positive] = Field(default_factory=dict)
    fill_down: Annotated[tuple[str, ...], OneOrMore] = ()

    def options(self, given: Iterable[tuple[str, Any]]) -> ReadOptions:
        """Return the reader's settings, with those `given` on the command line in place of the file's."""
        values = self.model_dump(exclude={"file"}) | dict(given)
        if values["delimiter"] == "tab":
            values["delimiter"] = "\t"
        filled = values["fill_down"] or ()
        values["fill_down"] = (filled,) if isinstance(filled, str) else tuple(filled)
        return ReadOptions(**values)


class Steel(Settings):
    """Constants of the beam and flange members. Each pair of limits is the plastic and the yield limit of R."""

    e_mpa: Annotated[Number, Field(ge=150_000, le=250_000)] = 200_000.0
    nu: Annotated[Number, Field(ge=0, lt=0.5)] = 0.3
    k_flange: Positive = 0.43
    k_web: Positive = 23.9
    flange_limits: Range = (0.6, 0.7)
    web_limits: Range = (0.6, 1.0)


class Curve(Settings):
    """A design curve: P = tested / predicted, for the specimens that satisfy `only` and whose `by` is in `range`."""

    label: Words = ""
    tested: Formula | None = None
    predicted: Formula | None = None
    by: Formula | None = None
    by_label: Words = ""
    range: Range | None = None
    only: Formula | None = None
    parameters: dict[str, Number] = Field(default_factory=dict)
    fit: Annotated[dict[str, Range], BeforeValidator(_unbounded), Field(max_length=8)] = Field(
        default_factory=dict
    )
    panels: str | None = None
    markers: str | None = None

    @model_validator(mode="after")
    def _fits_its_parameters(self) -> Self:
        _require_known(msg("parameter"), self.fit, self.parameters)
        for name, (low, high) in self.fit.items():
            if not low <= self.parameters[name] <= high:
                raise InputError(msg("the value of {name} lies outside its bounds under fit", name=name))
        return self


class TableSpec(Settings):
    """A table of factors by `bins` of a curve's slenderness, by `group` columns, or both."""

    name: Name
    label: Words = ""
    title: Words = ""
    curve: str | None = None
    summaries: str | None = None
    where: Formula | None = None
    bins: Edges | None = None
    group: Columns = ()
    weighting: Weighting = "columns"
    skip_first_bin: bool = False
    columns: tuple[str, ...] = ()
    digits: Annotated[int, Field(ge=0, le=12)] = 3
    printed: str | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        require_unique(msg("group"), self.group)
        if self.summaries and (self.where or (self.bins and self.group)):
            raise InputError(msg("a table of summaries has either bins or group, and no where"))
        if self.skip_first_bin and len(self.bins or ()) < 3:
            raise InputError(msg("skip_first_bin needs at least two bins"))
        return self


class Compared(Settings):
    """A row of a comparison: a table's overall φ, or a `phi` from elsewhere."""

    source: str
    label: Words = ""
    table: str | None = None
    phi: Positive | None = None

    @model_validator(mode="after")
    def _has_one_phi(self) -> Self:
        if (self.table is None) == (self.phi is None):
            raise InputError(msg("give either table or phi"))
        return self


class Comparison(Settings):
    """A table of φ and γ_b from several sources."""

    name: Name
    label: Words = ""
    title: Words = ""
    rows: Annotated[tuple[Compared, ...], Field(min_length=1)]
    printed: str | None = None


class Checks(Settings):
    """What draws a warning: a ratio outside `plausible`, a bin under `thin` specimens, summaries that differ by over `audit`."""

    plausible: Range = (1 / 3, 3.0)
    thin: Annotated[int, Field(ge=0)] = 10
    audit: NonNegative = 0.002


class DeadLoad(Settings):
    """`bias` is the mean over the nominal value, and `factor` the load factor."""

    distribution: OpenLaw = "normal"
    bias: Positive = 1.05
    cov: Cov = 0.10
    factor: Positive = 1.2


class LiveLoad(DeadLoad):
    """The largest live load of the reference period."""

    distribution: OpenLaw = "gumbel"
    bias: Positive = 1.0
    cov: Cov = 0.25
    factor: Positive = 1.6


class LoadModel(Settings):
    """The `[loads]` table. The defaults are the values customary for buildings over 50 years under 1.2 D + 1.6 L."""

    dead: DeadLoad = Field(default_factory=DeadLoad)
    live: LiveLoad = Field(default_factory=LiveLoad)
    resistance: OpenLaw = "lognormal"
    dead_to_live: Levels[NonNegative] = (0.25, 0.5, 1.0, 2.0, 4.0)
    target_beta: Annotated[Positive, Field(le=10)] = 3.0


class Use(NamedTuple):
    """A formula of the study and what it is for. A `strength` is one that every row must have."""

    formula: str
    role: Literal["number", "strength", "category", "derived"] = "number"
    parameters: Mapping[str, float] = {}


class Wanted(NamedTuple):
    """What a study wants from its specimen file."""

    member: str | None
    steel: Steel
    derived: Mapping[str, str]
    uses: tuple[Use, ...]


class Spec(StudySpec):
    """`tested`, `predicted` and `by` are the only curve, or defaults for `curves`; `bins` and `group` stand in for `tables`."""

    member: Literal["beam", "flange"] | None = None
    data: Data = Field(default_factory=Data)
    derived: dict[str, Formula] = Field(default_factory=dict)
    tested: Formula | None = None
    predicted: Formula | None = None
    by: Formula | None = None
    bins: Edges | None = None
    group: Columns = ()
    series: Formula | None = None
    curves: dict[Name, Curve] = Field(default_factory=dict)
    tables: tuple[TableSpec, ...] = ()
    comparisons: tuple[Comparison, ...] = ()
    labels: dict[str, Words] = Field(default_factory=dict)
    formats: Annotated[tuple[Literal["sgst", "aisi", "lrfd", "en1990"], ...], OneOrMore] = ()
    sgst: Sgst = Field(default_factory=Sgst)
    aisi: Aisi = Field(default_factory=Aisi)
    lrfd: Lrfd = Field(default_factory=Lrfd)
    en1990: En1990 = Field(default_factory=En1990)
    steel: Steel = Field(default_factory=Steel)
    checks: Checks = Field(default_factory=Checks)
    loads: LoadModel | None = None

    @cached_property
    def method(self) -> Method:
        """The formats with their constants. Setting a format's constants asks for that format."""
        asked = [
            name
            for name in ("aisi", "lrfd", "en1990")
            if name in self.formats or name in self.model_fields_set
        ]
        return Method(self.sgst, tuple(getattr(self, name) for name in asked), self.seed)

    @cached_property
    def all_curves(self) -> dict[str, Curve]:
        """Every curve, with the study's defaults filled in. The unnamed one is the study's own."""
        defaults = {"tested": self.tested, "predicted": self.predicted, "by": self.by}
        return {
            name: curve.model_copy(
                update={"label": curve.label or name}
                | {key: getattr(curve, key) or v for key, v in defaults.items()}
            )
            for name, curve in (self.curves or {"": Curve()}).items()
        }

    @cached_property
    def all_tables(self) -> tuple[TableSpec, ...]:
        """Every table with its curve named; without `tables`, one for each curve."""
        only = next(iter(self.all_curves)) if len(self.all_curves) == 1 else None
        if self.tables:
            return tuple(
                t.model_copy(update={"curve": t.curve or only, "label": t.label or t.name})
                for t in self.tables
            )
        return tuple(
            TableSpec(
                name="factors" if only is not None else f"factors_{name}"[:60],
                label=c.label,
                curve=name,
                bins=self.bins,
                group=self.group,
            )
            for name, c in self.all_curves.items()
        )

    @cached_property
    def wanted(self) -> Wanted:
        """What the specimen file must supply."""
        return Wanted(
            self.member, self.steel, self.derived, tuple(use for use in self._uses() if use.formula)
        )

    def _uses(self) -> Iterator[Use]:
        chosen = any(table.where for table in self.all_tables)
        for curve in self.all_curves.values():
            if curve.predicted:
                some_rows = chosen or curve.only or curve.range
                for formula in (curve.tested or "", curve.predicted):
                    yield Use(formula, "number" if some_rows else "strength", curve.parameters)
                yield from (
                    Use(formula or "", "number", curve.parameters) for formula in (curve.by, curve.only)
                )
                yield from (Use(formula or "", "category") for formula in (curve.panels, curve.markers))
        for table in self.all_tables:
            if not table.summaries:
                yield from (Use(formula, "category") for formula in table.group)
                yield Use(table.where or "")
        yield from (Use(formula, "derived") for formula in self.derived.values())
        yield Use(self.series or "", "category")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.tables and (self.bins or self.group):
            raise InputError(msg("bins and group belong inside [[tables]] once there are any"))
        if self.curves and self.predicted and all(curve.predicted for curve in self.curves.values()):
            raise InputError(
                msg("predicted is not used, since every curve has its own; move it into a curve")
            )
        names = [table.name.lower() for table in self.tables] + [c.name.lower() for c in self.comparisons]
        require_unique(msg("table name"), names)
        if taken := [name for name in names if name in OWN_TABLES or name.startswith("beta_")]:
            cause = msg(
                'the name "{name}" belongs to a table that phical writes itself; choose another',
                name=taken[0],
            )
            raise InputError(cause)
        compared = [row.table for comparison in self.comparisons for row in comparison.rows if row.table]
        _require_known(msg("table"), compared, [table.name for table in self.all_tables])
        for table in self.all_tables:
            self._require_curve(table)
        for name, curve in self.all_curves.items():
            if curve.predicted and not curve.tested:
                raise InputError(msg("the curve {name} needs tested", name=name))
            if curve.range and not curve.by:
                raise InputError(msg("the range of the curve {name} needs by", name=name))
        return self

    def _require_curve(self, table: TableSpec) -> None:
        name = table.name
        if table.curve is None:
            raise InputError(
                msg("say which curve {name} uses: {curves}", name=name, curves=", ".join(self.all_curves))
            )
        _require_known(msg("curve"), [table.curve], self.all_curves)
        curve = self.all_curves[table.curve]
        if not table.summaries and not (curve.tested and curve.predicted):
            raise InputError(msg("{name} needs tested and predicted, or summaries", name=name))
        if not table.summaries and table.bins and not curve.by:
            raise InputError(msg("the bins of {name} need by, the slenderness to bin", name=name))
