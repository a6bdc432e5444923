"""Several studies in one command: side by side where that is safe, shown in order, and none stopped by another's failure."""

import os
import traceback
from collections.abc import Callable, Generator, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple, TypeVar

from phical.cli.startup import NO_THREADS
from phical.errors import PhicalError
from phical.publish import manifest

_Value = TypeVar("_Value")


class Failure(NamedTuple):
    """Why a study has no result."""

    message: str


def attempt(work: Callable[[Path], _Value], study: Path) -> _Value | Failure:
    """Return what the work gives for one study, or why it failed."""
    try:
        return work(study)
    except PhicalError as error:
        return Failure(str(error))
    except MemoryError:
        return Failure(f"{study}: there is not enough memory for this study.")
    except Exception:
        trace = traceback.format_exc(limit=-8)
        return Failure(
            f"{trace}{study}: this is a fault in phical itself. Please report it with the lines above."
        )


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
    outcomes = processes.forked(
        [partial(attempt, work, study) for study in studies], jobs or processes.cores()
    )
    for study, outcome in zip(studies, outcomes, strict=True):
        yield (
            Failure(f"{study}: its process was killed, perhaps for want of memory. Try --jobs 1.")
            if outcome is None
            else outcome
        )
