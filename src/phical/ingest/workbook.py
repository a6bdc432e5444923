"""Workbooks of any format: opening one safely, and the choice of its sheet."""

import io
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

from phical.errors import Fault, InputError, PhicalError, msg, suggestion
from phical.ingest import grid as grids
from phical.ingest.fields import ReadOptions, question
from phical.ingest.grid import UNSAVED as UNSAVED
from phical.ingest.grid import Grid
from phical.ingest.sheets import MAX_ROWS as MAX_ROWS
from phical.ingest.sheets import Book, Sheet, to_grid
from phical.words import joined, tr

MAX_UNPACKED_BYTES = 500 * 1024**2
_LOCKED = "EncryptedPackage".encode("utf-16-le")


class Workbook:
    """An .xlsx, .xls or .ods file."""

    def __init__(self, raw: bytes, source: str) -> None:
        self.source = source
        with self._guarded():
            self.format, self.book = _open(raw, source)
            if not self.book.names:
                raise LookupError

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except PhicalError:
            raise
        except Exception:  # A damaged file can fail anywhere in the zip, XML or workbook layers.
            cause = msg(
                "this is not a readable .xlsx, .xls or .ods workbook. Open it in Excel and save it again as .xlsx, with no password."
            )
            raise InputError(Fault(cause, self.source)) from None

    def sheet(self, name: str) -> Sheet:
        """Return a sheet's cells."""
        known_sheet(name, self.book.names, self.source)
        with self._guarded():
            return self.book.sheet(name)

    def read(self, name: str, wanted: Collection[str], options: ReadOptions) -> Grid:
        """Return the table on a sheet."""
        source = msg('{source}, sheet "{name}"', source=self.source, name=name)
        return replace(to_grid(self.sheet(name), source, wanted, options), file=self.source, sheet=name)

    def filled(self, wanted: Collection[str] = ()) -> dict[str, int]:
        """Return the sheets that are not empty, or else the first, each with how many of the wanted columns it has."""
        with self._guarded():
            heads = {name: self.book.sheet(name, grids.HEADER_ROWS).cells for name in self.book.names}
        # A sheet with P_kN is no rival to one with P itself.
        readings = (
            {
                name: grids.find_header(rows[: grids.HEADER_ROWS], wanted, endings)[1]
                for name, rows in heads.items()
            }
            for endings in (False, True)
        )
        scores = max(readings, key=lambda each: max(named for named, _ in each.values()))
        return {name: named for name, (named, cells) in scores.items() if cells} or {self.book.names[0]: 0}


def read_workbook(raw: bytes, source: str, sheet: str | None, wanted: Collection[str]) -> Grid:
    """Return the table on a sheet, by default the only one that has the wanted columns."""
    book = Workbook(raw, source)
    return book.read(sheet or only_sheet(book.filled(wanted), source), wanted, ReadOptions())


def known_sheet(name: str, names: list[str], source: str) -> str:
    """Return a sheet's name if the file has it."""
    if name not in names:
        cause = msg(
            'there is no sheet "{name}", only {names}.{hint}',
            name=name,
            names=joined(names),
            hint=suggestion(name, names),
        )
        raise InputError(Fault(cause, source, key=("data", "sheet"), choices=tuple(names)))
    return name


def only_sheet(scores: dict[str, int], source: str) -> str:
    """Return the only sheet that has the wanted columns, given how many each has."""
    # A sheet that lacks only a few of the columns may be the intended one, so it counts as a rival.
    rivals = [name for name, named in scores.items() if 2 * named > max(scores.values())] or list(scores)
    if len(rivals) > 1:
        cause = msg("the table could be on sheet {sheets}.", sheets=joined(rivals, tr(" or ")))
        advice = msg("Name the sheet, or several to pool them.")
        raise InputError(question(Fault(cause, source), "sheet", rivals, advice, rivals[0]))
    return rivals[0]


def _open(raw: bytes, source: str) -> tuple[str, Book]:
    too_large = Fault(
        msg("the workbook unpacks to more than the limit of {n} MB.", n=MAX_UNPACKED_BYTES >> 20), source
    )
    if not raw.startswith(b"PK"):
        from phical.ingest.xls import Xls

        if len(raw) > MAX_UNPACKED_BYTES:
            raise InputError(too_large)
        if _LOCKED in raw:
            raise InputError(Fault(msg("this workbook has a password. Save it without one."), source))
        return "xls", Xls(raw, source)
    archive = zipfile.ZipFile(io.BytesIO(raw))
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(too_large)
    if "content.xml" in archive.namelist():
        from phical.ingest.ods import Ods

        return "ods", Ods(archive, source)
    from phical.ingest.xlsx import Xlsx

    return "xlsx", Xlsx(archive, source)
