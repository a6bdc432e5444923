"""How far a long study has come. Each step is announced as it starts, by a line that also carries the counts."""

from collections.abc import Callable
from itertools import count
from typing import TypeAlias

from phical.words import Label, Message

Announce: TypeAlias = Callable[[str], None]
"""Takes a short line on long work. Where the work can be counted, the line is a `Progress`."""


class Progress(Message):
    """A line on long work, with how many of its `total` parts are `done`."""

    done: int
    total: int


def counting(progress: Announce, total: int) -> Announce:
    """Return a function that passes each line on as the next of `total` steps."""
    done = count()

    def announce(line: Label) -> None:
        step = Progress(line)
        step.done, step.total = next(done), total
        progress(step)

    return announce
