"""What a formula may hold, and which variables it reads as numbers and which as text."""

import ast
import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from phical import units
from phical.errors import InputError, msg, suggestion
from phical.expressions.functions import ARITHMETIC, COMPARISONS, Function
from phical.expressions.syntax import atom, called, variable
from phical.expressions.values import Evaluator, compared, is_text, results

MAX_POWER = 1000
_FORMS = {
    "where": msg("where, or IF, takes a condition and two results, as in where(x > 1, a, b)."),
    "switch": msg(
        "switch takes a key, pairs of a value and a result, and perhaps a default, as in switch(shape, 'I', 1, 'box', 1.2)."
    ),
    "isblank": msg("isblank takes one column, as in isblank(x)."),
    "convert": msg(
        "convert takes a value and two units, each in quotes or a column, as in convert(x, 'kip', 'kN')."
    ),
}
_INSTEAD = {
    **dict.fromkeys(
        ("vlookup", "hlookup", "xlookup", "lookup", "choose", "index"), "switch(key, 'a', 1, 'b', 2)"
    ),
    **dict.fromkeys(("iferror", "ifna", "isnumber", "isna", "iserror"), "where(isblank(x), a, x)"),
    **dict.fromkeys(("left", "right", "mid", "textbefore", "textafter"), "before(id, '_'), after(id, '_')"),
    "ifs": "where(x < 1, a, where(x < 2, b, c))",
    "sum": "a + b",
    "average": "(a + b) / 2",
    "round": "floor(x + 0.5)",
    "int": "floor(x)",
    "and": "a and b",
    "or": "a or b",
    "not": "not a",
    "power": "a^b",
}


@dataclass
class Grammar:
    """Checks a tree, and gathers the variables that it reads, in order."""

    functions: Mapping[str, Function]
    numbers: dict[str, None] = field(default_factory=dict)
    texts: dict[str, None] = field(default_factory=dict)
    tested_for_blanks: dict[str, None] = field(default_factory=dict)
    compared: list[tuple[str, str]] = field(default_factory=list)

    def check(self, node: ast.expr, as_text: bool) -> None:
        """Refuse what the grammar lacks in a node that must give text, or must give numbers."""
        if (name := variable(node)) is not None:
            (self.texts if as_text else self.numbers)[name] = None
            return
        if is_text(node) != as_text and called(node) not in ("where", "switch"):
            raise InputError(msg("it mixes text and numbers."))
        for child, text in self._operands(node, as_text):
            self.check(child, text)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
            self._check_power(node.right)

    def _operands(self, node: ast.expr, as_text: bool) -> list[tuple[ast.expr, bool]]:
        """Return a node's operands, each with whether it is read as text."""
        match node:
            case ast.Name():
                return []
            case ast.BinOp(left, op, right) if type(op) in ARITHMETIC:
                return [(left, False), (right, False)]
            case ast.UnaryOp(_, operand):
                return [(operand, False)]
            case ast.BoolOp(_, operands):
                return [(operand, False) for operand in operands]
            case ast.Compare(left, ops, others) if all(type(op) in COMPARISONS for op in ops):
                if any(map(is_text, [left, *others])) and not all(
                    isinstance(op, ast.Eq | ast.NotEq) for op in ops
                ):
                    raise InputError(msg("text can be compared only with == and !=."))
                for a, b in ((left, others[0]), (others[0], left)):
                    self._note(a, [b])
                return _alike([left, *others])
            case ast.Call(_, _, []) if (name := called(node)) is not None:
                return self._arguments(name, node, as_text)
        raise InputError(msg("only arithmetic, comparisons and known functions are allowed."))

    def _note(self, key: ast.expr, values: list[ast.expr]) -> None:
        if name := variable(key):
            self.compared += [(name, value) for kind, value in map(atom, values) if kind == "text"]

    def _arguments(self, name: str, node: ast.Call, as_text: bool) -> list[tuple[ast.expr, bool]]:
        match name, node.args:
            case "where", [condition, a, b]:
                return [(condition, False), (a, as_text), (b, as_text)]
            case "switch", [_, _, _, *_]:
                key, *values = compared(node)
                _check_distinct(values)
                if len(node.args) % 2 == 0:  # A default would hide a mistyped value.
                    self._note(key, values)
                return [*_alike([key, *values]), *((result, as_text) for result in results(node))]
            case "isblank", [column] if blank := variable(column):
                self.tested_for_blanks[blank] = None
                return []
            case "convert", [value, source, target]:
                _check_units([unit for kind, unit in map(atom, (source, target)) if kind == "text"])
                return [(value, False), (source, True), (target, True)]
            case "before" | "after", [whole, mark] if atom(mark).kind == "text" and atom(mark).value:
                return [(whole, True), (mark, True)]
            case "before" | "after", _:
                raise InputError(
                    msg('{name} takes a column and a mark in quotes, as in {name}(id, "_").', name=name)
                )
        if name in _FORMS:
            raise InputError(_FORMS[name])
        self._check_call(name, node.args)
        return [(argument, False) for argument in node.args]

    def _check_call(self, name: str, arguments: list[ast.expr]) -> None:
        if name not in self.functions:
            hint = suggestion(name, [*self.functions, *_FORMS])
            if name in _INSTEAD:
                hint = msg(" Write it in this form: {form}", form=_INSTEAD[name])
            raise InputError(msg('"{name}" is not a function.{hint}', name=name, hint=hint))
        function = self.functions[name]
        try:
            if not isinstance(function, np.ufunc):
                inspect.signature(function).bind(*arguments)
            elif len(arguments) != function.nin:
                raise TypeError
        except TypeError:
            raise InputError(
                msg("{name} cannot take {count} argument(s).", name=name, count=len(arguments))
            ) from None

    def _check_power(self, exponent: ast.expr) -> None:
        try:
            with np.errstate(all="ignore"):
                value = Evaluator(self.functions, {}).number(exponent)
        except KeyError:  # It depends on data, where an overflow is found in the result.
            return
        if abs(value) > MAX_POWER:
            raise InputError(
                msg("a power of {value:g} is beyond the limit of {limit}.", value=value, limit=MAX_POWER)
            )


def _alike(nodes: list[ast.expr]) -> list[tuple[ast.expr, bool]]:
    as_text = any(map(is_text, nodes))
    return [(node, as_text) for node in nodes]


def _check_distinct(values: list[ast.expr]) -> None:
    given = [str(value).lower() for kind, value in map(atom, values) if kind in ("text", "number")]
    if len(set(given)) < len(given):
        raise InputError(
            msg("switch lists {value} twice. Case does not count.", value=max(given, key=given.count))
        )


def _check_units(quoted: list[str]) -> None:
    """Refuse quoted units at once, since they would fail in every row."""
    if quoted:
        units.factor(quoted[0], quoted[-1])
