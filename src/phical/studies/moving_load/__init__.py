"""The probability of failure as a load crosses a simple beam or a statically determinate truss."""

from phical.result import Note, Result, Text
from phical.studies.moving_load import figures, notes, tables
from phical.studies.moving_load.crossing import cross, simulate
from phical.studies.moving_load.spec import Loading, Spec
from phical.studies.moving_load.structures import structures
from phical.studyfile.spec import Context
from phical.words import tr

__all__ = ["Spec", "run"]


def run(spec: Spec, context: Context) -> Result:
    """Follow each case along the span, simulate those with a random load, and run the sweep."""
    built, names = structures(spec), spec.table_names
    crossings, estimates = {}, {}
    for case in spec.cases:
        if case.v_w:
            context.progress(f"{case.structure} {case.name}: integrating and simulating the random load")
            estimates[case] = simulate(spec, built[case.structure], case)
        crossings[case] = cross(spec, built[case.structure], case)

    cases = tables.cases(names.cases, crossings)
    shown = [tables.members(names.members, spec.truss, built["truss"])] if spec.truss else []
    shown.append(cases)
    drawn = list(figures.along_span(crossings)) if context.report else []
    found: list[Note] = []
    if first := next((case for case in spec.cases if case.structure == "truss"), None):
        drawn.append(figures.members(first, crossings[first]))
        found += notes.members(first, crossings[first])
    swept = []
    if sweep := spec.sweep:
        for v_c in sweep.v_c:
            context.progress(f"sweep at v_c = {v_c:g}")
            loadings = [Loading(k_w=k_w, v_c=v_c, v_w=sweep.v_w) for k_w in sweep.k_w]
            swept += [cross(spec, built[sweep.structure], loading) for loading in loadings]
        shown.append(tables.sweep(names.sweep, sweep, swept))
        drawn.append(figures.ratio(shown[-1].frame))
    if estimates:
        shown.append(tables.simulation(crossings, estimates, spec.samples))

    return Result(
        tr("Failure under a moving load"),
        tables.headline(cases),
        (*shown, tables.along_span(crossings), tables.contributions(crossings)),
        tuple(drawn) if context.report else (),
        (
            *found,
            *notes.simulation(crossings, estimates, spec.samples),
            *notes.units(built),
            *notes.negative_strength(spec, [*crossings.values(), *swept]),
            *notes.assumptions(spec, built),
            *(remark.note() for remark in spec.remarks),
        ),
    )
