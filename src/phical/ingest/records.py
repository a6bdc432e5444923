"""JSON: a list of records, an object that holds such lists, keyed records or columns, or one record a line (JSON Lines).

A nested field is the column `outer.inner`, and exists only if a study names it.
"""

import json
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from phical.errors import Fault, InputError, msg
from phical.ingest import grid as grids
from phical.ingest.cells import fold, shorten, split_unit
from phical.ingest.encoding import to_utf8
from phical.ingest.fields import ReadOptions
from phical.ingest.grid import Grid, on_line
from phical.ingest.sheets import MAX_CELLS, Number, typed_cells
from phical.ingest.workbook import known_sheet

MAX_BYTES = 500 * 1024**2
_DEEPEST = 5
_LISTED = 100
_FEW = 10
_START = re.compile(r'\s*((//|/\*|```).*\n\s*)?(\{\s*["}]|\[\s*(\{|\]\s*$|\[\s*["\d\-]))')
_SPACE = re.compile(r"\s*")
_TWICE = "#REPEATED"
"""Stands for the value of a key that a record gives twice, since either could be meant."""
_OBJECT, _LIST = "{…}", "[…]"
Record = dict[str, Any]
_Cells = dict[str, dict[int, str]]
"""Each field's texts by their row."""


def is_json(raw: bytes) -> bool:
    """Return whether a file starts as JSON records do, be it after a comment, and no CSV does."""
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
            whole = _by_rows(values[0]) or values[0]
            self.lists = dict(_lists(whole, "")) or {"": _as_records(whole)}

    def filled(self, wanted: Collection[str] = ()) -> dict[str, int]:
        """Return the lists of records, each with how many of the wanted fields it has."""
        keys = {fold(name) for name in wanted}
        heads = {
            name: {key for each in records[:200] if isinstance(each, dict) for key, *_ in _fields(each)}
            for name, records in self.lists.items()
        }
        return {name: len(keys & {*map(fold, names)}) for name, names in heads.items()}

    def read(self, name: str, wanted: Collection[str], options: ReadOptions) -> Grid:
        """Return a list of records as a table. With no name `wanted`, it has the first nested fields too."""
        name = "" if "" in self.lists else known_sheet(name, list(self.lists), self.source)
        source = msg('{source}, list "{name}"', source=self.source, name=name) if name else self.source
        records, keys = self.lists[name], {fold(text) for text in wanted}
        lines = np.array(self.lines or range(1, len(records) + 1), dtype=int)
        grid = Grid(source, [], 0, [], lines, "line" if self.lines else "row", file=self.source, sheet=name)
        used = cache(lambda key: fold(key) in keys or _ends_as(key.rpartition(".")[2], keys))
        plain, nested = _cells(grid, records, used if keys else lambda _: True)
        # A nested field that is not used stays as a gap, so that each column has one letter whatever is asked.
        fields = [*plain.items()] + [
            (key if cells else "", cells)
            for index, (key, cells) in enumerate(nested.items())
            if index < _LISTED or (keys and cells)
        ]
        header = grids.named_columns(source, [key for key, _ in fields])
        _check_size(source, len(records), len(header))
        columns = [[cells.get(row, "") for row in range(len(records))] for _, cells in fields[: len(header)]]
        return replace(
            grid,
            header=header,
            columns=[*map(grids.text_column, columns)],
            typed=typed_cells(columns),
            notes=self.decoded.notes,
            warnings=self.decoded.warnings,
        )


def _ends_as(leaf: str, keys: Collection[str]) -> bool:
    """Return whether a nested field's own name is wanted, with or without its unit, so that a refusal can offer it."""
    return fold(leaf) in keys or fold(split_unit(leaf)[0]) in keys


def _cells(grid: Grid, records: list[Any], used: Callable[[str], bool]) -> tuple[_Cells, _Cells]:
    """Return the plain fields and the nested ones. Of these, only those that are `used` have cells."""
    plain: _Cells = {}
    nested: _Cells = {}
    for row, record in enumerate(records):
        if not isinstance(record, dict):
            cause = msg('this is not a record of names and values, such as {{"test": 112, "calc": 100}}.')
            raise InputError(grid.at(row, cause))
        for key, text, is_plain in _fields(record):
            column = (plain if is_plain else nested).setdefault(key, {})
            if is_plain or used(key):
                column[row] = _TWICE if row in column else text
        _check_size(grid.source, len(records), len(plain))
    for key in [
        key for key in nested if key in plain
    ]:  # What is nested in some records must not pass for a blank.
        inner = nested.pop(key)
        plain[key] |= inner | dict.fromkeys(inner.keys() & plain[key].keys(), _TWICE)
    return plain, nested


def _check_size(source: str, rows: int, fields: int) -> None:
    if fields > grids.MAX_COLUMNS or fields * rows > MAX_CELLS:
        cause = msg(
            "the records are more than the limit of {n:,} cells or {most:,} fields.",
            n=MAX_CELLS,
            most=grids.MAX_COLUMNS,
        )
        raise InputError(Fault(cause, source))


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


def _by_rows(whole: Any) -> list[Record]:
    """Return the records of a table that is lists of one length: a header and rows, or `columns` and `data`."""
    if isinstance(whole, dict) and isinstance(whole.get("data"), list):
        whole = [whole.get("columns"), *whole["data"]]
    if not isinstance(whole, list) or len(whole) < 2:
        return []
    header, *rows = whole
    if not all(isinstance(row, list) and len(row) == len(header) for row in whole):
        return []
    return [
        _record([*zip(header, row, strict=True)]) for row in rows if all(type(name) is str for name in header)
    ]


def _as_records(whole: Any) -> list[Any]:
    """Return an object that holds no list of records: as columns of one length, as records by their keys, or as one record."""
    parts = list(whole.values()) if isinstance(whole, dict) else []
    if parts and all(isinstance(part, list) and len(part) == len(parts[0]) for part in parts):
        return [dict(zip(whole, row, strict=True)) for row in zip(*parts, strict=True)]
    if (
        len(parts) > 1
        and all(isinstance(part, dict) for part in parts)
        and set(parts[0]).intersection(*parts)
    ):
        rows = list(dict.fromkeys(key for part in parts for key in part))
        if rows[0] in ("0", "1") and all(map(str.isdecimal, rows)):  # Such keys number rows.
            return [{name: cells.get(row) for name, cells in whole.items()} for row in rows]
        return [{"key": key} | record for key, record in whole.items()]
    return [whole]


def _fields(record: Record, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, str, bool]]:
    """Yield each field's dotted name, its text, and whether it is a plain one at the top of the record."""
    for key, value in record.items():
        name = _whole(prefix + key)
        if isinstance(value, list) and 0 < len(value) <= _FEW and all(type(each) is str for each in value):
            value = ", ".join(value)  # Such as a record's units, which must not go unseen.
        if isinstance(value, dict | list):
            yield name, _OBJECT if isinstance(value, dict) else _LIST, False
        else:
            yield (
                name,
                "" if value is None else value if type(value) is Number else _whole(str(value)),
                not depth,
            )
        if isinstance(value, dict) and depth < _DEEPEST:
            yield from _fields(value, f"{name}.", depth + 1)


def _whole(text: str) -> str:
    """Return text without the halves of characters that JSON's escapes can spell."""
    return text if text.isascii() else text.encode(errors="replace").decode()
