"""Users' formulas: checked against a small grammar and evaluated on arrays, never passed to `eval`.

`syntax` reads the text, `grammar` checks the tree, and `values` works it out with the `functions`.
"""

import ast
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from phical.arrays import BoolArray, FloatArray
from phical.errors import InputError, msg, suggestion
from phical.expressions.functions import FUNCTIONS, Function
from phical.expressions.grammar import MAX_POWER, Grammar
from phical.expressions.syntax import (
    MAX_DEPTH,
    MAX_LENGTH,
    TOO_DEEP,
    as_name,
    as_text,
    called,
    parse,
    spell,
    variable,
)
from phical.expressions.values import Evaluator, Gap, is_text

__all__ = [
    "FUNCTIONS",
    "MAX_DEPTH",
    "MAX_LENGTH",
    "MAX_POWER",
    "Call",
    "Expression",
    "Function",
    "Gap",
    "as_name",
    "as_text",
]


@dataclass(frozen=True)
class Call:
    """A call within a formula. Equal calls have the same `text`, however they were spaced."""

    function: str
    text: str
    arguments: tuple[str, ...]


class Expression:
    """A checked formula. `names` are the variables it reads as numbers, `text_names` those it reads as text.

    Those `tested_for_blanks` may be either, and count as text unless they are read as numbers too.
    `compared` holds each variable and the quoted text that it is compared with.
    """

    def __init__(self, text: str, functions: Mapping[str, Function] | None = None) -> None:
        self.text = text
        self._functions = {**FUNCTIONS, **(functions or {})}
        grammar = Grammar(self._functions)
        try:
            self._tree = parse(text)
            self.is_text = is_text(self._tree)
            grammar.check(self._tree, self.is_text)
        except InputError as error:
            raise self._error(error.faults[0]) from None
        except RecursionError:
            raise self._error(TOO_DEEP) from None
        self.compared = grammar.compared
        self.names = tuple(grammar.numbers)
        self.tested_for_blanks = tuple(grammar.tested_for_blanks)
        either = {name: None for name in self.tested_for_blanks if name not in self.names}
        self.text_names = tuple(grammar.texts | either)

    @property
    def name(self) -> str | None:
        """The variable's name, if the formula is nothing else."""
        return variable(self._tree)

    def evaluate(self, values: Mapping[str, Any]) -> FloatArray:
        """Return the formula's value, broadcast over `values`; NaN where it is undefined."""
        for name in (*self.names, *self.text_names):
            if name not in values:
                raise self._error(
                    msg('"{name}" is not known.{hint}', name=name, hint=suggestion(name, values))
                )
        evaluator = Evaluator(self._functions, values)
        with np.errstate(all="ignore"):
            return np.asarray(evaluator.text(self._tree) if self.is_text else evaluator.number(self._tree))

    def gaps(self, values: Mapping[str, Any], rows: BoolArray) -> list[Gap]:
        """Return what the marked rows lack for a value: a cell that they need, a match in a `switch`, or a unit."""
        with np.errstate(all="ignore"):
            found = Evaluator(self._functions, values).gaps(self._tree, rows, self.is_text)
            return [gap for gap in found if gap.rows.any()]

    def calls(self, *functions: str) -> list[Call]:
        """Return the calls of these functions, outermost first."""
        return [
            Call(name, spell(node), tuple(map(spell, node.args)))
            for node in ast.walk(self._tree)
            if isinstance(node, ast.Call) and (name := called(node) or "") in functions
        ]

    def replace(self, call: Call, text: str) -> "Expression":
        """Return the formula with `text` wherever it makes this call."""

        def visit(node: Any) -> Any:
            if isinstance(node, list):
                return [visit(item) for item in node]
            if called(node) == call.function and spell(node) == call.text:
                return Expression(text, self._functions)._tree
            if isinstance(node, ast.expr):
                return type(node)(**{name: visit(value) for name, value in ast.iter_fields(node)})
            return node

        return Expression(spell(visit(self._tree)), self._functions)

    def _error(self, cause: str) -> InputError:
        shown = self.text if len(self.text) <= 120 else self.text[:117] + "..."
        return InputError(msg('formula "{formula}": {cause}', formula=shown, cause=cause))
