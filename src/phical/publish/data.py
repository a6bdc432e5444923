"""Tables for programs: CSV and Parquet, with every column at full precision."""

import csv
import io
import re

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from phical.publish.reading import cells_of

_ROWS_AT_ONCE = 50_000
# A spreadsheet runs a cell that starts with = + - or @, also after the separator of another locale.
_FORMULA = re.compile(
    r"^(?=\s*[=+\-@＝＋－＠]|[\t\r])(?![-+]?[\d.,]*(?:[eE][-+]?\d+)?\Z)|(?<=[;\t\r\n])(?=[ \"]*(?:[=@]|[-+][^\s\d]|[-+][\d.]+[-+*/(&|]))"
)


def to_csv(frame: pd.DataFrame) -> bytes:
    """Return a CSV that Excel opens as UTF-8, with an apostrophe before any text that it would run."""
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(map(_defused, frame.columns))
    texts = [index for index, kind in enumerate(frame.dtypes) if kind.kind not in "fiub"]
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        columns = list(cells_of(frame.iloc[start : start + _ROWS_AT_ONCE]).values())
        for index in texts:
            columns[index] = list(map(_defused, columns[index]))
        writer.writerows(zip(*columns, strict=True))
    return file.getvalue().encode("utf-8-sig", "replace")


def to_parquet(frame: pd.DataFrame) -> bytes:
    """Return a Parquet file, whose text is exactly the user's."""
    file = io.BytesIO()
    parquet.write_table(
        pa.table({name: pa.array(column, from_pandas=True) for name, column in frame.items()}), file
    )
    return file.getvalue()


def _defused(cell: object) -> object:
    return _FORMULA.sub("'", cell) if isinstance(cell, str) else cell
