"""Kinds of value that the studies of structures share in their study files."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Annotated, Literal, TypeVar

from pydantic import AfterValidator, Field

from phical.errors import Fault, InputError, msg
from phical.result import Note
from phical.settings import OneOrMore
from phical.studyfile.spec import NonNegative, Number, Settings, Words
from phical.words import Label

_Item = TypeVar("_Item", bound=Hashable)


def fault_at(*key: str | int, cause: Label) -> InputError:
    """Return the error for a table's validator to raise, so that the message has the line of a key within it."""
    return InputError(Fault(cause, key=key))


def require_unique(noun: Label, items: Iterable[Hashable]) -> None:
    """Refuse a name or a value that is given twice."""
    for item, count in Counter(items).items():
        if count > 1:
            raise InputError(msg('the {noun} "{item}" is given more than once', noun=noun, item=item))


def _fraction(value: float) -> float:
    if value > 1:
        raise InputError(
            msg(
                "a coefficient of variation is a fraction: write {fraction:g} for {value:g} %",
                fraction=value / 100,
                value=value,
            )
        )
    return value


def _distinct(values: tuple[_Item, ...]) -> tuple[_Item, ...]:
    if not values:
        raise InputError(msg("list at least one value"))
    require_unique(msg("value"), values)
    return values


Name = Annotated[str, Field(min_length=1, max_length=60)]
Cov = Annotated[NonNegative, AfterValidator(_fraction)]
Levels = Annotated[tuple[_Item, ...], Field(max_length=50), AfterValidator(_distinct), OneOrMore]
"""The values that a sweep takes."""
Probability = Annotated[Number, Field(gt=0, lt=1)]
Stress = Annotated[Number, Field(ge=5, le=2000)]
Modulus = Annotated[Number, Field(ge=5000, le=300_000)]
"""In MPa, like Stress. The bounds catch a value in GPa or in kgf/cm²."""


class Remark(Settings):
    """A sentence of the analyst's own, for the report."""

    kind: Literal["assumption", "finding", "warning"] = "assumption"
    text: Words

    def note(self) -> Note:
        """Return the remark as a note of the Result."""
        return Note(self.kind, self.text)
