"""The steps of the report's §2, for any simply supported plate girder."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from phical.errors import AnalysisError, InputError
from phical.result import Result, Table, beside_printed
from phical.studies.girder import notes, safety, tables
from phical.studies.girder.design import (
    LARGEST_ALPHA,
    Design,
    Member,
    allowable_stress,
    lightest,
    partial_factor,
    stiffener_checks,
)
from phical.studies.girder.loads import Forces, forces, line_loads
from phical.studies.girder.spec import LIMIT_STATES, Spec
from phical.studies.limit_state.report import design_points
from phical.studyfile.spec import Context
from phical.words import tr


def check(spec: Spec, _context: Context) -> None:
    """Refuse a deck or a section that lies beyond the method."""
    line_loads(spec)
    cases = spec.redesign.cases if spec.redesign else ()
    sections = {
        "section": spec.section,
        **{f"redesign.cases[{i + 1}].section": c.section for i, c in enumerate(cases)},
    }
    for key, plates in sections.items():
        if plates and (alpha := Member.of(spec, plates).alpha) > LARGEST_ALPHA:
            raise InputError(
                f"key {key}: its buckling parameter α is {alpha:.3g}, and the lateral-buckling curve ends at √2. "
                "Widen the flange or shorten bracing_m."
            )


def run(spec: Spec, context: Context) -> Result:
    check(spec, context)
    loads = line_loads(spec)
    along = forces(spec, loads[spec.girder])
    designs = list(_designs(spec, along))
    betas = {
        d.name: {state: safety.along_span(spec, along, d.member, state) for state in LIMIT_STATES}
        for d in designs
    }
    summary = tables.design_table(spec, designs, betas)
    return Result(
        tr("Reliability of a plate girder"),
        replace(summary, name="headline"),
        (
            tables.load_table(spec, loads),
            tables.force_table(along),
            tables.section_table(spec, along, designs[0].member),
            *tables.beta_tables(spec, along, betas),
            *_worked_example(spec, along, designs[0].member),
            tables.factor_table(spec),
            summary,
            tables.check_table(spec, designs),
        ),
        tables.figures(spec, along, designs, betas),
        (
            *notes.design_warnings(spec, along, designs, betas),
            *notes.dead_load_warnings(spec, loads[spec.girder], designs[0].member),
            *notes.assumptions(spec, along, designs[0].member),
            *(remark.note() for remark in spec.printed.remarks),
        ),
    )


def _designs(spec: Spec, along: Forces) -> Iterator[Design]:
    rule = partial(allowable_stress, spec, along)
    found = lightest(spec, rule)
    first = Member.of(spec, spec.section) if spec.section else found
    if first is None:
        raise AnalysisError(notes.no_section(spec).en)
    checks = {**rule(first), **stiffener_checks(spec, along, first)}
    yield Design("allowable_stress", first, checks, searched=first is found)
    if found and first is not found:
        yield Design("allowable_stress_lightest", found, rule(found), searched=True)
    if spec.redesign is None:
        return
    gamma_r = safety.resistance_factor(spec.statistics, spec.redesign.target_beta)[1]
    for case in spec.redesign.cases:
        rule = partial(partial_factor, spec, along, spec.redesign, gamma_r, case.gamma_l)
        name = f"gamma_l_{case.gamma_l}"
        if case.section:
            given = Member.of(spec, case.section)
            yield Design(name, given, rule(given), case.gamma_l)
        if found := lightest(spec, rule):
            yield Design(f"{name}_lightest", found, rule(found), case.gamma_l, searched=True)


def _worked_example(spec: Spec, along: Forces, member: Member) -> tuple[Table, Table]:
    laws, result = safety.at_midspan(spec, along, member)
    steps = design_points.iterations(result)
    steps = replace(
        steps, frame=steps.frame.assign(printed_beta=pd.Series(spec.printed.iterations, dtype=float))
    )
    note = tr(
        "Flange buckling at midspan of the allowable-stress section: g = f_y W (σ_cr/f_y) − M_L − M_D, in kN and m."
    )
    point, steps = (
        replace(t, notes=(note, *t.notes)) for t in (design_points.variables(laws, result), steps)
    )
    return point, beside_printed(steps)
