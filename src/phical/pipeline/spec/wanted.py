"""What a study asks of its specimen file."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from phical.pipeline.spec.tables import (
    Curve,
    Range,
    TableSpec,
)
from phical.studyfile.spec import Number, Positive, Settings


class Steel(Settings):
    """Constants of the beam and flange members. Each pair of limits is the plastic and the yield limit of R."""

    e_mpa: Annotated[Number, Field(ge=150_000, le=250_000)] = 200_000.0
    nu: Annotated[Number, Field(ge=0, lt=0.5)] = 0.3
    k_flange: Positive = 0.43
    k_web: Positive = 23.9
    flange_limits: Range = (0.6, 0.7)
    web_limits: Range = (0.6, 1.0)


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
    series: str | None = None
    where: str | None = None
    run_out: str | None = None
    exclude: Mapping[str, str] = {}


def uses(
    curves: Iterable[Curve], tables: Sequence[TableSpec], derived: Mapping[str, str], series: str | None
) -> Iterator[Use]:
    """Yield every formula that a study applies to its specimens."""
    chosen = any(table.where for table in tables)
    for curve in curves:
        if curve.predicted:
            some_rows = chosen or curve.only or curve.range
            for formula in (curve.tested or "", curve.predicted):
                yield Use(formula, "number" if some_rows else "strength", curve.parameters)
            yield from (Use(formula or "", "number", curve.parameters) for formula in (curve.by, curve.only))
            yield from (Use(formula or "", "category") for formula in (curve.panels, curve.markers))
    for table in tables:
        if not table.summaries:
            yield from (Use(formula, "category") for formula in table.group)
            yield Use(table.where or "")
    yield from (Use(formula, "derived") for formula in derived.values())
    yield Use(series or "", "category")
