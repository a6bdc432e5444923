"""What the terminal shows. It is always plain text, so a log reads the same as a screen."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, TextIO

from phical.words import Label, Language, say, tr

language: Language = "en"
"""The language to print in, which `speak` sets. A forked process inherits it."""
MAX_WARNINGS = 20
_SPELLINGS = {
    **dict.fromkeys("–—−", "-"),
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "√": "sqrt",
    "∞": "inf",
    "²": "^2",
    "³": "^3",
    "⁴": "^4",
    "→": "->",
    "…": "...",
}


def prepare() -> None:
    """Keep the two streams in order in a log, and spell out what a legacy console cannot show."""
    codecs.register_error("phical_spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="phical_spell", line_buffering=True)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    greek = name.split()[-1].lower().replace("lamda", "lambda") if name.startswith("GREEK") else ""
    # An escape is hard to read, but unlike a question mark it keeps two names apart.
    return _SPELLINGS.get(character) or greek or ascii(character)[1:-1], error.start + 1


def _spelt(text: str, stream: TextIO) -> str:
    """Return text as the stream will show it."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, "phical_spell").decode(encoding)


def speak(wanted: Language) -> None:
    """Print in the language wanted, or in English, with a warning, where Japanese cannot be shown."""
    global language
    unable = [
        stream for stream in (sys.stdout, sys.stderr) if wanted == "ja" and _spelt("係数", stream) != "係数"
    ]
    language = "en" if unable else wanted
    if unable:
        fact = f"this output's encoding, {unable[0].encoding}, has no Japanese, so it is in English"
        warn([f"{fact}; files are written in Japanese. For Japanese here too, set PYTHONIOENCODING=utf-8."])


def said(label: Label) -> str:
    """Return a label in the language to print in."""
    return say(label, language)


def _plain(text: str) -> str:
    """Return text without the control characters that a terminal would obey."""
    return "".join(" " if unicodedata.category(character) == "Cc" else character for character in text)


def width(text: str) -> int:
    """Return how many columns the text takes."""
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def show(summary: Mapping[str, Any], prefix: str = "") -> None:
    """Print a result's title, headline table and warnings."""
    print(_plain(prefix + summary["title"]))
    if summary["synthetic"]:
        print(summary["synthetic"])
    rows = [
        [_spelt(_plain(cell), sys.stdout) for cell in row] for row in (summary["headings"], *summary["rows"])
    ]
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        gaps = [" " * (full - width(cell)) for cell, full in zip(row, widths, strict=True)]
        cells = [
            gap + cell if right else cell + gap
            for cell, gap, right in zip(row, gaps, summary["numeric"], strict=True)
        ]
        print(("  " + "  ".join(cells)).rstrip())
    for note in summary["notes"]:
        print(f"  {_plain(note)}")
    warn(summary["warnings"])


def tell(line: Label) -> None:
    """Print a line of status."""
    print(said(line))


def warn(warnings: Sequence[Label]) -> None:
    """Print warnings."""
    shown, rest = list(warnings[:MAX_WARNINGS]), len(warnings) - MAX_WARNINGS
    if rest > 0:
        shown.append(tr("and {count} more, which the report and the workbook list.", count=rest))
    for warning in shown:
        print(_plain(said(tr("warning: {warning}", warning=warning))), file=sys.stderr)


def fail(faults: Label) -> None:
    """Print an error, one fault a line."""
    for line in said(faults).split("\n"):
        print(_plain(line), file=sys.stderr)


def progress(name: str, line: Label) -> None:
    """Print a line of progress on long work."""
    sys.stderr.write(f"{name}: {said(line)}\n")  # In one piece, since other studies may be writing too.
