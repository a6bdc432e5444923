"""JSON: a list of records, an object that holds such lists, or one record a line (JSON Lines).

A nested field is the column `outer.inner`, and exists only if a study names it.
"""

import json
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.errors import Fault, InputError, msg
from phical.ingest import grid as grids
from phical.ingest.encoding import to_utf8
from phical.ingest.fields import ReadOptions
from phical.ingest.grid import Grid, fold, on_line, shorten
from phical.ingest.sheets import MAX_CELLS, Number
from phical.ingest.workbook import known_sheet

MAX_BYTES = 500 * 1024**2
_DEEPEST = 5
_START = re.compile(r'\s*(\{\s*["}]|\[\s*(\{|\]\s*$|\[\s*["\d\-]))')
_SPACE = re.compile(r"\s*")
_TWICE = "#REPEATED"
"""Stands for the value of a key that a record gives twice, since either could be meant."""
Record = dict[str, Any]


def is_json(raw: bytes) -> bool:
    """Return whether a file starts as JSON records do, and no CSV does."""
    return bool(
        _START.match(raw[:2000].lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"").decode("latin-1"))
    )


class Records:
    """A JSON file. Where an object holds several lists of records, each is as a workbook's sheet."""

    format = "json"

    def __init__(self, raw: bytes, source: str, encoding: str | None) -> None:
        if len(raw) > MAX_BYTES:
            raise InputError(Fault(msg("a JSON file may hold at most {n} MB.", n=MAX_BYTES >> 20), source))
        self.source, self.decoded = source, to_utf8(raw, source, encoding)
        values, lines = _values(self.decoded.data.decode(), source)
        # Only JSON Lines has a line for each record.
        self.lines = lines if len(values) > 1 else None
        self.lists: dict[str, list[Any]] = {"": values}
        if len(values) == 1:
            self.lists = dict(_lists(values[0], "")) or self.lists

    def filled(self, wanted: Collection[str] = ()) -> dict[str, int]:
        """Return the lists of records, each with how many of the wanted fields it has."""
        keys = {fold(name) for name in wanted}
        return {
            name: len(keys & {fold(key) for each in records[:200] if isinstance(each, dict) for key in each})
            for name, records in self.lists.items()
        }

    def read(self, name: str, wanted: Collection[str], options: ReadOptions) -> Grid:
        """Return a list of records as a table. With no name `wanted`, it has every nested field."""
        name = "" if "" in self.lists else known_sheet(name, list(self.lists), self.source)
        source = msg('{source}, list "{name}"', source=self.source, name=name) if name else self.source
        records, keys = self.lists[name], {fold(text) for text in wanted}
        lines = np.array(self.lines or range(1, len(records) + 1), dtype=int)
        grid = Grid(source, [], 0, [], lines, "line" if self.lines else "row", sheet=name)
        cells: dict[str, dict[int, str]] = {}
        for row, record in enumerate(records):
            if not isinstance(record, dict):
                cause = msg('this is not a record of names and values, such as {{"test": 112, "calc": 100}}.')
                raise InputError(grid.at(row, cause))
            for key, text in _fields(record, "", keys):
                column = cells.setdefault(key, {})
                column[row] = _TWICE if row in column else text
            if len(cells) > grids.MAX_COLUMNS or len(cells) * len(records) > MAX_CELLS:
                cause = msg(
                    "the records are more than the limit of {n:,} cells or {most:,} fields.",
                    n=MAX_CELLS,
                    most=grids.MAX_COLUMNS,
                )
                raise InputError(Fault(cause, source))
        header = grids.named_columns(source, list(cells))
        columns = [[column.get(row, "") for row in range(len(records))] for column in cells.values()][
            : len(header)
        ]
        return replace(
            grid,
            header=header,
            columns=[pc.utf8_trim_whitespace(pa.chunked_array([column], pa.string())) for column in columns],
            typed={
                j: np.array([type(cell) is Number for cell in column]) for j, column in enumerate(columns)
            },
            notes=self.decoded.notes,
            warnings=self.decoded.warnings,
        )


def _record(pairs: list[tuple[str, Any]]) -> Record:
    record: Record = {}
    for key, value in pairs:
        record[key] = _TWICE if record.get(key, value) != value else value
    return record


def _values(text: str, source: str) -> tuple[list[Any], list[int]]:
    """Return the values that follow one another in a text, and the line on which each starts."""
    decoder = json.JSONDecoder(
        object_pairs_hook=_record, parse_float=Number, parse_int=Number, parse_constant=str
    )
    values, lines, line, start, end = [], [], 1, 0, 0
    while (following := _SPACE.match(text, end).end()) < len(text):  # type: ignore[union-attr]
        line, start = line + text.count("\n", start, following), following
        try:
            value, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            near = shorten(text[max(error.pos - 20, 0) : error.pos + 20].strip())
            cause = msg(
                "this is not valid JSON, at character {n} of the line: {near}", n=error.colno, near=near
            )
            raise InputError(on_line(cause, source, error.lineno)) from None
        except RecursionError:
            raise InputError(on_line(msg("the JSON is nested too deeply."), source, line)) from None
        values.append(value)
        lines.append(line)
    return values, lines


def _lists(value: Any, path: str, depth: int = 0) -> Iterator[tuple[str, list[Any]]]:
    """Yield the lists of records in a document, by their dotted paths."""
    if isinstance(value, list) and (not depth or any(isinstance(each, dict) for each in value)):
        yield path, value
    elif isinstance(value, dict) and depth < _DEEPEST:
        for key, inner in value.items():
            yield from _lists(inner, _whole(f"{path}.{key}" if path else key or "."), depth + 1)


def _fields(record: Record, prefix: str, wanted: set[str], depth: int = 0) -> Iterator[tuple[str, str]]:
    """Yield a record's plain fields, and those nested ones that are wanted, as text."""
    for key, value in record.items():
        name, nested = _whole(prefix + key), isinstance(value, dict | list)
        if isinstance(value, dict) and depth < _DEEPEST:
            yield from _fields(value, f"{name}.", wanted, depth + 1)
        if not nested and (not wanted or not depth or fold(name) in wanted):
            yield name, "" if value is None else value if type(value) is Number else _whole(str(value))
        elif nested and fold(name) in wanted:  # It must not pass for a blank.
            yield name, "{…}" if isinstance(value, dict) else "[…]"


def _whole(text: str) -> str:
    """Return text without the halves of characters that JSON's escapes can spell."""
    return text if text.isascii() else text.encode(errors="replace").decode()
