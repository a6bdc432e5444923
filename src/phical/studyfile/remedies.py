"""The way on from a refusal, spelt for whoever gave the study's keys: a file, a command line or a program."""

import json
from collections.abc import Callable

from phical.errors import Fault, PhicalError, Remedy, msg
from phical.words import Label


def respell(error: PhicalError, placed: Callable[[Fault], Fault], way_on: Callable[[Remedy], Label]) -> None:
    """Give each fault its place, and each remedy the words to type. The error keeps its type and all else it carries."""

    def spelt(remedy: Remedy | None) -> Remedy | None:
        if not remedy or not remedy.key:
            return remedy
        return remedy._replace(spelt=way_on(remedy), also=spelt(remedy.also))

    def told(fault: Fault) -> Fault:
        return (fault if fault.cell else placed(fault)).but(remedy=spelt(fault.remedy))

    PhicalError.__init__(error, *map(told, error.faults))


def in_study(remedy: Remedy) -> Label:
    """Return the line to add to a study file."""
    *table, name = (step if step.isascii() and step.isidentifier() else _quoted(step) for step in remedy.key)
    value = remedy.value
    line = f"{name} = {'…' if value is None else value if _is_bare(name, value) else _quoted(value)}"
    if table:
        return msg("In the study file, under [{table}]: {line}", table=".".join(table), line=line)
    return msg("In the study file, above its first table: {line}", line=line)


def in_call(remedy: Remedy) -> Label:
    """Return the argument to add to a call of `calibrate`."""
    name, *steps = remedy.key
    value = "…" if remedy.value is None else _quoted(remedy.value)
    for step in reversed(steps):
        value = f"{{{_quoted(step)}: {value}}}"
    return msg("Add to the call: {argument}", argument=f"{name}={value}")


def _is_bare(name: str, value: str) -> bool:
    return value in ("true", "false") or (value.isdecimal() and name != "sheet")


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
