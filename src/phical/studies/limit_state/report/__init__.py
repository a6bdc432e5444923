"""The tables and the figure of a limit state's analysis."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf, nan

import pandas as pd

from phical.reliability import CheckedDesign
from phical.result import Column, Figure, Result, Table, Text, symbol
from phical.studies.limit_state.analysis import Analysis, Factors, Modes
from phical.studies.limit_state.report import design_points
from phical.studies.limit_state.report.names import NAMES
from phical.studies.limit_state.report.notes import all_notes
from phical.studies.limit_state.spec import Spec
from phical.words import Message, tr

_MODE = Column(tr("Mode"))


def build(spec: Spec, analysis: Analysis) -> Result:
    """A method that found no answer has a blank row and a warning."""
    summary = _summary(analysis)
    tables, figures = [summary], list[Figure]()
    if analysis.modes:
        tables += [_modes(analysis, analysis.modes), *_correlations(analysis.modes)]
    if (factors := analysis.factors) and not factors.fault:
        likeliest = next(iter(factors.by_mode.values())).form
        tables += [_variables(spec, analysis, factors), design_points.iterations(likeliest)]
        figures.append(design_points.sensitivities(likeliest))
    if spec.design and analysis.design:
        tables.append(_design(spec.design.constant, analysis.design))
    return Result(
        tr("Reliability of a limit state"),
        replace(summary, name="headline"),
        tuple(tables),
        tuple(figures),
        tuple(all_notes(spec, analysis)),
    )


def progress_line(method: str) -> Message:
    """Return what to show while a method runs."""
    return Message(NAMES[method])


def _summary(analysis: Analysis) -> Table:
    rows = [(m, a.beta, a.pf, a.cov, a.evaluations, a.bound) for m, a in analysis.answers.items()]
    names = ["method", "beta", "pf", "cov", "evaluations", "bound"]
    frame = pd.DataFrame(rows, columns=names).astype({"evaluations": "Int64"})
    columns = {
        "method": Column(tr("Method")),
        "beta": Column(symbol("β")),
        "pf": Column(symbol("P_f"), ".3e"),
        "cov": Column(tr("CoV of P_f")),
        "evaluations": Column(tr("Evaluations of g")),
    }
    if any(frame["bound"]):
        columns["bound"] = Column(tr("P_f is only"))
    words = {**NAMES, "upper": tr("an upper bound"), "lower": tr("a lower bound")}
    title = tr("Reliability index and probability of failure")
    return Table(
        "reliability", title, frame, columns, ("method",), words, results=("beta",), probabilities=("pf",)
    )


def _modes(analysis: Analysis, modes: Modes) -> Table:
    columns = {
        "mode": _MODE,
        "g": Column("g"),
        "method": Column(tr("Method")),
        "beta": Column(symbol("β")),
        "pf": Column(symbol("P_f"), ".3e"),
    }
    rows = [(n, analysis.formulas[n].text, m.method, _shown(m.beta), m.pf) for n, m in modes.alone.items()]
    frame, results = pd.DataFrame(rows, columns=list(columns)), ["beta"]
    if modes.designed:
        frame["beta_design"] = [_shown(mode.beta) for mode in modes.designed.values()]
        columns["beta_design"] = Column(tr("β of the design"))
        results.append("beta_design")
    title = tr("Each failure mode alone")
    return Table(
        "modes", title, frame, columns, ("mode",), NAMES, results=tuple(results), probabilities=("pf",)
    )


def _shown(beta: float) -> float:
    return nan if beta == inf else beta


def _correlations(modes: Modes) -> list[Table]:
    numbers = [number for number, mode in modes.alone.items() if mode.form]
    rows = [
        (a, b, modes.correlation[i, j]) for i, a in enumerate(numbers) for j, b in enumerate(numbers) if i < j
    ]
    columns = {"mode": _MODE, "other": Column(tr("Other mode")), "rho": Column(symbol("ρ"))}
    title = tr("Correlation between the modes, by FORM")
    frame = pd.DataFrame(rows, columns=list(columns))
    return [Table("mode_correlations", title, frame, columns)] if rows else []


def _variables(spec: Spec, analysis: Analysis, factors: Factors) -> Table:
    """Return the variables at the design point; with several modes, those of each mode at its own."""
    laws = {name: (q.distribution, q.law()) for name, q in spec.variables.items()}
    frames = []
    for number, found in factors.by_mode.items():
        table = design_points.variables(laws, found.form)
        frame, names = table.frame, table.frame["variable"]
        if spec.characteristic:
            frame = frame.assign(
                characteristic=names.map(spec.characteristic),
                design_value=names.map(dict(found.design_values)),
                gamma=names.map(dict(found.gamma)),
            )
        if analysis.modes:
            frame = frame.assign(mode=number)[names.isin(analysis.formulas[number].names)]
        frames.append(frame)
    table = replace(table, frame=pd.concat(frames, ignore_index=True))
    if spec.characteristic:
        columns = {
            "characteristic": Column(tr("Characteristic value"), ".5g"),
            "design_value": Column(tr("Design value"), ".5g"),
            "gamma": Column(symbol("γ")),
        }
        remarks = (*table.notes, *_design_values(spec, analysis, factors))
        table = replace(table, columns={**table.columns, **columns}, notes=remarks)
    if analysis.modes:
        first = next(iter(factors.by_mode))
        note = tr(
            "Each mode has its own design point. The iterations and the plot of α are those of the likeliest, mode {first}.",
            first=first,
        )
        columns = {"mode": _MODE, **table.columns}
        table = replace(table, columns=columns, keys=("mode", "variable"), notes=(*table.notes, note))
    return table


def _design_values(spec: Spec, analysis: Analysis, factors: Factors) -> Iterator[Text]:
    betas = [factors.beta] if factors.beta else [found.form.beta for found in factors.by_mode.values()]
    beta = ", ".join(f"{value:.3g}" for value in betas)
    yield tr(
        "Design values lie at β = {beta} along FORM's α. A load is multiplied by its γ and a resistance divided by it.",
        beta=beta,
    )
    if analysis.modes and spec.target_beta:
        yield tr(
            "Check each mode with its own factors: at β = {beta} each, the modes listed reach {target_beta:g} together.",
            beta=beta,
            target_beta=spec.target_beta,
        )


def _design(name: str, design: CheckedDesign) -> Table:
    columns = {
        "constant": Column(tr("Constant")),
        "value": Column(tr("Value"), ".5g"),
        "beta": Column(symbol("β")),
        "method": Column(tr("Method")),
        "beta_check": Column(tr("β checked by sampling")),
    }
    row = (name, design.value, design.beta, design.method, design.check.beta if design.check else nan)
    return Table(
        "design",
        tr("The design that reaches the target β"),
        pd.DataFrame([row], columns=list(columns)),
        columns,
        ("constant",),
        {design.method: NAMES[design.method]} if name != design.method else {},
        results=("value", "beta", "beta_check"),
    )
