"""Units stated in a header's brackets or in a units row, checked against the unit in a field's name."""

import math
import re
import unicodedata

from phical import units
from phical.errors import msg
from phical.units import Size

# These name a unit when they end a column's name. `_m` and `_n` more often mean "mean" and "nominal".
_SUFFIXES = ("mm", "cm", "mpa", "gpa", "kpa", "ksi", "knm", "nmm", "kn", "kip", "kips", "kipft", "kipin")
_SYMBOL = re.compile(r"\W*(t|k|tm|tin|kp|[mn]\d{2,}|[a-z]+-\d|[nt]\d|m[15-9])\W*", re.IGNORECASE)
"""What could be a unit, but in a table is more often a symbol or a specimen's name."""


def _plain(unit: str) -> str:
    return re.sub(r"[\s·・⋅.*\-^()\[\]]", "", unicodedata.normalize("NFKC", unit).lower())


def is_unit(text: str) -> bool:
    """Return whether a cell reads like a unit: a known one, anything in brackets, or letters over letters."""
    pattern = r"(?!n/a)[a-z]+/[a-z]+\d?|%"
    return bool(
        size(text) or re.fullmatch(r"[(\[（]\D.*[)\]）]", text) or re.fullmatch(pattern, _plain(text))
    )


def split_suffix(name: str) -> tuple[str, str]:
    """Return a name such as `lb_mm` as its stem and unit; the unit is empty if it names none."""
    stem, _, suffix = name.rpartition("_")
    return (stem, suffix.lower()) if stem and suffix.lower() in _SUFFIXES else (name, "")


def size(unit: str) -> Size | None:
    """Return the size of a unit, if it is known."""
    return None if _SYMBOL.fullmatch(unit) else units.size(unit) or units.size(_plain(unit))


def differ(a: str, b: str) -> bool:
    """Return whether two units are both known, and are not the same."""
    return len({size(a), size(b)} - {None}) > 1


def contradiction(name: str, stated: str, scale: float) -> str | None:
    """Return why values in the `stated` unit, times `scale`, are not in the unit of the field's name."""
    wanted, given = size(split_suffix(name)[1]), size(stated)
    if not wanted or not _plain(stated):
        return None
    cause = msg('the unit "{unit}" contradicts the name {name}.', unit=stated, name=name)
    if not given or given.dimension != wanted.dimension:
        return None if scale != 1 else cause
    factor = given.factor / wanted.factor
    if math.isclose(factor, scale, rel_tol=1e-3):
        return None
    return msg(
        "{cause} Correct it, or give {name} = {k:g} under [data.scale].", cause=cause, name=name, k=factor
    )
