"""The kinds of study, and running a study file of any kind.

A kind is a package that defines `Spec` (a `StudySpec`) and `run(spec, context) -> Result`. It may define
`check(spec, context)`, which `phical validate` calls to read the study's data without analysing it.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phical.errors import Fault, InputError, PhicalError, msg, suggestion
from phical.result import Note, Result
from phical.studyfile.document import Document, read_document
from phical.studyfile.spec import Context, StudySpec, data_source
from phical.studyfile.validation import parse_spec

if TYPE_CHECKING:
    import pandas as pd

KINDS = {
    "calibration": "phical.pipeline",
    "limit_state": "phical.studies.limit_state",
    "girder": "phical.studies.girder",
    "moving_load": "phical.studies.moving_load",
    "pier": "phical.studies.pier",
    "column": "phical.studies.column",
    "plate": "phical.studies.plate",
}


def load_study(path: str | Path) -> StudySpec:
    """Return the validated spec in a study file."""
    return _spec(read_document(Path(path)))


def check_study(
    path: str | Path, *, data: str | Path | None = None, reading: Mapping[str, Any] | None = None
) -> tuple[Note, ...]:
    """Validate a study file and the data that it names, and return the warnings."""
    context = Context(Path(path).parent, data_source(data), report=False, reading=reading or {})
    with _opened(Path(path), context) as spec:
        check = getattr(import_module(KINDS[spec.kind]), "check", None)
        return tuple(check(spec, context) or ()) if check else ()


def run_study(
    path: str | Path,
    *,
    data: "str | Path | pd.DataFrame | None" = None,
    reading: Mapping[str, Any] | None = None,
    report: bool = True,
    progress: Callable[[str], None] = lambda _line: None,
) -> Result:
    """Run a study file, and write nothing.

    `data` replaces its specimen file, and `reading` its settings under `[data]`. `report=False` asks for the tables alone.
    """
    context = Context(Path(path).parent, data_source(data), report, progress, reading=reading or {})
    with _opened(Path(path), context) as spec:
        result: Result = import_module(KINDS[spec.kind]).run(spec, context)
    cited = not spec.source or any(note.text == spec.source for note in result.notes)
    notes = result.notes if cited else (*result.notes, Note("source", spec.source))
    return replace(result, title=spec.title or result.title, notes=notes, inputs=dict(context.inputs))


def _spec(document: Document) -> StudySpec:
    kind = document.values.get("kind", "calibration")
    if not isinstance(kind, str) or kind not in KINDS:
        hint = suggestion(str(kind), KINDS)
        cause = msg('"{kind}" is not one of {kinds}.{hint}', kind=kind, kinds=", ".join(KINDS), hint=hint)
        raise InputError(Fault(cause, document.place(("kind",))))
    model: type[StudySpec] = import_module(KINDS[kind]).Spec
    return parse_spec(model, {**document.values, "kind": kind}, document.name, document.text)


@contextmanager
def _opened(path: Path, context: Context) -> Iterator[StudySpec]:
    """Yield a study file's spec. A fault raised meanwhile that has no place is put down to this file, at its key."""
    document = read_document(path)
    spec, context.inputs[path] = _spec(document), document.sha256
    try:
        if context.data is not None and spec.kind != "calibration":
            raise InputError(
                msg("a {kind} study has no specimen file for --data to replace.", kind=spec.kind)
            )
        yield spec
    except PhicalError as error:
        placed = (f if f.place else Fault(f.cause, document.place(f.key), key=f.key) for f in error.faults)
        PhicalError.__init__(error, *placed)  # The error keeps its type, and whatever else it carries.
        raise
