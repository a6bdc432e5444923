"""`index.html`: a page that leads to the report of every study in a folder."""

import os
from pathlib import Path

from phical.errors import OutputError
from phical.publish import disk, manifest
from phical.result import Language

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
            records = {
                found.parent.name: manifest.load(found.parent)
                for found in sorted(folder.glob(f"[!.]*/{manifest.NAME}"))
            }
            studies = {
                name: record["summary"]
                for name, record in records.items()
                if "report.html" in record.get("outputs", ())
            }
            if not studies:
                disk.remove(path)
                return None
            draft.write_bytes(
                render(NAME, lang, title="phical", studies=studies, heading=str).encode(errors="replace")
            )
            disk.overwrite(draft, path)
    except OSError as error:
        raise OutputError(f"{path}: the index could not be replaced. {disk.cause(error)}") from None
    return path
