"""The value of a checked tree, and which of its parts each row needs.

A number is a float, and a comparison gives 1 or 0. NaN, a blank or an undefined result, spreads through everything but
`isblank`, a branch that is not taken, and an `and` or `or` that another condition settles.
"""

import ast
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from phical import units
from phical.arrays import BoolArray
from phical.errors import InputError, msg
from phical.expressions.functions import ARITHMETIC, COMPARISONS, Function
from phical.expressions.syntax import atom, called, spell, variable

UNDEFINED = "\ufffd"
"""To text what NaN is to numbers."""
_MOST_UNITS = 200


class Gap(NamedTuple):
    """Rows that have no value because of a variable: it is blank there, or else there is a `cause`.

    The `name` is empty if no one variable is at fault.
    """

    name: str
    rows: BoolArray
    cause: str = ""


def results(node: ast.Call) -> list[ast.expr]:
    """Return the arguments among which a `where` or a `switch` chooses."""
    if called(node) == "where":
        return node.args[1:]
    return [*node.args[2::2], *node.args[-1:] * (len(node.args) % 2 == 0)]


def compared(node: ast.Call) -> list[ast.expr]:
    """Return the key of a `switch`, and then the values that it is compared with."""
    return [node.args[0], *node.args[1:-1:2]]


def is_text(node: ast.expr) -> bool:
    """Return whether a node gives text, wherever it stands."""
    if isinstance(node, ast.Call) and called(node) in ("where", "switch"):
        return any(map(is_text, results(node)))
    return called(node) in ("before", "after") or atom(node).kind == "text"


def _truth(value: Any, *operands: Any) -> Any:
    return np.where(reduce(np.logical_or, map(_undefined, operands)), np.nan, value)


def _undefined(x: Any) -> Any:
    return x == UNDEFINED if x.dtype.kind == "U" else np.isnan(x)


@dataclass(frozen=True)
class Evaluator:
    """Works out nodes on some variables' `values`."""

    functions: Mapping[str, Function]
    values: Mapping[str, Any]

    def number(self, node: ast.expr) -> Any:
        """Return a node's value as numbers."""
        match node:
            case ast.BinOp(left, op, right):
                return ARITHMETIC[type(op)](self.number(left), self.number(right))
            case ast.UnaryOp(op, operand):
                x = self.number(operand)
                return _truth(x == 0, x) if isinstance(op, ast.Not) else -x if isinstance(op, ast.USub) else x
            case ast.BoolOp(op, operands):
                xs, either = [self.number(operand) for operand in operands], isinstance(op, ast.Or)
                whole = _truth(reduce(np.logical_or if either else np.logical_and, xs), *xs)
                return np.where(self._settled(node, xs), float(either), whole)
            case ast.Compare(left, ops, others):
                xs = self._alike([left, *others])
                pairs = [COMPARISONS[type(op)](a, b) for op, a, b in zip(ops, xs, xs[1:], strict=False)]
                return _truth(reduce(np.logical_and, pairs), *xs)
            case ast.Call():
                return self._call(node)
        kind, value = atom(node)
        return np.asarray(self.values[value], dtype=float) if kind == "name" else value

    def text(self, node: ast.expr) -> Any:
        """Return a node's value as text, in which a blank is empty."""
        if isinstance(node, ast.Call) and called(node) in ("where", "switch"):
            return np.select(self._taken(node), list(map(self.text, results(node))), UNDEFINED)
        if isinstance(node, ast.Call):
            whole, mark = map(self.text, node.args)
            part = np.strings.partition(whole, mark)[0 if called(node) == "before" else 2]
            return np.where(whole == UNDEFINED, UNDEFINED, part)
        kind, value = atom(node)
        given = np.asarray(self.values[value] if kind == "name" else value)
        return (
            np.where(np.isnan(given), "", given.astype(str)) if given.dtype.kind == "f" else given.astype(str)
        )

    def _call(self, node: ast.Call) -> Any:
        match called(node):
            case "switch":
                return np.select(self._taken(node), list(map(self.number, results(node))), np.nan)
            case "isblank":
                given = np.asarray(self.values[atom(node.args[0]).value])
                return (np.isnan(given) if given.dtype.kind == "f" else given == "").astype(float)
            case "convert":
                return self.number(node.args[0]) * self._factors(node)[0]
            case name:
                return np.asarray(self.functions[name or ""](*map(self.number, node.args)), dtype=float)

    def _alike(self, nodes: list[ast.expr]) -> list[Any]:
        """Return values to compare: all as text, without its case, if one is text."""
        if any(map(is_text, nodes)):
            return [np.asarray(np.strings.lower(self.text(node))) for node in nodes]
        return list(map(self.number, nodes))

    def _settled(self, node: ast.BoolOp, xs: list[Any]) -> Any:
        """Return where one condition decides an `and` or an `or`, whatever the others are."""
        known = [x for x, operand in zip(xs, node.values, strict=True) if atom(operand).kind != "number"]
        decides = [np.abs(x) > 0 if isinstance(node.op, ast.Or) else x == 0 for x in known]
        return reduce(np.logical_or, decides, np.False_)

    def _taken(self, node: ast.Call) -> list[Any]:
        """Return where a `where` or a `switch` takes each of its results."""
        if called(node) == "where":
            condition = self.number(node.args[0])
            return [np.abs(condition) > 0, condition == 0]
        key, *cases = self._alike(compared(node))
        taken, left = [], ~_undefined(key)
        for case in cases:
            taken.append(left & (key == case))
            left = left & (key != case) & ~_undefined(case)
        return [*taken, left][: len(results(node))]

    def _factors(self, node: ast.Call) -> tuple[Any, list[Gap]]:
        """Return the factor of a `convert` in each row, and why some rows have none."""
        sources, targets = (self.text(argument) for argument in node.args[1:])
        (first, i), (second, j) = (np.unique(x, return_inverse=True) for x in (sources, targets))
        codes = i.reshape(sources.shape) * len(second) + j.reshape(targets.shape)
        names = [variable(argument) or "" for argument in node.args[1:]]
        factors, gaps = np.full(codes.shape, np.nan), list[Gap]()
        for code in np.unique(codes):
            pair, rows = (str(first[code // len(second)]), str(second[code % len(second)])), codes == code
            if len(gaps) >= _MOST_UNITS:
                cause = msg("is one of too many different units. Is this the column of units?")
                return factors, [*gaps, Gap(names[0] or names[1], codes >= code, cause)]
            if "" in pair and names[pair.index("")]:
                gaps.append(Gap(names[pair.index("")], rows))
            elif UNDEFINED not in pair:
                try:
                    factors[rows] = units.factor(*pair)
                except InputError as error:
                    cause = msg("cannot be converted: {cause}", cause=error.faults[0])
                    gaps.append(Gap(names[0] or names[1], rows, cause))
        return factors, gaps

    def gaps(self, node: ast.expr, rows: BoolArray, as_text: bool = False) -> Iterator[Gap]:
        """Yield what the marked rows need for a node's value, and lack. Blank text is a value, unless it is a unit."""
        if (name := variable(node)) is not None:
            given = np.asarray(self.values[name])
            if given.dtype.kind == "U" or (given.dtype.kind == "f" and not as_text):
                yield Gap(name, rows & _undefined(given))
        elif isinstance(node, ast.Call) and called(node) in ("where", "switch"):
            yield from self._choice_gaps(node, rows, as_text)
        elif isinstance(node, ast.Call) and called(node) == "convert":
            for index, argument in enumerate(node.args):
                yield from self.gaps(argument, rows, index > 0)
            yield from (gap._replace(rows=rows & gap.rows) for gap in self._factors(node)[1])
        elif called(node) != "isblank":
            if isinstance(node, ast.BoolOp):
                rows = rows & ~self._settled(node, list(map(self.number, node.values)))
            parts = node.args if isinstance(node, ast.Call) else list(ast.iter_child_nodes(node))
            operands = [part for part in parts if isinstance(part, ast.expr)]
            yield from self._gaps_alike(operands, rows)

    def _gaps_alike(self, nodes: list[ast.expr], rows: BoolArray) -> Iterator[Gap]:
        as_text = any(map(is_text, nodes))
        for node in nodes:
            yield from self.gaps(node, rows, as_text)

    def _choice_gaps(self, node: ast.Call, rows: BoolArray, as_text: bool) -> Iterator[Gap]:
        taken, is_switch = self._taken(node), called(node) == "switch"
        for chosen, result in zip(taken, results(node), strict=True):
            yield from self.gaps(result, rows & chosen, as_text)
        left = rows & ~reduce(np.logical_or, taken)
        tests = compared(node) if is_switch else node.args[:1]
        yield from self._gaps_alike(tests, left)
        if is_switch:
            key, *cases = self._alike(tests)
            left = left & ~reduce(np.logical_or, map(_undefined, (key, *cases)))
            name, blank = variable(tests[0]) or "", key == "" if key.dtype.kind == "U" else np.False_
            cause = msg(
                "matches none of the values of switch: {values}. Add it, or end with a default.",
                values=", ".join(map(spell, tests[1:9])) + ", ..." * (len(tests) > 9),
            )
            yield Gap(name, left & blank, "" if name else cause)
            yield Gap(name, left & ~blank, cause)
