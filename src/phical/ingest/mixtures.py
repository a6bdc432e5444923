"""What a file says of the rows in use, outside the cells that are read: hidden rows, simulations, units, defaults."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.arrays import BoolArray, IntArray
from phical.ingest import units
from phical.ingest.cells import shorten
from phical.ingest.fields import Field
from phical.ingest.grid import is_floats
from phical.ingest.numbers import parse_columns
from phical.ingest.schema import Dataset
from phical.ingest.statistics import matching

_SIMULATED = (
    r"^((non-?linear |3d )?(f\.?e\.?[ma]?\.?|finite[ \-]elements?|num(\.|erical|eric)?|sim(\.|ulations?|ulated)?"
    r"|gmnia|abaqus|ansys)([ _\-(]+(model|analys[ie]s|results?|study|simulation|data|fe[ma]?|abaqus|ansys)\)?)*"
    r"|(数値|fem?|有限要素法?)?解析(値|結果)?|シミュレーション)$"
)
_TESTED = r"^(test(s|ed|ing)?|expt?\.?|experiment(s|al)?|physical|lab|versuch|実験(値|結果)?|試験)( (data|tests?|study|results?))?$"
_BESIDE_TESTS = (
    r"^((model(l?ed)?|parametric|analy(sis|tical)|comput(ed|ational)|calculated|virtual|numerisch"
    r"|fsm|opensees|ls-?dyna|atena|diana)( (data|study|results?|model))?|計算値?)$"
)
_YES, _NO = r"^(y|yes|true|1|x|○|はい)$", r"^(n|no|false|0|×|いいえ)$"
_QUESTION = re.compile(r"^is[ _]?|[ _]?(\?|flag)$", re.IGNORECASE)
_UNITS_HEADER = re.compile(r"(?<![a-z])units?(?![a-z])|単位|einheit", re.IGNORECASE)
_COUNT_HEADER = (
    r"^(counts?|anzahl|(n|no\.?|num(\.|ber)?|#)[ _]?(of[ _])?(tests|specimens|samples|replicates)"
    r"|(試験体|供試体|試験|実験|データ)数|度数)$"
)
_SYSTEMS = {
    **dict.fromkeys(("si", "metric"), "SI"),
    **dict.fromkeys(("us", "u.s.", "usc", "uscs", "imperial", "english", "customary"), "US"),
    **dict.fromkeys(("mks", "cgs"), "kgf"),
}
_SAMPLE, _FEW_KINDS, _MOST_UNITS = 2000, 6, 100


class Mixture(NamedTuple):
    """A column, the values in it that tell its rows apart, and how many rows have them."""

    column: str
    values: list[str]
    rows: int


def hidden_rows(data: Dataset, used: BoolArray) -> IntArray:
    """Return the rows in use that the spreadsheet does not show."""
    return np.flatnonzero(used & data.grid.is_hidden)


class Simulated(NamedTuple):
    """A column, the values in it that seem to mean a simulation, and the rows in use that have them."""

    column: str
    values: list[str]
    rows: BoolArray


def simulations(data: Dataset, used: BoolArray, known: Collection[str]) -> Iterator[Simulated]:
    """Yield each column, but for the `known` fields, that marks only some of the rows in use as simulations."""
    for j in sorted(data.words.keys() - {data.found.get(name) for name in known}):
        column = data.grid.columns[j]
        if marks := _marks(data.grid.header[j], column, data.words[j]):
            rows = used & pc.is_in(column, pa.array(marks)).to_numpy()
            if 0 < rows.sum() < used.sum():
                yield Simulated(shorten(data.grid.header[j]), column.filter(rows).unique().to_pylist(), rows)


def _marks(header: str, column: pa.ChunkedArray, words: pa.Array) -> list[str]:
    """Return a column's texts that mean a simulation: in themselves, beside a word for a test, or under its header."""
    if marks := [word for word in matching(words, _SIMULATED) if word != "Fe"]:
        return marks
    seen = _sample(column)
    if len(seen) <= _FEW_KINDS and matching(seen, _TESTED) and (marks := matching(seen, _BESIDE_TESTS)):
        return marks
    name = _QUESTION.sub("", header)
    if 0 < len(seen) <= 2 and name not in ("Fe", "fe") and matching(pa.array([name]), _SIMULATED):
        return matching(seen, _YES)
    if 0 < len(seen) <= 2 and name.lower() in ("experiment", "experimental") and matching(seen, _YES):
        return matching(seen, _NO)
    if len(_tagged(seen)):
        return list(_tagged(column.unique()).to_pylist())
    return []


def _tagged(texts: pa.Array) -> pa.Array:
    """Return the names with a part such as FEM, in capitals. FE 360 is a steel, and a sentence is a remark."""
    tagged = pc.match_substring_regex(texts, r"(^|[^A-Za-z])(FE[MA]?|GMNIA)($|[^A-Za-z])")
    other = pc.match_substring_regex(texts, r"FE[ \-]?(250|360|415|430|500|510|550)|(\S+ ){5}")
    return texts.filter(pc.and_not(tagged, other))


def _sample(column: pa.ChunkedArray) -> pa.Array:
    """Return the distinct texts of some cells all down a column."""
    step = len(column) // _SAMPLE + 1
    return pa.chunked_array([chunk[::step] for chunk in column.chunks], column.type).unique()


def count_columns(data: Dataset, used: BoolArray) -> Iterator[Mixture]:
    """Yield each column, but for the fields, that seems to say how many tests a row stands for, with their sum."""
    grid = data.grid
    named = matching(pa.array(grid.header, pa.string()), _COUNT_HEADER)
    unread = [j for j, text in enumerate(grid.header) if text in named and j not in data.found.values()]
    for j, (values, _) in parse_columns(grid, unread, ".").items():
        counts = np.nan_to_num(values[used], nan=1)
        if (counts % 1 == 0).all() and (counts >= 0).all() and (counts != 1).any():
            yield Mixture(shorten(grid.header[j]), [], int(counts.sum()))


def _idle_units(data: Dataset) -> set[int]:
    """Return the columns of units that belong to an unread column, in a file that gives each number read its own."""
    header, read = data.grid.header, set(data.found.values())
    owners = {
        j: header.index(stem)
        for j, text in enumerate(header)
        if (stem := _UNITS_HEADER.sub("", text).strip(" _.-")) and stem != text and stem in header
    }
    numbers = {data.found[str(name)] for name, column in data.frame.items() if column.dtype.kind == "f"}
    return {j for j, owner in owners.items() if owner not in read} if numbers <= {*owners.values()} else set()


def unit_columns(data: Dataset, used: BoolArray, known: Collection[str]) -> Iterator[Mixture]:
    """Yield each column, but for the `known` fields, that gives the rows in use different units of one quantity."""
    skipped = {data.found.get(name) for name in known} | _idle_units(data)
    for j, column in enumerate(data.grid.columns):
        if j in skipped or is_floats(column):
            continue
        named = bool(_UNITS_HEADER.search(data.grid.header[j]))
        if len(seen := _sample(column)) > _MOST_UNITS or not (
            named or any(map(units.size, seen.to_pylist()))
        ):
            continue
        texts = column.filter(used).unique().to_pylist()[:_SAMPLE]
        meanings = {meaning: text for text in texts for meaning in _meanings(text, named)}
        kinds = Counter(kind for kind, _ in meanings)
        mixed = list(dict.fromkeys(text for (kind, _), text in meanings.items() if kinds[kind] > 1))
        if len(mixed) > 1:
            yield Mixture(shorten(data.grid.header[j]), mixed, int(used.sum()))


def _meanings(text: str, named: bool) -> Iterator[tuple[object, object]]:
    """Yield what a cell gives a unit for, and which. In a column `named` for units, it may list several or name a system."""
    if size := units.size(text):
        yield size
    elif named:
        for word in re.findall(r"[^\s,;'\"\[\]{}:]+", text[:200]):
            if word.lower() in _SYSTEMS:
                yield "system", _SYSTEMS[word.lower()]
            elif size := units.size(word):
                yield size


def defaults(data: Dataset, used: BoolArray, fields: Sequence[Field]) -> Iterator[Mixture]:
    """Yield each optional column of the file whose blanks, in the rows in use, took its `default`."""
    for f in fields:
        if f.default and f.name in data.frame:
            column = data.frame[f.name]
            blank = column.isna() if f.kind == "number" else column.eq("")
            if count := int((used & blank.to_numpy()).sum()):
                yield Mixture(f.name, [f.default], count)
