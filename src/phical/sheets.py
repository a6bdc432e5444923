"""A calculation as spreadsheet cells, which a study hands to `publish` for `check.xlsx`."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from phical.words import Label

Role = Literal["text", "title", "heading", "key", "input", "formula", "fixed"]
"""A `key` is a column's name in a file. A reviewer may change an `input`; a `formula` follows; a `fixed` value is one that formulas cannot give."""


class Cell(NamedTuple):
    """A value and, if the cell is live, the formula that gives it. NaN and None are empty.

    A `formula` in braces is an array formula. Others may call the cell by its `name`.
    """

    value: float | Label | None = None
    role: Role = "text"
    formula: str = ""
    digits: int | None = None
    name: str = ""


class Sheet(NamedTuple):
    """Rows of cells. The last width holds for further columns.

    The first `frozen` rows and `keys` columns stay in view. The last two of those rows, the columns and the title in the first cell
    stand on each printed page.
    """

    name: str
    rows: Sequence[Sequence[Cell]]
    widths: Sequence[float]
    frozen: int = 0
    keys: int = 1


def letters(column: int) -> str:
    """Return the letters of a column that is counted from 0."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
