"""Whether a formula mixes units, judged by how its value answers when its columns are restated in other units."""

import math
from collections.abc import Callable, Collection, Mapping
from itertools import combinations, combinations_with_replacement

import numpy as np

from phical.arrays import FloatArray
from phical.ingest import units

Restated = Callable[[Mapping[str, float]], FloatArray]
"""A formula's values, with some of its columns multiplied by factors."""

_MOST_CONSTANTS = 12


def unconverted(
    value: Restated, stated: Mapping[str, str], constants: Collection[float], is_ratio: bool
) -> list[str]:
    """Return the columns whose `stated` units disagree, unless the formula's `constants` convert them.

    `is_ratio` says that the value should be a pure number.
    """
    sizes = {name: size for name, unit in stated.items() if (size := units.size(unit))}
    if len(set(sizes.values())) < 2:
        return []
    given = value({})

    def change(factors: Mapping[str, float]) -> FloatArray:
        restated = value(factors)
        ratios = np.where(restated == given, 1, restated / given)
        return np.asarray(ratios[np.isfinite(given)])

    def alters(factors: Mapping[str, float]) -> bool:
        return not np.allclose(change(factors), 1)

    # A formula that holds in any coherent units needs just the factor that newtons and millimetres would bring.
    coherent = change({name: size.factor for name, size in sizes.items()})
    homogeneous = not alters({n: 2.0 ** s.dimension[0] * 3.0 ** s.dimension[1] for n, s in sizes.items()})
    if is_ratio and homogeneous and coherent.size and np.allclose(coherent, coherent[0]):
        one_each = {size: name for name, size in reversed(sizes.items())}
        return [] if _converts(coherent[0], constants) else list(reversed(one_each.values()))
    for a, b in combinations(dict.fromkeys(sizes.values()), 2):
        factor = a.factor / b.factor
        if a.dimension != b.dimension or any(_converts(factor**k, constants) for k in (1, 2, 3, 4)):
            continue
        firsts, seconds = ([name for name in sizes if sizes[name] == size] for size in (a, b))
        if alters(dict.fromkeys(firsts, factor)) and alters(dict.fromkeys(seconds, 1 / factor)):
            return [firsts[0], seconds[0]]
    return []


def _converts(factor: float, constants: Collection[float]) -> bool:
    """Return whether a factor is 1, or a product or quotient of some constants, as rounded by hand."""
    if not 0 < factor < math.inf:
        return True
    wanted = abs(math.log10(factor))
    logs = sorted({abs(math.log10(c)) for c in constants if 0 < c < math.inf})[-_MOST_CONSTANTS:]
    if abs(wanted - round(wanted)) < 1e-6 and any(log >= 2 for log in logs):
        return True  # A power of ten is often folded into another constant, as in L / 4000.
    # Small whole numbers are powers and coefficients, whose products would pass for almost any factor.
    logs = [log for log in logs if log >= 1 or abs(10**log - round(10**log)) > 1e-9]
    signed = [0.0, *logs, *(-log for log in logs)]
    return any(
        abs(sum(parts) - wanted) < tolerance
        for count, tolerance in ((1, 5e-3), (3, 5e-4))
        for parts in combinations_with_replacement(signed, count)
    )
