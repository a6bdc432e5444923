"""Kinds of value that the studies of structures share in their study files."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Annotated, Literal, TypeVar

from pydantic import AfterValidator, Field, ValidationError
from pydantic_core import InitErrorDetails

from phical.result import Note
from phical.settings import OneOrMore
from phical.studies.spec import NonNegative, Number, Section, Words

_Item = TypeVar("_Item", bound=Hashable)


def fault_at(*place: str | int, cause: str) -> ValidationError:
    """Return the error for a table's validator to raise, so that the message has the line of a key within it."""
    fault = InitErrorDetails(type="value_error", loc=place, input=None, ctx={"error": ValueError(cause)})
    return ValidationError.from_exception_data("study", [fault])


def require_unique(noun: str, items: Iterable[Hashable]) -> None:
    """Refuse a name or a value that is given twice."""
    for item, count in Counter(items).items():
        if count > 1:
            raise ValueError(f'the {noun} "{item}" is given more than once')


def _fraction(value: float) -> float:
    if value > 1:
        raise ValueError(f"a coefficient of variation is a fraction: write {value / 100:g} for {value:g} %")
    return value


def _distinct(values: tuple[_Item, ...]) -> tuple[_Item, ...]:
    if not values:
        raise ValueError("list at least one value")
    require_unique("value", values)
    return values


Name = Annotated[str, Field(min_length=1, max_length=60)]
Cov = Annotated[NonNegative, AfterValidator(_fraction)]
Levels = Annotated[tuple[_Item, ...], Field(max_length=50), AfterValidator(_distinct), OneOrMore]
"""The values that a sweep takes."""
Probability = Annotated[Number, Field(gt=0, lt=1)]
Stress = Annotated[Number, Field(ge=5, le=2000)]
Modulus = Annotated[Number, Field(ge=5000, le=300_000)]
"""In MPa, like Stress. The bounds catch a value in GPa or in kgf/cm²."""


class Remark(Section):
    """A sentence of the analyst's own, for the report."""

    kind: Literal["assumption", "finding", "warning"] = "assumption"
    text: Words

    def note(self) -> Note:
        """Return the remark as a note of the Result."""
        return Note(self.kind, self.text)
