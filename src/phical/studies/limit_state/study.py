"""Run each method that is asked for, and say where they disagree."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from phical import reliability
from phical.errors import AnalysisError
from phical.expressions import Expression
from phical.mechanics.curves import CURVES
from phical.reliability import Estimate, FormResult, SormResult, Variable
from phical.reliability.nataf import Correlation
from phical.reliability.problem import Function
from phical.result import Column, Figure, Note, Result, Table, Text, symbol
from phical.studies import design_points
from phical.studies.limit_state.spec import Method, Search, Spec
from phical.studies.spec import Context

Answer = FormResult | SormResult | Estimate

_SAMPLERS = {
    "monte_carlo": reliability.monte_carlo,
    "importance": reliability.importance_sampling,
    "subset": reliability.subset_simulation,
}
_NAMES = {
    "form": symbol("FORM"),
    "sorm": symbol("SORM"),
    "monte_carlo": Text("Monte Carlo", "モンテカルロ法"),
    "importance": Text("Importance sampling", "重点サンプリング"),
    "subset": Text("Subset simulation", "サブセットシミュレーション"),
    "auto": Text("Automatic", "自動選択"),
    "ccd": Text("Response surface, central composite", "応答曲面法（中心複合計画）"),
    "projection": Text("Response surface, vector projection", "応答曲面法（ベクトル射影）"),
}
_AGREEMENT = 1.5
"""The factor on P_f beyond which a method is said to disagree with `auto`."""


def run(spec: Spec, context: Context) -> Result:
    """A method that finds no answer leaves a blank row and a warning; if none finds one, the study fails."""
    formula = Expression(spec.g, CURVES)
    laws = {name: quantity.law() for name, quantity in spec.variables.items()}

    def g(**values: Any) -> Any:
        return formula.evaluate(values)

    answers: dict[str, Answer] = {}
    faults: dict[str, str] = {}
    for method in spec.methods:
        context.progress(_NAMES[method].en)
        try:
            answers[method] = _solve(method, spec, g, laws)
        except AnalysisError as error:
            faults[method] = str(error)
    if faults and all(getattr(answer, "bound", "") for answer in answers.values()):
        advice = [] if "auto" in spec.methods else ['Try methods = ["auto"], which needs no design point.']
        raise AnalysisError("\n".join([*(f"{method}: {fault}" for method, fault in faults.items()), *advice]))

    summary = _summary(spec, answers)
    tables, figures = [summary], list[Figure]()
    notes = [*_remarks(answers, faults), *_slips(spec, formula, summary), *_assumptions(spec)]
    characteristic = {name: x_k for name, quantity in spec.variables.items() if (x_k := quantity.x_k())}
    if "form" in answers or "sorm" in answers or characteristic:
        try:
            factors = reliability.partial_factors(
                g, laws, characteristic, beta=spec.target_beta, correlation=spec.correlation
            )
        except AnalysisError as error:
            text = Text(
                f"There are no partial factors, since they need FORM. {error}",
                f"FORM の解が得られないため、部分係数は求まらない。{error}",
            )
            notes.append(Note("warning", text))
        else:
            tables += [_variables(spec, factors, characteristic), design_points.iterations(factors.form)]
            figures.append(design_points.sensitivities(factors.form))
    if spec.design and spec.target_beta:
        tables.append(_design(spec.design, spec.target_beta, g, laws, spec.correlation))
    return Result(
        Text("Reliability of a limit state", "限界状態の信頼性"),
        replace(summary, name="headline"),
        tuple(tables),
        tuple(figures),
        tuple(notes),
    )


def _solve(method: Method, spec: Spec, g: Function, laws: Mapping[str, Variable]) -> Answer:
    if method == "form":
        return reliability.form(g, laws, correlation=spec.correlation)
    if method == "sorm":
        return reliability.sorm(g, laws, correlation=spec.correlation)
    if method == "ccd" or method == "projection":
        return reliability.response_surface(g, laws, method, vectorized=True, correlation=spec.correlation)
    options: dict[str, Any] = {"cov": spec.cov, "seed": spec.seed, "correlation": spec.correlation}
    if method == "auto":
        return reliability.auto(g, laws, **options)
    return _SAMPLERS[method](g, laws, **options, **spec.model_dump(include={"samples"}, exclude_none=True))


def _summary(spec: Spec, answers: dict[str, Answer]) -> Table:
    blank = {"beta": float("nan"), "pf": float("nan"), "cov": float("nan"), "evaluations": None, "bound": ""}
    rows = [
        {"method": m, **{key: getattr(answers.get(m), key, blank[key]) for key in blank}}
        for m in spec.methods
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
    words = {**_NAMES, "upper": Text("an upper bound", "上限値"), "lower": Text("a lower bound", "下限値")}
    title = Text("Reliability index and probability of failure", "信頼性指標と破壊確率")
    return Table("reliability", title, frame, columns, ("method",), words)


def _remarks(answers: dict[str, Answer], faults: dict[str, str]) -> list[Note]:
    notes = [
        Note(
            "warning",
            Text(f"{_NAMES[m].en} gave no answer. {fault}", f"{_NAMES[m].ja}では解が得られなかった。{fault}"),
        )
        for m, fault in faults.items()
    ]
    trusted = answers.get("auto")
    for method, answer in answers.items():
        name = _NAMES[method]
        if isinstance(answer, Estimate):
            en, ja = (f"{name.en} method. ", f"{name.ja}。") if method == "auto" else ("", "")
            text = Text(en + answer.account.en, ja + answer.account.ja)
            notes.append(Note("warning" if answer.bound else "finding", text))
        if isinstance(trusted, Estimate) and not (trusted.bound or getattr(answer, "bound", "")):
            ratio, margin = answer.pf / trusted.pf, _AGREEMENT + 3 * getattr(answer, "cov", 0)
            if not 1 / margin < ratio < margin:
                text = Text(
                    f"{name.en} gives {ratio:.2g} times the P_f of the automatic method, which is the one to trust: "
                    "the limit state is strongly curved or has several design points.",
                    f"{name.ja}の P_f は自動選択の {ratio:.2g} 倍である。限界状態の曲がりが強いか設計点が複数あるため、"
                    "自動選択の値を用いること。",
                )
                notes.append(Note("warning", text))
    return notes


def _slips(spec: Spec, formula: Expression, summary: Table) -> Iterator[Note]:
    """Warn of what is allowed, but is more often a mistake."""
    if unused := ", ".join(name for name in spec.variables if name not in formula.names):
        yield Note("warning", Text(f"g does not use: {unused}.", f"g に使われていない変数：{unused}。"))
    if wide := ", ".join(name for name, quantity in spec.variables.items() if (quantity.cov or 0) > 1):
        text = Text(
            f"The cov is above 100 % for: {wide}. It is a fraction, so 8 % is written 0.08.",
            f"変動係数が 100 % を超える変数：{wide}。8 % は 0.08 と書く。",
        )
        yield Note("warning", text)
    if summary.frame["beta"].max() < 0:
        text = Text(
            "Failure is more likely than not. Check that g is resistance less load, in one set of units.",
            "破壊確率が 0.5 を超える。g が抵抗から荷重を引いた形で、単位がそろっているか確かめること。",
        )
        yield Note("warning", text)


def _assumptions(spec: Spec) -> list[Note]:
    pairs = "; ".join(f"ρ({a}, {b}) = {rho:g}" for (a, b), rho in spec.correlation.items())
    joint = Text("The variables are independent.", "確率変数は互いに独立とする。")
    if pairs:
        joint = Text(
            f"Correlation follows Nataf's model, with {pairs}.", f"相関は Nataf モデルによる：{pairs}。"
        )
    failure = Text(f"Failure is g < 0, where g = {spec.g}", f"g < 0 を破壊とする。g = {spec.g}")
    return [Note("assumption", failure), Note("assumption", joint)]


def _variables(spec: Spec, factors: reliability.PartialFactors, characteristic: dict[str, float]) -> Table:
    table = design_points.variables(
        {name: (q.distribution, q.law()) for name, q in spec.variables.items()}, factors.form
    )
    if not characteristic:
        return table
    names = table.frame["variable"]
    frame = table.frame.assign(
        characteristic=names.map(characteristic),
        design_value=names.map(dict(factors.design_values)),
        gamma=names.map(dict(factors.gamma)),
    )
    columns = {
        "characteristic": Column(Text("Characteristic value", "特性値"), ".5g"),
        "design_value": Column(Text("Design value", "設計値"), ".5g"),
        "gamma": Column(symbol("γ")),
    }
    beta = spec.target_beta or factors.form.beta
    note = Text(
        f"Design values lie at β = {beta:.3g} along FORM's α. A load is multiplied by its γ and a resistance divided by it.",
        f"設計値は FORM の α の方向で β = {beta:.3g} の点。荷重には γ を乗じ、抵抗は γ で除す。",
    )
    return replace(table, frame=frame, columns={**table.columns, **columns}, notes=(*table.notes, note))


def _design(
    search: Search, beta: float, g: Function, laws: Mapping[str, Variable], correlation: Correlation
) -> Table:
    name = search.constant
    try:
        found = reliability.design_for(
            g, lambda value: {**laws, name: value}, beta, search.between, correlation=correlation
        )
    except AnalysisError as error:
        raise AnalysisError(f'key design, searching for "{name}" by FORM: {error}') from None
    return Table(
        "design",
        Text("The design that reaches the target β, by FORM", "目標 β を満たす設計（FORM による）"),
        pd.DataFrame({"constant": [name], "value": [found.value], "beta": [found.form.beta]}),
        {
            "constant": Column(Text("Constant", "定数")),
            "value": Column(Text("Value", "値"), ".5g"),
            "beta": Column(symbol("β")),
        },
        ("constant",),
    )
