"""What every kind of study shares: the base of its spec, and the context that it runs in."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from pydantic import Field

from phical.errors import InputError, msg
from phical.paths import portable
from phical.settings import NonNegative, Number, Positive, Settings, Words

if TYPE_CHECKING:
    import pandas as pd

Given: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Sequence[str | os.PathLike[str] | pd.DataFrame]"
"""Specimens as a caller gives them: a file or a DataFrame, or several to be pooled."""
Found: TypeAlias = "Path | pd.DataFrame | tuple[Path | pd.DataFrame, ...]"

__all__ = [
    "Context",
    "Given",
    "NonNegative",
    "Number",
    "Positive",
    "Settings",
    "StudySpec",
    "Words",
    "data_source",
]


class StudySpec(Settings):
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
    `data` and `reading` stand in for the specimen file and for settings under `[data]`.
    """

    folder: Path = Path()
    data: "Found | None" = None
    report: bool = True
    progress: Callable[[str], None] = lambda _line: None
    inputs: dict[Path, str] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)

    def locate(self, name: str) -> Path:
        """Return the path of a file that the study file names, relative to the study file."""
        path = portable(name, self.folder)
        if PureWindowsPath(name).drive and not path.drive and not os.path.lexists(path):
            raise InputError(
                msg(
                    '"{name}" is on a Windows drive, which this system does not have. '
                    'Give the path from the study file\'s folder, such as "../data/raw/{file}".',
                    name=name,
                    file=path.name,
                )
            )
        short = Path(os.path.normpath(path))
        return short if short.resolve() == path.resolve() else path


def data_source(data: "Given | None") -> "Found | None":
    """Return a caller's specimens as a path or a DataFrame, or as a tuple of two or more."""
    if isinstance(data, list | tuple) and data:
        return _one_source(data[0]) if len(data) == 1 else tuple(map(_one_source, data))
    return None if data is None else _one_source(data)


def _one_source(data: object) -> "Path | pd.DataFrame":
    if isinstance(data, str | os.PathLike):
        return portable(data)
    import pandas as pd

    if not isinstance(data, pd.DataFrame):
        raise InputError(
            msg(
                "The specimens should be a DataFrame or a file's path, not a {kind}.",
                kind=type(data).__name__,
            )
        )
    return data
