"""Paths as they are typed on Windows, understood on any system."""

import glob
import os
from pathlib import Path


def portable(name: str | os.PathLike[str], folder: Path = Path()) -> Path:
    """Return the path of `name` from `folder`. A backslash parts folders, unless a file has one in its name."""
    path = folder / name
    return path if os.path.lexists(path) else folder / os.fspath(name).replace("\\", "/")


def is_pattern(path: Path) -> bool:
    """Return whether a path holds a wildcard, and is not itself a file's name."""
    return any(mark in str(path) for mark in "*?") and not os.path.lexists(path)


def matches(name: str) -> list[Path]:
    """Return the files that `*` and `?` stand for, since cmd.exe and PowerShell leave that to the program.

    A name that matches nothing is returned as it is, for whatever opens it to refuse.
    """
    path = portable(name)
    if not is_pattern(path):
        return [path]
    found = glob.glob(str(path).replace("[", "[[]"))  # noqa: PTH207 (Path.glob takes no absolute pattern)
    # Excel keeps a hidden "~$" file beside each open workbook.
    return sorted(file for file in map(Path, found) if not file.name.startswith("~$")) or [path]
