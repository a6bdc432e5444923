"""What every kind of study shares: the base of its spec, and the context that it runs in.

A kind is a module of `phical.studies`, named as in the study file's `kind`, that defines `Spec`
(a `StudySpec`) and `run(spec, context) -> Result`. It may define `check(spec, context)`, which
`phical validate` calls to read the study's data without analysing it.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator

from phical.result import Label, Text


def _label(value: object) -> Label:
    if isinstance(value, str | Text):
        return value
    if isinstance(value, dict) and set(value) == {"en", "ja"} and all(isinstance(v, str) for v in value.values()):
        return Text(**value)
    raise ValueError('should be text, or { en = "…", ja = "…" }')


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


Words = Annotated[Label, PlainValidator(_label)]
Number = Annotated[float, BeforeValidator(_not_boolean)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]


class Section(BaseModel):
    """A table of a study file. A validator's ValueError reaches the user with the file, line and key."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class StudySpec(Section):
    """The keys that every study file may hold."""

    kind: str
    title: Words = ""
    source: Words = ""
    seed: Annotated[int, Field(ge=0)] = 0


@dataclass(frozen=True)
class Context:
    """Where a study runs and how much is asked of it.

    `report` is false when only the tables are wanted. `progress` takes a short line on long work.
    `inputs` collects the SHA-256 of each file that the study reads, for the manifest.
    """

    folder: Path = Path()
    data: Path | None = None
    report: bool = True
    progress: Callable[[str], None] = lambda _line: None
    inputs: dict[Path, str] = field(default_factory=dict)

    def locate(self, name: str) -> Path:
        """Return the path of a file that the study file names, relative to the study file."""
        path = self.folder / name
        short = Path(os.path.normpath(path))
        return short if short.resolve() == path.resolve() else path
