"""The warnings about the factors, one sentence of each kind for the whole study."""

from collections.abc import Iterator, Sequence

import numpy as np

from phical.pipeline.checks.cautions import Cautions, Influence
from phical.pipeline.factors import FactorRow, FactorTable
from phical.pipeline.report.tables import gaps
from phical.pipeline.report.words import LISTED, Names, label_of, led, only, phi_words, some
from phical.result import Note
from phical.words import SEMICOLON, Text, about, joined, tr


def warnings(found: Cautions, tables: Sequence[FactorTable], names: Names, fewest: int) -> list[Note]:
    """Return the warnings. Where there are several tables, each is named."""
    notes = [*map(_ruling, found.ruling), *_empty(tables, names)]
    if found.hiding:
        notes.append(_hiding(found.hiding, tables, names))
    if found.thin:
        thin = (joined([label_of(table, tables), sizes(rows, names)], " ") for table, rows in found.thin)
        text = tr(
            "Too thin to trust, with under {fewest} specimens: {listing}.",
            fewest=fewest,
            listing=joined(thin, SEMICOLON),
        )
        count = sum(len(rows) for _, rows in found.thin)
        short = tr(
            "{count} rows have under {fewest} specimens: too thin to trust.", count=count, fewest=fewest
        )
        short = short if count > 1 else text
        notes.append(Note("warning", text, short, table=only(table for table, _ in found.thin)))
    return notes


def _ruling(series: Influence) -> Note:
    label = series.prediction.curve.label
    short = tr(
        "without series {name}, φ goes from {before} to {after}.",
        name=series.name,
        before=phi_words(series.phi),
        after=phi_words(series.without),
    )
    return Note(
        "warning", about(label, series_sentence(series)), about(label, short), effect=float(series.change)
    )


def _empty(tables: Sequence[FactorTable], names: Names) -> Iterator[Note]:
    for table in tables:
        label, name = label_of(table, tables), table.spec.name
        if not table.whole.n:
            text = about(label, tr("no specimen is left for this table."))
            yield Note("warning", text, gravity="grave", table=name)
        if len(tables) > 1:  # An only table is the headline, which shows its own notes.
            yield from (Note("warning", led(label, gap), gravity="minor") for gap in gaps(table, names))


def _hiding(hiding: Sequence[FactorTable], tables: Sequence[FactorTable], names: Names) -> Note:
    def fall(table: FactorTable) -> float:
        assert table.lowest
        return float(np.nan_to_num(table.lowest.phi) - table.overall.phi)

    def listed(table: FactorTable) -> Text:
        return joined([label_of(table, tables), _hidden(table, names)], tr(" has "))

    worst = min(hiding, key=fall)
    text = tr(
        "The weighted mean hides a bin with a lower φ: {listing}.",
        listing=joined(map(listed, hiding), SEMICOLON),
    )
    short = tr("The mean hides a lower φ: {listing}.", listing=listed(worst))
    return Note("warning", text, short, effect=fall(worst), table=only(hiding))


def _hidden(table: FactorTable, names: Names) -> Text:
    assert table.lowest
    return tr(
        "{low} in {name} against {phi:.3f}",
        low=phi_words(table.lowest.phi),
        name=names.row(table.lowest),
        phi=table.overall.phi,
    )


def sizes(rows: Sequence[FactorRow], names: Names) -> Text:
    """Return some rows with their numbers of specimens."""
    return some([joined([names.row(row), f"(N = {row.n})"], " ") for row in rows], LISTED)


def series_sentence(series: Influence) -> Text:
    """Return what leaving out one series does."""
    return tr(
        "series {name} ({size:,} tests) moves φ most: pooled φ is {before} with it and {after} without. It is flagged, not removed.",
        name=series.name,
        size=series.n,
        before=phi_words(series.phi),
        after=phi_words(series.without),
    )
