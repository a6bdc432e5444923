"""The errors that phical raises on purpose. The command line prints them and exits with 1."""

import errno
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple, Self

from phical.words import STOP, Label, Message, Text, joined, msg, say

__all__ = [
    "AnalysisError",
    "Cell",
    "Fault",
    "InputError",
    "OutputError",
    "PhicalError",
    "Remedy",
    "msg",
    "nearest",
    "suggestion",
    "system_cause",
]

FEW = 3
"""How many faults of a kind a refusal shows."""


class Cell(NamedTuple):
    """Where a fault lies in a file of data: its line, and its column counted from 0 unless the whole row is at fault.

    `source` is the table's name in messages. `file` and `sheet` say where to find it again.
    """

    source: str
    line: int
    column: int | None = None
    file: str = ""
    sheet: str = ""


class Remedy(NamedTuple):
    """The way on from a fault: a sentence, and the study `key` that answers it, with its `value` if only one can.

    `also` is a further step that must go with it. `spelt` says what to type, for whoever gave the study's keys.
    """

    advice: Label
    key: tuple[str, ...] = ()
    value: str | None = None
    also: "Remedy | None" = None
    spelt: Label = ""

    @property
    def text(self) -> Text:
        """The advice, and what to type."""
        return joined([self.advice, self.spelt], STOP)


class Fault(Message):
    """One thing that is wrong, as "place: cause".

    Whoever runs a study gives a fault with no `place` the study file's name, and the line of its `key` there.
    Faults in one column are alike if they share a `kind`, which is by default their cause. One may stand for `many`.
    A question lists as `choices` the values of its `key` that would answer it.
    """

    cause: Label
    place: Label
    key: tuple[str | int, ...]
    cell: Cell | None
    remedy: Remedy | None
    kind: str
    many: int
    choices: tuple[str, ...]

    def __new__(
        cls,
        cause: Label,
        place: Label = "",
        *,
        key: tuple[str | int, ...] = (),
        cell: Cell | None = None,
        remedy: Remedy | None = None,
        kind: str = "",
        many: int = 1,
        choices: tuple[str, ...] = (),
    ) -> Self:
        fault = super().__new__(cls, joined([place, cause], ": "))
        fault.cause, fault.place, fault.key, fault.cell = cause, place, key, cell
        fault.remedy, fault.kind, fault.many = remedy, kind or say(cause, "en"), many
        fault.choices = choices
        return fault

    def but(self, **changes: Any) -> Self:
        """Return the fault with another `place`, `remedy` or other attribute."""
        return type(self)(**{name: value for name, value in vars(self).items() if name != "text"} | changes)


class PhicalError(Exception):
    """Base of every error that is meant for the user to read. `faults` holds one sentence for each thing wrong."""

    def __init__(self, *faults: Label) -> None:
        self.faults = tuple(fault if isinstance(fault, Fault) else Fault(fault) for fault in faults)
        super().__init__(self.text.en)

    @property
    def remedies(self) -> list[Remedy]:
        """The different ways on."""
        steps = (step for f in self.faults if f.remedy for step in (f.remedy, f.remedy.also) if step)
        return list({step.text.en: step for step in steps}.values())

    @property
    def text(self) -> Text:
        """The faults in both languages, one a line, with a count for all but the first few of a kind; then the ways on."""
        return joined([*_grouped(self.faults), *(remedy.text for remedy in self.remedies)], "\n")

    @property
    def listing(self) -> Text:
        """The same with every fault."""
        return joined([*_listed(self.faults), *(remedy.text for remedy in self.remedies)], "\n")


def _listed(faults: Sequence[Fault]) -> Iterator[Label]:
    for fault in faults:
        yield fault
        if fault.many > 1:
            yield msg("  and {more:,} more like this.", more=fault.many - 1)


def _grouped(faults: Sequence[Fault]) -> list[Label]:
    """Return the faults in their order, but for a long run of one kind, which is cut short and counted."""
    kinds: dict[object, list[int]] = {}
    for index, fault in enumerate(faults):
        alike = (fault.cell.source, fault.cell.column, fault.kind) if fault.cell else index
        kinds.setdefault(alike, []).append(index)
    lines: dict[int, list[Label]] = {}
    for indices in kinds.values():
        total = sum(faults[index].many for index in indices)
        if total <= FEW + 2 and total == len(indices):
            lines |= {index: [faults[index]] for index in indices}
        else:
            rest = msg(
                "  and {more:,} more like these, {total:,} in all.",
                more=total - len(indices[:FEW]),
                total=total,
            )
            lines[indices[0]] = [*(faults[index] for index in indices[:FEW]), rest]
    shown = [line for index in sorted(lines) for line in lines[index]]
    return (
        shown
        if shown == list(faults)
        else [*shown, msg("--all-warnings, or `phical validate`, lists every fault.")]
    )


class InputError(PhicalError, ValueError):
    """A file, study, formula or argument is wrong."""


class AnalysisError(PhicalError):
    """An analysis found no answer that can be trusted."""


class OutputError(PhicalError):
    """The outputs could not be written."""


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the choice nearest to `word`, if any is near."""
    by_lower = {choice.lower(): choice for choice in choices}
    return next(map(by_lower.get, get_close_matches(word.lower()[:100], by_lower, n=1, cutoff=cutoff)), None)


def suggestion(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """Return ' Did you mean "x"?' for the choice nearest to `word`, or nothing if none is near."""
    choice = nearest(word, choices, cutoff)
    return "" if choice is None else msg(' Did you mean "{choice}"?', choice=choice)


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
