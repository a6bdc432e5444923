"""`phical calibrate`: a study given as options, and the study file that they amount to."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from typing import Any

from phical.cli import keys
from phical.errors import Fault, PhicalError
from phical.paths import portable
from phical.publish import manifest
from phical.studyfile.document import Document
from phical.studyfile.kinds import resolve
from phical.studyfile.overrides import dotted, place_of
from phical.studyfile.remedies import respell
from phical.words import tr


def values(arguments: Namespace) -> dict[str, Any]:
    """Return the study's keys, validated, without its files."""
    given = {**keys.given(arguments, keys.OWN), "data": keys.given(arguments, keys.READING)}
    return resolve(Document("calibrate", values=given), keys.settings(arguments)).values


@contextmanager
def in_terms_of_options() -> Iterator[None]:
    """Meanwhile, have a refusal name options where it would name a study's keys."""

    def placed(fault: Fault) -> Fault:
        if not fault.key:
            return fault
        return fault.but(place=keys.option_for(fault.key) or place_of(dotted(fault.key)))

    try:
        yield
    except PhicalError as error:
        respell(error, placed, keys.on_command)
        raise


def save(arguments: Namespace, study: dict[str, Any], *, trial: bool = False) -> None:
    """Write the study file of `--save` or, as a `trial`, only see that nothing is in its way."""
    from phical.studyfile import editing

    path: Path = arguments.save
    study = deepcopy(study)
    study["data"] = {"file": editing.path_from(path, arguments.file), **study.get("data", {})}
    for table in study.get("tables", ()):
        for key in table.keys() & {"summaries", "printed"}:
            table[key] = editing.path_from(path, portable(table[key]))
    seen = (arguments.force and manifest.sha256(path)) or None
    write = editing.require_unchanged if trial else editing.write_study
    try:
        write(path, editing.new_study(study, arguments.lang), seen)
    except editing.StudyChangedError as error:
        advice = tr("Give --save another name, or add --force to replace that file.")
        raise editing.StudyChangedError(*error.faults, advice) from None
