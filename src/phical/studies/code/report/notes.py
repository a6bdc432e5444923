"""The sentences on a design rule."""

from collections.abc import Iterator
from dataclasses import replace
from math import isclose

from phical.reliability.code import Sizing
from phical.result import Note
from phical.studies.code.analysis import Analysis, Spread
from phical.studies.code.analysis.evidence import Source
from phical.studies.code.analysis.situations import Layout
from phical.studies.code.report import names
from phical.studies.code.spec import Spec
from phical.words import Label, about, joined, tr


def on_input(spec: Spec, layout: Layout) -> Iterator[Note]:
    """Yield the warnings that need no analysis: names that nothing uses, and doubts about the tests."""
    used = {
        *Sizing(layout.situations).names,
        *(load.name for situation in layout.situations for load in situation.loads),
        *(name for place in layout.places for name in (*place.parameters, spec.mixes[place.mix].name)),
    }
    parameters = (
        name for sweep in (spec.sweep, *(member.sweep for member in spec.members)) for name in sweep
    )
    given = dict.fromkeys([*spec.factors, *spec.load_names, *parameters, *(mix.name for mix in spec.mixes)])
    if idle := [name for name in given if name not in used]:
        yield Note("warning", tr("No design situation uses {names}.", names=joined(idle)))
    for source in dict.fromkeys(layout.sources.values()):
        for note in source.notes:
            short = about(source.file, note.short) if note.short else note.short
            yield replace(note, text=about(source.file, note.text), short=short, table="")
    yield from _thin(spec, layout)


def _thin(spec: Spec, layout: Layout) -> Iterator[Note]:
    for i, source in layout.sources.items():
        fewest = source.study.checks.thin
        rows = {p.row: p for p in layout.places if p.member == i and p.row is not None}
        sizes = {names.resistance(spec, layout, place): source.rows[row].n for row, place in rows.items()}
        if thin := [joined([name, f"(N = {n})"], " ") for name, n in sizes.items() if n < fewest]:
            from phical.pipeline.report.words import LISTED, some

            text = tr(
                "Too thin to trust, with under {fewest} specimens: {listing}.",
                fewest=fewest,
                listing=some(thin, LISTED),
            )
            yield Note("warning", text)


def findings(spec: Spec, analysis: Analysis) -> Iterator[Note]:
    """Yield what the factors achieve, and what holds them back."""
    final, layout = analysis.final, analysis.layout
    spread = Spread.of(final.beta, analysis.weights, spec.target_beta)
    text = tr(
        "With these factors, the mean β for a {years:g}-year period is {mean:.2f}, with SD {sd:.2f}. "
        "The lowest is {lowest:.2f}: {situation}.",
        years=spec.reference_years,
        situation=names.situation(spec, layout, layout.places[int(final.beta.argmin())]),
        **spread._asdict(),
    )
    yield Note("finding", text, pinned=True)
    if spec.floor_beta:
        text = tr("Every β is held at {floor:g} or above.", floor=spec.floor_beta)
        yield Note("finding", text, table="beta_spread")
    elif spec.free and spread.lowest < spec.target_beta - 0.005:
        text = tr(
            "The factors are a best fit, so some situations fall short of the target. To limit that, set floor_beta."
        )
        yield Note("finding", text, table="beta_spread")
    for name in final.held:
        text = tr(
            "{name} stops at its bound of {value:.3f}: the best fit lies beyond.",
            name=name,
            value=final.factors[name],
        )
        yield Note("warning", text)
    if any(len(spec.variable_in(member, m)) > 1 for member in spec.members for m in spec.mixes_of(member)):
        text = tr(
            "Variable loads combine by Turkstra's rule: β is that of the worst leading load, and errs on the high side."
        )
        yield Note("assumption", text, pinned=True)
    if not all(point.shared for point in analysis.points):
        text = tr(
            "In some situations no ψ from 0 to 1 gives every case its companions' total effect. "
            "There each ψ is the load's largest design value as companion over that as leader."
        )
        yield Note("assumption", text, pinned=True)
    yield from _on_intervals(spec, analysis)


def _on_intervals(spec: Spec, analysis: Analysis) -> Iterator[Note]:
    if not analysis.intervals:
        if analysis.layout.sources:
            text = tr("The tests' statistics are taken as known. Only factors under [free] get an interval.")
            yield Note("assumption", text, pinned=True)
        return
    ends, failed = analysis.intervals
    text = tr(
        "The intervals come from finding the factors again for {count:,} plausible sets of the tests' true statistics. "
        "They leave out any error in the loads and in the material's statistics.",
        count=spec.draws,
    )
    yield Note("assumption", text, table="code_factors")
    if not all(source.plausible.by_series for source in analysis.layout.sources.values()):
        text = tr(
            "The intervals take tests as independent. They are too narrow if test programmes differ from one another."
        )
        yield Note("assumption", text, pinned=True)
    if failed:
        text = tr(
            "{failed} of the plausible sets gave no factors, and count as lying outside the intervals.",
            failed=failed,
        )
        yield Note("warning", text)
    for name, pair in ends.items():
        if any(isclose(end, bound, abs_tol=1e-6) for end, bound in zip(pair, spec.free[name], strict=True)):
            yield Note("warning", tr("The interval of {name} is cut short by its bounds.", name=name))


def assumptions(spec: Spec, layout: Layout) -> Iterator[Note]:
    """Yield the rule, and where each resistance from tests comes from."""
    if spec.combinations:
        text = tr(
            "Each member is sized exactly for the largest of: {rule}. All variables are independent, and β is by FORM.",
            rule="; ".join(spec.combinations),
        )
    else:
        text = tr(
            "The rule takes each member's lowest φ and each load's highest γ and ψ from the design points. "
            "Each variable load leads in turn. All variables are independent, and β is by FORM."
        )
    yield Note("assumption", text)
    for i, source in layout.sources.items():
        member = spec.members[i]
        yield from _on_tests(
            member.label or member.name, source, {p.row for p in layout.places if p.member == i}
        )


def _on_tests(member: Label, source: Source, rows: set[int | None]) -> Iterator[Note]:
    used = sum(row.n for r, row in enumerate(source.rows) if r in rows)
    text = tr(
        "{member}: each bin or group of {table} in {file} gives a resistance with mean ψ R_n and CoV V_R, weighted by its "
        "share of the {count:,} tests. ψ and V_R include {constants}.",
        member=member,
        table=source.table.spec.name,
        file=source.file,
        count=used,
        constants=source.study.method.sgst.material.constants,
    )
    yield Note("assumption", text)
    if "m_m" not in source.study.method.sgst.model_fields_set and source.study.member is None:
        text = tr(
            "The tests of {file} are credited with structural steel's 15 % overstrength by default. "
            "For another material, set [material] there.",
            file=source.file,
        )
        yield Note("assumption", text, pinned=True)
    if left := sum(row.n for row in source.table.leaves) - used:
        text = tr(
            "{member}: {count:,} of the table's tests are left out, as alone in a bin or group or outside the range chosen.",
            member=member,
            count=left,
        )
        yield Note("exclusion", text, pinned=True)
    if source.study.source:
        yield Note("source", source.study.source)
