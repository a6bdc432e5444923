"""The one reader behind every command. A file's content, not its name, says what it is."""

import hashlib
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from phical.errors import Fault, InputError, msg, system_cause
from phical.ingest import grid as grids
from phical.ingest.delimited import read_delimited
from phical.ingest.fields import ReadOptions
from phical.ingest.grid import Grid, Numeric


def read_grid(
    source: Path | pd.DataFrame,
    options: ReadOptions,
    wanted: Collection[str],
    numeric: Numeric = lambda _header: (),
) -> Grid:
    """Return the table in a CSV, .xlsx or Parquet file or a DataFrame. `wanted` names help to find its header."""
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, numeric)
    name, raw = str(source), _bytes(source)
    wanted = [*wanted, *options.columns.values()]
    if raw.startswith(b"PK\x03\x04"):
        from phical.ingest.workbook import read_workbook

        grid = read_workbook(raw, name, options.sheet, wanted)
    elif raw.startswith(b"\xd0\xcf\x11\xe0"):
        cause = msg("this is an old .xls or a password-protected workbook. Save it as a plain .xlsx.")
        raise InputError(Fault(cause, name))
    elif raw.startswith(b"PAR1") and (raw.endswith(b"PAR1") or b"\0" in raw):
        grid = _from_parquet(raw, name, numeric)
    else:
        grid = read_delimited(raw, name, options, wanted, numeric)
    return replace(grid, sha256=hashlib.sha256(raw).hexdigest())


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


def _from_frame(frame: pd.DataFrame, numeric: Numeric) -> Grid:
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
    return _from_arrow(msg("the DataFrame"), [str(name) for name in frame.columns], columns, numeric)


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
