"""What a file says of the rows in use, outside the cells that are read: hidden rows, simulations, units, defaults."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.arrays import BoolArray, IntArray
from phical.ingest import units
from phical.ingest.fields import Field
from phical.ingest.grid import is_floats, shorten
from phical.ingest.schema import Dataset
from phical.ingest.statistics import matching

_SIMULATED = (
    r"^((non-?linear |3d )?(f\.?e\.?[ma]?\.?|finite[ \-]elements?|num(\.|erical|eric)?|sim(\.|ulations?|ulated)?"
    r"|gmnia|abaqus|ansys)([ _\-(]+(model|analys[ie]s|results?|study|simulation|data|fe[ma]?|abaqus|ansys)\)?)*"
    r"|(数値|fem?|有限要素法?)?解析(値|結果)?|シミュレーション)$"
)


class Mixture(NamedTuple):
    """A column, the values in it that tell its rows apart, and how many rows have them."""

    column: str
    values: list[str]
    rows: int


def hidden_rows(data: Dataset, used: BoolArray) -> IntArray:
    """Return the rows in use that the spreadsheet does not show."""
    return np.flatnonzero(used & data.grid.is_hidden)


def simulations(data: Dataset, used: BoolArray, known: Collection[str]) -> Iterator[Mixture]:
    """Yield each column, but for the `known` fields, that marks only some of the rows in use as simulations."""
    for j in data.words.keys() - {data.found.get(name) for name in known}:
        if marks := [word for word in matching(data.words[j], _SIMULATED) if word != "Fe"]:
            count = int((used & pc.is_in(data.grid.columns[j], pa.array(marks)).to_numpy()).sum())
            if 0 < count < used.sum():
                yield Mixture(shorten(data.grid.header[j]), marks, count)


def unit_columns(data: Dataset, used: BoolArray, known: Collection[str]) -> Iterator[Mixture]:
    """Yield each column, but for the `known` fields, that gives the rows in use different units of one quantity."""
    skipped = {data.found.get(name) for name in known}
    for j, column in enumerate(data.grid.columns):
        if j in skipped or is_floats(column) or not any(map(units.size, column[:200].unique().to_pylist())):
            continue
        sizes = {
            size: text for text in column.filter(used).unique().to_pylist() if (size := units.size(text))
        }
        if len({size.dimension for size in sizes}) < len(sizes):
            yield Mixture(shorten(data.grid.header[j]), list(sizes.values()), int(used.sum()))


def defaults(data: Dataset, used: BoolArray, fields: Sequence[Field]) -> Iterator[Mixture]:
    """Yield each optional column of the file whose blanks, in the rows in use, took its `default`."""
    for f in fields:
        if f.default and f.name in data.frame:
            column = data.frame[f.name]
            blank = column.isna() if f.kind == "number" else column.eq("")
            if count := int((used & blank.to_numpy()).sum()):
                yield Mixture(f.name, [f.default], count)
