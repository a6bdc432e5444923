"""What a caller asks of a table: its fields, the rules between them, and how the file was saved."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from phical.errors import Fault, Remedy, msg


@dataclass(frozen=True)
class Field:
    """One wanted column.

    An `optional` column may be absent, and a `nullable` one may hold blanks. `categories` maps each
    allowed value to its other spellings, as `aliases` does for the header; an `open` field takes
    other values too. `default` says what a blank stands for, so that such rows can be counted.
    """

    name: str
    kind: Literal["number", "text", "id"] = "number"
    optional: bool = False
    nullable: bool = False
    above: float | None = None
    within: tuple[float, float] | None = None
    categories: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    open: bool = False
    default: str = ""


@dataclass(frozen=True)
class Rule:
    """A check across columns. `broken` marks the rows at fault, which are reported at `column`."""

    column: str
    cause: str
    broken: Callable[[pd.DataFrame], "pd.Series[bool]"]


@dataclass(frozen=True)
class ReadOptions:
    """Settings that resolve what a file leaves ambiguous.

    `columns` maps a field to the file's own header, and `scale` multiplies a field into its unit.
    In the `fill_down` columns a blank repeats the cell above. `header` is the line on which the header starts.
    """

    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | Sequence[str] | None = None
    total_rows: Literal["skip", "keep"] | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    scale: Mapping[str, float] = field(default_factory=dict)
    fill_down: tuple[str, ...] = ()
    incomplete: Literal["refuse", "skip"] = "refuse"
    header: int | Literal["none"] | None = None
    header_rows: int | None = None
    missing: tuple[str, ...] = ()

    @property
    def separator(self) -> str | None:
        """The character that `delimiter` names."""
        return {"tab": "\t", "space": " "}.get(self.delimiter or "", self.delimiter)

    @property
    def sheets(self) -> tuple[str, ...]:
        """The sheets to read, or none if the reader is to find the one."""
        return tuple(filter(None, [self.sheet] if isinstance(self.sheet, str) else self.sheet or ()))


def question(fault: Fault, name: str, choices: Iterable[str], advice: str, value: str | None = None) -> Fault:
    """Return a fault that one of the `choices` of a setting would answer. `value` is the one that the advice speaks of."""
    key = ("data", name)
    return fault.but(key=key, choices=tuple(choices), remedy=Remedy(advice, key, value))


def setting(name: str, value: str) -> str:
    """Return how to give a setting, for the end of a warning."""
    flag = name.replace("_", "-")
    typed = value if re.fullmatch(r"[\w.\-]+", value) else f'"{value}"'
    written = value if value.isdecimal() else f'"{value}"'
    return msg(
        "{name} = {value} under [data], or --{flag} {typed}", name=name, value=written, flag=flag, typed=typed
    )
