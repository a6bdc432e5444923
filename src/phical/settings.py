"""The base of every table in a study file, and the kinds of value that they share."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator

from phical.errors import InputError, msg
from phical.words import Label, Text


def _label(value: object) -> Label:
    if isinstance(value, str | Text):
        return value
    if (
        isinstance(value, dict)
        and set(value) == {"en", "ja"}
        and all(isinstance(v, str) for v in value.values())
    ):
        return Text(**value)
    raise InputError(msg('should be text, or {{ en = "…", ja = "…" }}'))


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(msg("should be a number"))
    return value


def listed(value: Any) -> Sequence[Any]:
    """Return a value that may be one or several, as several."""
    return value if isinstance(value, list | tuple) else [value]


OneOrMore = BeforeValidator(listed)
"""Lets a key that takes a list take one bare value too."""
Words = Annotated[Label, PlainValidator(_label)]
Number = Annotated[float, BeforeValidator(_not_boolean)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Bias = Annotated[Positive, Field(le=5)]
"""A mean over a nominal value. The bound catches one given in per cent."""


class Settings(BaseModel):
    """A table of a study file. A validator's InputError reaches the user with the file, line and key."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


Section = Settings
"""The name under which the class was first released."""
