"""The tables, figures and sentences of a plate study."""

from dataclasses import replace

from phical.result import Result
from phical.studies.plate.analysis import Analysis
from phical.studies.plate.report import beta, plates, sensitivity
from phical.studies.plate.spec import Spec
from phical.words import tr

_HEADLINE = ("r", "method", "beta", "pf", "analyses", "printed_beta")


def result(spec: Spec, found: Analysis, drawn: bool) -> Result:
    """Return the study's result, with figures if they are to be `drawn`."""
    headline = plates.nominal_table(spec.plate, found.nominal)
    tables, figures, notes = [headline], [plates.paths_figure(found.paths)], plates.assumptions(spec.plate)
    if sweep := spec.sweep:
        tables.append(sensitivity.fits_table(sweep, found.curves))
        if found.formulas:
            tables.append(sensitivity.formula_table(found.formulas))
        figures += sensitivity.figures(spec.plate, sweep, found.curves)
        notes += sensitivity.findings(sweep, found.curves, found.formulas)
    if worst := found.unconverged:
        notes.append(plates.refinement_warning(worst.strength.r, worst.change))
    if reliability := spec.reliability:
        methods = beta.methods_table(reliability, found.indices)
        headline = replace(methods, columns={k: v for k, v in methods.columns.items() if k in _HEADLINE})
        tables.append(methods)
        if found.variants:
            tables.append(beta.alternatives_table(found.indices, found.variants))
        if any(each.surface for each in found.indices):
            tables.append(beta.iterations_table(reliability, found.indices))
        figures.append(beta.figure(methods.frame))
        notes += beta.assumptions(reliability) + beta.warnings(found.indices, found.variants)
        notes += beta.findings(reliability, found.indices)
    specimens = [each.strength for each in found.nominal] + [s for c in found.curves for s in c.strengths]
    return Result(
        title=tr("Plates with an initial deflection, in compression"),
        headline=replace(headline, name="headline", notes=()),
        tables=(*tables, plates.specimens_table(specimens)),
        figures=tuple(figures) if drawn else (),
        notes=tuple(notes),
    )
