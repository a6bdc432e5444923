"""Units stated in a header's brackets or in a units row, checked against the unit in a field's name."""

import math
import re
import unicodedata
from typing import NamedTuple

# Each dimension's units, as multiples of the first.
_DIMENSIONS: tuple[dict[str, float], ...] = (
    {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "inch": 25.4, "ft": 304.8},
    {
        "mpa": 1.0,
        "n/mm2": 1,
        "mn/m2": 1,
        "gpa": 1e3,
        "kn/mm2": 1e3,
        "kn/cm2": 10,
        "kpa": 1e-3,
        "kn/m2": 1e-3,
        "pa": 1e-6,
        "n/m2": 1e-6,
        "ksi": 6.894757,
        "psi": 6.894757e-3,
        "kgf/mm2": 9.80665,
        "kgf/cm2": 0.0980665,
    },
    {
        "knm": 1.0,
        "nm": 1e-3,
        "nmm": 1e-6,
        "knmm": 1e-3,
        "kncm": 1e-2,
        "mnm": 1e3,
        "tfm": 9.80665,
        "kipin": 0.1129848,
        "kipft": 1.355818,
        **dict.fromkeys(("kipsft", "ftkip", "ftkips", "kft"), 1.355818),
        **dict.fromkeys(("kipsin", "inkip", "inkips"), 0.1129848),
        **dict.fromkeys(("lbft", "lbfft", "ftlb", "ftlbf"), 1.355818e-3),
        **dict.fromkeys(("lbin", "lbfin", "inlb", "inlbf"), 1.129848e-4),
        "tonfm": 9.80665,
        "tfcm": 9.80665e-2,
        "kgfm": 9.80665e-3,
        "kgfcm": 9.80665e-5,
    },
    {
        "kn": 1,
        "n": 1e-3,
        "mn": 1e3,
        "tf": 9.80665,
        "kgf": 9.80665e-3,
        "kip": 4.448222,
        "lb": 4.448222e-3,
        "lbf": 4.448222e-3,
        "lbs": 4.448222e-3,
        "kips": 4.448222,
        "tonf": 9.80665,
    },
    {
        "n/mm": 1.0,
        "kn/m": 1.0,
        "n/m": 1e-3,
        "kn/mm": 1e3,
        "tf/m": 9.80665,
        "lb/ft": 0.0145939,
        "plf": 0.0145939,
        "kip/ft": 14.5939,
        "kips/ft": 14.5939,
        "kip/in": 175.1268,
    },
    *(
        {f"{unit}{power}": mm**power for unit, mm in (("mm", 1), ("cm", 10), ("m", 1000), ("in", 25.4))}
        for power in (2, 3, 4)
    ),
)
# Each dimension's powers of force and length, and its first unit in newtons and millimetres.
_BASES = (
    ((0, 1), 1),
    ((1, -2), 1),
    ((1, 1), 1e6),
    ((1, 0), 1e3),
    ((1, -1), 1),
    ((0, 2), 1),
    ((0, 3), 1),
    ((0, 4), 1),
)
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
    plain = _plain(text)
    known = any(plain in units for units in _DIMENSIONS)
    return known or bool(
        re.fullmatch(r"[(\[（]\D.*[)\]）]", text) or re.fullmatch(r"(?!n/a)[a-z]+/[a-z]+\d?|%", plain)
    )


def split_suffix(name: str) -> tuple[str, str]:
    """Return a name such as `lb_mm` as its stem and unit; the unit is empty if it names none."""
    stem, _, suffix = name.rpartition("_")
    return (stem, suffix.lower()) if stem and suffix.lower() in _SUFFIXES else (name, "")


def size(unit: str) -> Size | None:
    """Return the size of a unit, if it is known."""
    plain = _plain(unit)
    for units, (dimension, first) in zip(_DIMENSIONS, _BASES, strict=True):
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
    units = next(units for units in _DIMENSIONS if wanted in units)
    if plain not in units:
        return None if scale != 1 else f'the unit "{stated}" contradicts the name {name}.'
    factor = units[plain] / units[wanted]
    if math.isclose(factor, scale, rel_tol=1e-3):
        return None
    return f'the unit "{stated}" contradicts the name {name}. Correct it, or give {name} = {factor:g} under [data.scale].'
