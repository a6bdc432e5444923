"""A rule's formulas, multiplied out into products of factors and loads."""

import ast
from collections.abc import Collection

from phical.errors import InputError, msg, suggestion
from phical.expressions import Expression
from phical.expressions.syntax import atom, parse
from phical.reliability.code import Product


def combination(text: str, factors: Collection[str], loads: Collection[str]) -> dict[str, Product]:
    """Return each load's factor in a formula such as `gamma_g * (g + p) + psi * gamma_q * q`."""
    found: dict[str, Product] = {}
    for term in _terms(text, [*factors, *loads]):
        held = [name for name in term.above if name in loads]
        if len(held) != 1 or any(name in loads for name in term.below):
            raise InputError(
                msg("each term should be one load times its factors, as in 1.2 * dead + gamma * live")
            )
        if held[0] in found:
            raise InputError(msg('the load "{name}" should stand in one term only', name=held[0]))
        found[held[0]] = term._replace(above=tuple(name for name in term.above if name not in loads))
    return found


def factor(given: float | str, factors: Collection[str]) -> Product:
    """Return a number, a factor's name, or a product of those."""
    first, *others = _terms(given, factors) if isinstance(given, str) else [Product(given)]
    if others or not first.constant > 0:
        raise InputError(msg("give a number above 0, a factor's name, or a product of those"))
    return first


def require_known(name: str, known: Collection[str]) -> None:
    """Refuse a name that the study does not define."""
    if name not in known:
        raise InputError(msg('"{name}" is not known.{hint}', name=name, hint=suggestion(name, known)))


def _terms(text: str, known: Collection[str]) -> list[Product]:
    for name in Expression(text).names:
        require_known(name, known)
    return _expanded(parse(text))


def _expanded(node: ast.expr) -> list[Product]:
    kind, value = atom(node)
    if kind in ("name", "number"):
        return [Product(above=(value,)) if kind == "name" else Product(float(value))]
    if isinstance(node, ast.BinOp):
        left, right = _expanded(node.left), _expanded(node.right)
        if isinstance(node.op, ast.Add):
            both = left + right
            return both if any(t.above or t.below for t in both) else [Product(sum(t.constant for t in both))]
        if isinstance(node.op, ast.Mult) and 1 in (len(left), len(right)):
            return [a.times(b) for a in left for b in right]
        if isinstance(node.op, ast.Div) and len(right) == 1 and right[0].constant:
            return [a.times(right[0].inverse()) for a in left]
    raise InputError(
        msg(
            "a rule may only add loads, and multiply or divide them by factors. For a maximum, list each combination"
        )
    )
