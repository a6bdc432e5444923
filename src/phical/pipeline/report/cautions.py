"""The warnings about the factors, one sentence of each kind for the whole study."""

from collections.abc import Iterator, Sequence

from phical.calibration.aisi import LEAST_CORRELATION
from phical.pipeline.checks.cautions import Cautions, Influence
from phical.pipeline.factors import FactorRow, FactorTable
from phical.pipeline.report.tables import gaps
from phical.pipeline.report.words import Names, led, phi_words, some
from phical.result import Note
from phical.words import SEMICOLON, Label, Text, about, joined, tr

_LISTED = 8


def warnings(found: Cautions, tables: Sequence[FactorTable], names: Names, fewest: int) -> list[Note]:
    """Return the warnings. Where there are several tables, each is named."""
    return [Note("warning", text) for text in _sentences(found, tables, names, fewest)]


def _sentences(found: Cautions, tables: Sequence[FactorTable], names: Names, fewest: int) -> Iterator[Text]:
    def label(table: FactorTable) -> Label:
        return table.spec.label if len(tables) > 1 else ""

    yield from (about(each.prediction.curve.label, series_sentence(each)) for each in found.ruling)
    low = [
        joined(
            [
                label(source) if isinstance(source, FactorTable) else source.curve.label,
                names.row(row) if row else "",
                f"(C_c = {c_c:.3f})",
            ],
            " ",
        )
        for source, row, c_c in found.uncorrelated
    ]
    if low:
        yield tr(
            "AISI does not accept a φ whose correlation C_c of tested with predicted strength is below {least:.2f}: {listing}.",
            least=LEAST_CORRELATION,
            listing=some(low, _LISTED),
        )
    for table in tables:
        if not table.whole.n:
            yield about(label(table), tr("no specimen is left for this table."))
        if len(tables) > 1:  # An only table is the headline, which shows its own notes.
            yield from (led(label(table), gap) for gap in gaps(table, names))
    if found.hiding:
        hidden = (joined([label(table), _hidden(table, names)], tr(" has ")) for table in found.hiding)
        yield tr(
            "The weighted mean hides a bin with a lower φ: {listing}.", listing=joined(hidden, SEMICOLON)
        )
    if found.thin:
        thin = (joined([label(table), sizes(rows, names)], " ") for table, rows in found.thin)
        yield tr(
            "Too thin to trust, with under {fewest} specimens: {listing}.",
            fewest=fewest,
            listing=joined(thin, SEMICOLON),
        )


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
    return some([joined([names.row(row), f"(N = {row.n})"], " ") for row in rows], _LISTED)


def series_sentence(series: Influence) -> Text:
    """Return what leaving out one series does."""
    return tr(
        "series {name} ({size:,} tests) moves φ most: pooled φ is {before} with it and {after} without. It is flagged, not removed.",
        name=series.name,
        size=series.n,
        before=phi_words(series.phi),
        after=phi_words(series.without),
    )
