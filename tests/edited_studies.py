"""Run a shipped study file with some of its values replaced."""

import tomllib

from files import PIPELINES

from phical import studies
from phical.studyfile import parse_spec
from phical.studyfile.spec import Context


def shipped(kind):
    return tomllib.loads((PIPELINES / f"{kind}.toml").read_text(encoding="utf-8"))


def edited(values, changes):
    """Apply changes such as {"truss.members.0.area_mm2": 900}; None removes a key."""
    for path, value in changes.items():
        *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
        table = values
        for step in steps:
            table = table[step]
        if value is None:
            del table[last]
        else:
            table[last] = value
    return values


def run(module, values, report=True):
    return module.run(parse_spec(module.Spec, values, "study.toml"), Context(report=report))


def run_shipped(kind):
    return studies.run_study(PIPELINES / f"{kind}.toml")


def notes(result, kind):
    return " ".join(note.text.en for note in result.notes if note.kind == kind)
