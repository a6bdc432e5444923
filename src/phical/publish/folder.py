"""Replacing an output folder as a whole, so that it always holds one complete set.

The new set is written beside the folder and the two change places in one step. Files that the
manifest does not list belong to the user: they are linked into the new set first, and never deleted.
"""

import contextlib
import ctypes
import errno
import filecmp
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

from filelock import FileLock

from phical.errors import OutputError
from phical.publish import manifest

_AT_CURRENT_FOLDER, _EXCHANGE = -100, 2


def replace_folder(folder: Path, write: Callable[[Path], None]) -> list[str]:
    """Have `write` fill an empty folder, manifest included, and put that in `folder`'s place. Return warnings."""
    try:
        target = folder.resolve()
        if target.exists() and not target.is_dir():
            raise OutputError(
                f"{folder}: this is a file, and the outputs need a folder. Choose another --out."
            )
        target.parent.mkdir(parents=True, exist_ok=True)
        beside = os.access(target.parent, os.W_OK) and not os.path.ismount(target)
        with FileLock(target.with_name(f".{target.name}.lock") if beside else target / ".phical.lock"):
            movable = beside and not Path.cwd().is_relative_to(target)
            warnings = _open_in_spreadsheet(target) + (
                _swap(target, write) if movable else _file_by_file(target, write)
            )
            return [f"{folder}: {warning}" for warning in warnings]
    except OSError as error:
        raise OutputError(f"{folder}: the outputs could not be replaced. {_cause(error)}") from None


def _cause(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "The disk is full."
    if isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY):
        return "A file there is open in Excel or another program, or you may not write there. Close it and run again."
    return f"{error.strerror or error}."


def _open_in_spreadsheet(folder: Path) -> list[str]:
    return [
        f"{path.name[2:]} seems to be open in Excel. Close it without saving, and open the new one."
        for path in folder.glob("~$*")
    ]


@contextlib.contextmanager
def _scratch(path: Path) -> Iterator[None]:
    """Provide an empty folder that only ever holds files of this run, or of one that was killed."""
    shutil.rmtree(path, ignore_errors=True)
    path.mkdir()
    try:
        yield
    finally:
        shutil.rmtree(path, ignore_errors=True)


def _swap(folder: Path, write: Callable[[Path], None]) -> list[str]:
    writing, spare, old = (
        folder.with_name(f".{folder.name}.{stage}") for stage in ("writing", "swap", "old")
    )
    if old.exists() and not folder.exists():  # A run was killed between the two renames below.
        old.rename(folder)
    warnings = _sweep(spare, folder) + _sweep(old, folder)
    with _scratch(writing):
        write(writing)
        writing.rename(spare if folder.exists() else folder)
    if not spare.exists():
        return warnings
    try:
        _link_foreign(folder, spare)
        if not _exchange(spare, folder):
            folder.rename(old)
            spare.rename(folder)
    finally:
        if not folder.exists():
            old.rename(folder)
        with contextlib.suppress(OSError):  # What cannot be cleared now is cleared by the next run.
            warnings += _sweep(spare, folder) + _sweep(old, folder)
    return warnings


def _exchange(a: Path, b: Path) -> bool:
    """Make two folders change places in one step, where the system can."""
    if sys.platform == "win32":
        return False
    system, x, y = ctypes.CDLL(None), os.fsencode(a), os.fsencode(b)
    if hasattr(system, "renameat2"):
        return bool(system.renameat2(_AT_CURRENT_FOLDER, x, _AT_CURRENT_FOLDER, y, _EXCHANGE) == 0)
    return hasattr(system, "renamex_np") and system.renamex_np(x, y, _EXCHANGE) == 0


def _written(folder: Path) -> set[Path]:
    outputs = manifest.load(folder).get("outputs")
    return set() if outputs is None else {Path(name) for name in (*outputs, manifest.NAME)}


def _entries(folder: Path) -> tuple[list[Path], list[Path]]:
    """Return the subfolders, outermost first, and the files, with the manifest last. A link counts as a file."""
    folders: list[Path] = []
    files: list[Path] = []
    for parent, inner, names in os.walk(folder):
        for path in (Path(parent, name) for name in (*inner, *names)):
            (folders if path.is_dir() and not path.is_symlink() else files).append(path.relative_to(folder))
    return folders, sorted(files, key=lambda path: path == Path(manifest.NAME))


def _link_foreign(folder: Path, new: Path) -> None:
    written, (folders, files) = _written(folder), _entries(folder)
    shutil.copymode(folder, new)
    for name in set(folders) - {path.parent for path in written}:
        (new / name).mkdir(parents=True, exist_ok=True)
    for name in (name for name in files if name not in written and not os.path.lexists(new / name)):
        (new / name).parent.mkdir(parents=True, exist_ok=True)
        # Where there are no hard links, `_sweep` moves the file across instead.
        with contextlib.suppress(OSError, NotImplementedError):
            os.link(folder / name, new / name, follow_symlinks=False)


def _sweep(retired: Path, folder: Path) -> list[str]:
    """Empty and remove a retired set. Whatever phical did not write, and `folder` lacks, moves there."""
    written, (folders, files), warnings = _written(retired), _entries(retired), []
    for name in files:
        if name in written or _same(retired / name, folder / name):
            (retired / name).unlink()
        else:
            warnings += _keep(retired / name, folder / name)
    for path in (*(retired / name for name in reversed(folders)), retired):
        if path.exists():
            path.rmdir()
    return warnings


def _same(a: Path, b: Path) -> bool:
    if not os.path.lexists(b):
        return False
    return os.path.samestat(a.lstat(), b.lstat()) or (
        not a.is_symlink() and a.is_file() and filecmp.cmp(a, b, shallow=False)
    )


def _keep(file: Path, wanted: Path) -> list[str]:
    """Move a user's file to `wanted`, or to a free name beside it."""
    names = (wanted.with_stem(f"{wanted.stem}.kept{n}") if n else wanted for n in count())
    free = next(path for path in names if not os.path.lexists(path))
    free.parent.mkdir(parents=True, exist_ok=True)
    file.rename(free)
    return (
        [] if free == wanted else [f"{wanted.name} was not written by phical, so it was kept as {free.name}."]
    )


def _file_by_file(folder: Path, write: Callable[[Path], None]) -> list[str]:
    """Replace the outputs one at a time, the manifest last, in a folder that cannot be moved: a mount point or the working folder."""
    writing, written, warnings = folder / ".phical.writing", _written(folder), []
    with _scratch(writing):
        write(writing)
        _, files = _entries(writing)
        for name in written - set(files):
            if (folder / name).resolve().is_relative_to(folder):
                (folder / name).unlink(missing_ok=True)
        for name in files:
            (folder / name).parent.mkdir(exist_ok=True)
            if (
                name not in written
                and os.path.lexists(folder / name)
                and not _same(folder / name, writing / name)
            ):
                warnings += _keep(folder / name, folder / name)
            (writing / name).replace(folder / name)
    return warnings
