"""`index.html`: a page that leads to the report of every study in a folder."""

import os
from pathlib import Path

from phical.errors import OutputError
from phical.publish import manifest
from phical.result import Language

NAME = "index.html"
_MARK = b'<meta name="generator" content="phical">'


def write_index(folder: Path, lang: Language) -> Path | None:
    """Write the index and return its path; or nothing if there is no report, or the name is taken by a user's page."""
    from filelock import FileLock

    from phical.publish.pages import render

    path = folder / NAME
    try:
        with FileLock(folder / ".index.lock"):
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
                path.unlink(missing_ok=True)
                return None
            draft = folder / ".index.writing"
            draft.write_bytes(
                render(NAME, lang, title="phical", studies=studies, heading=str).encode(errors="replace")
            )
            draft.replace(path)
    except OSError as error:
        raise OutputError(f"{path}: {error.strerror}.") from None
    return path
