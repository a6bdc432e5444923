"""Text files with commas, semicolons or tabs, or with bars or spaces if the user says so.

Python's csv module reads any file. A large one whose rows are all regular goes through pyarrow
instead, which gives the same Grid many times faster.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.errors import Fault, InputError, msg
from phical.ingest import grid as grids
from phical.ingest.cells import looks_numeric
from phical.ingest.encoding import to_utf8
from phical.ingest.fields import ReadOptions
from phical.ingest.grid import MAX_CELL_LENGTH, MAX_FAULTS_SHOWN, Grid, Numeric, on_line
from phical.ingest.heading import find_heading
from phical.ingest.labels import Top

HEAD_BYTES = 1_000_000
FAST_FROM_BYTES = 200_000


def read_delimited(
    raw: bytes, source: str, options: ReadOptions, wanted: Collection[str], numeric: Numeric
) -> Grid:
    """Return the table in a text file's bytes."""
    data, notes, warnings = to_utf8(raw, source, options.encoding)
    if b"\0" in data:
        raise InputError(Fault(msg("this is not a text table. Save it as CSV, .xlsx or Parquet."), source))
    data = _spaced(data.removesuffix(b"\x1a"), options)
    head, delimiter, top, ends = _likeliest(data, source, options, wanted)
    heading = find_heading(top, source, wanted, options)
    header, end = heading.naming.names, ends[heading.rows.stop]
    fields = max([len(header), *(len(top.rows[i]) for i in heading.rows)])
    offset = len("".join(head[:end]).encode())

    columns = None
    if len(data) >= FAST_FROM_BYTES and delimiter != " ":
        # Numbers need not pass through text if each is plain. Otherwise text finds the fault or the decimal mark.
        has_points = options.decimal == "." or (delimiter == "," and not options.decimal)
        floats = numeric(header) if has_points else ()
        columns = _regular(data, offset, delimiter, fields, len(header), floats) if floats else None
        columns = columns or _regular(data, offset, delimiter, fields, len(header), ())
    grid = partial(Grid, source, delimiter=delimiter, warnings=warnings, **heading.for_grid(source, notes))
    if columns is not None:
        return grid(columns=columns, lines=np.arange(end + 1, end + 1 + len(columns[0]), dtype=np.int32))
    rows, lines = _rows(data[offset:].decode(), delimiter, source, end, len(header))
    columns = grids.to_columns(source, rows, len(header))
    ragged = [(lines[i], cause) for i, cause in _ragged(rows, len(header), delimiter)]
    faults: dict[int, str] = {n: on_line(cause, source, n) for n, cause in ragged[:MAX_FAULTS_SHOWN]}
    if rest := ragged[MAX_FAULTS_SHOWN:]:
        faults |= dict.fromkeys(dict(rest), grids.more_faults(source, len(ragged)))
    strays = grids.beside(rows, lines, len(header))
    return grid(columns=columns, lines=np.array(lines, dtype=int), faults=faults, strays=strays)


def saved_rows(raw: bytes, source: str, options: ReadOptions) -> Iterator[tuple[int, Sequence[str]]]:
    """Yield each row of a text file with its line, however faulty the file is."""
    try:
        data = to_utf8(raw, source, options.encoding).data
    except InputError:
        data = raw.decode(errors="replace").encode()
    delimiter = _likeliest(data := _spaced(data, options), source, options, ())[1]
    reader = csv.reader(io.StringIO(data.decode(), newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):  # A cell beyond the limit ends what can be shown.
        for row in reader:
            yield line, row
            line = reader.line_num + 1


def _spaced(data: bytes, options: ReadOptions) -> bytes:
    """Return the text, with one space for each run of blanks within a line if those separate its columns."""
    if options.separator != " ":
        return data
    return b"\n".join(b" ".join(line.split()) for line in data.splitlines())


def _likeliest(
    data: bytes, source: str, options: ReadOptions, wanted: Collection[str]
) -> tuple[list[str], str, Top, list[int]]:
    """Return a file's first lines, the delimiter that suits them best, and the rest of what `_head` finds with it."""
    head = io.StringIO(data[:HEAD_BYTES].decode(errors="ignore"), newline="").readlines()
    marks = options.separator or [m for m in ",;\t" if m == "," or m.encode() in data[:HEAD_BYTES]]
    readings = [_head(head, mark, source, wanted) for mark in marks]
    return head, *max(readings, key=lambda reading: reading[0])[1:]


def _head(
    head: list[str], delimiter: str, source: str, wanted: Collection[str]
) -> tuple[tuple[int, int], str, Top, list[int]]:
    """Return the score of one delimiter, the rows that it gives, and how many lines precede each and follow the last."""
    reader = csv.reader(head, delimiter=delimiter, skipinitialspace=True)
    rows, ends = [], [0]
    try:
        for row in islice(reader, grids.HEADER_ROWS):
            rows.append(row)
            ends.append(reader.line_num)
    except csv.Error:
        pass  # `_rows` meets the same fault and names its line.
    if head and not rows:
        cause = msg("a cell is longer than the limit of {n:,} characters.", n=MAX_CELL_LENGTH)
        raise InputError(on_line(cause, source, 1))
    score = grids.find_header(rows, wanted)[1]
    if not score[0]:  # No name helps, and a decimal comma splits a row too: take the rows of one length.
        lengths = Counter(len(row) for row in rows if len(row) > 1)
        score = 0, max(lengths.values(), default=0) * (1 + (delimiter != ","))
    return score, delimiter, Top(rows, [end + 1 for end in ends[:-1]]), ends


def _regular(
    data: bytes, offset: int, delimiter: str, fields: int, width: int, floats: Collection[int]
) -> list[pa.ChunkedArray] | None:
    """Return the columns if each line is one row of `fields` cells with nothing beside the table."""
    from pyarrow import csv as arrow_csv

    quoted = data.find(b'"', offset) >= 0
    if fields > grids.MAX_COLUMNS or (quoted and data.find(b' "', offset) >= 0):
        return None
    types = {str(index): pa.float64() if index in floats else pa.string() for index in range(fields)}
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(data)[offset:],
            arrow_csv.ReadOptions(column_names=list(types)),
            arrow_csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=quoted),
            arrow_csv.ConvertOptions(column_types=types, null_values=[""], check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    columns, table = table.columns, None
    texts = [index for index in range(fields) if index not in floats]
    if quoted and any(pc.any(pc.match_substring_regex(columns[index], r"[\r\n]")).as_py() for index in texts):
        return None
    if not all(pc.all(pc.is_finite(columns[index]), min_count=0).as_py() for index in floats):
        return None
    padded = not data.isascii() or any(
        data.find(mark, offset) >= 0 for mark in {b" ", b"\t", b"\v", b"\f"} - {delimiter.encode()}
    )
    for index in texts if padded or quoted else ():
        columns[index] = pc.utf8_trim_whitespace(columns[index])
    return list(columns[:width]) if all(grids.is_blank(column).all() for column in columns[width:]) else None


def _rows(
    text: str, delimiter: str, source: str, above: int, width: int
) -> tuple[list[list[str]], list[int]]:
    """Return the rows and the line on which each starts."""
    # The strict reader, which alone notices an unclosed quote, takes no padding after a closing one.
    if '" ' in text and delimiter != " ":
        text = re.sub(
            rf'((?:^|[{delimiter}\r\n]) *"[^"]*(?:""[^"]*)*") +(?=[{delimiter}\r\n]|$)', r"\1", text
        )
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, lines, line = [], [], above + 1
    try:
        for row in reader:
            following = above + reader.line_num + 1
            if following > line + 1 and any(_swallows(cell, delimiter, width) for cell in row):
                raise csv.Error
            if row:
                rows.append(row)
                lines.append(line)
            line = following
    except csv.Error as error:
        cause = msg('a quotation mark (") is not closed where its cell ends.')
        if "limit" in str(error):
            cause = msg(
                "a cell is longer than the limit of {n:,} characters, or {other}",
                n=MAX_CELL_LENGTH,
                other=cause,
            )
        raise InputError(on_line(cause, source, line)) from None
    return rows, lines


def _swallows(cell: str, delimiter: str, width: int) -> bool:
    """Return whether a cell of several lines holds a row of data, as two stray quotes would make it."""
    row_like = len(cell.splitlines()) > 1 and cell.count(delimiter) >= width - 1
    return row_like and any(map(looks_numeric, re.split(f"[{delimiter}\r\n]", cell)))


def _ragged(rows: list[list[str]], width: int, delimiter: str) -> Iterator[tuple[int, str]]:
    """Yield the rows whose length suggests that their values have slipped into other columns."""

    def kind(cell: str) -> str:
        return "number" if looks_numeric(cell) else "text" if cell.strip() else "blank"

    full = [i for i, row in enumerate(rows) if any(map(looks_numeric, row))]
    lengths = Counter(len(rows[i]) for i in full)
    if not full or set(lengths) == {width}:
        return
    if delimiter == " ":  # A blank cell leaves no trace, so only a full row can be placed.
        uneven = (i for i in full if len(rows[i]) != width and not rows[i][0].startswith("#"))
        yield from ((i, _wrong_length(len(rows[i]), width, delimiter)) for i in uneven)
        return
    usual = max(lengths, key=lambda length: (lengths[length], length == width))
    # Rows that all run on past the header are usual only if what they run on into is empty.
    spills = sum(len(rows[i]) > width and kind(rows[i][width]) != "blank" for i in full)
    usual = width if usual > width and 2 * spills > len(full) else usual
    regular = [rows[i] for i in full if len(rows[i]) == usual]
    last = {kind(row[width - 1]) if usual >= width else "blank" for row in regular} or {"number", "text"}
    always = max((j for j in range(min(usual, width)) if all(row[j].strip() for row in regular)), default=-1)
    for i in full:
        count = len(rows[i])
        too_long = count > max(usual, width) and kind(rows[i][width]) in last
        if too_long or (count <= always and not rows[i][0].lstrip().startswith("#")):
            yield i, _wrong_length(count, width, delimiter)


@cache
def _wrong_length(count: int, width: int, delimiter: str) -> str:
    if delimiter == " ":
        advice = msg(
            'Write "-" for an empty cell, and put quotes round a name or a value that holds a space.'
        )
    elif count < width:
        advice = msg("Keep the separators of empty cells.")
    elif delimiter == ",":
        advice = msg(
            'Put quotes round a value that holds the separator, as in "1,5"; move a note into a named column.'
        )
    else:
        advice = msg("Check its separators; move a note into a named column.")
    return msg(
        "the row has {n} cells but the header has {width}. {advice}", n=count, width=width, advice=advice
    )
