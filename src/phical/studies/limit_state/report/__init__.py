"""The tables and the figure of a limit state's analysis."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf, nan

import pandas as pd

from phical.reliability import CheckedDesign
from phical.result import Column, Figure, Result, Table, Text, symbol
from phical.studies import design_points
from phical.studies.limit_state.analysis import Analysis, Factors, Modes
from phical.studies.limit_state.report.names import NAMES
from phical.studies.limit_state.report.notes import all_notes
from phical.studies.limit_state.spec import Spec

_MODE = Column(Text("Mode", "破壊モード"))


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
        Text("Reliability of a limit state", "限界状態の信頼性"),
        replace(summary, name="headline"),
        tuple(tables),
        tuple(figures),
        tuple(all_notes(spec, analysis)),
    )


def _summary(analysis: Analysis) -> Table:
    rows = [
        {
            "method": m,
            "beta": a.beta,
            "pf": a.pf,
            "cov": a.cov,
            "evaluations": a.evaluations,
            "bound": a.bound,
        }
        for m, a in analysis.answers.items()
    ]
    frame = pd.DataFrame(rows).astype({"evaluations": "Int64"})
    columns = {
        "method": Column(Text("Method", "手法")),
        "beta": Column(symbol("β")),
        "pf": Column(symbol("P_f"), ".3e"),
        "cov": Column(Text("CoV of P_f", "P_f の変動係数")),
        "evaluations": Column(Text("Evaluations of g", "g の評価回数")),
    }
    if any(row["bound"] for row in rows):
        columns["bound"] = Column(Text("P_f is only", "P_f の意味"))
    words = {**NAMES, "upper": Text("an upper bound", "上限値"), "lower": Text("a lower bound", "下限値")}
    title = Text("Reliability index and probability of failure", "信頼性指標と破壊確率")
    return Table("reliability", title, frame, columns, ("method",), words, results=("beta",), probabilities=("pf",))


def _modes(analysis: Analysis, modes: Modes) -> Table:
    columns = {
        "mode": _MODE,
        "g": Column("g"),
        "method": Column(Text("Method", "手法")),
        "beta": Column(symbol("β")),
        "pf": Column(symbol("P_f"), ".3e"),
    }
    rows = [(n, analysis.formulas[n].text, m.method, _shown(m.beta), m.pf) for n, m in modes.alone.items()]
    frame, results = pd.DataFrame(rows, columns=list(columns)), ["beta"]
    if modes.designed:
        frame["beta_design"] = [_shown(mode.beta) for mode in modes.designed.values()]
        columns["beta_design"] = Column(Text("β of the design", "設計後の β"))
        results.append("beta_design")
    title = Text("Each failure mode alone", "破壊モードごとの信頼性")
    return Table("modes", title, frame, columns, ("mode",), NAMES, results=tuple(results), probabilities=("pf",))


def _shown(beta: float) -> float:
    return nan if beta == inf else beta


def _correlations(modes: Modes) -> list[Table]:
    numbers = [number for number, mode in modes.alone.items() if mode.form]
    rows = [
        (a, b, modes.correlation[i, j]) for i, a in enumerate(numbers) for j, b in enumerate(numbers) if i < j
    ]
    columns = {"mode": _MODE, "other": Column(Text("Other mode", "相手のモード")), "rho": Column(symbol("ρ"))}
    title = Text("Correlation between the modes, by FORM", "破壊モード間の相関（FORM による）")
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
            "characteristic": Column(Text("Characteristic value", "特性値"), ".5g"),
            "design_value": Column(Text("Design value", "設計値"), ".5g"),
            "gamma": Column(symbol("γ")),
        }
        remarks = (*table.notes, *_design_values(spec, analysis, factors))
        table = replace(table, columns={**table.columns, **columns}, notes=remarks)
    if analysis.modes:
        first = next(iter(factors.by_mode))
        note = Text(
            f"Each mode has its own design point. The iterations and the plot of α are those of the likeliest, mode {first}.",
            f"設計点は破壊モードごとに異なる。収束計算と感度係数の図は、最も起こりやすいモード {first} のもの。",
        )
        columns = {"mode": _MODE, **table.columns}
        table = replace(table, columns=columns, keys=("mode", "variable"), notes=(*table.notes, note))
    return table


def _design_values(spec: Spec, analysis: Analysis, factors: Factors) -> Iterator[Text]:
    betas = [factors.beta] if factors.beta else [found.form.beta for found in factors.by_mode.values()]
    beta = ", ".join(f"{value:.3g}" for value in betas)
    yield Text(
        f"Design values lie at β = {beta} along FORM's α. A load is multiplied by its γ and a resistance divided by it.",
        f"設計値は FORM の α の方向で β = {beta} の点。荷重には γ を乗じ、抵抗は γ で除す。",
    )
    if analysis.modes and spec.target_beta:
        yield Text(
            f"Check each mode with its own factors: at β = {beta} each, the modes listed reach {spec.target_beta:g} together.",
            f"各モードをそれぞれの係数で照査すること。表の各モードが β = {beta} のとき、全体で {spec.target_beta:g} となる。",
        )


def _design(name: str, design: CheckedDesign) -> Table:
    columns = {
        "constant": Column(Text("Constant", "定数")),
        "value": Column(Text("Value", "値"), ".5g"),
        "beta": Column(symbol("β")),
        "method": Column(Text("Method", "手法")),
        "beta_check": Column(Text("β checked by sampling", "サンプリングで検証した β")),
    }
    row = (name, design.value, design.beta, design.method, design.check.beta if design.check else nan)
    return Table(
        "design",
        Text("The design that reaches the target β", "目標 β を満たす設計"),
        pd.DataFrame([row], columns=list(columns)),
        columns,
        ("constant",),
        {design.method: NAMES[design.method]} if name != design.method else {},
        results=("value", "beta", "beta_check"),
    )
