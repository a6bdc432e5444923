"""The girder study's tables, figures and sentences."""

from dataclasses import replace

from phical.result import Result
from phical.studies.girder.analysis import Analysis
from phical.studies.girder.report import notes, tables
from phical.studies.girder.spec import Spec
from phical.words import tr


def report(spec: Spec, found: Analysis) -> Result:
    designs, printed, along = found.designs, spec.printed, found.forces[spec.girder]
    summary = tables.design_table(designs, printed)
    shown = (
        tables.load_table(found, printed),
        tables.force_table(along),
        tables.section_table(found.sizing, printed),
        *tables.beta_tables(along.position, designs, printed),
        *tables.worked_example(found.midspan, printed),
        tables.factor_table(found.factors, printed),
        summary,
        tables.check_table(designs, printed),
    )
    said = (
        *notes.warnings(spec, found),
        *notes.assumptions(spec, found),
        *(r.note() for r in printed.remarks),
    )
    drawn = tuple(tables.figures(along, designs, spec.redesign))
    return Result(tr("Reliability of a plate girder"), replace(summary, name="headline"), shown, drawn, said)
