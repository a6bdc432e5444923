"""A type of member: the columns of its specimen file, and what is derived from them for formulas to use."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from phical.arrays import BoolArray
from phical.ingest import Dataset, Field, Rule
from phical.pipeline.spec import Steel
from phical.result import Figure, Label, Note, Text

YIELD_STRESS = (100.0, 2000.0)
"""The yield stresses, in MPa, that a structural steel can have."""


@dataclass(frozen=True)
class Derived:
    """New columns, the rows that no table may use with the reason for each, and anything to tell the reader."""

    columns: dict[str, Any] = field(default_factory=dict)
    left_out: dict[Text, BoolArray] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Member:
    """`derive` is given the validated file, the constants, and which rows are not excluded; it returns the `outputs`.

    `labels` gives the words for columns, values and formulas. The default is a member of the analyst's own.
    """

    fields: tuple[Field, ...] = ()
    rules: tuple[Rule, ...] = ()
    outputs: tuple[str, ...] = ()
    derive: Callable[[Dataset, Steel, BoolArray], Derived] = lambda *_: Derived()
    labels: Mapping[str, Label] = field(default_factory=dict)
    figures: Callable[[Mapping[str, Any], Any, Steel], list[Figure]] = lambda *_: []
