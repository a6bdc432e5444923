"""The tables, figures and sentences of a column study."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from phical.result import Axis, Column, Figure, Line, Note, Points, Result, Table
from phical.studies.column.analysis import DOMINANCE, Agreement, Case, Results, Sensitivity
from phical.studies.column.spec import Spec
from phical.studyfile.laws import LAW_NAMES
from phical.words import STOP, Label, Text, joined, symbol, tr

_BETA_GAP = 0.2
_SWEPT = {
    "steel_ratio": Column(tr("Steel ratio"), ".2%"),
    "n_kn": Column(tr("Mean N (kN)"), ".0f"),
    "m_law": Column(tr("Law of M")),
    "v_m": Column(tr("CoV of M"), "g"),
    "v_fy": Column(tr("CoV of f_y"), "g"),
}
_GAMMAS = {"gamma_mc": "γ_mc", "gamma_ms": "γ_ms", "gamma_n": "γ_N", "gamma_m": "γ_M"}
_DRAWN = {
    "steel_ratio": (tr("the steel ratio"), tr("Steel ratio (%)")),
    "v_m": (tr("the scatter of the moment"), tr("CoV of M (%)")),
    "v_fy": (tr("the scatter of the steel"), tr("CoV of f_y (%)")),
}


def describe(spec: Spec, results: Results, draw: bool) -> Result:
    """Return the results for reading, with figures if `draw`."""
    first = {name: getattr(results.cases[0], name) for name in _SWEPT}
    factors = _factors(results.cases)
    tables = (_sensitivity(results.sensitivities), factors) if results.sensitivities else (factors,)
    figures = list(_sweeps(factors.frame, first))
    notes = [_finding(each, each.swept in spec.printed.moves_only_gamma_m) for each in results.sensitivities]
    if results.agreement:
        figures.append(_check_figure(results.agreement))
        notes.append(_check_note(results.agreement))
    notes += _cautions(results.cases, spec.axial.fractile)
    notes += [Note("assumption", text) for text in _assumptions(spec)]
    notes += [remark.note() for remark in spec.remarks]
    title = tr("Partial factors of an RC column")
    return Result(title, _headline(factors, first), tables, tuple(figures) if draw else (), tuple(notes))


def _factors(cases: Sequence[Case]) -> Table:
    columns = _SWEPT | {
        "beta": Column(symbol("β"), "z.2f"),
        "pf": Column(symbol("P_f"), ".2e"),
        "pf_sampled": Column(tr("P_f, sampled"), ".2e"),
        **{name: Column(symbol(heading)) for name, heading in _GAMMAS.items()},
    }
    note = tr(
        "The factors make M_u(f_ck/γ_mc, f_yk/γ_ms, N_k/γ_N) = γ_M M_k at FORM's design point, so they belong "
        "to each case's own β, not to a target. γ_M includes the model error, and a material's factor is "
        "below 1 where its scatter matters little. N is positive in compression; the steel ratio is all bars "
        "over the gross area."
    )
    title = tr("Probability of failure and partial factors")
    frame = pd.DataFrame(cases).assign(fault=[str(case.fault) for case in cases])
    table = Table("factors", title, frame, columns, tuple(_SWEPT), LAW_NAMES, (note,))
    return replace(table, results=("beta", *_GAMMAS), probabilities=("pf", "pf_sampled"))


def _headline(every: Table, first: Mapping[str, float | str]) -> Table:
    """Return the first case, and the cases that differ from it in one quantity."""
    near = (every.frame[list(first)] != pd.Series(first)).sum(axis=1) <= 1
    columns = {name: column for name, column in every.columns.items() if name != "pf_sampled"}
    title = tr("The first case, and one change at a time")
    return replace(
        every, name="headline", title=title, frame=every.frame.loc[near, list(columns)], columns=columns
    )


def _sensitivity(rows: Sequence[Sensitivity]) -> Table:
    columns = {
        "swept": Column(tr("Swept")),
        "factor_pf": Column(tr("P_f, times"), ".3g"),
        "change_gamma_mc": Column(symbol("γ_mc"), ".1%"),
        "change_gamma_ms": Column(symbol("γ_ms"), ".1%"),
        "change_gamma_n": Column(symbol("γ_N"), ".1%"),
        "change_gamma_m": Column(symbol("γ_M"), ".1%"),
        "sweeps": Column(tr("Sweeps")),
        "only_gamma_m": Column(tr("Of them, moving γ_M alone")),
    }
    note = tr(
        "A sweep varies one quantity and holds the others. Each change is the largest value over the least, "
        "as the median of the sweeps. A sweep moves γ_M alone if it changes it over {dominance} times as "
        "much as any other factor.",
        dominance=DOMINANCE,
    )
    words: dict[str, Label] = {name: column.heading for name, column in _SWEPT.items()}
    title = tr("What moves the factors")
    return Table("sensitivity", title, pd.DataFrame(rows), columns, words=words, notes=(note,))


def _sweeps(frame: pd.DataFrame, first: Mapping[str, float | str]) -> Iterator[Figure]:
    """Yield P_f, for each law and axial force, and the factors, against each quantity that is swept."""
    pf, factor = Axis(tr("Probability of failure P_f"), log=True), Axis(tr("Partial factor"))
    for name, (subject, axis) in _DRAWN.items():
        if frame[name].nunique() < 2:
            continue
        rows, caption = _holding(frame, first, name, "m_law", "n_kn")
        lines = []
        for (law, n), own in rows.groupby(["m_law", "n_kn"]):
            label = tr("{law}, N = {n:.0f} kN", law=LAW_NAMES[str(law)], n=n)
            lines.append(Line(100 * own[name], own["pf"], label, markers=True))
        title = tr("Probability of failure against {subject}", subject=subject)
        yield Figure(f"pf_by_{name}", title, Axis(axis), pf, tuple(lines), caption)

        rows, caption = _holding(frame, first, name)
        lines = [Line(100 * rows[name], rows[key], symbol(g), markers=True) for key, g in _GAMMAS.items()]
        title = tr("Partial factors against {subject}", subject=subject)
        yield Figure(f"factors_by_{name}", title, Axis(axis), factor, tuple(lines), caption)


def _holding(frame: pd.DataFrame, first: Mapping[str, float | str], *free: str) -> tuple[pd.DataFrame, Text]:
    """Return the rows that match the first case but for the `free` quantities, and a caption that says so."""
    held = {name: value for name, value in first.items() if name not in free}
    parts = []
    for name, value in held.items():
        shown = LAW_NAMES[value] if isinstance(value, str) else format(value, _SWEPT[name].format)
        parts.append(tr("{quantity}: {value}", context="caption", quantity=_SWEPT[name].heading, value=shown))
    rows = frame[(frame[list(held)] == pd.Series(held)).all(axis=1)].sort_values(free[0])
    return rows, tr("{held}.", context="caption", held=joined(parts, tr("; ", context="caption")))


def _check_figure(found: Agreement) -> Figure:
    x, y = Axis(tr("P_f by FORM"), log=True), Axis(tr("Sampled over FORM"))
    level = Line(np.array([found.pf.min(), found.pf.max()]), np.ones(2), guide=True)
    return Figure(
        "check", tr("FORM checked by importance sampling"), x, y, (Points(found.pf, found.ratio), level)
    )


def _check_note(found: Agreement) -> Note:
    text = tr(
        "In {count} cases, importance sampling gives {low:.2f} to {high:.2f} times FORM's P_f, with a CoV of "
        "at most {cov:.1%}. β differs by at most {gap:.2f}.",
        count=len(found.pf),
        low=found.ratio.min(),
        high=found.ratio.max(),
        cov=found.cov,
        gap=found.beta_gap,
    )
    if found.beta_gap > _BETA_GAP:
        short = tr("FORM's β is up to {gap:.2f} off: use the sampled P_f.", gap=found.beta_gap)
        return Note(
            "warning", joined([text, tr("Where they differ, use the sampled P_f.")], STOP), short, "grave"
        )
    return Note("finding", text)


def _finding(row: Sensitivity, published: bool) -> Note:
    """Say what a quantity moves, and whether a published finding on it holds."""
    text = tr(
        "{quantity}: in the median sweep P_f changes by a factor of {times:,.9g}, γ_M by {gamma_m:.0%} and "
        "the other factors by up to {others:.0%} (in the worst sweep, {worst:.0%}).",
        quantity=_SWEPT[row.swept].heading,
        times=float(format(row.factor_pf, ".3g")),  # Three figures, written out in full below a billion.
        gamma_m=row.change_gamma_m,
        others=row.change_others,
        worst=row.largest_change_others,
    )
    if not published:
        return Note("finding", text)
    if 2 * row.only_gamma_m > row.sweeps:
        share = tr("{count} of {total} sweeps", count=row.only_gamma_m, total=row.sweeps)
    else:
        share = tr("only {count} of {total} sweeps", count=row.only_gamma_m, total=row.sweeps)
    verdict = tr("The published finding that γ_M alone moves much holds in {share}.", share=share)
    return Note("finding", joined([text, verdict], STOP))


def _cautions(cases: Sequence[Case], n_fractile: float) -> Iterator[Note]:
    """Warn of cases that were not solved, and of factors that are no basis for a design."""
    if count := sum(bool(case.fault) for case in cases):
        text = tr(
            "In {count} of {total} cases FORM or its check found no answer. Their cells are blank, and the "
            "column fault of factors.csv says why.",
            count=count,
            total=len(cases),
        )
        short = tr(
            "{count} of {total} cases have no answer, or no check of it.", count=count, total=len(cases)
        )
        yield Note("warning", text, short)
    if count := sum(case.beta < 0 for case in cases):
        text = tr(
            "In {count} of {total} cases the column is more likely to fail than not. Their factors are no "
            "basis for a design.",
            count=count,
            total=len(cases),
        )
        short = tr(
            "{count} of {total} cases have a negative β: do not use their factors.",
            count=count,
            total=len(cases),
        )
        yield Note("warning", text, short, "grave")
    if count := sum(case.alpha_n * (0.5 - n_fractile) < 0 for case in cases):
        text = tr(
            "In {count} of {total} cases N_k lies on the favourable side of the mean. Set axial.fractile to "
            "0.95 where more compression weakens the section, and to 0.05 where it strengthens it.",
            count=count,
            total=len(cases),
        )
        short = tr(
            "{count} of {total} cases have N_k on the favourable side: check axial.fractile.",
            count=count,
            total=len(cases),
        )
        yield Note("warning", text, short, "grave")


def _assumptions(spec: Spec) -> Iterator[Text]:
    concrete, steel = spec.concrete, spec.steel
    yield tr(
        "The section fails when M exceeds θ M_u(f_c, f_y, N), bending one way. N and M are independent; "
        "slenderness and shear are not checked."
    )
    yield tr(
        "Concrete follows a parabola to {peak_ratio:g} f_c at a strain of 0.002, crushes at "
        "{ultimate_strain:g} and carries no tension. Bars are elastic-perfectly plastic, with "
        "E_s = {es_mpa:,.0f} MPa.",
        peak_ratio=concrete.peak_ratio,
        ultimate_strain=concrete.ultimate_strain,
        es_mpa=spec.section.es_mpa,
    )
    yield tr(
        "f_c is {fc}, f_y {fy}, θ {error} and N normal. The characteristic values of f_c, f_y, N and M are "
        "the fractiles {fractiles}.",
        fc=LAW_NAMES[concrete.distribution],
        fy=LAW_NAMES[steel.distribution],
        error=LAW_NAMES[spec.model_error.distribution],
        fractiles=", ".join(f"{100 * x.fractile:g} %" for x in (concrete, steel, spec.axial, spec.moment)),
    )
