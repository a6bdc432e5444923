"""`phical inspect`: what the reader found in a file, and the names to use in formulas."""

from argparse import Namespace
from pathlib import Path

from phical.cli import keys, terminal
from phical.errors import InputError
from phical.ingest import describe
from phical.ingest.description import ColumnFacts, FileFacts, TableFacts
from phical.pipeline.spec.data import Data
from phical.studyfile.remedies import respell
from phical.words import STOP, Label, joined, tr

_HEADINGS = (tr("Column"), tr("Name to use"), tr("Unit"), tr("Blanks"), tr("Holds"))
_EXAMPLE_WIDTH, _FIRST_ROWS = 24, 6


def show(file: Path, arguments: Namespace) -> bool:
    """Print each table of a file, and return whether any could be read."""
    reading = keys.given(arguments, keys.READING)
    facts = describe(file, Data().options(reading.items()))
    tables = facts.tables
    for table in tables:
        _table(_place(facts, table), table)
        print()
    read = [table for table in tables if table.columns]
    if clear := [table for table in read if not table.faults]:
        largest = max(clear, key=lambda table: table.rows * len(table.columns))
        if len(tables) > 1 and "sheet" not in reading:
            reading["sheet"] = largest.sheet
        _next_step(" ".join(["phical calibrate", keys.quoted(str(file)), *keys.as_options(reading)]), largest)
    return bool(read)


def _next_step(command: str, table: TableFacts) -> None:
    if awkward := [c.name for c in table.columns if c.name.startswith("`") and c.kind == "number"]:
        advice = tr(
            "A name in backticks needs quotes in a shell: {alone} alone, and {formula} in a formula.",
            alone=keys.quoted(awkward[0].strip("`")),
            formula=keys.quoted(f"2 * {awkward[0]}"),
        )
        terminal.tell(advice)
    if any(c.kind == "number" and (c.blanks or c.errors) for c in table.columns):
        terminal.tell(
            tr("If a column that you use has blanks or errors, --incomplete skip leaves out those rows.")
        )
    terminal.tell(tr("Next: {command} --tested NAME --predicted NAME", command=command))


def _place(file: FileFacts, table: TableFacts) -> Label:
    if table.sheet and file.format.startswith("json"):
        return tr('{source}, list "{name}"', source=file.source, name=table.sheet)
    return tr('{file}, sheet "{name}"', file=file.source, name=table.sheet) if table.sheet else file.source


def _table(place: Label, table: TableFacts) -> None:
    terminal.tell(joined([place, _layout(table) if table.columns else ""], ": "))
    if table.columns:
        rows: list[tuple[Label, ...]] = [
            (c.letter, c.name, c.unit, f"{c.blanks or ''}", _holds(c)) for c in table.columns
        ]
        terminal.table([[terminal.said(cell) for cell in row] for row in (_HEADINGS, *rows)], {3})
    for note in table.notes:
        terminal.tell(joined(["  ", note], ""))
    terminal.warn(table.warnings)
    if table.faults:
        error = InputError(*table.faults)
        respell(error, lambda fault: fault, keys.on_command)
        terminal.fail(error.text)
    if table.faults and table.first_rows:
        terminal.tell(tr("Its first rows:"))
        first = [[str(line), *map(_example, cells[:8])] for line, cells in table.first_rows[:_FIRST_ROWS]]
        terminal.table([row + [""] * (max(map(len, first)) - len(row)) for row in first], {0})


def _layout(table: TableFacts) -> Label:
    header = [tr("The header starts in row {row}.", row=line) for line in table.header_lines[:1]]
    return joined([tr("{count:,} rows.", count=table.rows), *header], STOP)


def _holds(column: ColumnFacts) -> Label:
    if column.kind == "empty":
        return tr("nothing")
    if column.low is not None:
        span = tr("numbers, {low:.5g} to {high:.5g}", low=column.low, high=column.high)
        others = tr("{count:,} cell(s) hold something else", count=column.others) if column.others else ""
        return joined([span, others], "; ")
    more = "..." if column.distinct > len(column.examples) else ""
    return tr(
        "{count:,} text(s): {examples}",
        count=column.distinct,
        examples=joined([*map(_example, column.examples), more]),
    )


def _example(cell: str) -> str:
    return terminal.shortened(cell, _EXAMPLE_WIDTH)
