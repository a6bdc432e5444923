"""A study's values against its spec, with each fault named by line and key."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from phical.errors import Fault, InputError, PhicalError, msg, suggestion
from phical.studyfile.document import Document
from phical.words import Label, joined, say

_Model = TypeVar("_Model", bound=BaseModel)


def parse_spec(model: type[_Model], values: Mapping[str, Any], source: str, text: str = "") -> _Model:
    """Validate `values`, and list every fault with its line in `text` and the nearest valid key."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        # A list also counts as too short once its faulty items are gone.
        holders = {each["loc"][:i] for each in error.errors() for i in range(len(each["loc"]))}
        found = (each for each in error.errors() if each["type"] != "too_short" or each["loc"] not in holders)
        raise InputError(*(_fault(each, model, Document(source, text)) for each in found)) from None


def _fault(details: ErrorDetails, model: type[BaseModel], document: Document) -> Fault:
    key, raised = (
        tuple(step for step in details["loc"] if step != "[key]"),
        details.get("ctx", {}).get("error"),
    )
    if details["type"] == "missing":
        return Fault(msg("this is required."), document.place(key, absent=True), key=key)
    if details["type"] == "extra_forbidden":
        cause = _unknown(str(key[-1]), list(dict.fromkeys(_keys(model, key[:-1]))))
    elif isinstance(raised, PhicalError):  # A validator's own, which may point at a key within its table.
        key, cause = (*key, *raised.faults[0].key), _sentence(raised.text)
    else:
        cause = _unmet(details)
    return Fault(cause, document.place(key), key=key)


def _sentence(words: Label) -> Label:
    return words if say(words, "en").endswith((".", "?")) else msg("{words}.", words=words)


def _unknown(name: str, valid: list[str]) -> Label:
    listing = "" if suggestion(name, valid) else msg(" The keys here are {keys}.", keys=", ".join(valid))
    return msg("this key is not known.{hint}{listing}", hint=suggestion(name, valid, 0), listing=listing)


def _unmet(details: ErrorDetails) -> Label:
    """Return what a value should be, by the kind of pydantic's error."""
    facts, given = details.get("ctx", {}), details["input"]
    bound = next(
        (facts[name] for name in ("gt", "ge", "lt", "le", "min_length", "max_length") if name in facts), 0
    )
    number, whole = msg("should be a valid number."), msg("should be a valid integer.")
    table, choices = msg("should be a table."), re.findall(r"'([^']*)'", str(facts.get("expected", "")))
    needs = {
        **dict.fromkeys(("float_type", "float_parsing"), number),
        **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), whole),
        **dict.fromkeys(("model_type", "dict_type"), table),
        **dict.fromkeys(("tuple_type", "list_type"), msg("should be a list.")),
        **dict.fromkeys(("bool_type", "bool_parsing"), msg("should be true or false.")),
        "string_type": msg("should be text in quotes."),
        "finite_number": msg("should be a finite number."),
        "greater_than": msg("should be greater than {bound:g}.", bound=bound),
        "greater_than_equal": msg("should be greater than or equal to {bound:g}.", bound=bound),
        "less_than": msg("should be less than {bound:g}.", bound=bound),
        "less_than_equal": msg("should be less than or equal to {bound:g}.", bound=bound),
        "too_short": msg("should have at least {count} item(s).", count=bound),
        "too_long": msg("should have at most {count} item(s).", count=bound),
        "string_too_short": msg("should have at least {count} character(s).", count=bound),
        "string_too_long": msg("should have at most {count} character(s).", count=bound),
        "literal_error": msg(
            "should be {choices}.{hint}", choices=facts.get("expected"), hint=suggestion(str(given), choices)
        ),
    }
    shown = repr(str(given)[:80]) if isinstance(given, str | int | float) else ""
    return joined([shown, needs[details["type"]]], " ") if details["type"] in needs else f"{details['msg']}."


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models(argument)


def _keys(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    """Return the keys that are valid in the table at `location`."""
    models, named = [model], False
    for step in location:
        fields = [m.model_fields[step] for m in models if isinstance(step, str) and step in m.model_fields]
        if fields and not named:
            models = [inner for field in fields for inner in _models(field.annotation)]
        # After a dictionary comes a name of the user's choosing, which may look like a key.
        named = not named and any(getattr(field.annotation, "__origin__", None) is dict for field in fields)
    return [field.alias or name for m in models for name, field in m.model_fields.items()]
