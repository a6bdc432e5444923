"""A type of member: the columns of its specimen file, and what is derived from them for formulas to use."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from phical.arrays import BoolArray
from phical.ingest import Dataset, Field, Rule
from phical.pipeline.spec import Steel

YIELD_STRESS = Field(
    "fy_mpa", within=(100.0, 2000.0), aliases=("降伏応力", "降伏応力度", "降伏点", "降伏強度")
)
"""In MPa, within what a structural steel can have."""

Oddity: TypeAlias = Literal["short", "no_fillets", "hybrid", "fixed_ends", "which_end", "scaled"]


class Reason(NamedTuple):
    """Why rows are left out: by the analyst, by their section, as a `formula` is unmet or outside `limits`, or for a gap."""

    kind: Literal["excluded", "class_iv", "unmet", "outside", "incomplete"]
    formula: str = ""
    limits: tuple[float, ...] = ()


@dataclass(frozen=True)
class Derived:
    """New columns, the rows that no table may use, the rows that are odd, and those that rest on a column's default."""

    columns: Mapping[str, Any] = field(default_factory=dict)
    left_out: Mapping[Reason, BoolArray] = field(default_factory=dict)
    odd: Mapping[Oddity, BoolArray] = field(default_factory=dict)
    defaulted: Mapping[str, BoolArray] = field(default_factory=dict)


@dataclass(frozen=True)
class Member:
    """`derive` is given the validated file and the constants, and returns the `outputs`.

    None of them rests on the `measured` strength, and the rows that it leaves out rest on the `section` fields alone.
    """

    name: str = ""
    fields: tuple[Field, ...] = ()
    rules: tuple[Rule, ...] = ()
    outputs: tuple[str, ...] = ()
    derive: Callable[[Dataset, Steel], Derived] = lambda *_: Derived()
    measured: str = ""
    section: tuple[str, ...] = ()
