"""Options as the study keys that they stand for, and keys as the options to type."""

import os
import re
import shlex
from argparse import Namespace
from collections.abc import Mapping, Sequence
from typing import Any

from phical.errors import Remedy
from phical.words import Text, tr

OWN = ("tested", "predicted", "by", "bins", "group", "series", "where", "run_out", "formats")
"""The options that stand for a study's key of the same name, as `READING` do for those under `[data]`."""
READING = (
    "encoding",
    "delimiter",
    "decimal",
    "sheet",
    "header",
    "header_rows",
    "total_rows",
    "fill_down",
    "incomplete",
)
OPTIONS = {name: name for name in OWN} | {f"data.{name}": name for name in READING}
"""Each dotted key that has an option of its own, with that option's name among the arguments."""


def given(arguments: Namespace, names: Sequence[str]) -> dict[str, Any]:
    """Return those of the options that are on the command line."""
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def one_or_all(value: Any) -> Any:
    """Return a list of one as its item."""
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def settings(arguments: Namespace) -> dict[str, Any]:
    """Return what `--set` gives, by dotted key."""
    from phical.studyfile.overrides import Typed

    return {key: Typed(text) for key, text in arguments.set}


def recorded(arguments: Namespace) -> dict[str, Any]:
    """Return the options that shape the numbers, as the manifest keeps them."""
    keys = {
        name: ",".join(map(str, value)) if isinstance(value, list) else value
        for name, value in given(arguments, OWN).items()
    }
    others = {"set": [f"{key}={text}" for key, text in arguments.set]} if arguments.set else {}
    return keys | given(arguments, READING) | others


def option_for(key: Sequence[str | int]) -> str:
    """Return the option that gives a key, or nothing if only `--set` does."""
    name = OPTIONS.get(".".join(step for step in key if isinstance(step, str)))
    return f"--{name.replace('_', '-')}" if name else ""


def as_options(values: Mapping[str, Any]) -> list[str]:
    """Return the words that give these values by their own options."""
    return [
        f"--{name.replace('_', '-')} {quoted(str(item))}"
        for name, value in values.items()
        for item in (value if isinstance(value, list) else [value])
    ]


def on_command(remedy: Remedy) -> Text:
    """Return the option to add."""
    value, option = "…" if remedy.value is None else remedy.value, option_for(remedy.key)
    words = [option, quoted(value)] if option else ["--set", quoted(f"{'.'.join(remedy.key)}={value}")]
    return tr("Add to the command: {option}", option=" ".join(words))


def quoted(word: str) -> str:
    """Return an argument so that cmd.exe and a POSIX shell both take it as it is, where any quoting can do that."""
    if re.fullmatch(r"[\w./:=+…-]+", word):
        return word
    if os.name == "nt" or not re.search(r'["`$\\!]', word):
        return '"' + word.replace('"', '""') + '"'
    return shlex.quote(word)
