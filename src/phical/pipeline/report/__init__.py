"""Stage 6: results and findings as tables, figures and sentences. Nothing here changes a number."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from phical.pipeline.checks import Findings
from phical.pipeline.checks.doubts import Doubt
from phical.pipeline.checks.marks import Mark
from phical.pipeline.factors import FactorTable, Sources
from phical.pipeline.group import Grouping
from phical.pipeline.predict import Predictions
from phical.pipeline.read import Evidence
from phical.pipeline.report import (
    achieved,
    audit,
    cautions,
    check,
    curves,
    diagnostics,
    doubts,
    formats,
    gallery,
    ledger,
    marks,
    tables,
    worked,
)
from phical.pipeline.report.ledger import exclusion_counts
from phical.pipeline.report.words import MEMBER_LABELS, Names
from phical.pipeline.spec import Spec
from phical.result import Figure, Note, Result, Table
from phical.studyfile.spec import Context
from phical.words import Label, joined, tr

__all__ = ["Calibration", "exclusion_counts", "on_data", "on_rows", "result"]


class Calibration(NamedTuple):
    """What each stage handed on."""

    spec: Spec
    evidence: Evidence
    predictions: Predictions
    tables: Sequence[FactorTable]
    comparisons: Sequence[Sources]
    findings: Findings


def result(c: Calibration, context: Context, list_specimens: bool) -> Result:
    """Return everything that a calibration publishes."""
    spec, found, specimens = c.spec, c.findings, c.evidence.specimens
    names = Names({**MEMBER_LABELS[specimens.member.name if specimens else "beam"], **spec.labels})
    main, data_only, on_print = _factor_tables(c, names, context)
    headline, exclusions = tables.headline(c.tables, main[0]), list[Note]()
    if specimens:
        headline = replace(headline, notes=(*headline.notes, *ledger.omissions(specimens, c.tables)))
    if specimens and list_specimens:
        listed = ledger.specimens_table(specimens, c.predictions, c.tables)
        data_only.append(replace(listed, names=specimens.names) if context.report else listed)
        exclusions = ledger.exclusion_notes(specimens, c.tables)
    if specimens:
        exclusions += ledger.readings(specimens, c.predictions)
    if c.evidence.summaries:
        data_only.append(ledger.summaries_table(c.evidence.summaries))
    further = [
        *audit.tables(found.audits, names),
        *curves.comparison(found.curves, spec.method),
        *curves.fits(found.fits),
        *diagnostics.tables(found.diagnoses, names, len(c.predictions.curves)),
    ]
    notes = [
        *doubts.notes(c.evidence, found.doubts),
        *marks.notes(found.marks),
        *audit.warnings(found.audits, names),
        *cautions.warnings(found.cautions, c.tables, names, spec.checks.thin),
        *formats.conditions(found.unmet, c.tables, names),
        *on_print,
        *curves.notes(found.curves, found.fits),
    ]
    drawn = list[Figure]()
    if context.report:
        drawn += gallery.gallery(specimens, c.predictions, c.tables, found.fits, spec.steel, names)
    if spec.loads:
        further += [achieved.table(each, spec.loads, names) for each in found.betas]
        drawn += [achieved.figure(each, spec.loads, names) for each in found.betas if context.report]
        notes += achieved.notes(found.betas, spec.loads)
    notes += [*exclusions, *(Note("assumption", text) for text in _assumptions(spec))]
    notes += formats.notes(spec)
    notes += diagnostics.notes(found.diagnoses, c.tables, names)
    shown = (*main, *further, *data_only)
    made = Result(
        tr("Calibration"), headline, shown, tuple(drawn), tuple(dict.fromkeys(notes)), c.evidence.synthetic
    )
    made = replace(made, from_tests=True, worked=tuple(worked.example(c.tables, spec.method.sgst, names)))
    if not context.report:
        return made
    live = check.sheets(c.evidence, c.tables, c.comparisons, spec.method, names)
    return replace(made, check=live, notes=(*made.notes, *check.left_out(c.evidence)))


def on_data(
    evidence: Evidence, groupings: Sequence[Grouping], found: Sequence[Doubt], marked: Sequence[Mark] = ()
) -> list[Note]:
    """Return what `phical validate` says of sound data: its warnings, and a count."""
    notes, specimens = (
        list(dict.fromkeys([*doubts.notes(evidence, found), *marks.notes(marked)])),
        evidence.specimens,
    )
    if specimens is None:
        return notes
    count = tr("{count:,} specimens.", count=len(specimens))
    if specimens.synthetic:
        count = tr("{count:,} synthetic specimens.", count=len(specimens))
    return [*notes, *(Note("finding", text) for text in (count, *ledger.omissions(specimens, groupings)))]


def on_rows(spec: Spec, evidence: Evidence, predictions: Predictions, table: Grouping) -> list[Note]:
    """Return what must stand beside any result of a table's specimens: those left out, and what P is taken to be."""
    if not (evidence.specimens and table.prediction):
        return []
    texts = ledger.exclusion_counts(evidence.specimens, [table])
    return [
        *(Note("exclusion", text, pinned=True) for text in texts),
        *ledger.readings(evidence.specimens, predictions),
        *(Note("assumption", text, pinned=True) for text in formats.without_prediction(spec)),
    ]


def _factor_tables(
    c: Calibration, names: Names, context: Context
) -> tuple[list[Table], list[Table], list[Note]]:
    """Return the study's own tables, those that are data only, and a note on agreement with print."""
    method = c.spec.method
    frames = {table.spec.name: tables.frame_of(table, method) for table in c.tables}
    main = [tables.factor_table(table, frames[table.spec.name], method, names) for table in c.tables]
    main += [
        tables.comparison_table(comparison, method, c.evidence.synthetic) for comparison in c.comparisons
    ]
    main, printed, notes = audit.with_print(main, [*c.spec.all_tables, *c.spec.comparisons], context)
    return main, printed if "factors" in frames else [tables.all_factors(frames, method), *printed], notes


def _assumptions(spec: Spec) -> Iterator[Label]:
    for curve in spec.all_curves.values():
        if curve.predicted and not spec.against_means:
            parameters = [f"{name} = {value:g}" for name, value in curve.parameters.items()]
            yield joined(
                [curve.label, "; ".join([f"P = ({curve.tested}) / ({curve.predicted})", *parameters])], ": "
            )
    yield from (f"{name} = {text}" for name, text in spec.derived.items())
    yield tr(
        "An interval is a 90 % confidence interval for the finite number of tests alone. It takes the tests as independent, "
        "unless marked by series, and the material and fabrication statistics as known."
    )
    if spec.method.formats:
        yield tr(
            "That of a further format bounds the factor which it would give for this N at the true bias and scatter."
        )
