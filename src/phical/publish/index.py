"""`index.html`: a page that leads to the report of every study in a folder."""

import os
from pathlib import Path

from phical.errors import Fault, OutputError, msg
from phical.publish import disk, manifest
from phical.words import Language

NAME = "index.html"
_DRAFT = ".index.writing"
_MARK = b'<meta name="generator" content="phical">'


def is_behind(folder: Path) -> bool:
    """Return whether the index is missing, or the last run could not put its own in place."""
    return not (folder / NAME).exists() or (folder / _DRAFT).exists()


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
            page = render(NAME, lang, title="phical", studies=studies, heading=str)
            draft.write_bytes(page.encode(errors="replace"))
            disk.overwrite(draft, path)
    except OSError as error:
        cause = msg("the index could not be replaced. {cause}", cause=disk.cause(error))
        raise OutputError(Fault(cause, str(path))) from None
    return path
