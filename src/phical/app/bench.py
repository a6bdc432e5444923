"""Running studies for the page, one at a time, and keeping the last good result of each."""

import os
import subprocess
import sys
import threading
import traceback
from typing import Any

from phical.app import view
from phical.app.study import Study, stamp
from phical.errors import OutputError, PhicalError, msg
from phical.result import Result

_KEPT = 4
"""How many studies' results stay in memory."""


class Bench:
    """The results are only a cache: a restart loses nothing but a stale one."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._good: dict[tuple[str, str], Result] = {}

    def last_good(self, study: Study) -> Result | None:
        """Return the study's last result."""
        return self._good.get((study.asked.name, study.asked.file))

    def look(self, study: Study, quick: bool) -> dict[str, Any]:
        """Run a study, and return the pieces of its page. A `quick` look gives the tables alone.

        A file that changed meanwhile may have been read half written, so nothing of that run is shown or kept.
        """
        with self._lock:
            before, page = stamp([study.path]), view.View(study)
            paths = study.watched()
            mark, (result, error) = stamp(paths), _outcome(study, report=not quick)
            if (before, mark) != (stamp([study.path]), stamp(paths)):
                return {"state": "changing", "stamp": "", "pieces": {}}
            if result and not quick:
                self._keep(study, result)
            shown = result or self.last_good(study)
            page.faults(error)
            if shown:
                page.tables(shown)
            if shown and not quick:
                page.details(shown)
            if not quick:
                page.exclusions(shown)
                page.reading()
            state = "current" if result else "stale" if shown else "failed" if error else "waiting"
            return {"state": state, "stamp": mark, "seen": _seen(study), "pieces": page.pieces}

    def save(self, study: Study, name: str, seen: str) -> str:
        """Save a study while nothing else reads or writes it."""
        with self._lock:
            return study.save(name, seen)

    def _keep(self, study: Study, result: Result) -> None:
        key = (study.asked.name, study.asked.file)
        others = [(other, kept) for other, kept in self._good.items() if other != key]
        self._good = dict([*others, (key, result)][-_KEPT:])


def _outcome(study: Study, report: bool) -> tuple[Result | None, PhicalError | None]:
    try:
        if not study.asked.name and "tested" not in study.document.values:
            study.raise_questions()
            return None, None
        return study.run(report), None
    except PhicalError as error:
        return None, error
    except Exception:  # The page must go on following the files.
        plea = msg("this is a fault in phical itself. Please report it with the lines above.")
        return None, PhicalError(traceback.format_exc(limit=-8), plea)


def _seen(study: Study) -> str:
    try:
        return study.saved.sha256
    except PhicalError:
        return ""


def publish(study: Study, shown: str) -> str:
    """Have `phical run` write the study's outputs, if its files still have the stamp `shown`, and return what it said."""
    workspace = study.workspace
    workspace.published(study.asked.name)
    if shown != stamp(study.watched()):
        raise OutputError(
            msg("Nothing was published: a file has just changed. Look at the new result first.")
        )
    run = ["run", str(study.path.relative_to(workspace.root)), "--lang", study.asked.lang]
    done = subprocess.run(
        [sys.executable, "-P", "-m", "phical", *run],
        cwd=workspace.root,
        env={**os.environ, "PYTHONIOENCODING": "utf-8"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode:
        raise OutputError(done.stderr.strip())
    return done.stdout + done.stderr
