"""The keys under `[data]`: the specimen files, and how they were saved."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import Field

from phical.ingest import ReadOptions
from phical.settings import OneOrMore
from phical.studyfile.spec import Positive, Settings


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
    incomplete: Literal["refuse", "skip"] = "refuse"

    def options(self, given: Iterable[tuple[str, Any]]) -> ReadOptions:
        """Return the reader's settings, with those `given` on the command line in place of the file's."""
        values = self.model_dump(exclude={"file"}) | dict(given)
        if values["delimiter"] == "tab":
            values["delimiter"] = "\t"
        filled = values["fill_down"] or ()
        values["fill_down"] = (filled,) if isinstance(filled, str) else tuple(filled)
        return ReadOptions(**values)
