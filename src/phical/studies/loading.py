"""From a study file to its kind's spec and on to a Result, with each fault named by line and key."""

import hashlib
import importlib
import os
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from phical.errors import AnalysisError, InputError, suggestion
from phical.paths import is_pattern
from phical.result import Note, Result
from phical.studies.spec import Context, StudySpec, data_source

if TYPE_CHECKING:
    import pandas as pd

KINDS = ("calibration", "limit_state", "girder", "moving_load", "pier", "column", "plate")
MAX_BYTES = 1_000_000

_QUOTED = r'"(?:[^"\\\n]|\\.)*"'
_PATHS = re.compile(rf"""\b(?:file|summaries|printed)["']?\s*=\s*(?:{_QUOTED}|\[(?:{_QUOTED}|[^"\]])*\])""")
_ESCAPE = re.compile(r'\\(?:[\\"]|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})')  # those that a path may need

_Model = TypeVar("_Model", bound=BaseModel)


def load_study(path: str | Path) -> StudySpec:
    """Return the validated spec in a study file."""
    return _load(Path(path), Context())[0]


def check_study(
    path: str | Path, *, data: str | Path | None = None, reading: Mapping[str, Any] | None = None
) -> tuple[Note, ...]:
    """Validate a study file and the data that it names, and return the warnings."""
    context = Context(
        Path(path).parent, None if data is None else data_source(data), report=False, reading=reading or {}
    )
    spec, text = _load(Path(path), context)
    check = getattr(_kind(spec.kind), "check", None)
    with _blaming(Path(path), text):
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
    context = Context(
        Path(path).parent,
        None if data is None else data_source(data),
        report,
        progress,
        reading=reading or {},
    )
    spec, text = _load(Path(path), context)
    with _blaming(Path(path), text):
        result: Result = _kind(spec.kind).run(spec, context)
    cited = not spec.source or any(note.text == spec.source for note in result.notes)
    notes = result.notes if cited else (*result.notes, Note("source", spec.source))
    return replace(result, title=spec.title or result.title, notes=notes, inputs=dict(context.inputs))


def parse_spec(model: type[_Model], values: Mapping[str, Any], source: str, text: str = "") -> _Model:
    """Validate `values`, and list every fault with its line in `text` and the nearest valid key."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise InputError(*(_describe(fault, model, source, text) for fault in error.errors())) from None


@contextmanager
def _blaming(study: Path, text: str) -> Iterator[None]:
    """Lead each fault with the study file's name, unless it starts with a file's name already. "key a.b" gains its line."""

    def named(fault: str) -> str:
        if key := re.match(r"key ([\w.\[\]]+)", fault):
            steps = (int(step) - 1 if step.isdigit() else step for step in re.findall(r"\w+", key[1]))
            return _place(str(study), text, tuple(steps)) + fault[key.end() :]
        heads = (fault[: mark.start()] for mark in re.finditer(r"[,:] ", fault[:500]))
        return fault if any(map(os.path.isfile, heads)) else f"{study}: {fault}"

    try:
        yield
    except InputError as error:
        raise InputError(*map(named, error.faults)) from None
    except AnalysisError as error:
        error.args = (named(str(error)),)
        raise


def _kind(name: str) -> ModuleType:
    return importlib.import_module(f"phical.studies.{name}")


def _as_typed(quoted: re.Match[str]) -> str:
    """Return a quoted path so that TOML keeps its backslashes, unless they are escaped already."""
    return quoted[0].replace("\\", "\\\\") if "\\" in _ESCAPE.sub("", quoted[0]) else quoted[0]


def _parse(path: Path, text: str) -> dict[str, Any]:
    r"""Return a study file's values. In a path, the \t of "raw\tests.csv" is no tab."""
    text = _PATHS.sub(lambda paths: re.sub(_QUOTED, _as_typed, paths[0]), text)
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        stray = any("\\" in _ESCAPE.sub("", quoted) for quoted in re.findall(_QUOTED, text))
        advice = " Put text that holds a backslash in 'single quotes'." if stray else ""
        raise InputError(f"{path}: this is not a valid TOML study file: {error}.{advice}") from None


def _load(path: Path, context: Context) -> tuple[StudySpec, str]:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
        if len(raw) > MAX_BYTES:
            raise InputError(f"{path}: a study file may hold at most {MAX_BYTES:,} bytes.")
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        cause = "no file matches this pattern" if is_pattern(path) else error.strerror
        raise InputError(f"{path}: {cause}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: save the study file as UTF-8.") from None
    values = _parse(path, text)
    context.inputs[path] = hashlib.sha256(raw).hexdigest()
    kind = values.setdefault("kind", "calibration")
    if kind not in KINDS:
        place = _place(str(path), text, ("kind",))
        raise InputError(f'{place}: "{kind}" is not one of {", ".join(KINDS)}.{suggestion(str(kind), KINDS)}')
    if context.data is not None and kind != "calibration":
        raise InputError(f"{path}: a {kind} study has no specimen file for --data to replace.")
    spec: StudySpec = parse_spec(_kind(kind).Spec, values, str(path), text)
    return spec, text


def _describe(fault: ErrorDetails, model: type[BaseModel], source: str, text: str) -> str:
    location = tuple(step for step in fault["loc"] if step != "[key]")
    if fault["type"] == "extra_forbidden":
        key, valid = str(location[-1]), _keys(model, location[:-1])
        cause = f"this key is not known.{suggestion(key, valid, cutoff=0)}"
        cause += "" if suggestion(key, valid) else f" The keys here are {', '.join(dict.fromkeys(valid))}."
    elif fault["type"] == "missing":
        return f"{_place(source, text, location, absent=True)}: this is required."
    else:
        cause = re.sub(r"^(Value error, |Input )", "", fault["msg"])
        cause = re.sub(r"a valid dictionary or instance of \w+", "a table", cause).replace(
            "valid tuple", "list"
        )
        if fault["type"] != "value_error" and isinstance(fault["input"], str | int | float):
            cause = f"{str(fault['input'])[:80]!r} {cause}" if cause.startswith("should") else cause
        cause += "" if cause.endswith((".", "?")) else "."
        if fault["type"] == "literal_error":
            cause += suggestion(str(fault["input"]), re.findall(r"'([^']*)'", fault["msg"]))
    return f"{_place(source, text, location)}: {cause}"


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


def _place(source: str, text: str, location: tuple[int | str, ...], absent: bool = False) -> str:
    """Return "file, line, key", following the location's steps down the text. An `absent` key takes its table's line."""
    lines, found, previous = text.split("\n"), None, ""
    for step in location[: len(location) - absent]:
        name = re.escape(previous if isinstance(step, int) else step)
        pattern = (
            rf"^\s*\[\[[\w.]*{name}\]\]"
            if isinstance(step, int)
            else rf"""(^|[\s\[.{{,"']){name}["']?\s*[=.\]]"""
        )
        hits = [i for i in range(found or 0, len(lines)) if re.search(pattern, lines[i].split("#")[0])]
        hits = hits[step:] if isinstance(step, int) else hits
        found, previous = hits[0] if hits else found, str(step)
    key = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in location).lstrip(".")
    return source + ("" if found is None else f", line {found + 1}") + (f", key {key}" if key else "")
