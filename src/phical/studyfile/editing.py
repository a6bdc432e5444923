"""Writing study files: a new one with comments, an edit that keeps them, and a save that overwrites nothing unseen."""

import hashlib
import os
import re
import shutil
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any
from uuid import uuid4

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Table

from phical.errors import Fault, InputError, OutputError, msg, system_cause
from phical.studyfile.document import Document, as_toml
from phical.studyfile.overrides import Overrides, put, steps
from phical.words import Language, say, tr

_COMMENTS = {
    "title": tr("The heading of the report."),
    "tested": tr("The tested strength: a column or a formula. Without predicted, it is the ratio itself."),
    "predicted": tr("The nominal strength, in the same unit."),
    "where": tr("Only the rows that meet this condition are used."),
    "run_out": tr("The condition that marks a test which did not fail."),
    "by": tr("The slenderness to plot against and to bin by."),
    "bins": tr("Bin edges; bins are (lower, upper]."),
    "group": tr("A row of the table for each value; several columns nest."),
    "series": tr("The test programme of each specimen."),
    "formats": tr("The factors to give beside SGST's."),
    "data": tr("The specimens and how to read them. Paths start from this file's folder."),
    "exclude": tr("Specimens left out: each id, with the reason."),
    "derived": tr("Named formulas, for other formulas to use."),
    "material": tr("The mean and scatter of material and fabrication, over their nominal values."),
    **dict.fromkeys(
        ("sgst", "aisi", "lrfd", "en1990"), tr("This format's constants, where not the defaults.")
    ),
}


class StudyChangedError(OutputError):
    """The file on disk is not the one that the writer last saw."""


def new_study(values: Mapping[str, Any], lang: Language = "en") -> str:
    """Return the text of a study file that holds these values, each under a comment on what it means."""
    heading = tr("A phical study. Edit it freely: `phical run` on this file writes its tables and report.")
    order = ["kind", *_COMMENTS, *values]
    items = {key: tomlkit.item(values[key]) for key in order if values.get(key) not in (None, {})}
    blocks = [f"# {say(heading, lang)}\n"]
    # In TOML, plain keys must come before the first table.
    for key in sorted(items, key=lambda key: items[key].is_table() or items[key].is_aot()):
        comment = f"# {say(_COMMENTS[key], lang)}\n" if key in _COMMENTS else ""
        blocks.append(comment + tomlkit.dumps({key: values[key]}))
    return "\n".join(blocks)


def edited(document: Document, changes: Overrides) -> str:
    """Return a study's text with some dotted keys set, or removed for None. Its comments and line endings stay."""
    expected = deepcopy(document.values)
    for dotted, value in changes.items():
        put(expected, steps(dotted), deepcopy(value))
    try:
        text = _changed(as_toml(document.text).replace("\r\n", "\n"), changes)
        if _filled(tomlkit.parse(text).unwrap()) == _filled(expected):
            return text.replace("\n", "\r\n") if "\r\n" in document.text else text
    except (TOMLKitError, ValueError):
        pass
    cause = msg("{keys} cannot be changed in this layout. Edit the file by hand.", keys=", ".join(changes))
    raise InputError(Fault(cause, document.name))


def _changed(text: str, changes: Overrides) -> str:
    """Edit with tomlkit, which would part a table from the comments above it. A mark on its heading stands in for them."""
    mark, above, lines = f" #{uuid4().hex}:", list[str](), list[str]()
    loose = ""
    for line in text.removesuffix("\n").split("\n"):
        if line.lstrip()[:1] in ("", "#"):
            loose += f"{line}\n"
            continue
        if line.lstrip().startswith("["):
            lines.append(f"{line}{mark}{len(above)}\n")
            above.append(loose)
        else:
            lines.append(f"{loose}{line}\n")
        loose = ""
    toml = tomlkit.parse("".join(lines) + loose)
    for dotted, value in changes.items():
        put(toml, steps(dotted), value, _replace)
    return re.sub(
        rf"(?m)^\n?(.*){mark}(\d+)$", lambda found: above[int(found[2])] + found[1], toml.as_string()
    )


def _replace(parent: Any, step: str | int, value: Any) -> None:
    """Put a value in a table. A table given in place of a plain value stays on its line, with its comment."""
    on_a_line = isinstance(step, str) and step in parent and not isinstance(parent[step], Table)
    if isinstance(value, dict) and on_a_line:
        inline = tomlkit.inline_table()
        inline.update(value)
        value = inline
    parent[step] = value


def _filled(values: Any) -> Any:
    """Return values without the tables that a removal has emptied, which dotted keys cannot spell."""
    if isinstance(values, list | tuple):
        return [_filled(item) for item in values]
    if isinstance(values, dict):
        return {key: kept for key, value in values.items() if (kept := _filled(value)) != {}}
    return values


def path_from(study: Path, file: Path) -> str:
    """Return a file's path as a study file gives it: from its own folder, so that both can move together."""
    try:
        return Path(os.path.relpath(file.parent.resolve() / file.name, study.parent.resolve())).as_posix()
    except ValueError:  # On another Windows drive.
        return file.absolute().as_posix()


def write_study(path: Path, text: str, seen: str | None = None) -> str:
    """Write a study file in one step, and return its SHA-256.

    `seen` is the hash of the file that is to be replaced, as `read_document` gave it; without one the name must be free.
    """
    raw, target = text.encode(), path.resolve()
    draft = target.with_name(f".{uuid4().hex}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(raw)
            require_unchanged(path, text, seen)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(Fault(system_cause(error), str(path))) from None
    return hashlib.sha256(raw).hexdigest()


def require_unchanged(path: Path, text: str, seen: str | None = None) -> None:
    """Refuse a write that would lose what the writer has not seen."""
    try:
        present = path.read_bytes() if path.exists() else None
    except OSError as error:
        raise OutputError(Fault(system_cause(error), str(path))) from None
    if present == text.encode() or seen == (None if present is None else hashlib.sha256(present).hexdigest()):
        return
    taken = msg("another file has this name, and is left as it is.")
    changed = msg("this file has changed since it was read, and is left as it is.")
    raise StudyChangedError(Fault(changed if seen else taken, str(path)))
