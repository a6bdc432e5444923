"""Users' formulas: checked against a small grammar and evaluated on arrays, never passed to `eval`.

Every value is a float. A comparison gives 1 or 0, and NaN (a blank or an undefined result) spreads
through everything but the branch of `where` that is not taken.
"""

import ast
import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from phical.arrays import FloatArray
from phical.errors import InputError, msg, suggestion

MAX_LENGTH = 20_000
MAX_DEPTH = 300
MAX_POWER = 1000
_TOO_DEEP = msg("it is nested deeper than the limit of {limit}.", limit=MAX_DEPTH)

Function = Callable[..., Any]


def _where(condition: Any, then: Any, otherwise: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, then, otherwise))


def _min(a: Any, b: Any, *more: Any) -> Any:
    return reduce(np.minimum, (a, b, *more))


def _max(a: Any, b: Any, *more: Any) -> Any:
    return reduce(np.maximum, (a, b, *more))


def _truth(value: Any, *operands: Any) -> Any:
    return np.where(reduce(np.logical_or, map(np.isnan, operands)), np.nan, value)


_NUMPY = "abs sqrt cbrt exp log log10 log2 sin cos tan asin acos atan atan2 sinh cosh tanh hypot floor ceil sign radians degrees"
FUNCTIONS: dict[str, Function] = {
    **{name: getattr(np, name) for name in _NUMPY.split()},
    "ln": np.log,
    "where": _where,
    "min": _min,
    "max": _max,
}
_ARITHMETIC: dict[type, Function] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
_COMPARISONS: dict[type, Function] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
_TOKEN = re.compile(
    r"""`(?P<quoted>[^`]+)`|"(?P<text>[^"]*)"|'(?P<text2>[^']*)'
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<word>[^\W\d]\w*)|(?P<sign>\*\*|[<>=!]=|[-+*/^(),<>−×])|\s+|(?P<other>.)""",
    re.VERBOSE | re.DOTALL,
)
_SIGNS = {"^": "**", "−": "-", "×": "*"}


@dataclass(frozen=True)
class Call:
    """A call within a formula. Equal calls have the same `text`, however they were spaced."""

    function: str
    text: str
    arguments: tuple[str, ...]


class Expression:
    """A checked formula. `names` are the variables it reads as numbers, `text_names` those it reads as text.

    `compared` holds each variable and the quoted text that it is compared with.
    """

    def __init__(self, text: str, functions: Mapping[str, Function] | None = None) -> None:
        self.text = text
        self._functions = {**FUNCTIONS, **(functions or {})}
        # Python's parser sees only placeholders, so a column may be called `lambda` or `σ_u`.
        self._atoms: dict[str, tuple[str, Any]] = {}
        self._spellings: list[str] = []
        self._numbers: dict[str, None] = {}
        self._texts: dict[str, None] = {}
        self.compared: list[tuple[str, str]] = []
        self._tree = self._parse()
        self.is_text = self._check(self._tree, 0)
        self.names = tuple(self._numbers)
        self.text_names = tuple(self._texts)

    @property
    def name(self) -> str | None:
        """The variable's name, if the formula is nothing else."""
        return self._variable(self._tree)

    def evaluate(self, values: Mapping[str, Any]) -> FloatArray:
        """Return the formula's value, broadcast over `values`; NaN where it is undefined."""
        for name in (*self.names, *self.text_names):
            if name not in values:
                raise self._error(
                    msg('"{name}" is not known.{hint}', name=name, hint=suggestion(name, values))
                )
        with np.errstate(all="ignore"):
            return np.asarray(self._value(self._tree, values))

    def calls(self, *functions: str) -> list[Call]:
        """Return the calls of these functions, outermost first."""
        return [
            Call(name, self._spell(node), tuple(map(self._spell, node.args)))
            for node in ast.walk(self._tree)
            if isinstance(node, ast.Call) and (name := self._atom(node.func)[1]) in functions
        ]

    def replace(self, call: Call, text: str) -> "Expression":
        """Return the formula with `text` wherever it makes this call."""

        def visit(node: Any) -> Any:
            if isinstance(node, list):
                return [visit(item) for item in node]
            if (
                isinstance(node, ast.Call)
                and self._atom(node.func)[1] == call.function
                and self._spell(node) == call.text
            ):
                return ast.Name(f"_{len(self._spellings)}")
            if isinstance(node, ast.expr):
                return type(node)(**{name: visit(value) for name, value in ast.iter_fields(node)})
            return node

        bracketed = Expression(self._spell(visit(self._tree), f"({text})"), self._functions)
        return Expression(bracketed._spell(bracketed._tree), self._functions)

    def _spell(self, node: ast.expr, *more: str) -> str:
        spellings = [*self._spellings, *more]
        return re.sub(r"_(\d+)", lambda atom: spellings[int(atom[1])], ast.unparse(node).replace(" ** ", "^"))

    def _error(self, cause: str) -> InputError:
        shown = self.text if len(self.text) <= 120 else self.text[:117] + "..."
        return InputError(msg('formula "{formula}": {cause}', formula=shown, cause=cause))

    def _parse(self) -> ast.expr:
        if len(self.text) > MAX_LENGTH:
            raise self._error(msg("it is longer than the limit of {limit:,} characters.", limit=MAX_LENGTH))
        parts = []
        for token in _TOKEN.finditer(self.text):
            kind = token.lastgroup
            if kind == "other":
                raise self._error(
                    msg(
                        "{character!r} is not allowed. Put backticks round an awkward column name.",
                        character=token[0],
                    )
                )
            if kind == "sign" or (kind == "word" and token[0] in ("and", "or", "not")):
                parts.append(_SIGNS.get(token[0], token[0]))
            elif kind:
                parts.append(f"_{len(self._atoms)}")
                self._spellings.append(token[0])
                constant = kind == "number" or token[0] == "pi"
                value = np.float64(np.pi if token[0] == "pi" else token[0]) if constant else token[kind]
                self._atoms[parts[-1]] = ("number" if constant else kind.rstrip("2"), value)
        try:
            return ast.parse(" ".join(parts), mode="eval").body
        except (RecursionError, MemoryError):
            raise self._error(_TOO_DEEP) from None
        except SyntaxError as error:
            if "too many nested" in error.msg:
                raise self._error(msg("it has more than the limit of 200 nested brackets.")) from None
            raise self._error(
                msg("check its brackets and operators, and put backticks round an awkward column name.")
            ) from None

    def _atom(self, node: ast.expr) -> tuple[str, Any]:
        return self._atoms[node.id] if isinstance(node, ast.Name) else ("", None)

    def _variable(self, node: ast.expr) -> str | None:
        kind, value = self._atom(node)
        return str(value) if kind in ("word", "quoted") else None

    def _is_text(self, node: ast.expr) -> bool:
        if isinstance(node, ast.Call):
            return self._variable(node.func) in ("before", "after")
        return self._atom(node)[0] == "text"

    def _check(self, node: ast.expr, depth: int, as_text: bool = False) -> bool:
        """Refuse what the grammar lacks, collect the names, and return whether the node is text."""
        if depth > MAX_DEPTH:
            raise self._error(_TOO_DEEP)
        is_text, name = self._is_text(node), self._variable(node)
        if name is not None:
            (self._texts if as_text else self._numbers)[name] = None
            return False
        if depth and is_text != as_text:
            raise self._error(msg("it mixes text and numbers."))
        children, texts = self._children(node)
        for child in children:
            self._check(child, depth + 1, texts)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
            self._check_power(node.right)
        return is_text

    def _children(self, node: ast.expr) -> tuple[list[ast.expr], bool]:
        """Return a node's operands, and whether it reads them as text."""
        match node:
            case ast.Name():
                return [], False
            case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
                return [left, right], False
            case ast.UnaryOp(_, operand):
                return [operand], False
            case ast.BoolOp(_, operands):
                return operands, False
            case ast.Compare(left, ops, others) if all(type(op) in _COMPARISONS for op in ops):
                texts = any(map(self._is_text, [left, *others]))
                if texts and not all(isinstance(op, ast.Eq | ast.NotEq) for op in ops):
                    raise self._error(msg("text can be compared only with == and !=."))
                self.compared += [
                    (name, self._atom(b)[1])
                    for a, b in ((left, others[0]), (others[0], left))
                    if texts and (name := self._variable(a)) and self._atom(b)[0] == "text"
                ]
                return [left, *others], texts
            case ast.Call(function, arguments, []) if (name := self._variable(function)) is not None:
                self._check_call(name, arguments)
                return arguments, self._is_text(node)
        raise self._error(msg("only arithmetic, comparisons and known functions are allowed."))

    def _check_call(self, name: str, arguments: list[ast.expr]) -> None:
        if name in ("before", "after"):
            if (
                len(arguments) != 2
                or self._atom(arguments[1])[0] != "text"
                or not self._atom(arguments[1])[1]
            ):
                raise self._error(
                    msg('{name} takes a column and a mark in quotes, as in {name}(id, "_").', name=name)
                )
            return
        if name not in self._functions:
            raise self._error(
                msg('"{name}" is not a function.{hint}', name=name, hint=suggestion(name, self._functions))
            )
        function = self._functions[name]
        try:
            if not isinstance(function, np.ufunc):
                inspect.signature(function).bind(*arguments)
            elif len(arguments) != function.nin:
                raise TypeError
        except TypeError:
            raise self._error(
                msg("{name} cannot take {count} argument(s).", name=name, count=len(arguments))
            ) from None

    def _check_power(self, exponent: ast.expr) -> None:
        try:
            with np.errstate(all="ignore"):
                value = self._value(exponent, {})
        except KeyError:  # It depends on data, where an overflow is found in the result.
            return
        if abs(value) > MAX_POWER:
            raise self._error(
                msg("a power of {value:g} is beyond the limit of {limit}.", value=value, limit=MAX_POWER)
            )

    def _value(self, node: ast.expr, values: Mapping[str, Any]) -> Any:
        match node:
            case ast.BinOp(left, op, right):
                return _ARITHMETIC[type(op)](self._value(left, values), self._value(right, values))
            case ast.UnaryOp(op, operand):
                x = self._value(operand, values)
                return _truth(x == 0, x) if isinstance(op, ast.Not) else -x if isinstance(op, ast.USub) else x
            case ast.BoolOp(op, operands):
                xs = [self._value(operand, values) for operand in operands]
                return _truth(reduce(np.logical_and if isinstance(op, ast.And) else np.logical_or, xs), *xs)
            case ast.Compare():
                return self._compare(node, values)
            case ast.Call(function, arguments) if not self._is_text(node):
                return self._functions[self._atom(function)[1]](*[self._value(a, values) for a in arguments])
        if self._is_text(node):
            return self._text(node, values)
        name = self._variable(node)
        return self._atom(node)[1] if name is None else np.asarray(values[name], dtype=float)

    def _compare(self, node: ast.Compare, values: Mapping[str, Any]) -> Any:
        operands = [node.left, *node.comparators]
        texts = any(map(self._is_text, operands))
        xs = [np.strings.lower(self._text(x, values)) if texts else self._value(x, values) for x in operands]
        holds = reduce(
            np.logical_and,
            [_COMPARISONS[type(op)](a, b) for op, a, b in zip(node.ops, xs, xs[1:], strict=False)],
        )
        return np.asarray(holds, dtype=float) if texts else _truth(holds, *xs)

    def _text(self, node: ast.expr, values: Mapping[str, Any]) -> Any:
        if isinstance(node, ast.Call):
            whole, mark = (self._text(argument, values) for argument in node.args)
            return np.strings.partition(whole, mark)[0 if self._variable(node.func) == "before" else 2]
        name = self._variable(node)
        return np.asarray(self._atom(node)[1] if name is None else values[name], dtype=str)
