"""What the terminal shows. It is plain text, so a log reads the same as a screen, but for the bar of progress."""

import codecs
import io
import os
import shutil
import sys
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

from phical.progress import Progress
from phical.publish.bands import bands, width
from phical.words import Label, Language, say, tr

language: Language = "en"
"""The language to print in, which `speak` sets. A forked process inherits it."""
everything = False
"""Whether to print every warning in full, as `--all-warnings` asks."""
MAX_WARNINGS = 20
_WIDEST_NAME, _BAR = 32, 24
_LOG_WIDTH = 140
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


def shortened(text: str, most: int) -> str:
    """Return text cut in the middle to `most` columns, since like names tend to differ at their ends."""
    if width(text) <= most:
        return text
    head, tail = text[:most], text[-most:]
    while width(head) > (most - 3) // 2:
        head = head[:-1]
    while width(tail) > most - 3 - width(head):
        tail = tail[1:]
    return f"{head}...{tail}"


def _fitted(cells: Sequence[str]) -> Sequence[str]:
    """Return a column with its long names shortened, but no further than keeps them apart."""
    most = _WIDEST_NAME
    while len(set(short := [shortened(cell, most) for cell in cells])) < len(set(cells)):
        most += 8
    return short


def show(summary: Mapping[str, Any], prefix: str = "", folder: Path | None = None) -> None:
    """Print a result's title, headline table and gravest warnings; or all of them, if no `folder` holds the rest."""
    _line(prefix + summary["title"])
    if summary["synthetic"]:
        _line(summary["synthetic"])
    right = {index for index, numeric in enumerate(summary["numeric"]) if numeric}
    columns = _aligned([summary["headings"], *summary["rows"]], right, shorten=True)
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else _LOG_WIDTH
    widths = [2 + width(column[0]) for column in columns]
    attached = summary.get("marked", {}).get("attached", [False] * len(widths))
    for nth, band in enumerate(bands(widths, summary["numeric"], attached, room)):
        if nth:
            _line("")
        _side_by_side([columns[at] for at in band])
    for note in summary["notes"]:
        _line(f"  {note}")
    if everything or folder is None:
        warn(summary["warnings"])
    else:
        _in_brief(summary["brief"], summary["warnings"], folder)


def table(rows: Sequence[Sequence[str]], right: Collection[int]) -> None:
    """Print rows in columns, of which those at `right` are set to the right."""
    _side_by_side(_aligned(rows, right, shorten=False))


def _aligned(rows: Sequence[Sequence[str]], right: Collection[int], shorten: bool) -> list[list[str]]:
    columns = []
    for index, cells in enumerate(zip(*rows, strict=True)):
        heading, *body = (_spelt(_plain(cell), sys.stdout) for cell in cells)
        column = [heading, *(_fitted(body) if shorten and index not in right else body)]
        full = max(map(width, column))
        gaps = [" " * (full - width(cell)) for cell in column]
        pairs = zip(column, gaps, strict=True)
        columns.append([gap + cell if index in right else cell + gap for cell, gap in pairs])
    return columns


def _side_by_side(columns: Sequence[Sequence[str]]) -> None:
    for row in zip(*columns, strict=True):
        _line(("  " + "  ".join(row)).rstrip())


def _in_brief(lines: Sequence[str], warnings: Sequence[str], folder: Path) -> None:
    for line in lines:
        _line(tr("warning: {warning}", warning=line), sys.stderr)
    report, rest = folder / "report.html", len(warnings) - len(lines)
    if rest:
        _line(tr("{count} more warning(s); --all-warnings prints every one in full.", count=rest), sys.stderr)
    if report.exists():
        tell(tr("Report: {page}", page=report))


def tell(line: Label) -> None:
    """Print a line of status."""
    for each in said(line).split("\n"):
        _line(each)


def warn(warnings: Sequence[Label]) -> None:
    """Print warnings."""
    shown = warnings if everything else warnings[:MAX_WARNINGS]
    for warning in shown:
        _line(tr("warning: {warning}", warning=warning), sys.stderr)
    if rest := len(warnings) - len(shown):
        _line(tr("{count} more warning(s); --all-warnings prints every one in full.", count=rest), sys.stderr)


def fail(error: Label | Exception) -> None:
    """Print an error, one fault a line."""
    for line in said(str(error) if isinstance(error, Exception) else error).split("\n"):
        _line(line, sys.stderr)


def _line(text: Label, stream: TextIO | None = None) -> None:
    _wipe()
    print(_plain(said(text)), file=stream)


def _has_bar() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def _wipe() -> None:
    """Blank the line, on which this or another process may have left a bar."""
    if _has_bar():
        sys.stderr.write("\r" + " " * (shutil.get_terminal_size().columns - 1) + "\r")
        sys.stderr.flush()


def progress(name: str, line: Label) -> None:
    """Show how far long work has come: as a bar that redraws its line on a terminal, and as plain lines elsewhere."""
    # Each is written in one piece, since other studies may be writing too.
    if not _has_bar():
        sys.stderr.write(f"{name}: {said(line)}\n")
        return
    # Rich's live display would start a thread, after which a study could not fork.
    from rich.console import Console
    from rich.progress_bar import ProgressBar
    from rich.segment import Segment, Segments

    room, bar, count = shutil.get_terminal_size().columns - 1, "", ""
    if isinstance(line, Progress) and room > 2 * _BAR:
        console = Console(stderr=True)
        parts = console.render_lines(ProgressBar(line.total, line.done), console.options.update_width(_BAR))
        with console.capture() as captured:
            console.print(Segments(parts[0] if parts else [Segment(" " * _BAR)]), end="")
        bar, count, room = captured.get(), f" {line.done}/{line.total} ", room - _BAR
    text = shortened(_spelt(_plain(f"{count}{name}: {said(line)}"), sys.stderr), room)
    sys.stderr.write(f"\r{bar}{text}{' ' * (room - width(text))}\r")
    sys.stderr.flush()
