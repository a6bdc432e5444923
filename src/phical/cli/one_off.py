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
    try:
        return resolve(Document("calibrate", values=given), keys.settings(arguments)).values
    except PhicalError as error:
        respell(error, _at_option, keys.on_command)
        raise


def _at_option(fault: Fault) -> Fault:
    return fault.but(place=keys.option_for(fault.key) or place_of(dotted(fault.key))) if fault.key else fault


@contextmanager
def in_terms_of_options() -> Iterator[None]:
    """Meanwhile, have a refusal name options where it would name a study's keys."""
    try:
        yield
    except PhicalError as error:
        respell(error, lambda fault: fault if fault.place else _at_option(fault), keys.on_command)
        raise


def save(arguments: Namespace, study: dict[str, Any], *, trial: bool = False) -> None:
    """Write the study file of `--save` or, as a `trial`, only see that nothing is in its way."""
    from phical.studyfile import editing

    path: Path = arguments.save
    study = deepcopy(study)
    files = [editing.path_from(path, file) for file in arguments.file]
    data = {"file": files, **study.get("data", {})}
    study["data"] = {key: keys.one_or_all(value) for key, value in data.items()}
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
