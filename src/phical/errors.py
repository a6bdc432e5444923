"""The errors that phical raises on purpose. The command line prints them and exits with 1."""

from collections.abc import Iterable
from difflib import get_close_matches


class PhicalError(Exception):
    """Base of every error that is meant for the user to read."""


class InputError(PhicalError, ValueError):
    """A file, study, formula or argument is wrong. `faults` holds one sentence per fault."""

    def __init__(self, *faults: str) -> None:
        super().__init__("\n".join(faults))
        self.faults = faults


class AnalysisError(PhicalError):
    """An analysis found no answer that can be trusted."""


class OutputError(PhicalError):
    """The outputs could not be written."""


def suggestion(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """Return ' Did you mean "x"?' for the choice nearest to `word`, or nothing if none is near."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower()[:100], by_lower, n=1, cutoff=cutoff)
    return f' Did you mean "{by_lower[nearest[0]]}"?' if nearest else ""
