"""The strength, imperfection sensitivity and reliability of plates in compression (Kitada et al.)."""

from dataclasses import dataclass, field, replace

import pandas as pd

from phical.mechanics.plate import Solver
from phical.result import Figure, Note, Result, Table, Text
from phical.studies.plate import assumptions, beta_report, plates, sensitivity
from phical.studies.plate.beta import Indices
from phical.studies.plate.spec import PlateSpec, Spec, Sweep
from phical.studyfile.spec import Context
from phical.words import tr

__all__ = ["Spec", "run"]

_HEADLINE = ("r", "method", "beta", "pf", "analyses", "printed_beta")


@dataclass
class _Report:
    tables: list[Table] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def run(spec: Spec, context: Context) -> Result:
    """Analyse the plates as designed, then the sweep and the reliability where the study has them."""
    plate, report = spec.plate, _Report(notes=assumptions.of_plate(spec.plate))
    with Solver(spec.workers) as solver:
        context.progress("nominal strengths")
        nominal = plates.nominal_table(plate, solver)
        report.tables.append(nominal)
        headline, analysed = nominal, [nominal.frame.drop(columns="refinement")]
        if context.report:
            report.figures.append(plates.paths_figure(plate))
        if spec.sweep:
            analysed.append(_add_sweep(report, plate, spec.sweep, solver, context))
        specimens = plates.specimens_table(analysed)
        report.notes += plates.refinement_warnings(plate, specimens.frame, solver)
        if spec.reliability:
            report.notes += assumptions.of_reliability(spec.reliability)
            headline = _add_reliability(
                report, Indices(plate, spec.reliability, solver, spec.seed, context.progress)
            )
    return Result(
        title=tr("Plates with an initial deflection, in compression"),
        headline=replace(headline, name="headline", notes=()),
        tables=(*report.tables, specimens),
        figures=tuple(report.figures) if context.report else (),
        notes=tuple(report.notes),
    )


def _add_sweep(
    report: _Report, plate: PlateSpec, sweep: Sweep, solver: Solver, context: Context
) -> pd.DataFrame:
    """Add the sensitivity laws, and return the analyses that they were fitted to."""
    analysed = sensitivity.analyse(plate, sweep, solver, context.progress)
    fits = sensitivity.fits_table(sweep, analysed)
    report.tables.append(fits)
    report.notes.append(sensitivity.finding(fits.frame, analysed))
    if sweep.laws:
        formulas = sensitivity.formula_table(plate, sweep, analysed, solver)
        report.tables.append(formulas)
        report.notes += sensitivity.formula_warnings(formulas.frame)
    report.figures += sensitivity.figures(plate, sweep, analysed, fits.frame)
    return analysed


def _add_reliability(report: _Report, indices: Indices) -> Table:
    """Add β, and return a short table of it."""
    reliability, found = indices.reliability, indices.by_method()
    table = beta_report.methods_table(reliability, found)
    report.tables.append(table)
    if reliability.alternatives:
        report.tables.append(beta_report.alternatives_table(reliability, found, indices.by_alternative()))
    if indices.iterations:
        report.tables.append(beta_report.iterations_table(reliability, indices.iterations))
    report.figures.append(beta_report.figure(table.frame))
    report.notes += indices.warnings + beta_report.findings(reliability, found)
    return replace(
        table, columns={name: column for name, column in table.columns.items() if name in _HEADLINE}
    )
