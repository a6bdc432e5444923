"""An axis of a plot: its ends, its ticks, and where a value falls along it."""

import math
from typing import NamedTuple

import numpy as np

from phical.arrays import FloatArray
from phical.result import Axis, Language
from phical.words import marked

_MARGIN = 0.05
_MOST_TICKS = 8
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Scale(NamedTuple):
    """`low` and `high` are the ends, as logarithms if `log`. `ticks` holds the text at each marked value."""

    low: float
    high: float
    log: bool
    ticks: dict[float, str]

    def share(self, values: FloatArray | float) -> FloatArray:
        """Return how far along the axis each value lies, from 0 to 1, or NaN if it has no place."""
        return (_placed(np.asarray(values, dtype=float), self.log) - self.low) / (self.high - self.low)


def scale(axis: Axis, values: FloatArray, lang: Language) -> Scale:
    """Return the scale that holds the values, unless the axis has limits of its own."""
    if axis.categories:
        names = {float(at): marked(name, lang) for at, name in enumerate(axis.categories)}
        low, high = axis.limits or (-0.6, len(names) - 0.4)
        return Scale(low, high, False, names)
    placed = _placed(np.asarray(axis.limits, dtype=float) if axis.limits else values, axis.log)
    placed = placed[np.isfinite(placed)]
    low, high = (float(placed.min()), float(placed.max())) if placed.size else (0.0, 1.0)
    if high - low <= 1e-9 * abs(high):
        low, high = low - _MARGIN * (abs(low) or 1), high + _MARGIN * (abs(high) or 1)
    elif not axis.limits:
        low, high = low - _MARGIN * (high - low), high + _MARGIN * (high - low)
    return Scale(low, high, axis.log, _powers(low, high) if axis.log else _even(low, high))


def _placed(values: FloatArray, log: bool) -> FloatArray:
    usable = np.where(np.isfinite(values) & ((values > 0) | (not log)), values, np.nan)
    return np.log10(usable) if log else usable


def _even(low: float, high: float) -> dict[float, str]:
    """Return ticks at multiples of 1, 2 or 5 times a power of ten."""
    rough = (high - low) / _MOST_TICKS
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    values = [step * k for k in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    digits = max(0, -math.floor(math.log10(step) + 1e-9))
    if (digits > 4 and max(map(abs, values)) < 1e-3) or step >= 1e6:
        return {value: _scientific(value) for value in values}
    return {value: f"{value:z.{digits}f}".replace("-", "−") for value in values}


def _powers(low: float, high: float) -> dict[float, str]:
    """Return ticks between two logarithms."""
    if high - low < 0.8:
        return _even(10**low, 10**high)
    every = math.ceil((high - low) / _MOST_TICKS)
    values = [
        factor * 10.0**power
        for power in range(math.floor(low), math.floor(high) + 1)
        for factor in ((1, 2, 5) if high - low < 2.5 else (1,))
        if power % every == 0 and low <= power + math.log10(factor) <= high
    ]
    return {value: f"{value:g}" if 1e-3 <= value <= 1e4 else _scientific(value) for value in values}


def _scientific(value: float) -> str:
    if not value:
        return "0"
    digits, exponent = f"{value:.9e}".split("e")
    factor = f"{float(digits):.9g}×".replace("-", "−")
    return f"{'' if factor == '1×' else factor}10{str(int(exponent)).translate(_RAISED)}"
