"""Units stated in a header's brackets or in a units row, checked against the unit in a field's name."""

import math
import re
import unicodedata
from typing import NamedTuple

from phical.errors import msg


def _spelt(*units: tuple[float, str]) -> dict[str, float]:
    return {spelling: factor for factor, spellings in units for spelling in spellings.split()}


_LENGTHS = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4}
# A dimension's powers of force and length, its first unit in newtons and millimetres, and its units as multiples of that.
_DIMENSIONS: dict[tuple[int, int], tuple[float, dict[str, float]]] = {
    (0, 1): (1, _LENGTHS | {"inch": 25.4, "ft": 304.8}),
    (1, -2): (
        1,
        _spelt((1, "mpa n/mm2 mn/m2"), (1e3, "gpa kn/mm2"), (10, "kn/cm2"), (1e-3, "kpa kn/m2"))
        | _spelt((1e-6, "pa n/m2"), (6.894757, "ksi"), (6.894757e-3, "psi"))
        | _spelt((9.80665, "kgf/mm2"), (0.0980665, "kgf/cm2")),
    ),
    (1, 1): (
        1e6,
        _spelt((1, "knm"), (1e-3, "nm knmm"), (1e-6, "nmm"), (1e-2, "kncm"), (1e3, "mnm"))
        | _spelt((9.80665, "tfm tonfm"), (9.80665e-2, "tfcm"), (9.80665e-3, "kgfm"), (9.80665e-5, "kgfcm"))
        | _spelt((1.355818, "kipft kipsft ftkip ftkips kft"), (0.1129848, "kipin kipsin inkip inkips"))
        | _spelt((1.355818e-3, "lbft lbfft ftlb ftlbf"), (1.129848e-4, "lbin lbfin inlb inlbf")),
    ),
    (1, 0): (
        1e3,
        _spelt((1, "kn"), (1e-3, "n"), (1e3, "mn"), (9.80665, "tf tonf"), (9.80665e-3, "kgf"))
        | _spelt((4.448222, "kip kips"), (4.448222e-3, "lb lbf lbs")),
    ),
    (1, -1): (
        1,
        _spelt((1, "n/mm kn/m"), (1e-3, "n/m"), (1e3, "kn/mm"), (9.80665, "tf/m"))
        | _spelt((0.0145939, "lb/ft plf"), (14.5939, "kip/ft kips/ft"), (175.1268, "kip/in")),
    ),
    **{(0, k): (1, {f"{unit}{k}": mm**k for unit, mm in _LENGTHS.items()}) for k in (2, 3, 4)},
}
# These name a unit when they end a column's name. `_m` and `_n` more often mean "mean" and "nominal".
_SUFFIXES = ("mm", "cm", "mpa", "gpa", "kpa", "ksi", "knm", "nmm", "kn", "kip", "kips", "kipft", "kipin")


class Size(NamedTuple):
    """A unit's powers of force and length, and its size in newtons and millimetres."""

    dimension: tuple[int, int]
    factor: float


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
    plain = _plain(unit)
    for dimension, (first, units) in _DIMENSIONS.items():
        if plain in units:
            return Size(dimension, units[plain] * first)
    return None


def differ(a: str, b: str) -> bool:
    """Return whether two units are both known, and are not the same."""
    return len({size(a), size(b)} - {None}) > 1


def contradiction(name: str, stated: str, scale: float) -> str | None:
    """Return why values in the `stated` unit, times `scale`, are not in the unit of the field's name."""
    wanted, plain = split_suffix(name)[1], _plain(stated)
    if not wanted or not plain:
        return None
    units = next(units for _, units in _DIMENSIONS.values() if wanted in units)
    cause = msg('the unit "{unit}" contradicts the name {name}.', unit=stated, name=name)
    if plain not in units:
        return None if scale != 1 else cause
    factor = units[plain] / units[wanted]
    if math.isclose(factor, scale, rel_tol=1e-3):
        return None
    return msg(
        "{cause} Correct it, or give {name} = {k:g} under [data.scale].", cause=cause, name=name, k=factor
    )
