"""The kinds of study, and running a study file of any kind.

A kind is a package that defines `Spec` (a `StudySpec`) and `run(spec, context) -> Result`. It may define
`check(spec, context)`, which `phical validate` calls to read the study's data without analysing it.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from phical.errors import Fault, InputError, PhicalError, Remedy, msg, suggestion
from phical.result import Note, Result
from phical.studyfile.document import Document, read_document
from phical.studyfile.overrides import Overrides, overridden, place_of
from phical.studyfile.remedies import in_study, respell
from phical.studyfile.spec import Context, StudySpec, data_source
from phical.studyfile.validation import parse_spec
from phical.words import SEMICOLON, Label, joined

if TYPE_CHECKING:
    import pandas as pd

_WayOn: TypeAlias = Callable[[Remedy], Label]

KINDS = {
    "calibration": "phical.pipeline",
    "code": "phical.studies.code",
    "limit_state": "phical.studies.limit_state",
    "girder": "phical.studies.girder",
    "moving_load": "phical.studies.moving_load",
    "pier": "phical.studies.pier",
    "column": "phical.studies.column",
    "plate": "phical.studies.plate",
}


def load_study(path: str | Path) -> StudySpec:
    """Return the validated spec in a study file."""
    return resolve(read_document(Path(path))).spec


def check_study(
    path: str | Path,
    *,
    data: str | Path | None = None,
    reading: Mapping[str, Any] | None = None,
    overrides: Overrides | None = None,
) -> tuple[Note, ...]:
    """Validate a study file and the data that it names, and return the warnings."""
    context = Context(Path(path).parent, data_source(data), report=False, reading=reading or {})
    with opened(read_document(Path(path)), context, overrides, in_study) as spec:
        check = getattr(import_module(KINDS[spec.kind]), "check", None)
        return tuple(check(spec, context) or ()) if check else ()


def run_study(
    path: str | Path,
    *,
    data: "str | Path | pd.DataFrame | None" = None,
    reading: Mapping[str, Any] | None = None,
    overrides: Overrides | None = None,
    report: bool = True,
    progress: Callable[[str], None] = lambda _line: None,
) -> Result:
    """Run a study file, and write nothing.

    `data` replaces its specimen file, `reading` its settings under `[data]`, and `overrides` any values, by dotted key.
    `report=False` asks for the tables alone.
    """
    context = Context(Path(path).parent, data_source(data), report, progress, reading=reading or {})
    return run_document(read_document(Path(path)), context, overrides)


def run_document(
    document: Document, context: Context, overrides: Overrides | None = None, way_on: _WayOn = in_study
) -> Result:
    """Run a study, saved or not. `way_on` spells the key that answers a refusal."""
    with opened(document, context, overrides, way_on) as spec:
        result: Result = import_module(KINDS[spec.kind]).run(spec, context)
    notes = list(result.notes)
    if spec.source and not any(note.text == spec.source for note in notes):
        notes.append(Note("source", spec.source))
    if overrides:
        given = joined((f"{key}={'' if v is None else v}" for key, v in overrides.items()), SEMICOLON)
        notes.append(Note("source", msg("Set for this run, over the study file: {given}", given=given)))
    return replace(result, title=spec.title or result.title, notes=tuple(notes), inputs=dict(context.inputs))


class Resolved(NamedTuple):
    """A study's values with its overrides in place, their spec, and what gives a fault its place among them."""

    values: dict[str, Any]
    spec: StudySpec
    placed: Callable[[Fault], Fault]


def resolve(document: Document, overrides: Overrides | None = None) -> Resolved:
    """Return a study, validated as the kind that it names."""
    overrides = overrides or {}
    kind = overrides.get("kind") or document.values.get("kind", "calibration")
    if not isinstance(kind, str) or kind not in KINDS:
        hint = suggestion(str(kind), KINDS)
        cause = msg('"{kind}" is not one of {kinds}.{hint}', kind=kind, kinds=", ".join(KINDS), hint=hint)
        raise InputError(Fault(cause, place_of("kind") if "kind" in overrides else document.place(("kind",))))
    model: type[StudySpec] = import_module(KINDS[kind]).Spec
    values, keys = overridden({"kind": kind, **document.values}, overrides, model)

    def placed(fault: Fault) -> Fault:
        """Put a fault down to the override at its key or, if it has no place, to the file."""
        for dotted, key in keys.items():
            if fault.key and key[: len(fault.key)] == fault.key[: len(key)]:
                return fault.but(place=place_of(dotted))
        return fault if fault.place else fault.but(place=document.place(fault.key))

    try:
        return Resolved(values, parse_spec(model, values, document.name, document.text), placed)
    except InputError as error:
        raise InputError(*map(placed, error.faults)) from None


@contextmanager
def opened(
    document: Document, context: Context, overrides: Overrides | None, way_on: _WayOn
) -> Iterator[StudySpec]:
    """Yield a study file's spec. A fault raised meanwhile that has no place is put down to this file, at its key."""
    study, context.inputs[Path(document.name)] = resolve(document, overrides), document.sha256
    try:
        if context.data is not None and "data" not in type(study.spec).model_fields:
            raise InputError(msg("a {kind} study has no specimen file to replace.", kind=study.spec.kind))
        yield study.spec
    except PhicalError as error:
        respell(error, study.placed, way_on)
        raise
