"""One cell: its address on a sheet, what its text stands for, and that text made fit to compare or to show."""

import re
import unicodedata
from collections.abc import Collection

from phical.ingest import units

UNSAVED = "#UNCALCULATED"
"""Stands for a formula that was saved without its value, so that it is never taken for a blank."""

MISSING = ("", "-", "--", *"–—―−－ー", "NA", "N/A", "na", "n/a", "n.a.", "N.A.", "NaN", "nan", "NULL", "null")

RULE = r"[:+]?[-=_─]{3}[-=_─:+ ]*"

SPREADSHEET_ERROR = r"^(#[A-ZÀ-Þ¡¿ァ-ー][A-ZÀ-Þァ-ー/0._]+[!?]|#N/[ADB]|#NV|#NUM|#ERROR|Err:\d{3})$"
"""Such as #DIV/0!, in Excel's languages and LibreOffice's."""

_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", re.DOTALL)


def cell_name(line: int, column: int) -> str:
    """Return a spreadsheet's name for a cell, such as C14."""
    return f"{letter(column)}{line}"


def letter(column: int) -> str:
    """Return a spreadsheet's letters for a column counted from 0."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_index(letters: str) -> int:
    """Return the column, counted from 0, that has one to three letters."""
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(c) - ord("A") + 1) * 26**power for power, c in enumerate(reversed(letters.upper()))) - 1


def by_letter(column: int) -> str:
    """Return the name that chooses a column by its letter. A bare D would pass for a mistyped symbol."""
    return f"column_{letter(column)}"


def lettered(name: str) -> int | None:
    """Return the column that a name such as column_D chooses."""
    match = re.fullmatch("[Cc]olumn[_ ]([A-Z]{1,3})", name)
    return column_index(match[1]) if match else None


def is_error(text: str) -> bool:
    """Return whether a cell is a spreadsheet's error, such as #N/A or #DIV/0!, in any of its languages."""
    return text == UNSAVED or bool(re.match(SPREADSHEET_ERROR, text))


def shorten(text: str) -> str:
    """Return a user's text on one line and at a length that suits a message."""
    return "".join(c if c.isprintable() else " " for c in text[:60]) + ("..." if len(text) > 60 else "")


def fold(text: str) -> str:
    """Return a header or category without its case, character width, spaces and joining marks."""
    return re.sub(r"[\s_\-.·・\u200b\ufeff]+", "", unicodedata.normalize("NFKC", text).casefold())


def holds_words(header: str, name: str) -> bool:
    """Return whether a name is some whole words of a header, as t is of `Web t (mm)`. One letter keeps its case."""
    header, name = tidy(header[:200]), tidy(name[:200]).strip()
    case = re.IGNORECASE if len(name) > 1 else re.NOFLAG
    return bool(re.match(r"\w", name) and re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", header, case))


def is_rule(cells: Collection[str]) -> bool:
    """Return whether a row's filled cells only draw a line, as under the header of a text table."""
    return bool(cells) and all(re.fullmatch(RULE, cell) for cell in cells)


def tidy(text: str) -> str:
    """Return a category's text with single spaces and in one Unicode form and width, as groups and formulas compare it."""
    return re.sub(r"\s+", " ", unicodedata.normalize("NFKC", text))


def split_unit(header: str) -> tuple[str, str]:
    """Return a header such as `depth (mm)` or `depth mm` as its name and the text in brackets or the unit."""
    match = _BRACKETED.fullmatch(unicodedata.normalize("NFKC", header[:200]))
    if match:
        return match[1], match[2]
    name, _, unit = unicodedata.normalize("NFKC", header[:200]).rpartition(" ")
    return (name.rstrip(", "), unit) if name and len(unit) > 1 and units.is_unit(unit) else (header, "")


def split_ending(header: str) -> tuple[str, str]:
    """Return a header such as `P_kN` or `P/kN` as its name and its unit. One letter is more often a symbol."""
    match = re.fullmatch(r"(.+?)\s*[_/]\s*([^\W_]{2,8})", header[:200])
    return (match[1], match[2]) if match and units.split_suffix("_".join(match.groups()))[1] else (header, "")


def looks_numeric(text: str) -> bool:
    """Return whether a cell holds only digits and the marks that go with them."""
    return bool(re.fullmatch(r"[-+−]?[.,]?\d[\d.,' \u00a0\u202f]*([eE][-+]?\d+)?", text.strip()))
