"""Units as engineers spell them, and the factor between two.

A spelling may have several readings: a ton is metric, short or long. Reading one needs no library, so that every run
can check its headers. Pint gives the factors that change a number, and is loaded only for them.
"""

import math
import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from phical.errors import InputError, msg

Reading: TypeAlias = tuple[tuple[str, int], ...]
"""Pint's names for the parts of a unit, each with its power."""


class Size(NamedTuple):
    """A unit's powers of force and length, and its size in newtons and millimetres, near enough for a warning."""

    dimension: tuple[int, int]
    factor: float


_FORCES = {"N": 1, "kN": 1e3, "MN": 1e6, "kgf": 9.80665, "tf": 9806.65, "lbf": 4.448222, "kip": 4448.222}
_LENGTHS = {"mm": 1, "cm": 10, "m": 1e3, "inch": 25.4, "ft": 304.8}
_STRESSES = {"Pa": 1e-6, "kPa": 1e-3, "MPa": 1, "GPa": 1e3, "psi": 6.894757e-3, "ksi": 6.894757}
SIZES = {
    name: Size(dimension, factor)
    for dimension, table in (((1, 0), _FORCES), ((0, 1), _LENGTHS), ((1, -2), _STRESSES))
    for name, factor in table.items()
}
_TONS = ("tf", "short_ton_force", "long_ton_force")
# Each word in lower case, with what it may mean, the likeliest first.
_WORDS: dict[str, tuple[str, ...]] = {
    **{name.lower(): (name,) for name in SIZES},
    **dict.fromkeys(("t", "ton", "tons", "tonf", "トン"), _TONS),
    **dict.fromkeys(("tonne", "tonnes", "tonnef"), ("tf", "tonne")),
    **dict.fromkeys(("lb", "lbs", "pound", "pounds"), ("lbf", "pound")),
    **dict.fromkeys(("k", "kips"), ("kip",)),
    **dict.fromkeys(("in", "inches"), ("inch",)),
    "kg": ("kgf", "kg"),
    "kp": ("kgf",),
    "mn": ("MN", "mN"),
}
_BY_CASE = {"MN": ("MN",), "mPa": ("MPa", "mPa")}
_SHORT = {
    "plf": "lbf/ft",
    "klf": "kip/ft",
    "psf": "lbf/ft2",
    "ksf": "kip/ft2",
    "ksc": "kgf/cm2",
    "%": "percent",
}
_SHORT |= {"kft": "kip ft", "°": "degree"}
_FORCE = "(n|kn|mn|kgf?|tf?|tonf?|lb[fs]?|kips?)"
_GLUED = re.compile(f"{_FORCE}(mm|cm|m|in|ft)|(in|ft){_FORCE}", re.IGNORECASE)
_TERM = r"([^\W\d]+)(?:(?:\^|\*\*)?(-?[1-9]))?"
_PRODUCT = re.compile(rf"{_TERM}(?: {_TERM}){{0,3}}")


@lru_cache(maxsize=4096)
def readings(text: str) -> tuple[Reading, ...]:
    """Return what a spelling may mean, the likeliest first. A word that is not in the table is left for Pint to judge."""
    plain = unicodedata.normalize("NFKC", text[:41]).replace("−", "-").strip()
    plain = re.sub(r"^[(\[]([^()]*)[)\]]$", r"\1", plain)
    above, *below = _SHORT.get(plain.lower(), plain).split("/")
    parts: list[list[tuple[str, int]]] = []
    for sign, part in ((1, above), *((-1, part) for part in below)):
        terms = re.sub(r"(?:[\s·・⋅∙•×.()]|(?<!\*)\*(?!\*)|[-‐–](?!\d))+", " ", part).strip()
        if sign > 0 and terms == "1" and below:
            continue
        # Without brackets, it is not clear whether the second m of kN/m·m is above or below.
        if not _PRODUCT.fullmatch(terms) or (sign < 0 and " " in terms and not part.strip().startswith("(")):
            return ()
        for word, power in re.findall(_TERM, terms):
            *first, last = _meanings(word)
            parts += [[(name, sign) for name in names] for names in first]
            parts.append([(name, sign * int(power or 1)) for name in last])
    return tuple(product(*parts)) if len(text) <= 40 and len(parts) <= 4 else ()


def _meanings(word: str) -> Iterator[tuple[str, ...]]:
    """Yield the meanings of a word, or of each half of one such as kNm."""
    glued = None if word.lower() in _WORDS else _GLUED.fullmatch(word)
    for half in filter(None, glued.groups()) if glued else [word]:
        yield _BY_CASE.get(half) or _WORDS.get(half.lower(), (half,))


def size(unit: str) -> Size | None:
    """Return the size of a unit's likeliest reading, if it is made of a force, lengths or both."""
    likeliest = next(iter(readings(unit)), ())
    if not likeliest or any(name not in SIZES for name, _ in likeliest):
        return None
    force, length = (sum(SIZES[name].dimension[i] * power for name, power in likeliest) for i in (0, 1))
    if force not in (0, 1) or (force == 0 and (length < 1 or len(likeliest) > 1)):
        return None
    return Size((force, length), float(f"{math.prod(SIZES[name].factor ** k for name, k in likeliest):.7g}"))


@lru_cache(maxsize=4096)
def factor(source: str, target: str) -> float:
    """Return what a value in one unit is multiplied by to give another. All the readings that fit must agree on it."""
    sources, targets = _quantities(source), _quantities(target)
    if readings(source) == readings(target):
        return 1.0
    factors = [
        float(a.m_as(b.units)) for a, b in product(sources, targets) if a.dimensionality == b.dimensionality
    ]
    if not factors:
        raise InputError(
            msg(
                '"{source}" cannot be converted to "{target}": they measure different things.',
                source=source,
                target=target,
            )
        )
    if not math.isclose(min(factors), max(factors), rel_tol=1e-9):
        unclear = source if _is_unclear(source) else target
        raise InputError(
            msg(
                '"{unit}" could mean {choices}. Write the one that is meant; for a column of units, '
                "write switch(column, '{unit}', '{first}', column).",
                unit=unclear,
                choices=", ".join(map(_spell, readings(unclear)[:3])),
                first=_spell(readings(unclear)[0]),
            )
        )
    return factors[0]


def _is_unclear(unit: str) -> bool:
    """Return whether a spelling stands for several sizes of one quantity."""
    found = _quantities(unit)
    return len({each.dimensionality for each in found}) < len(found)


def _spell(reading: Reading) -> str:
    names = [
        ("millinewton" if name == "mN" else "millipascal" if name == "mPa" else name, k)
        for name, k in reading
    ]
    return "".join(
        f"{'/' if k < 0 else '*'}{name}{abs(k) if abs(k) > 1 else ''}" for name, k in names
    ).lstrip("*")


def _quantities(unit: str) -> list[Any]:
    """Return one of a unit in each of its readings."""
    import pint

    registry = _registry()
    try:
        found = [
            math.prod(registry.Quantity(1.0, registry.get_name(name)) ** k for name, k in reading) * 1.0
            for reading in readings(unit)
        ]
    except pint.PintError:  # It is unknown or, like a temperature, has no factor.
        found = []
    if not found:
        raise InputError(
            msg(
                '"{unit}" is not a unit that convert knows, such as kN, kip-ft, N/mm2 or kgf/cm2.',
                unit=unit[:60],
            )
        )
    return found


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
