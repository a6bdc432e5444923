"""The warnings that N is not the number of tests."""

from phical.expressions import as_name, as_text
from phical.ingest.cells import shorten
from phical.pipeline.checks.doubts import Marked, Pooled, Repeats
from phical.pipeline.report.words import phi_words, some
from phical.result import Note
from phical.words import STOP, joined, tr


def pooled(doubt: Pooled) -> Note:
    """Return the warning that a column seems to mark simulations."""
    (column, values, rows), used, phi, alone = doubt
    count, marks = int(rows.sum()), some([shorten(value) for value in values], 3)
    condition = " and ".join(f"{as_name(column)} != {as_text(value)}" for value in values[:3])
    way_on = tr("Choose rows with where.")
    if len(values) <= 3:
        way_on = tr("For tests alone, give this condition as where: {condition}", condition=condition)
    text = tr(
        'Column {column} marks {count:,} of {used:,} rows as "{marks}". If they are simulations, they scatter less '
        "than tests, which flatters φ where the two are pooled.",
        column=column,
        count=count,
        used=used,
        marks=marks,
    )
    short = tr(
        'Column {column}: {count:,} of {used:,} rows are "{marks}". Simulations? Choose rows with where.',
        column=column,
        count=count,
        used=used,
        marks=marks,
    )
    if not (phi > 0 and alone > 0):
        return Note("warning", joined([text, way_on], STOP), short, "grave")
    stake = tr(
        "Without them, φ of all rows goes from {phi} to {alone}.", phi=phi_words(phi), alone=phi_words(alone)
    )
    return Note("warning", joined([text, stake, way_on], STOP), short, "grave", float(alone - phi))


def counted(doubt: Marked) -> Note:
    """Return the warning that a row may stand for several tests."""
    text = tr(
        "Column {column} seems to count {tests:,} tests in {used:,} rows, but each row is taken as one test. "
        "If so, N, P_m and σ_P are not those of the tests: give each test a row.",
        column=doubt.found.column,
        tests=doubt.found.rows,
        used=doubt.used,
    )
    return Note("warning", text, gravity="grave")


def repeats(doubt: Repeats) -> Note:
    """Return the warning that many rows repeat a test."""
    data, rows, used = doubt
    text = tr(
        "{place}: this row has the tested strength of an earlier one, as {count:,} of {used:,} rows do. If a test is listed "
        "more than once, say for each web, N is {tests:,}: the intervals are too narrow, and a factor that allows for N "
        "is too high. Keep one row for each test with where.",
        place=data.place(rows[0]),
        count=rows.size,
        used=used,
        tests=used - rows.size,
    )
    short = tr(
        "{count:,} of {used:,} rows seem to repeat a test (first: {row}). Keep one of each with where.",
        count=rows.size,
        used=used,
        row=data.grid.name_of(rows[0]),
    )
    return Note("warning", text, short, "grave")
