"""From a formula's text to a tree and back, in Python's spelling or Excel's.

Python's parser sees only placeholders, so a column may be called `lambda` or `σ_u`. In the tree, every name, number
and quotation is an `ast.Name` whose id is its spelling.
"""

import ast
import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np

from phical.errors import InputError, msg

MAX_LENGTH = 20_000
MAX_DEPTH = 300
TOO_DEEP = msg("it is nested deeper than the limit of {limit}.", limit=MAX_DEPTH)

_QUOTED = r"""`[^`]+`|"[^"]*"|'[^']*'"""
_TOKEN = re.compile(
    rf"""(?P<atom>{_QUOTED}|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d]\w*)
    |(?P<sign>\*\*|[<>=!]=|<>|[-+*/^(),<>=−×÷≤≦≥≧≠])|\s+|(?P<other>.)""",
    re.VERBOSE | re.DOTALL,
)
_WIDE = re.compile(rf"{_QUOTED}|[^\W\d]\w*|(?P<wide>[（-９＜-＞＾])")
_SIGNS = {"^": "**", "−": "-", "×": "*", "÷": "/", "=": "==", "<>": "!=", "≠": "!="}
_SIGNS |= {"≤": "<=", "≦": "<=", "≥": ">=", "≧": ">="}
_TAKE_CONDITIONS = ("", "where", "if", "ifs", "switch", "and", "or", "not")
_OTHER_MEANING = {
    "log": msg("Excel's LOG has base 10, but log here is natural. Write log10 or ln."),
    "atan2": msg("Excel's ATAN2 takes x first. Write atan2(y, x), in lower case."),
}
_CHARACTERS = {
    "%": msg("Write a percentage as a fraction, such as 0.05."),
    ";": msg("Separate arguments with commas, and write decimals with a point."),
    "&": msg("Join conditions with and."),
    "|": msg("Join conditions with or."),
    **dict.fromkeys("$:", msg("Name a whole column by its header, not by its cells.")),
    **dict.fromkeys("'\"“”‘’「」＂＇", msg("Put text between two straight quotes, as in 'rolled'.")),
}


class Atom(NamedTuple):
    """What a leaf of the tree stands for. Any other node has no kind."""

    kind: Literal["name", "text", "number", ""]
    value: Any = None


def atom(node: ast.expr) -> Atom:
    """Return what a node stands for."""
    return _atom(node.id) if isinstance(node, ast.Name) else Atom("")


@lru_cache(maxsize=4096)
def _atom(spelling: str) -> Atom:
    if spelling[0] in "`'\"":
        return Atom("name" if spelling[0] == "`" else "text", spelling[1:-1])
    if spelling[0] in "0123456789." or spelling == "pi":
        return Atom("number", np.float64(np.pi if spelling == "pi" else spelling))
    return Atom("name", spelling)


def variable(node: ast.expr) -> str | None:
    """Return the name of the variable that a node is, if it is one."""
    kind, value = atom(node)
    return str(value) if kind == "name" else None


def called(node: ast.AST) -> str | None:
    """Return the name of the function that a node calls, if it is a call."""
    return variable(node.func) if isinstance(node, ast.Call) else None


def spell(node: ast.expr) -> str:
    """Return a tree as a formula, evenly spaced."""
    return re.sub(rf"({_QUOTED})| \*\* ", lambda found: found[1] or "^", ast.unparse(node))


def as_name(name: str) -> str:
    """Return a column's name as a formula spells it."""
    return name if re.fullmatch(r"[^\W\d]\w*", name) and name not in ("pi", "not") else f"`{name}`"


def as_text(text: str) -> str:
    """Return text in the quotes that a formula needs."""
    return f'"{text}"' if "'" in text else f"'{text}'"


def parse(text: str) -> ast.expr:
    """Return a formula's tree, with Excel's functions and signs in their plain form."""
    if len(text) > MAX_LENGTH:
        raise InputError(msg("it is longer than the limit of {limit:,} characters.", limit=MAX_LENGTH))
    text = _WIDE.sub(
        lambda found: unicodedata.normalize("NFKC", found[0]) if found["wide"] else found[0], text
    )
    if re.search(r"(?<![\w.])[0-9]+,0[0-9]{2}\b", re.sub(_QUOTED, "``", text)):
        raise InputError(msg("write numbers without commas between the thousands."))
    tokens = list(_tokens(text))
    spellings = [token for token, is_atom in tokens if is_atom]
    numbers = iter(range(len(spellings)))
    parts = [f"_{next(numbers)}" if is_atom else _SIGNS.get(token, token) for token, is_atom in tokens]
    written = [token for token, _ in tokens]
    tree = _python(" ".join(parts[written[:1] == ["="] :]))
    from_excel = "=" in written or "<>" in written
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            name = spellings[int(node.func.id[1:])]
            from_excel |= name != name.lower() or name == "if"
        elif isinstance(node, ast.Name):
            node.id = spellings[int(node.id[1:])]
    _refuse_named_arguments(written)
    if from_excel and _has_unclear_power(tokens):
        raise InputError(
            msg(
                "Excel and mathematics read -x^2 and x^y^z differently. Add brackets, as in -(x^2) or (-x)^2."
            )
        )
    return _plain(tree, 0)


def _tokens(text: str) -> Iterator[tuple[str, bool]]:
    """Yield each token, and whether it is a leaf rather than an operator."""
    after_value = False
    for token in _TOKEN.finditer(text):
        if token["other"]:
            way_on = _CHARACTERS.get(token[0], "")
            cause = msg(
                "{character!r} is not allowed. Put backticks round an awkward column name.",
                character=token[0],
            )
            raise InputError(msg("{cause} {way_on}", cause=cause, way_on=way_on) if way_on else cause)
        if token.lastgroup:
            joins = token[0] == "not" or (after_value and token[0].lower() in ("and", "or"))
            is_atom = bool(token["atom"]) and not joins
            after_value = is_atom or token[0] == ")"
            yield token[0].lower() if joins else token[0], is_atom


def _python(source: str) -> ast.expr:
    try:
        return ast.parse(source, mode="eval").body
    except (RecursionError, MemoryError):
        raise InputError(TOO_DEEP) from None
    except SyntaxError as error:
        if "too many nested" in error.msg:
            raise InputError(msg("it has more than the limit of 200 nested brackets.")) from None
        raise InputError(
            msg("check its brackets and operators, and put backticks round an awkward column name.")
        ) from None


def _refuse_named_arguments(tokens: list[str]) -> None:
    """Refuse f(x, limit=1), which would be read as a comparison, unless f is one that takes conditions."""
    callers = [""]
    for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], "", ""][1:], strict=False):
        if token == "(":
            callers.append(before.lower() if before.isidentifier() else "")
        elif token == ")":
            callers.pop()
        if token in "(," and after == "=" and callers[-1] not in _TAKE_CONDITIONS:
            raise InputError(
                msg("give the arguments of {name} in order, without their names.", name=callers[-1])
            )


def _has_unclear_power(tokens: list[tuple[str, bool]]) -> bool:
    """Return whether a ^ follows a value that itself follows a leading minus or another ^."""
    shapes = ["("]  # One for each open bracket. A value, with its own brackets, is a v.
    for token, is_atom in tokens:
        if token == "(":
            shapes.append("(")
        elif token == ")":
            shapes.pop()
            shapes[-1] += "v"
        else:
            shapes[-1] += "v" if is_atom else {"^": "^", "-": "-", "−": "-"}.get(token, "+")
            if token == "^" and re.search(r"(\^|[^v]-)v+\^$", shapes[-1][-8:]):
                return True
    return False


def _plain(node: ast.expr, depth: int) -> ast.expr:
    """Return a tree with its functions in lower case, and with operators for AND, OR, NOT and POWER."""
    if depth > MAX_DEPTH:
        raise InputError(TOO_DEEP)
    for field, value in ast.iter_fields(node):
        if isinstance(value, ast.expr):
            setattr(node, field, _plain(value, depth + 1))
        elif isinstance(value, list):
            for index, item in enumerate(value):
                value[index] = _plain(item, depth + 1) if isinstance(item, ast.expr) else item
    if not isinstance(node, ast.Call) or not isinstance(node.func, ast.Name) or node.keywords:
        return node
    name = node.func.id.lower()
    if name != node.func.id and name in _OTHER_MEANING:
        raise InputError(_OTHER_MEANING[name])
    match name, node.args:
        case "and" | "or", [_, _, *_]:
            return ast.BoolOp(ast.And() if name == "and" else ast.Or(), node.args)
        case "not", [operand]:
            return ast.UnaryOp(ast.Not(), operand)
        case "power", [base, exponent]:
            return ast.BinOp(base, ast.Pow(), exponent)
        case "pi" | "true" | "false", []:
            return ast.Name({"pi": "pi", "true": "1", "false": "0"}[name])
    if node.func.id.isupper() or node.func.id.istitle() or name in ("if", "isblank"):
        node.func.id = "where" if name == "if" else name
    return node
