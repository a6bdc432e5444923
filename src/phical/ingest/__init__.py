"""Bytes to a validated DataFrame, in two steps: `read_grid` finds the table, `validate` types and checks it."""

from phical.ingest.cells import fold
from phical.ingest.description import ColumnFacts, FileFacts, TableFacts, describe
from phical.ingest.excerpts import Excerpt, excerpts
from phical.ingest.fields import Field, ReadOptions, Rule
from phical.ingest.grid import Grid
from phical.ingest.headers import spellings
from phical.ingest.schema import Dataset, validate
from phical.ingest.sources import Source, read_grid, saved_cells

__all__ = [
    "ColumnFacts",
    "Dataset",
    "Excerpt",
    "Field",
    "FileFacts",
    "Grid",
    "ReadOptions",
    "Rule",
    "Source",
    "TableFacts",
    "describe",
    "excerpts",
    "fold",
    "read_grid",
    "saved_cells",
    "spellings",
    "validate",
]
