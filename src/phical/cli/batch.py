"""Several studies in one command: side by side where that is safe, shown in order, and none stopped by another's failure."""

import os
import traceback
from collections.abc import Callable, Generator, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple, TypeVar

from phical.cli import terminal
from phical.cli.startup import NO_THREADS
from phical.errors import PhicalError
from phical.publish import manifest
from phical.words import Text, about, joined, tr

_Value = TypeVar("_Value")


class Failure(NamedTuple):
    """Why a study has no result."""

    message: Text


def attempt(work: Callable[[Path], _Value], study: Path, every_fault: bool = False) -> _Value | Failure:
    """Return what the work gives for one study, or why it failed."""
    try:
        return work(study)
    except PhicalError as error:
        return Failure(error.listing if every_fault or terminal.everything else error.text)
    except MemoryError:
        return Failure(about(str(study), tr("there is not enough memory for this study.")))
    except Exception:
        plea = tr("this is a fault in phical itself. Please report it with the lines above.")
        return Failure(joined([traceback.format_exc(limit=-8), about(str(study), plea)], ""))


def attempt_all(
    work: Callable[[Path], _Value], studies: Sequence[Path], jobs: int | None
) -> Generator[_Value | Failure]:
    """Yield each study's outcome in order, from up to `jobs` processes, or one a core."""
    if len(studies) < 2 or jobs == 1:
        yield from (attempt(work, study) for study in studies)
        return
    from phical import processes

    # Import once for all, unless that would start threads and so rule out a fork.
    if all(os.environ.get(name) == value for name, value in NO_THREADS.items()):
        for needed_by_most in ("phical.publish.outputs", "phical.pipeline"):
            import_module(needed_by_most)
    manifest.software()  # Cached, for every process to inherit.
    # One study left over would run alone at the end, with the other cores idle.
    cores = processes.cores()
    at_once = jobs or (len(studies) if 1 < cores == len(studies) - 1 else cores)
    outcomes = processes.forked([partial(attempt, work, each) for each in studies], at_once)
    killed = tr("its process was killed, perhaps for want of memory. Try --jobs 1.")
    for study, outcome in zip(studies, outcomes, strict=True):
        yield Failure(about(str(study), killed)) if outcome is None else outcome
