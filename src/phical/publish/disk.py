"""Moving, deleting and locking files under Windows's rules, which shared and synced drives apply on any system.

A file that another program holds cannot be moved or deleted, nor can the folder round it be moved. A virus scanner
lets go in a moment, and Excel does not. Whatever is marked read-only cannot be deleted or overwritten.
"""

import contextlib
import errno
import os
import stat
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from phical.errors import msg, system_cause

PATIENCE = 5.0  # seconds


def _held(error: OSError) -> bool:
    return isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)


def cause(error: OSError) -> str:
    """Return why a write failed, and what to do about it."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return msg("The disk is full.")
    if not _held(error):
        return system_cause(error)
    named = isinstance(error.filename, str | Path) and os.path.isfile(error.filename)  # noqa: PTH113 (never raises)
    file = Path(error.filename2 or error.filename).name if named else msg("A file there")
    return msg(
        "{file} is open in Excel or another program, or you may not write there. Close it and run again.",
        file=file,
    )


def _patiently(change: Callable[[], object]) -> None:
    waited, pause = 0.0, 0.01
    while True:
        try:
            change()
            return
        except OSError as error:
            # A deleted file stays in its folder until the last program lets go of it.
            if waited >= PATIENCE or not (_held(error) or error.errno == errno.ENOTEMPTY):
                raise
        time.sleep(pause)
        waited, pause = waited + pause, min(2 * pause, 0.25)


def make_writable(path: Path) -> None:
    """Clear the read-only mark, if there is one and it can be cleared."""
    with contextlib.suppress(OSError):
        mode = path.lstat().st_mode
        if not mode & stat.S_IWUSR and not stat.S_ISLNK(mode):
            path.chmod(mode | stat.S_IWUSR)


def move(source: Path, target: Path) -> None:
    """Move a file or folder to a free name."""
    _patiently(lambda: target.parent.mkdir(parents=True, exist_ok=True))
    _patiently(lambda: source.rename(target))


def overwrite(source: Path, target: Path) -> None:
    """Put a file in another's place, in one step."""
    make_writable(target)
    _patiently(lambda: source.replace(target))


def remove(path: Path) -> None:
    """Delete a file, a link or an empty folder, if it is there."""

    def delete() -> None:
        try:
            path.rmdir() if _is_folder(path) else path.unlink()
        except FileNotFoundError:
            pass
        except PermissionError:
            make_writable(path.parent)
            make_writable(path)
            raise

    if os.path.lexists(path):
        _patiently(delete)


def remove_tree(folder: Path) -> None:
    """Delete a folder and all that it holds, following no link."""
    if _is_folder(folder):
        for path in list(folder.iterdir()):
            remove_tree(path)
    remove(folder)


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Take turns with other runs, through a lock file."""
    from filelock import FileLock

    make_writable(path)
    lock = FileLock(path)
    _patiently(lock.acquire)
    try:
        yield
    finally:
        lock.release()
