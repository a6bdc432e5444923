"""The errors that phical raises on purpose. The command line prints them and exits with 1."""

import errno
from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple, Self

from phical.words import Label, Message, Text, joined, msg

__all__ = [
    "AnalysisError",
    "Cell",
    "Fault",
    "InputError",
    "OutputError",
    "PhicalError",
    "msg",
    "suggestion",
    "system_cause",
]


class Cell(NamedTuple):
    """Where a fault lies in a file of data: its line, and its column counted from 0 unless the whole row is at fault."""

    source: str
    line: int
    column: int | None = None


class Fault(Message):
    """One thing that is wrong, as "place: cause".

    Whoever runs a study gives a fault with no `place` the study file's name, and the line of its `key` there.
    """

    cause: Label
    place: Label
    key: tuple[str | int, ...]
    cell: Cell | None

    def __new__(
        cls, cause: Label, place: Label = "", *, key: tuple[str | int, ...] = (), cell: Cell | None = None
    ) -> Self:
        fault = super().__new__(cls, joined([place, cause], ": "))
        fault.cause, fault.place, fault.key, fault.cell = cause, place, key, cell
        return fault


class PhicalError(Exception):
    """Base of every error that is meant for the user to read. `faults` holds one sentence for each thing wrong."""

    def __init__(self, *faults: Label) -> None:
        self.faults = tuple(fault if isinstance(fault, Fault) else Fault(fault) for fault in faults)
        super().__init__(self.text.en)

    @property
    def text(self) -> Text:
        """The faults in both languages, one a line."""
        return joined(self.faults, "\n")


class InputError(PhicalError, ValueError):
    """A file, study, formula or argument is wrong."""


class AnalysisError(PhicalError):
    """An analysis found no answer that can be trusted."""


class OutputError(PhicalError):
    """The outputs could not be written."""


def suggestion(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """Return ' Did you mean "x"?' for the choice nearest to `word`, or nothing if none is near."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower()[:100], by_lower, n=1, cutoff=cutoff)
    return msg(' Did you mean "{choice}"?', choice=by_lower[nearest[0]]) if nearest else ""


def system_cause(error: OSError) -> str:
    """Return why the operating system refused, as a sentence."""
    usual = {
        errno.ENOENT: msg("No such file or directory."),
        errno.EACCES: msg("Permission denied."),
        errno.EISDIR: msg("Is a directory."),
        errno.ENOTDIR: msg("Not a directory."),
        errno.ENOSPC: msg("No space left on device."),
    }
    return usual.get(error.errno or 0, f"{error.strerror or error}.")
