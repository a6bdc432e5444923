"""Quick looks at the bytes of a text column, which spare millions of rows a regular expression or a hash table."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from phical.arrays import BoolArray, IntArray

_HASHED_BYTES = 128
_MASKS = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype=np.uint64)
_MIX = np.uint64(0x9E3779B97F4A7C15)


def _chunks(column: pa.ChunkedArray) -> Iterator[tuple[slice, IntArray, IntArray, NDArray[np.uint8]]]:
    """Yield each chunk's rows, where its cells start and end, and its bytes with some zeros after them."""
    row = 0
    for chunk in (chunk for chunk in column.chunks if len(chunk)):
        _, offsets, data = chunk.buffers()
        ends = np.frombuffer(offsets, np.int64 if pa.types.is_large_string(chunk.type) else np.int32)
        ends = ends[chunk.offset : chunk.offset + len(chunk) + 1].astype(np.int64)
        padded = np.append(np.frombuffer(data or b"", np.uint8)[ends[0] : ends[-1]], np.zeros(8, np.uint8))
        ends -= ends[0]
        yield slice(row, row := row + len(chunk)), ends[:-1], ends[1:], padded


def matches_unless_numbered(column: pa.ChunkedArray, pattern: str) -> BoolArray:
    """Return which cells match a pattern, in any case, and do not end in a digit."""
    matches = pc.match_substring_regex(column, pattern, ignore_case=True)
    return np.asarray(pc.and_(matches, pc.match_substring_regex(column, "[^0-9]$")).fill_null(False))


def distinct_words(column: pa.ChunkedArray) -> pa.Array:
    """Return a column's distinct texts, without the numbers and ids: those that end in a digit and hold no space."""
    parts = []
    for rows, starts, ends, data in _chunks(column):
        last, cells = data[ends - 1], column[rows]
        wordy = (ends > starts) & ((last < ord("0")) | (last > ord("9")))
        if not wordy.all() and (data == ord(" ")).any():
            wordy |= pc.match_substring(cells, " ").to_numpy()
        if wordy.any():
            parts.append((cells if wordy.all() else cells.filter(wordy)).unique())
    return pa.chunked_array(parts, column.type).unique()


def _hashes(column: pa.ChunkedArray) -> NDArray[np.uint64]:
    hashes = np.empty(len(column), dtype=np.uint64)
    for rows, starts, ends, data in _chunks(column):
        words = np.ndarray(len(data) - 7, "<u8", data, strides=1)
        lengths = ends - starts
        mixed = lengths.astype(np.uint64)
        for at in range(0, min(lengths.max(), _HASHED_BYTES), 8):
            word = words[np.minimum(starts + at, ends)] & _MASKS[np.clip(lengths - at, 0, 8)]
            stirred = (mixed * _MIX ^ word) * _MIX
            mixed = np.where(lengths > at, stirred ^ (stirred >> np.uint64(29)), mixed)
        hashes[rows] = mixed
    return hashes


def repeated(column: pa.ChunkedArray) -> BoolArray:
    """Return which cells hold the same text as another. Hashes only pick the cells to compare, so the answer is exact."""
    ordered = _hashes(column)
    ordered.sort()
    shared = ordered[1:][ordered[1:] == ordered[:-1]]
    if not shared.size:
        return np.zeros(len(column), dtype=bool)
    found = np.isin(_hashes(column), shared)
    found[found] = column.filter(found).to_pandas().duplicated(keep=False)
    return found
