"""The stages of a calibration, in order: read, predict, group, factors, checks, report."""

from dataclasses import replace
from typing import Any

import numpy as np

from phical.errors import Fault, InputError, msg
from phical.pipeline import models, report
from phical.pipeline.checks import (
    Findings,
    achieved,
    audit,
    cautions,
    curves,
    diagnostics,
    doubts,
    formats,
    marks,
)
from phical.pipeline.factors import FactorTable, compare_sources, factor_table
from phical.pipeline.group import Grouping, group
from phical.pipeline.predict import Predictions, predict
from phical.pipeline.read import Evidence, read
from phical.pipeline.spec import Spec
from phical.result import Note, Result
from phical.studyfile import parse_spec
from phical.studyfile.remedies import in_call, respell
from phical.studyfile.spec import Context, Given, data_source
from phical.words import joined


def run(spec: Spec, context: Context, list_specimens: bool = True) -> Result:
    """Run a calibration study."""
    evidence, predictions, groupings = _grouped(spec, context)
    unknown_series = bool(predictions.series and 0 < predictions.series.blank.size < predictions.used.sum())
    method, limits = replace(spec.method, series_columns=unknown_series), spec.checks
    tables = [factor_table(grouping, method) for grouping in groupings]
    comparisons = [compare_sources(comparison, tables, method.sgst) for comparison in spec.comparisons]
    findings = Findings(
        doubts=doubts.doubts(evidence, predictions, groupings, limits.plausible, method.sgst),
        marks=marks.find(evidence, predictions, groupings, method.sgst),
        cautions=cautions.cautions(tables, predictions, method, limits.thin),
        unmet=formats.unmet(tables, predictions, method),
        audits=audit.audit(tables, method, limits.audit),
        curves=curves.compare(predictions, method),
        fits=curves.fit(predictions, method) if context.report else [],
        diagnoses=diagnostics.diagnose(tables, predictions, method, limits.thin) if context.report else [],
        betas=achieved.achieved(tables, spec.loads) if spec.loads else [],
    )
    calibration = report.Calibration(spec, evidence, predictions, tables, comparisons, findings)
    return report.result(calibration, context, list_specimens)


def check(spec: Spec, context: Context) -> list[Note]:
    """Run the stages that can find a fault in the data, and return their warnings and a count."""
    return _on_data(spec, *_grouped(spec, context))


def factors_alone(spec: Spec, context: Context) -> tuple[list[tuple[FactorTable, list[Note]]], bool]:
    """Return a study's tables for another to build on, each with what to say of its data, and whether those are synthetic."""
    evidence, predictions, groupings = _grouped(spec, context)
    warnings = [note for note in _on_data(spec, evidence, predictions, groupings) if note.kind == "warning"]
    tables = [
        (factor_table(each, spec.method), [*warnings, *report.on_rows(spec, evidence, predictions, each)])
        for each in groupings
    ]
    return tables, evidence.synthetic


def _on_data(
    spec: Spec, evidence: Evidence, predictions: Predictions, groupings: list[Grouping]
) -> list[Note]:
    sgst = spec.method.sgst
    found = doubts.doubts(evidence, predictions, groupings, spec.checks.plausible, sgst)
    return report.on_data(evidence, groupings, found, marks.find(evidence, predictions, groupings, sgst))


def calibrate(
    tests: Given,
    /,
    *,
    tested: str,
    predicted: str | None = None,
    report: bool = True,
    specimens: bool = True,
    **choices: Any,
) -> Result:
    """Calibrate any member from a DataFrame, a file or a list of them, and write nothing. `result.table("factors")` holds the factors.

    `tested` and `predicted` are columns or formulas; only `curves` can stand in for `predicted`.
    `choices` are a study file's other keys: `by`, `bins`, `group`,
    `series`, `formats`, `sgst` and so on. `report=False` leaves out diagnostics and figures, and `specimens=False` that table.
    """
    values = {
        name: value.tolist() if isinstance(value, np.ndarray) else value
        for name, value in choices.items()
        if value is not None
    }
    keys = {"kind": "calibration", "tested": tested, "predicted": predicted, **values}
    spec, context = parse_spec(Spec, keys, "calibrate"), Context(data=data_source(tests), report=report)
    try:
        result = run(spec, context, specimens)
    except InputError as error:
        respell(error, lambda fault: fault, in_call)
        raise
    file = ", ".join(path.name for path in context.inputs if context.data is not None)
    return replace(result, title=spec.title or joined([result.title, file], ": "), inputs=context.inputs)


def _grouped(spec: Spec, context: Context) -> tuple[Evidence, Predictions, list[Grouping]]:
    """Run the stages up to the grouping."""

    def grouped(predictions: Predictions) -> list[Grouping]:
        return [group(table, spec.all_curves, evidence, predictions) for table in spec.all_tables]

    evidence = read(spec.data, spec.wanted, spec.all_tables, context)
    predictions = predict(evidence.specimens, spec.all_curves, spec.all_tables, spec.series)
    if spec.against_means:
        predictions = models.against_means(predictions, grouped(predictions))
    if spec.en1990.variables:
        predictions = models.with_variables(predictions, spec.en1990.variables, spec.steel)
    groupings = grouped(predictions)
    _require_specimens(evidence, groupings)
    return evidence, predictions, groupings


def _require_specimens(evidence: Evidence, groupings: list[Grouping]) -> None:
    if evidence.specimens and not any(grouping.whole.n for grouping in groupings):
        source = evidence.specimens.data.grid.source
        raise InputError(
            Fault(msg("no specimen is left for any table. Check the units and the bins."), source),
            *report.exclusion_counts(evidence.specimens, groupings),
        )
