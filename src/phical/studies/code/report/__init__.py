"""What a `code` study publishes."""

from phical.result import Result
from phical.studies.code.analysis import Analysis
from phical.studies.code.report import figures, laws, notes, tables
from phical.studies.code.spec import Spec
from phical.words import tr


def build(spec: Spec, analysis: Analysis) -> Result:
    """Return the factors, β before and after, and the sentences on them."""
    layout = analysis.layout
    shown = [table(spec, analysis) for table in (tables.spread, tables.members, tables.situations)]
    if analysis.points:
        shown.append(tables.design_points(spec, analysis))
    shown.append(laws.table(spec))
    said = [*notes.on_input(spec, layout), *notes.findings(spec, analysis), *notes.assumptions(spec, layout)]
    headline = tables.factors(spec, analysis)
    return Result(
        tr("Calibration of a design rule"),
        headline,
        (headline, *shown),
        (figures.by_member(spec, analysis), figures.cumulative(spec, analysis)),
        tuple(dict.fromkeys(said)),
        synthetic=any(source.synthetic for source in layout.sources.values()),
    )
