"""The keys under `[data]`: the specimen files, and how they were saved."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from phical.errors import InputError, msg
from phical.ingest import ReadOptions
from phical.settings import OneOrMore
from phical.studyfile.spec import Positive, Settings


def _header(value: object) -> int | Literal["none"] | None:
    text = str(value).strip().lower()
    if text in ("none", "false", "0"):
        return None if value is None else "none"
    if not (text.isdecimal() and len(text) < 10):
        raise InputError(msg('should be the line on which the header starts, or "none"'))
    return int(text)


def _names(value: object) -> str | tuple[str, ...] | None:
    if value is None or isinstance(value, str):
        return value
    if not (isinstance(value, list | tuple) and all(isinstance(each, str) for each in value)):
        raise InputError(msg("should be a name in quotes, or a list of them"))
    return tuple(value)


_Names = Annotated[str | tuple[str, ...] | None, PlainValidator(_names)]


class Data(Settings):
    """The specimen files, which are pooled, and settings for what they leave ambiguous."""

    file: _Names = None
    encoding: str | None = None
    delimiter: Literal[",", ";", "tab", "\t", "space", "|"] | None = None
    decimal: Literal[".", ","] | None = None
    sheet: _Names = None
    total_rows: Literal["skip", "keep"] | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    scale: dict[str, Positive] = Field(default_factory=dict)
    fill_down: Annotated[tuple[str, ...], OneOrMore] = ()
    incomplete: Literal["refuse", "skip"] = "refuse"
    missing: Annotated[tuple[str, ...], OneOrMore] = ()
    header: Annotated[int | Literal["none"] | None, PlainValidator(_header)] = None
    header_rows: Annotated[int, Field(ge=1, le=10)] | None = None

    @property
    def files(self) -> tuple[str, ...]:
        """The files' names, be there one, several or none."""
        return tuple(filter(None, [self.file] if isinstance(self.file, str) else self.file or ()))

    def options(self, given: Iterable[tuple[str, Any]]) -> ReadOptions:
        """Return the reader's settings, with those `given` on the command line in place of the file's."""
        values = {name: value for name, value in self if name != "file"} | dict(given)
        values["header"] = _header(values["header"])
        filled = values["fill_down"] or ()
        values["fill_down"] = (filled,) if isinstance(filled, str) else tuple(filled)
        return ReadOptions(**values)
