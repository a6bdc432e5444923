"""The keys that say what to calibrate: curves, tables and comparisons."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from phical.calibration.format import Weighting
from phical.errors import InputError, msg, suggestion
from phical.settings import OneOrMore
from phical.studyfile.keys import require_unique
from phical.studyfile.spec import NonNegative, Number, Positive, Settings, Words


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


def require_known(noun: str, names: Iterable[str], known: Iterable[str]) -> None:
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
        require_known(msg("parameter"), self.fit, self.parameters)
        for name, (low, high) in self.fit.items():
            if not low <= self.parameters[name] <= high:
                raise InputError(msg("the value of {name} lies outside its bounds under fit", name=name))
        return self


class Ratio(Curve):
    """The curve of a study that gives no `predicted`: its `tested` is already tested over predicted."""

    predicted: Formula | None = "1"


class OwnMean(Curve):
    """The curve of a study that gives no `predicted` and asks for a format that needs none: each group's mean stands for it."""

    predicted: Formula | None = "1"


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
