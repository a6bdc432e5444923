"""A step of a worked example as MathML, which browsers set with no script and no font of ours."""

import ast
import html
import re
from collections.abc import Mapping
from itertools import count

from phical.result import Step

_SIGNS = {ast.Add: "+", ast.Sub: "−"}
_NAME = re.compile(r"(?<![\w.])[^\W\d][\w,]*(?<!,)(?![\w(])")


def to_mathml(step: Step) -> list[str]:
    """Return the symbol and then each side that it equals, as separate elements, between which a line may break."""
    sides = []
    if step.formula:
        # Python would change some symbols, and refuse others, so each is parsed under a number.
        names, serial = {}, count()

        def numbered(found: re.Match[str]) -> str:
            names[key := f"_{next(serial)}"] = found[0]
            return key

        tree = ast.parse(_NAME.sub(numbered, step.formula), mode="eval").body
        sides.append(_set(tree, {key: _symbol(name) for key, name in names.items()}, "\u2009"))
        if step.values:
            numbers = {key: _operand(step.values[name]) for key, name in names.items()}
            sides.append(_set(tree, numbers, "×"))
    sides.append(_number(step.value))
    rows = [_symbol(step.symbol), *(f'<mo form="infix">=</mo>{side}' for side in dict.fromkeys(sides))]
    return [f'<math displaystyle="true">{row}</math>' for row in rows]


def _symbol(name: str) -> str:
    letter, _, subscript = html.escape(name).partition("_")
    base = f"<mi>{letter}</mi>"
    return f'<msub>{base}<mi mathvariant="normal">{subscript}</mi></msub>' if subscript else base


def _number(value: float) -> str:
    """Return a number to four decimals, which is enough to follow a φ of three by hand."""
    text = f"{value:.4f}".rstrip("0").rstrip(".") if abs(value) >= 0.01 else f"{value:.3g}"
    return f"<mn>{text.replace('-', '−')}</mn>"


def _operand(value: float) -> str:
    return _bracketed(_number(value)) if value < 0 else _number(value)


def _bracketed(inner: str) -> str:
    return f'<mrow><mo stretchy="false">(</mo>{inner}<mo stretchy="false">)</mo></mrow>'


def _set(node: ast.expr, names: Mapping[str, str], times: str) -> str:
    """Return an expression as one element, with each name replaced, and `times` between factors."""

    def whole(part: ast.expr) -> str:
        return _set(part, names, times)

    def factor(part: ast.expr) -> str:
        loose = isinstance(part, ast.UnaryOp) or (isinstance(part, ast.BinOp) and type(part.op) in _SIGNS)
        return _bracketed(whole(part)) if loose else whole(part)

    match node:
        case ast.Name(name):
            return names[name]
        case ast.Constant(int(value) | float(value)):
            return _number(value)
        case ast.UnaryOp(ast.USub(), operand):
            return f"<mrow><mo>−</mo>{factor(operand)}</mrow>"
        case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
            return f"<mrow>{whole(left)}<mo>{_SIGNS[type(sign)]}</mo>{factor(right)}</mrow>"
        case ast.BinOp(left, ast.Mult(), right):
            between = f"<mo>{times}</mo>" if times.strip() else '<mspace width="0.2em"></mspace>'
            return f"<mrow>{factor(left)}{between}{factor(right)}</mrow>"
        case ast.BinOp(left, ast.Div(), right):
            return f"<mfrac>{whole(left)}{whole(right)}</mfrac>"
        case ast.BinOp(left, ast.Pow(), right):
            base = whole(left) if isinstance(left, ast.Name | ast.Constant) else _bracketed(whole(left))
            return f"<msup>{base}{whole(right)}</msup>"
        case ast.Call(ast.Name("sqrt"), [argument]):
            return f"<msqrt>{whole(argument)}</msqrt>"
        case ast.Call(ast.Name("exp" | "log" as function), [argument]):
            return f"<mrow><mi>{'ln' if function == 'log' else function}</mi>{_bracketed(whole(argument))}</mrow>"
    raise NotImplementedError(ast.unparse(node))
