"""Work on several cores, by processes that never outlive the one that started them."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, TypeVar

_Value = TypeVar("_Value")


def cores() -> int:
    """Return how many processes can work at once."""
    if multiprocessing.current_process().daemon:  # which may have no children
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def can_fork() -> bool:
    """Return whether this process is known to have one thread. A fork copies other threads' locks, and nothing would release them."""
    try:  # Only the system knows of the threads that compiled libraries start.
        return sys.platform == "linux" and len(list(Path("/proc/self/task").iterdir())) == 1
    except OSError:
        return False


def follow_parent() -> None:
    """In a worker: leave Ctrl-C to the parent, and end when it does, even if it is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def forked(jobs: Sequence[Callable[[], _Value]], at_once: int) -> Iterator[_Value | None]:
    """Yield each job's value in order, or None if its process died. Each has its own, so no death takes another with it.

    Where a fork is not safe, the jobs run in this process, one after another.
    """
    if not can_fork():
        yield from (job() for job in jobs)
        return
    context, waiting = multiprocessing.get_context("fork"), list(enumerate(jobs))
    running: dict[Any, tuple[int, multiprocessing.process.BaseProcess]] = {}
    done: dict[int, _Value | None] = {}
    try:
        for turn in range(len(jobs)):
            while turn not in done:
                while waiting and len(running) < at_once:
                    (index, job), (receiver, sender) = waiting.pop(0), context.Pipe(duplex=False)
                    process = context.Process(target=_work, args=(job, sender))
                    process.start()
                    sender.close()
                    running[receiver] = index, process
                for ready in wait(list(running)):
                    done[running.pop(ready)[0]] = _receive(ready)
            yield done.pop(turn)
    finally:
        for _, unfinished in running.values():
            unfinished.kill()


def _work(job: Callable[[], object], sender: "Connection[object, Any]") -> None:
    follow_parent()
    sender.send(job())


def _receive(receiver: Any) -> Any:
    with receiver:
        try:
            return receiver.recv()
        except (EOFError, OSError):
            return None
