"""How far a long study has come. Each step is announced as it starts, by a line that also carries the counts."""

from collections.abc import Callable
from itertools import count
from typing import TypeAlias

from phical.words import counted

Announce: TypeAlias = Callable[[str], None]
"""Takes a short line on long work. Where the work can be counted, the line is a `words.Progress`."""


def counting(progress: Announce, total: int) -> Announce:
    """Return a function that passes each line on as the next of `total` steps."""
    done = count()
    return lambda line: progress(counted(line, next(done), total))
