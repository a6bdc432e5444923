"""`index.html`: a page that leads to the report of every study in a folder."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from phical.errors import Fault, OutputError, msg
from phical.publish import disk, manifest
from phical.words import Language, say, tr

NAME = "index.html"
_DRAFT = ".index.writing"
_MARK = b'<meta name="generator" content="phical">'


def is_behind(folder: Path) -> bool:
    """Return whether the index is missing, or the last run could not put its own in place."""
    return not (folder / NAME).exists() or (folder / _DRAFT).exists()


def _shown(summary: Mapping[str, Any]) -> dict[str, Any]:
    """Return a study's summary for the page. That of an earlier release has no marked text, and no short warnings."""
    plain = {"attached": [False] * len(summary["headings"]), "brief": [], "tables": {}, "from_tests": False}
    return {**plain, **summary, **summary.get("marked", {})}


def _grouped(summaries: Mapping[str, Mapping[str, Any]], lang: Language) -> list[tuple[str, dict[str, Any]]]:
    """Return the studies under their headings: real evidence, synthetic, then the rest. In each, most tables come first."""
    headings = (
        tr("Factors from tests"),
        tr("Factors from synthetic specimens"),
        tr("Studies of structures and limit states"),
    )
    groups: list[dict[str, Any]] = [{} for _ in headings]
    studies = {name: _shown(summary) for name, summary in summaries.items()}
    for name, study in sorted(studies.items(), key=lambda item: -len(item[1]["tables"])):
        groups[bool(study["synthetic"]) if study["from_tests"] else 2][name] = study
    return [(say(heading, lang), group) for heading, group in zip(headings, groups, strict=True)]


def write_index(folder: Path, lang: Language) -> Path | None:
    """Write the index and return its path; or nothing if there is no report, or the name is taken by a user's page."""
    from phical.publish.pages import render

    path, draft = folder / NAME, folder / _DRAFT
    try:
        with disk.locked(folder / ".index.lock"):
            disk.remove(draft)
            if os.path.lexists(path) and _MARK not in path.read_bytes()[:1000]:
                return None
            studies = {
                name: record["summary"]
                for name, record in manifest.below(folder).items()
                if "report.html" in record["outputs"]
            }
            if not studies:
                disk.remove(path)
                return None
            page = render(NAME, lang, title="phical", groups=_grouped(studies, lang))
            draft.write_bytes(page.encode(errors="replace"))
            disk.overwrite(draft, path)
    except OSError as error:
        cause = msg("the index could not be replaced. {cause}", cause=disk.cause(error))
        raise OutputError(Fault(cause, str(path))) from None
    return path
