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
"""How many results stay in memory."""


class Bench:
    """The results are only a cache: a restart loses nothing but a stale one."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._good: dict[str, tuple[str, Result]] = {}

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
                self._keep(study, mark, result)
            shown = result or (self._good.get(_key(study), ("", None))[1] if error else None)
            page.faults(error)
            if shown:
                page.tables(shown)
            if shown and not quick:
                page.details(shown)
            if not quick:
                page.exclusions(shown)
                page.reading()
            state = "current" if result else "stale" if shown else "failed" if error else "waiting"
            facts = {"state": state, "stamp": mark, "seen": _seen(study), "changed": study.is_changed}
            return {**facts, "pieces": page.pieces}

    def specimen(self, study: Study, name: str) -> str:
        """Return a specimen as the files and the page's own changes have it now."""
        with self._lock:
            mark, result = self._good.get(_key(study), ("", None))
            if mark != stamp(study.watched()):
                result, _ = _outcome(study, report=True)
            return view.specimen(result, name, study)

    def save(self, study: Study, name: str, seen: str) -> str:
        """Save a study while nothing else reads or writes it."""
        with self._lock:
            return study.save(name, seen)

    def _keep(self, study: Study, mark: str, result: Result) -> None:
        others = [each for each in self._good.items() if each[0] != _key(study)]
        self._good = dict([*others, (_key(study), (mark, result))][-_KEPT:])


def _key(study: Study) -> str:
    """Return what tells results apart: what one tab tries out is not another's result."""
    return study.asked.model_dump_json(include={"name", "file", "changes"})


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
