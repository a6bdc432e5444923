"""Which figures a calibration has, and where each of them stands."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from phical.pipeline.checks.curves import Fitted, Unfitted
from phical.pipeline.factors import FactorTable
from phical.pipeline.predict import Predictions
from phical.pipeline.read.specimens import Specimens
from phical.pipeline.report import figures, plots, words
from phical.pipeline.report.words import Names
from phical.pipeline.spec import Steel
from phical.result import Figure

_MOST_OPENING = 4


def gallery(
    specimens: Specimens | None,
    predictions: Predictions,
    tables: Sequence[FactorTable],
    fits: Sequence[Fitted | Unfitted],
    steel: Steel,
    names: Names,
) -> Iterator[Figure]:
    """Yield every figure. The tests against the tables' curves open the report or, with summaries alone, the tables' φ."""
    curves, opened = list(predictions.curves.values()), 0
    for shown, figure in plots.against_curves(curves, fits, names):
        home = words.home(shown, tables)
        opens = bool(home) and opened < _MOST_OPENING
        opened += opens
        yield replace(figure, table=home or "curves", opens=opens)
    if not opened and len(tables) > 1:
        yield from (replace(figure, opens=True) for figure in figures.phi_by_table(tables))
    if specimens and specimens.member.name == "beam":
        yield from plots.section_classes(specimens, predictions, steel, names)
    binned = {table.spec.curve for table in tables if table.spec.bins}
    for table in tables:
        own = [*figures.phi_by_bin(table, names), *figures.phi_by_group(table, names)]
        if table.spec.bins or table.spec.curve not in binned:
            own = [*figures.ratios(table, names), *own]
        yield from (replace(figure, table=table.spec.name) for figure in own)
    for p in curves:
        if p.group.n > 2 and (home := words.home([p], tables)):
            yield replace(plots.probability_plot(p), table=home)
