"""The keys of a calibration study file."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from phical.calibration.aisi import Aisi
from phical.calibration.en1990 import En1990
from phical.calibration.en1990_d7 import En1990D7
from phical.calibration.factors import Method
from phical.calibration.format import Format
from phical.calibration.lrfd import Lrfd
from phical.calibration.material import Material
from phical.calibration.sgst import Sgst
from phical.errors import InputError, msg
from phical.pipeline.spec.data import Data
from phical.pipeline.spec.loads import LoadModel
from phical.pipeline.spec.tables import (
    Checks,
    Columns,
    Compared,
    Comparison,
    Curve,
    Edges,
    Formula,
    Name,
    OwnMean,
    Ratio,
    TableSpec,
    require_known,
)
from phical.pipeline.spec.wanted import Steel, Use, Wanted, uses
from phical.settings import OneOrMore
from phical.studyfile.keys import require_unique
from phical.studyfile.spec import StudySpec, Words

__all__ = [
    "Checks",
    "Compared",
    "Comparison",
    "Curve",
    "Data",
    "LoadModel",
    "OwnMean",
    "Ratio",
    "Spec",
    "Steel",
    "TableSpec",
    "Use",
    "Wanted",
]

FORMATS: dict[str, type[Format]] = {
    "sgst": Sgst,
    "aisi": Aisi,
    "lrfd": Lrfd,
    "en1990": En1990,
    "en1990_d7": En1990D7,
}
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
    where: Formula | None = None
    run_out: Formula | None = None
    exclude: dict[str, Annotated[str, Field(min_length=1)]] = Field(default_factory=dict)
    curves: dict[Name, Curve] = Field(default_factory=dict)
    tables: tuple[TableSpec, ...] = ()
    comparisons: tuple[Comparison, ...] = ()
    labels: dict[str, Words] = Field(default_factory=dict)
    formats: Annotated[tuple[Literal["sgst", "aisi", "lrfd", "en1990", "en1990_d7"], ...], OneOrMore] = ()
    material: Material = Field(default_factory=Material)
    sgst: Sgst = Field(default_factory=Sgst, validate_default=True)
    aisi: Aisi = Field(default_factory=Aisi, validate_default=True)
    lrfd: Lrfd = Field(default_factory=Lrfd, validate_default=True)
    en1990: En1990 = Field(default_factory=En1990, validate_default=True)
    en1990_d7: En1990D7 = Field(default_factory=En1990D7, validate_default=True)
    steel: Steel = Field(default_factory=Steel)
    checks: Checks = Field(default_factory=Checks)
    loads: LoadModel | None = None

    @field_validator(*FORMATS, mode="before")
    @classmethod
    def _follows_the_material(cls, own: Any, info: ValidationInfo) -> Any:
        if isinstance(own, Format):
            own = own.model_dump(exclude_unset=True)
        if isinstance(own, dict) and "material" in info.data:
            return FORMATS[str(info.field_name)].following(info.data["material"].given, own)
        return own

    @cached_property
    def method(self) -> Method:
        """The formats with their constants. Setting a format's constants asks for that format."""
        asked = [name for name in list(FORMATS)[1:] if name in (*self.formats, *self.model_fields_set)]
        return Method(self.sgst, tuple(getattr(self, name) for name in asked), self.seed)

    @cached_property
    def all_curves(self) -> dict[str, Curve]:
        """Every curve, with the study's defaults filled in. The unnamed one is the study's own."""
        defaults = {"tested": self.tested, "predicted": self.predicted, "by": self.by}
        of_specimens = not self.tables or not all(table.summaries for table in self.tables)
        own = Curve()
        if self.tested and of_specimens and not self.predicted:
            own = OwnMean() if any(each.from_tests_alone for each in self.method.formats) else Ratio()
        return {
            name: curve.model_copy(
                update={"label": curve.label or name}
                | {key: getattr(curve, key) or v for key, v in defaults.items()}
            )
            for name, curve in (self.curves or {"": own}).items()
        }

    @cached_property
    def against_means(self) -> bool:
        """Whether a group's mean stands for the prediction, as the study has none and asks for a format that needs none."""
        return isinstance(self.all_curves.get(""), OwnMean)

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
        found = uses(self.all_curves.values(), self.all_tables, self.derived, self.series)
        formulas = tuple(
            use for use in (*found, Use(self.where or ""), Use(self.run_out or "")) if use.formula
        )
        return Wanted(
            self.member,
            self.steel,
            self.derived,
            formulas,
            self.series,
            self.where,
            self.run_out,
            self.exclude,
        )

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
        require_known(msg("table"), compared, [table.name for table in self.all_tables])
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
        require_known(msg("curve"), [table.curve], self.all_curves)
        curve = self.all_curves[table.curve]
        if not table.summaries and not (curve.tested and curve.predicted):
            raise InputError(msg("{name} needs tested and predicted, or summaries", name=name))
        if table.summaries and self.en1990.variables:
            raise InputError(
                msg("en1990.variables needs specimens, but {name} has only summaries", name=name)
            )
        if not table.summaries and table.bins and not curve.by:
            raise InputError(msg("the bins of {name} need by, the slenderness to bin", name=name))
