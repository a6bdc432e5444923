"""The one reader behind every command. A file's content, not its name, says what it is."""

import hashlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from phical.errors import Fault, InputError, msg, system_cause
from phical.ingest import grid as grids
from phical.ingest.delimited import read_delimited, saved_rows
from phical.ingest.fields import ReadOptions
from phical.ingest.grid import Grid, Numeric
from phical.ingest.pooling import gather
from phical.ingest.records import Records, is_json
from phical.ingest.workbook import Workbook, only_sheet

Source: TypeAlias = Path | pd.DataFrame | Sequence[Path | pd.DataFrame]


def read_grid(
    source: Source,
    options: ReadOptions,
    wanted: Collection[str],
    numeric: Numeric = lambda _header: (),
) -> Grid:
    """Return the table in a file or a DataFrame, or several as one. `wanted` names help to find a header."""
    sources = [source] if isinstance(source, Path | pd.DataFrame) else source
    wanted = [*wanted, *options.columns.values()]
    names = [each.name for each in sources if isinstance(each, Path)]
    tables, faults, hashes = list[Grid](), list[Fault](), dict[Path, str]()
    for number, each in enumerate(sources, 1):
        try:
            if isinstance(each, pd.DataFrame):
                name = msg("DataFrame {n}", n=number) if len(sources) > 1 else msg("the DataFrame")
                tables.append(replace(_from_frame(each, name, numeric), label=str(name)))
                continue
            raw = _bytes(each)
            digest = hashlib.sha256(raw).hexdigest()
            if twin := next((path for path in hashes if hashes[path] == digest), None):
                cause = msg(
                    "this file is the same as {other}, so its tests would count twice.", other=str(twin)
                )
                raise InputError(Fault(cause, str(each)))
            hashes[each] = digest
            file = "" if len(sources) == 1 else each.name if names.count(each.name) == 1 else each.as_posix()
            for grid in _tables(raw, str(each), options, wanted, numeric):
                label = ": ".join(filter(None, [file, grid.sheet if len(options.sheets) > 1 else ""]))
                tables.append(replace(grid, sha256=digest, label=label))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return replace(gather(tables), hashes=hashes)


def every_table(path: Path, options: ReadOptions) -> tuple[str, list[str], dict[str, Grid | InputError]]:
    """Return a file's format, its sheets that are not empty, and the table on each that is asked for or why it cannot be read."""
    raw, name, tables = _bytes(path), str(path), dict[str, Grid | InputError]()
    book = _book(raw, name, options)
    filled = [sheet for sheet in book.filled() if sheet] if book else []
    for sheet in (options.sheets or filled) if filled else [""]:
        try:
            tables[sheet] = (
                book.read(sheet, (), options) if book else _tables(raw, name, options, (), lambda _: ())[0]
            )
        except InputError as error:
            tables[sheet] = error
    return book.format if book else "parquet" if _is_parquet(raw) else "csv", filled, tables


def saved_cells(
    path: Path, options: ReadOptions | None = None, sheet: str = "", lines: Collection[int] = range(201)
) -> dict[int, tuple[str, ...]]:
    """Return the cells on some `lines` of a file or sheet as they were saved, numbered as a fault's `cell` is.

    JSON and Parquet keep their names apart from their cells, and give them as line 0. The sheet is by default the first.
    """
    raw, name, options = _bytes(path), str(path), options or ReadOptions()
    book = _book(raw, name, options)
    if book and not sheet:
        sheet = next(iter(options.sheets or book.filled()))
    rows: Iterable[tuple[int, Sequence[str]]]
    if isinstance(book, Workbook):
        rows = enumerate(book.sheet(sheet).cells, 1)
    elif book or _is_parquet(raw):
        grid = book.read(sheet, (), options) if book else _from_parquet(raw, name, lambda _: ())
        grid = grid.keep(np.isin(grid.lines, list(lines)))
        cells = zip(*(column.to_pylist() for column in grid.columns), strict=True)
        return {0: tuple(grid.header), **dict(zip(grid.lines.tolist(), cells, strict=True))}
    else:
        rows = saved_rows(raw, name, options)
    last = max(lines, default=0)
    shown = takewhile(lambda row: row[0] <= last, rows)
    return {line: tuple(map(str, row[: grids.MAX_COLUMNS])) for line, row in shown if line in lines}


def _tables(
    raw: bytes, name: str, options: ReadOptions, wanted: Collection[str], numeric: Numeric
) -> list[Grid]:
    if book := _book(raw, name, options):
        sheets = dict.fromkeys(options.sheets or [only_sheet(book.filled(wanted), name)])
        return list({(grid := book.read(sheet, wanted, options)).sheet: grid for sheet in sheets}.values())
    if _is_parquet(raw):
        return [_from_parquet(raw, name, numeric)]
    return [read_delimited(raw, name, options, wanted, numeric)]


def _book(raw: bytes, name: str, options: ReadOptions) -> Workbook | Records | None:
    """Return a file that can hold several tables."""
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return Workbook(raw, name)
    return Records(raw, name, options.encoding) if is_json(raw) else None


def _is_parquet(raw: bytes) -> bool:
    return raw.startswith(b"PAR1") and (raw.endswith(b"PAR1") or b"\0" in raw)


def _bytes(path: Path) -> bytes:
    limit = grids.MAX_FILE_BYTES
    try:
        if path.is_char_device() or path.stat().st_size > limit:
            cause = msg("this is not a file within the limit of {n} GB.", n=limit >> 30)
            raise InputError(Fault(cause, str(path)))
        return path.read_bytes()
    except OSError as error:
        raise InputError(Fault(system_cause(error), str(path))) from None


def _from_parquet(raw: bytes, source: str, numeric: Numeric) -> Grid:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.py_buffer(raw))
        grids.named_columns(source, file.schema_arrow.names)
        grids.check_size(source, file.metadata.num_rows, file.metadata.num_columns)
        table = file.read()
        table.validate(full=True)
        return _from_arrow(source, table.column_names, table.columns, numeric)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError):
        raise InputError(Fault(msg("this is not a readable Parquet table."), source)) from None


def _from_frame(frame: pd.DataFrame, source: str, numeric: Numeric) -> Grid:
    frame = frame.reset_index() if frame.index.name is not None and frame.index.name not in frame else frame
    columns = []
    for _, series in frame.items():
        if isinstance(getattr(series.dtype, "categories", series).dtype, pd.IntervalDtype):  # From pd.cut.
            series = series.astype(object).map(str, na_action="ignore")
        try:
            columns.append(pa.chunked_array(pa.table({"": pa.array(series, from_pandas=True)})[0]))
        except (pa.ArrowException, OverflowError):  # Mixed types: read each cell as it prints.
            cells = [None if pd.isna(v) is True else str(v) for v in series]
            columns.append(pa.chunked_array([cells], pa.string()))
    return _from_arrow(source, [str(name) for name in frame.columns], columns, numeric)


def _from_arrow(source: str, names: list[str], columns: list[pa.ChunkedArray], numeric: Numeric) -> Grid:
    header = grids.named_columns(source, names)
    rows, texts, typed = len(columns[0]), [], {}
    floats = numeric(header)
    for index, column in enumerate(columns[: len(header)]):
        if index in floats and grids.is_floats(column) and pc.all(pc.is_finite(column), min_count=0).as_py():
            texts.append(column)
            continue
        if any(
            test(column.type) for test in (pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal)
        ):
            typed[index] = np.ones(rows, dtype=bool)
        try:
            text = pc.cast(column, pa.string())
            if pa.types.is_duration(column.type):  # It would pass for a number.
                text = pc.binary_join_element_wise(text, column.type.unit, " ")
        except pa.ArrowException:
            cells = [None if v is None else str(v) for v in column.to_pylist()]
            text = pa.chunked_array([cells], pa.string())
        texts.append(pc.utf8_trim_whitespace(text.fill_null("")))
    return Grid(source, header, 0, texts, np.arange(rows) + 1, "row", typed=typed)
