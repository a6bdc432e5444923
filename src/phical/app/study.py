"""A study as the page has it: a file or a new one, with the changes that are not saved yet."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel

from phical.app import controls
from phical.app.workspace import Workspace
from phical.errors import Fault, InputError, PhicalError, msg
from phical.ingest import FileFacts, ReadOptions, describe
from phical.pipeline.read.names import lasting
from phical.pipeline.read.specimens import Specimens, read_specimens
from phical.pipeline.spec import FORMATS, Data, Spec
from phical.result import Result
from phical.settings import OneOrMore, listed
from phical.studyfile import editing, parse_spec
from phical.studyfile.document import Document, parse_document, read_document
from phical.studyfile.kinds import run_document
from phical.studyfile.overrides import overridden
from phical.studyfile.spec import Context
from phical.words import Language


class Asked(BaseModel):
    """What every request about a study says: its `name`, or else the raw `file`, or several, from which a new one starts."""

    name: str = ""
    file: Annotated[tuple[str, ...], OneOrMore] = ()
    lang: Language = "en"
    changes: dict[str, str | list[str]] = {}


@dataclass
class Study:
    """One request's view of a study. The file is read once."""

    workspace: Workspace
    asked: Asked

    @cached_property
    def path(self) -> Path:
        """Where it is saved, or would be."""
        return self.workspace.study(self.asked.name or "new")

    @cached_property
    def saved(self) -> Document:
        """The file, or for a new study the little that it starts with."""
        if not self.asked.name:
            files = [
                editing.path_from(self.path, self.workspace.raw(each)) for each in self.asked.file or [""]
            ]
            return Document(
                "", values={"kind": "calibration", "data": {"file": files if files[1:] else files[0]}}
            )
        document = read_document(self.path)
        if not is_calibration(document):
            raise InputError(Fault(msg("the workbench shows calibration studies only."), document.name))
        return document

    @cached_property
    def document(self) -> Document:
        """The study with the changes, read from the very text that saving would write."""
        changes = controls.overrides(self.asked.changes)
        if self.asked.name and not changes:
            return self.saved
        material = self.saved.values.get("material")
        if isinstance(material, str) and any(key.startswith("material.") for key in changes):
            changes = {"material": {"preset": material}, **changes}
        if "formats" in changes:  # A format's own table asks for it, so that goes with its tick.
            kept = ["sgst", *listed(changes["formats"])]
            changes = {
                name: None for name in FORMATS if name in self.saved.values and name not in kept
            } | changes
        values, _ = overridden(self.saved.values, changes, Spec)
        if self.asked.name:
            text = editing.edited(self.saved, {key: controls.value_at(values, key) for key in changes})
        else:
            text = editing.new_study(values, self.asked.lang)
        document = parse_document(self.path, text, hashlib.sha256(text.encode()).hexdigest())
        return replace(document, name=self.saved.name)

    @property
    def is_changed(self) -> bool:
        """Whether the changes amount to anything."""
        with suppress(PhicalError):
            return self.document.values != self.saved.values
        return True

    @cached_property
    def _specimens(self) -> Specimens:
        spec = parse_spec(Spec, {"kind": "calibration", **self.document.values}, self.document.name)
        return read_specimens(*self.data_files(), spec.wanted)

    def exclusion(self, name: str) -> str:
        """Return the key that excludes the specimen of this name, and no other when rows are inserted or sorted."""
        with suppress(PhicalError, ValueError):
            specimens = self._specimens
            return lasting(specimens.data, specimens.names, specimens.names.tolist().index(name))
        return name

    def run(self, report: bool) -> Result:
        """Return its result. A refusal does not spell its key, since the page has a control for it."""
        return run_document(self.document, Context(self.path.parent, report=report), way_on=lambda _: "")

    def save(self, name: str, seen: str) -> str:
        """Write it, and return the file's hash. Only the file with the hash `seen` is replaced."""
        if not self.asked.name:
            self.run(report=False)  # A broken new study would fail every `make calibrate` from now on.
        path = self.path if self.asked.name else self.workspace.study(name)
        # The changes were made to the file as just read, so that is the one which the page must have seen.
        if self.asked.name and seen != self.saved.sha256:
            raise editing.StudyChangedError(
                Fault(msg("this file has changed since it was read, and is left as it is."), str(path)),
                msg("The page now shows your changes on top of it. Look, and save again."),
            )
        return editing.write_study(path, self.document.text, self.saved.sha256 or None)

    def data_files(self) -> tuple[list[Path], ReadOptions]:
        """Return the specimen files and how to read them, which are known even if the other keys are wrong."""
        given = self.document.values.get("data", {})
        data = parse_spec(Data, given if isinstance(given, dict) else {}, self.document.name)
        return [*map(Context(self.path.parent).locate, data.files)], data.options(())

    @cached_property
    def described(self) -> list[FileFacts]:
        """How its specimen files are read."""
        paths, options = self.data_files()
        return [describe(path, options) for path in paths]

    def raise_questions(self) -> None:
        """Raise what the reader must be told about its one table, before any column can be picked."""
        tables = [table for file in self.described for table in file.tables]
        questions = [f for table in tables for f in table.faults if isinstance(f, Fault) and f.remedy]
        if questions and len(tables) == 1:
            raise InputError(*questions)

    def watched(self) -> list[Path]:
        """Return the files on which its page rests."""
        paths = [self.path]
        with suppress(PhicalError):
            if self.asked.name:
                paths.append(self.workspace.published(self.asked.name, "manifest.json"))
            values, locate = self.saved.values, Context(self.path.parent).locate
            tables = [table for table in listed(values.get("tables")) if isinstance(table, dict)]
            names = [*listed(controls.value_at(values, "data.file"))]
            names += [table.get(key) for table in tables for key in ("summaries", "printed")]
            paths += [locate(name) for name in names if isinstance(name, str)]
        return paths


def is_calibration(document: Document) -> bool:
    """Return whether a study is of the kind that the workbench shows."""
    return bool(document.values.get("kind", "calibration") == "calibration")


def stamp(paths: list[Path]) -> str:
    """Return a mark that changes when any of the files does. None is opened, which on Windows could spoil Excel's save."""
    marks: list[object] = []
    for path in paths:
        try:
            status = path.stat()
            marks.append((status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino))
        except (OSError, ValueError):
            marks.append(None)
    return hashlib.sha256(repr(marks).encode()).hexdigest()
