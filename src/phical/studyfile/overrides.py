"""Study keys given from outside the file, such as `sgst.m_m` or `tables[2].where`, and values as people type them."""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from operator import setitem
from typing import Any, TypeAlias, cast

from pydantic import BaseModel, ValidationError

from phical.errors import Fault, InputError, msg, suggestion

Key: TypeAlias = tuple[str | int, ...]
"""The steps down to a value. A number counts a list's items from 0."""
Overrides: TypeAlias = Mapping[str, Any]
"""Values by dotted key, applied in order. None removes the key."""

_STEP = re.compile(
    r"""\s*(?:"([^"]*)"|'([^']*)'|([^.\[\]"']+?))\s*(?:\[([1-9]\d{0,5})\])?\s*(?:\.(?=.)|\Z)"""
)
# These tables hold the analyst's own names, in which a dot parts nothing.
_OWN_NAME = re.compile(r"""(exclude|data\.columns|data\.scale)\.([^"'].*)""")
_ITEM = re.compile(r"""(?:`[^`]*`|"[^"]*"|'[^']*'|\([^()]*(?:\([^()]*\)[^()]*)*\)|[^,])+""")


class Typed(str):
    """A value as it was typed, to be read as whatever its key takes: a number, a list, text or any TOML."""


def steps(dotted: str) -> Key:
    """Return the steps of a dotted key, in which items are counted from 1 as in messages."""
    if own := _OWN_NAME.fullmatch(dotted):
        return (*own[1].split("."), own[2])
    found: list[str | int] = []
    end = 0
    while end < len(dotted) or not found:
        step = _STEP.match(dotted, end)
        if not step:
            raise InputError(msg('"{key}" is not a key like sgst.m_m or tables[2].where.', key=dotted))
        found.append(step[1] or step[2] or step[3] or "")
        if step[4]:
            found.append(int(step[4]) - 1)
        end = step.end()
    return tuple(found)


def dotted(key: Key) -> str:
    """Return a key as messages give it."""
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in key).lstrip(".")


def put(values: Any, key: Key, value: Any, assign: Callable[[Any, Any, Any], None] = setitem) -> Key:
    """Set a key in place, or remove it for None, and return it with any item that it names by `name` counted."""
    walked: list[str | int] = []
    for step, below in zip(key, (*key[1:], None), strict=True):
        step = _item(values, step, tuple(walked)) if isinstance(values, list) else step
        if not isinstance(values, list) and (isinstance(step, int) or not isinstance(values, dict)):
            cause = msg("{name} has no keys or items within it.", name=walked[-1])
            raise InputError(Fault(cause, key=key))
        walked.append(step)
        present = step != len(values) if isinstance(values, list) else step in values
        if value is None and not present:
            return key
        if below is None and value is None:
            values.pop(cast(Any, step))
        elif below is None or not present:
            new = value if below is None else [] if isinstance(below, int) else {}
            if present or isinstance(values, dict):
                assign(values, step, new)
            else:
                values.append(new)
        if below is not None:
            values = values[step]
    return tuple(walked)


def _item(items: list[Any], step: str | int, key: Key) -> int:
    """Return the index of an item given by count or by name. One past the last is a further item."""
    names = [str(item.get("name", "")) if isinstance(item, dict) else "" for item in items]
    if isinstance(step, int) and step <= len(items):
        return step
    if isinstance(step, str) and step in names:
        return names.index(step)
    cause = msg(
        "{list} has no such item. Give its name, or count from {list}[1] to {list}[{count}].{hint}",
        list=key[-1],
        count=max(len(items), 1),
        hint=suggestion(str(step), names),
    )
    raise InputError(Fault(cause, key=key))


def overridden(
    values: Mapping[str, Any], overrides: Overrides, model: type[BaseModel]
) -> tuple[dict[str, Any], dict[str, Key]]:
    """Return a study's values with the overrides in place, and the steps that each override took."""
    result, keys = deepcopy(dict(values)), {}
    for dotted, value in overrides.items():
        try:
            readings = list(_readings(str(value))) if isinstance(value, Typed) else [deepcopy(value)]
            keys[dotted] = key = put(result, steps(dotted), readings[0])
        except InputError as error:
            raise InputError(Fault(error.faults[0].cause, place_of(dotted))) from None
        if len(readings) > 1:
            put(result, key, next((r for r in readings if _takes(model, result, key, r)), readings[0]))
    return result, keys


def place_of(dotted: str) -> str:
    """Return what a message calls an override."""
    return f"--set {dotted}"


def _readings(text: str) -> Iterator[Any]:
    """Yield what some typed text could be, the likeliest first."""
    text = text.strip(" ")
    if not text:
        yield None
        return
    items = [item.strip() for item in _ITEM.findall(text)]
    lists = [[_literal(item) for item in items], items]
    literal = _literal(text)
    if literal != text:
        yield literal
    yield from [*lists, text] if len(items) > 1 else [text, *lists]


def _literal(text: str) -> Any:
    """Return the number, truth value or TOML that some text spells, or else the text."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    with suppress(tomllib.TOMLDecodeError, RecursionError):
        if "#" not in text or text[0] in "\"'[{":  # TOML would take the rest for a comment.
            return tomllib.loads(f"value = {text}")["value"]
    with suppress(ValueError):
        return float(text)
    return text


def _takes(model: type[BaseModel], values: dict[str, Any], key: Key, value: Any) -> bool:
    """Put a value in place, and return whether the model finds no fault at its key."""
    put(values, key, value)
    try:
        model.model_validate(values)
    except ValidationError as error:
        # A union adds steps of its own to a fault's location.
        locations = (iter(each["loc"]) for each in error.errors())
        return not any(all(step in location for step in key) for location in locations)
    return True
