"""The files that the workbench may touch: studies, raw data and published outputs, all inside one folder."""

import filecmp
import itertools
import re
from collections.abc import AsyncIterable
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from uuid import uuid4

from phical.errors import Fault, InputError, OutputError, msg, system_cause
from phical.ingest import describe, grid

_UNFIT = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*]|^[.~ ]|[. ]$|(?i:^(con|prn|aux|nul|com\d|lpt\d)(\.|$))')
"""What makes a name a path, a hidden file, or no name at all on Windows."""


@dataclass(frozen=True)
class Workspace:
    """A folder with `pipelines/`, `data/raw/` and `data/processed/`."""

    root: Path

    def inside(self, *parts: str) -> Path:
        """Return a path in the workspace, and refuse one that a link or `..` leads out of it."""
        path = self.root.joinpath(*parts)
        if "\0" in str(path) or not self._holds(path):
            raise InputError(Fault(msg("this lies outside the workspace."), "/".join(parts)))
        return path

    def _holds(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self.root.resolve())

    def study(self, name: str) -> Path:
        """Return the file of the study with this name, which need not exist yet."""
        return self.inside("pipelines", _fit(name) + ".toml")

    def raw(self, name: str) -> Path:
        """Return a file in data/raw."""
        return self.inside("data", "raw", _fit(name))

    def published(self, name: str, file: str = "") -> Path:
        """Return a study's output folder, or a file in it."""
        folder = self.inside("data", "processed", _fit(name))
        return Workspace(folder).inside(file)

    def studies(self) -> list[Path]:
        """Return every study file."""
        return [path for path in self._files("pipelines") if path.suffix == ".toml"]

    def raw_files(self) -> list[str]:
        """Return the names of the files from which a study can start."""
        return [path.name for path in self._files("data/raw") if path.suffix != ".md"]

    def _files(self, folder: str) -> list[Path]:
        paths = sorted((self.root / folder).glob("*"))
        return [
            path for path in paths if path.is_file() and self._holds(path) and not _UNFIT.search(path.name)
        ]

    async def receive(self, name: str, chunks: AsyncIterable[bytes]) -> Path:
        """Put an upload in data/raw, under a name that no other file has, and return its path."""
        wanted, size = self.raw(PureWindowsPath(name).name), 0
        draft = wanted.with_name(f".{uuid4().hex}.tmp")
        try:
            wanted.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as file:
                async for chunk in chunks:
                    require_size(name, size := size + len(chunk))
                    file.write(chunk)
            return _placed(draft, wanted)
        except OSError as error:
            raise OutputError(Fault(system_cause(error), name)) from None
        finally:
            draft.unlink(missing_ok=True)


def require_size(name: str, size: int) -> None:
    """Refuse an upload that is beyond the reader's limit."""
    if size > grid.MAX_FILE_BYTES:
        cause = msg("this is not a file within the limit of {n} GB.", n=grid.MAX_FILE_BYTES >> 30)
        raise InputError(Fault(cause, name))


def _fit(name: str) -> str:
    if not name or _UNFIT.search(name) or len(name.encode(errors="replace")) > 200:
        raise InputError(
            msg('"{name}" cannot be the name of a file. Use letters, digits, - and _.', name=name)
        )
    return name


def _placed(draft: Path, wanted: Path) -> Path:
    """Give a file the first free name of `a.csv`, `a-2.csv` …, unless one of them holds the same bytes."""
    names = (wanted.with_stem(f"{wanted.stem}-{n}") if n > 1 else wanted for n in itertools.count(1))
    while True:
        path = next(names)
        try:
            path.touch(exist_ok=False)
        except FileExistsError:
            if path.is_file() and not path.is_symlink() and filecmp.cmp(path, draft, shallow=False):
                return path
            continue
        draft.replace(path)
        _require_readable(path)
        return path


def _require_readable(upload: Path) -> None:
    """Take back an upload that is no table. One that only raises a question stays, for a control to answer it."""
    try:
        describe(upload)
    except InputError as error:
        if not any(fault.key or (fault.remedy and fault.remedy.key) for fault in error.faults):
            upload.unlink()
            raise
