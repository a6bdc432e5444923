"""The tables, figures and sentences of a moving load study."""

from phical.result import Result
from phical.studies.moving_load.analysis import Analysis
from phical.studies.moving_load.report import figures, notes, tables
from phical.studies.moving_load.spec import Spec
from phical.words import tr


def report(spec: Spec, found: Analysis, estimates: tables.Estimates, *, drawn: bool) -> Result:
    names, crossings = spec.table_names, found.cases
    cases = tables.cases(names.cases, crossings)
    shown = [tables.members(names.members, spec.truss, found.structures["truss"])] if spec.truss else []
    shown.append(cases)
    if spec.sweep:
        shown.append(tables.sweep(names.sweep, spec.sweep, found.sweep))
    if estimates:
        shown.append(tables.simulation(crossings, estimates, spec.samples))
    shown += [tables.along_span(crossings), tables.contributions(crossings)]
    truss = next((case for case in spec.cases if case.structure == "truss"), None)
    plots = list(figures.along_span(crossings)) if drawn else []
    if drawn and truss:
        plots.append(figures.members(truss, crossings[truss]))
    if drawn and found.sweep:
        plots.append(figures.ratio(found.sweep))
    said = (
        *(notes.members(truss, crossings[truss]) if truss else ()),
        *(
            notes.simulation(case, crossings[case].f_z, each, spec.samples)
            for case, each in estimates.items()
        ),
        *notes.units(found.structures),
        *notes.negative_strength([*crossings.values(), *found.sweep]),
        *notes.model(spec),
        *notes.structures(spec, found.structures),
        *(remark.note() for remark in spec.remarks),
    )
    return Result(tr("Failure under a moving load"), tables.headline(cases), tuple(shown), tuple(plots), said)
