"""The failure modes of a formula.

A `min` that g rises with, or a `max` that it falls with, is a choice of the worst: each argument in its place makes
a mode. Which way g moves is found at the variables' medians, so any arithmetic may surround the call.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from phical.errors import InputError
from phical.expressions import Call, Expression
from phical.mechanics.curves import CURVES
from phical.reliability.problem import Function

MOST_MODES = 100
_CORNERS = ("min", "max", "abs", "where", "sign", "floor", "ceil")


def corners(formula: Expression, random: Collection[str]) -> set[str]:
    """Return the functions and comparisons that can put a corner or a step in g."""
    signs = re.findall("[<>]=?|[=!]=", re.sub("`[^`]*`", "", formula.text))
    return {*signs, *(call.function for call in _random_calls(formula, random, *_CORNERS))}


def _random_calls(formula: Expression, random: Collection[str], *functions: str) -> Iterator[Call]:
    for call in formula.calls(*functions):
        if any(name in random for name in Expression(call.text, CURVES).names):
            yield call


def split(formula: Expression, medians: Mapping[str, float], random: Collection[str]) -> list[Expression]:
    """Return the distinct modes in the order written: the formula itself, if it has one or too many."""
    modes: dict[str, Expression] = {}
    pending = [formula]
    while pending:
        part = pending.pop()
        try:
            worst = next(
                (c for c in _random_calls(part, random, "min", "max") if _takes_worst(part, c, medians)), None
            )
            if worst:
                pending += [part.replace(worst, argument) for argument in reversed(worst.arguments)]
            else:
                modes[part.text] = part
        except InputError:  # Spelt out, it passes the limits on a formula's length or depth.
            return [formula]
        if len(modes) + len(pending) > MOST_MODES:
            return [formula]
    return list(modes.values())


def _takes_worst(formula: Expression, call: Call, medians: Mapping[str, float]) -> bool:
    value = float(Expression(call.text, CURVES).evaluate(medians))
    name = "_" * (1 + max(map(len, medians)))
    nudged = value + np.array([-1e-4, 1e-4]) * (abs(value) or 1)
    below, above = formula.replace(call, name).evaluate({**medians, name: nudged})
    return bool(above > below if call.function == "min" else above < below)


def function(mode: Expression, whole: Expression) -> Function:
    """Return a mode's g. It never falls below the whole formula's, so the least of the modes is exactly that formula,
    even where a factor of a `min` turns negative.
    """

    def g(**values: Any) -> Any:
        own = mode.evaluate(values)
        return own if mode is whole else np.fmax(own, whole.evaluate(values))

    return g
