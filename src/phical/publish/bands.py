"""A table that is too wide for a page or a screen, as bands of its columns that stand one under another."""

import unicodedata
from collections.abc import Sequence


def width(text: str) -> int:
    """Return how many columns the text takes. The invisible marks round a subscript take none."""
    if text.isascii():
        return len(text)
    seen = (character for character in text if unicodedata.category(character) != "Cf")
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in seen)


def bands(
    widths: Sequence[int], numeric: Sequence[bool], attached: Sequence[bool], room: int
) -> list[list[int]]:
    """Return the columns of each band: as few bands as fit the `room`, and as even as may be.

    Each repeats the columns that name a row, which are those before the first number. None parts a column from one attached to it.
    """
    named = max(1, numeric.index(True)) if True in numeric else len(widths)
    runs: list[list[int]] = []
    for at in range(named, len(widths)):
        if attached[at] and runs:
            runs[-1].append(at)
        else:
            runs.append([at])

    def filled(room: int) -> list[list[int]]:
        made = [list(range(named))]
        for run in runs:
            if len(made[-1]) > named and sum(widths[at] for at in made[-1] + run) > room:
                made.append(list(range(named)))
            made[-1] += run
        return made

    room = max(room, 2 * sum(widths[:named]))  # Long names must not leave each band a single figure.
    fewest = len(filled(room))
    return next(made for less in range(room + 1) if len(made := filled(less)) == fewest)
