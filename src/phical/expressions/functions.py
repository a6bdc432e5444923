"""The operators and the functions of numbers that any formula may use."""

import ast
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

Function = Callable[..., Any]


def _min(a: Any, b: Any, *more: Any) -> Any:
    return reduce(np.minimum, (a, b, *more))


def _max(a: Any, b: Any, *more: Any) -> Any:
    return reduce(np.maximum, (a, b, *more))


def _where(condition: Any, then: Any, otherwise: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, then, otherwise))


_NUMPY = "abs sqrt cbrt exp log log10 log2 sin cos tan asin acos atan atan2 sinh cosh tanh hypot floor ceil sign radians degrees"
FUNCTIONS: dict[str, Function] = {
    **{name: getattr(np, name) for name in _NUMPY.split()},
    "ln": np.log,
    "where": _where,
    "min": _min,
    "max": _max,
}
ARITHMETIC: dict[type, Function] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
COMPARISONS: dict[type, Function] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
