"""What authors write round a number: a lower bound's sign, a footnote mark, a ±, a unit, or inches as a fraction.

Only what can be read one way is taken. `98a`, `98*2`, `10²`, `11/4` and `120+` stay faults.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from phical.errors import msg
from phical.ingest import units
from phical.ingest.cells import split_unit
from phical.units import size

_MARK = r"[*＊†‡§¶]{1,3}|※[0-9]?|[(（\[][a-f][)）\]]|\^[a-f]|\[[0-9]{1,2}\]|[ᵃᵇᶜᵈᵉᶠ]⁾?|⁽?[¹²³⁴-⁹]⁾"
_CELL = re.compile(
    r"(?P<before>[*＊†‡]{1,3} ?)?(?P<sign>(?:[>＞][=＝]?|[≥≧⩾]) ?)?"
    r"(?P<number>[-+−－]?[\d.,．¼-¾⅛-⅞](?:[\d.,．，' /⁄¼-¾⅛-⅞-]*[\d¼-¾⅛-⅞])?(?:[eE][-+]?\d+)?) ?"
    r"(?P<spread>(?:±|\+/-) ?[\d.,]*\d ?)?"
    rf"""(?P<unit>["″”%°]|[^\W\d_][\w/·・⋅.^ -]{{0,15}}?)?? ?(?P<more>以上)?(?P<after>{_MARK})?"""
)
_FRACTION = re.compile(r"([-+−]?)(?:([0-9]{1,4})(?: ?- ?| ))?([1-9][0-9]?)[/⁄](2|4|8|16|32|64)")
_LONGEST = 50
NO_BOUND = msg("is a lower bound, which only a tested strength may be.")


class Notation(NamedTuple):
    """What a cell says beside its value."""

    bound: bool = False
    mark: bool = False
    fraction: bool = False
    unit: str = ""
    spread: bool = False


def split(text: str) -> tuple[str | float, Notation] | None:
    """Return a cell's number, as text unless it is a fraction, and what stands round it."""
    match = _CELL.fullmatch(" ".join(text.split())) if len(text) <= _LONGEST else None
    if not match:
        return None
    fraction, unit = _fraction(match["number"]), match["unit"] or ""
    notation = Notation(
        bound=bool(match["sign"] or match["more"]),
        mark=bool(match["before"] or match["after"]),
        fraction=fraction is not None,
        unit="in" if unit in ('"', "″", "”") else unit,
        spread=bool(match["spread"]),
    )
    return match["number"] if fraction is None else fraction, notation


def _fraction(text: str) -> float | None:
    """Return a proper fraction of an inch in its lowest terms, with any whole number before it."""
    spaced = re.sub(r"(?<=\d)(?=[¼-¾⅛-⅞])", " ", text)
    match = _FRACTION.fullmatch(unicodedata.normalize("NFKC", spaced))
    if not match or int(match[3]) % 2 == 0 or int(match[3]) > int(match[4]):
        return None
    value = int(match[2] or 0) + int(match[3]) / int(match[4])
    return -value if match[1] in ("-", "−") else value


def named_unit(header: str, name: str, written: Mapping[int, Notation]) -> str:
    """Return the unit that ends a column's header or name. An ending such as `_m` or `(t)` is one only if a cell bears it out."""
    typed, (stem, _, ending) = {each.unit for each in written.values()} - {""}, header.rpartition("_")
    for candidate in (split_unit(header)[1], ending if stem else ""):
        if size(candidate) and any(_same(unit, candidate) for unit in typed):
            return candidate
    return units.split_suffix(header)[1] or units.split_suffix(name)[1]


def usual_unit(written: Mapping[int, Notation], numbers: int) -> str:
    """Return the unit that follows most of a column's `numbers`, if there is one."""
    inches = "in" if any(each.unit == "in" for each in written.values()) else ""
    typed = Counter(each.unit or (inches if each.fraction else "") for each in written.values())
    for unit, _ in typed.most_common(1):
        if units.size(unit) and 2 * sum(n for other, n in typed.items() if _same(other, unit)) > numbers:
            return unit
    return ""


def _same(typed: str, unit: str) -> bool:
    known = units.size(typed)
    return typed == unit.strip("()[] ") or (known is not None and known == (units.size(unit) or size(unit)))


def disagreements(written: Mapping[int, Notation], column_unit: str) -> Iterator[tuple[int, str]]:
    """Yield each row whose unit, or fraction of an inch, does not agree with its column's unit."""
    causes = {notation: _disagreement(notation, column_unit) for notation in set(written.values())}
    return ((row, cause) for row, notation in written.items() if (cause := causes[notation]))


def _disagreement(notation: Notation, column_unit: str) -> str:
    typed = notation.unit
    if typed and not _same(typed, column_unit):
        if not units.size(typed):
            return msg("is not a number.")
        if column_unit:
            return msg("is not in {unit}, the unit of its column.", unit=column_unit)
        return msg(
            "has a unit, but its column states none. If all are in {unit}, say so in the header.", unit=typed
        )
    if notation.fraction and units.size(column_unit) and not _same("in", column_unit):
        return msg("looks like a fraction of an inch, but its column is in {unit}.", unit=column_unit)
    return ""
