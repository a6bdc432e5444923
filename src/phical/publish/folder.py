"""Replacing an output folder as a whole, so that it always holds one complete set.

The new set is written beside the folder and the two change places in one step. Files that the
manifest does not list belong to the user: they are linked into the new set first, and never deleted.
"""

import contextlib
import ctypes
import filecmp
import os
import stat
import sys
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

from phical.errors import Fault, OutputError, msg
from phical.publish import disk, manifest
from phical.words import Message, about

_AT_CURRENT_FOLDER, _EXCHANGE = -100, 2
_INCOMING, _OUTGOING = ".phical.writing", ".phical.old"  # within a folder that cannot be moved


def replace_folder(folder: Path, write: Callable[[Path], None]) -> list[str]:
    """Have `write` fill an empty folder, manifest included, and put that in `folder`'s place. Return warnings."""
    try:
        target = folder.resolve()
        if target.exists() and not target.is_dir():
            cause = msg("this is a file, and the outputs need a folder. Choose another --out.")
            raise OutputError(Fault(cause, str(folder)))
        target.parent.mkdir(parents=True, exist_ok=True)
        beside = os.access(target.parent, os.W_OK) and not os.path.ismount(target)
        with disk.locked(target.with_name(f".{target.name}.lock") if beside else target / ".phical.lock"):
            movable = beside and not Path.cwd().is_relative_to(target)
            warnings = _open_in_spreadsheet(target) + _settle(target)
            warnings += _swap(target, write) if movable else _file_by_file(target, write)
            return [Message(about(str(folder), warning)) for warning in warnings]
    except OSError as error:
        cause = msg("the outputs could not be replaced. {cause}", cause=disk.cause(error))
        raise OutputError(Fault(cause, str(folder))) from None


def _open_in_spreadsheet(folder: Path) -> list[str]:
    return [
        msg("{file} seems to be open in Excel. Close it without saving, and open the new one.", file=name)
        for name in (path.name.removeprefix("~$") for path in folder.glob("~$*"))
    ]


@contextlib.contextmanager
def _scratch(path: Path) -> Iterator[None]:
    """Provide an empty folder that only ever holds files of this run, or of one that was killed."""
    disk.remove_tree(path)
    path.mkdir()
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            disk.remove_tree(path)


def _swap(folder: Path, write: Callable[[Path], None]) -> list[str]:
    writing, spare, old = (
        folder.with_name(f".{folder.name}.{stage}") for stage in ("writing", "swap", "old")
    )
    if old.exists() and not folder.exists():  # A run was killed between the two renames below.
        disk.move(old, folder)
    warnings = _sweep(spare, folder) + _sweep(old, folder)
    with _scratch(writing):
        write(writing)
        disk.move(writing, spare if folder.exists() else folder)
    if not spare.exists():
        return warnings
    try:
        _link_foreign(folder, spare)
        if not _exchange(spare, folder):
            disk.move(folder, old)
            disk.move(spare, folder)
    finally:
        if not folder.exists():
            disk.move(old, folder)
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
    new.chmod(folder.stat().st_mode | stat.S_IWUSR)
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
        if name in written:
            disk.remove(retired / name)
        elif _same(retired / name, folder / name):
            _remove_twin(retired / name, folder / name)
        else:
            warnings += _keep(retired / name, folder / name)
    for path in (*(retired / name for name in reversed(folders)), retired):
        disk.remove(path)
    return warnings


def _remove_twin(twin: Path, kept: Path) -> None:
    """Delete a second copy of a file. Hard links share the read-only mark, which the one that is kept must not lose."""
    mode = kept.lstat().st_mode
    try:
        disk.remove(twin)
    finally:
        if kept.lstat().st_mode != mode:
            kept.chmod(mode)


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
    disk.move(file, free)
    kept = msg("{file} was not written by phical, so it was kept as {new}.", file=wanted.name, new=free.name)
    return [] if free == wanted else [kept]


def _file_by_file(folder: Path, write: Callable[[Path], None]) -> list[str]:
    """Replace the outputs in a folder that cannot be moved: a mount point or the working folder.

    Every old file leaves before a new one enters, so the two sets never mix. The manifest leaves first and enters last.
    """
    new, old, warnings = folder / _INCOMING, folder / _OUTGOING, []
    try:
        new.mkdir()
        write(new)
        _, files = _entries(new)
        dropped = sorted(name for name in _written(folder) - set(files) if _within(folder, name))
        old.mkdir()
        for name in (*reversed(files), *dropped):
            if (folder / name).is_symlink() or (folder / name).is_file():
                disk.move(folder / name, old / name)
        for name in files:
            disk.move(new / name, folder / name)
    finally:
        with contextlib.suppress(OSError):  # What cannot be settled now is settled by the next run.
            warnings = _settle(folder)
    return warnings


def _within(folder: Path, name: Path) -> bool:
    return not name.anchor and ".." not in name.parts and (folder / name).resolve().is_relative_to(folder)


def _settle(folder: Path) -> list[str]:
    """Clear up after `_file_by_file`, wherever it stopped. Unless the new manifest has entered, the old set comes back."""
    new, old, warnings = folder / _INCOMING, folder / _OUTGOING, []
    if old.exists() and (new / manifest.NAME).exists():
        for name in _written(new):
            if _within(folder, name) and (folder / name).exists() and not (new / name).exists():
                disk.move(folder / name, new / name)
        for name in _entries(old)[1]:
            warnings += _keep(old / name, folder / name)
    warnings += _sweep(old, folder)
    disk.remove_tree(new)
    return warnings
