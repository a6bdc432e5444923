"""The warnings, findings and assumptions of a limit state's analysis."""

from collections.abc import Iterator
from math import inf

from phical.reliability import CheckedDesign
from phical.result import Note, Text
from phical.studies.limit_state.analysis import Analysis, Modes
from phical.studies.limit_state.report.names import NAMES
from phical.studies.limit_state.spec import Spec
from phical.words import tr


def all_notes(spec: Spec, analysis: Analysis) -> Iterator[Note]:
    """Return every note of the study."""
    yield from _remarks(analysis)
    yield from _doubts(analysis)
    yield from _slips(spec, analysis)
    yield from _assumptions(spec)
    if analysis.modes:
        yield from _modes(analysis, analysis.modes)
    if analysis.factors and (fault := analysis.factors.fault):
        yield _warning(
            f"There are no partial factors, since they need FORM. {fault}",
            f"FORM の解が得られないため、部分係数は求まらない。{fault}",
        )
    if spec.design and analysis.design:
        yield from _design(spec.design.constant, analysis.design)


def _warning(en: str, ja: str) -> Note:
    return Note("warning", Text(en, ja))


def _remarks(analysis: Analysis) -> Iterator[Note]:
    for method, answer in analysis.answers.items():
        name = NAMES[method]
        if answer.fault:
            yield _warning(
                f"{name.en} gave no answer. {answer.fault}",
                f"{name.ja}では解が得られなかった。{answer.fault}",
            )
        if answer.account:
            en, ja = (f"{name.en} method. ", f"{name.ja}。") if method == "auto" else ("", "")
            text = Text(en + answer.account.en, ja + answer.account.ja)
            yield Note("warning" if answer.bound else "finding", text)


def _doubts(analysis: Analysis) -> Iterator[Note]:
    """Say what the automatic method makes of the other methods' answers."""
    if (check := analysis.check) is None:
        return
    for method, ratio in analysis.disagreements.items():
        name = NAMES[method]
        yield _warning(
            f"{name.en} gives {ratio:.2g} times the P_f of the automatic method, whose β = {check.beta:.3f} is the one "
            "to trust: the limit state is strongly curved or has several design points.",
            f"{name.ja}の P_f は自動選択の {ratio:.2g} 倍である。限界状態の曲がりが強いか設計点が複数あるため、"
            f"自動選択の β = {check.beta:.3f} を用いること。",
        )
    if analysis.factors and analysis.factors.by_mode and "form" in analysis.disagreements:
        yield _warning(
            "The design point and any partial factors rest on FORM, and share its error.",
            "設計点と部分係数は FORM によるため、同じ誤差を含む。",
        )
    if check.fault and (calls := ", ".join(analysis.unsplit)):
        yield _warning(
            f"β may be too high: g has corners ({calls}) that can hide a failure mode, and sampling could not check it. {check.fault}",
            f"β が過大なおそれがある。g の折れ点（{calls}）に破壊モードが隠れうるが、サンプリングで検証できなかった。{check.fault}",
        )
    elif "auto" not in analysis.answers and not (check.fault or check.bound):
        text = tr(
            "Since g has corners, the automatic method checked it, and gives β = {beta:.3f}.", beta=check.beta
        )
        yield Note("finding", text)


def _modes(analysis: Analysis, modes: Modes) -> Iterator[Note]:
    count = len(modes.alone)
    text = tr(
        "g has {count} failure modes, which are solved apart. Each method's β is that of failure in any of them.",
        count=count,
    )
    yield Note("finding", text)
    for number, mode in modes.alone.items():
        g = analysis.formulas[number].text
        en, ja = f"Mode {number}, {g},", f"モード {number}（{g}）"
        if mode.fault:
            yield _warning(f"{en} has no β. {mode.fault}", f"{ja}の β は求まらない。{mode.fault}")
        elif mode.beta == inf:
            text = Text(
                f"{en} adds nothing to P_f: neither sampling nor a search found it to fail.",
                f"{ja}はサンプリングでも探索でも破壊が見つからず、P_f に寄与しない。",
            )
            yield Note("finding", text)
        elif not mode.form:
            yield _warning(
                f"{en} has no design point, and so no partial factors. Sampling gives it β = {mode.beta:.3f}.",
                f"{ja}には設計点がなく、部分係数は求まらない。サンプリングでは β = {mode.beta:.3f}。",
            )


def _design(name: str, design: CheckedDesign) -> Iterator[Note]:
    value = f"{name} = {design.value:.5g}"
    if design.check is None:
        yield _warning(
            f"The design {value} rests on FORM alone, since sampling could not check it. {design.fault}",
            f"設計 {value} はサンプリングで検証できず、FORM のみによる。{design.fault}",
        )
    elif design.fault:
        yield _warning(
            f"The design {value} was found by sampling, since FORM found none. {design.fault}",
            f"FORM では設計が求まらないため、{value} はサンプリングで求めた。{design.fault}",
        )
    elif design.method == "auto":
        rejected = f"{name} = {design.form_value:.5g}"
        yield _warning(
            f"FORM's design, {rejected}, has β = {design.form_beta:.3f} by sampling. So {value} was found by sampling.",
            f"FORM による設計 {rejected} はサンプリングでは β = {design.form_beta:.3f} となるため、{value} をサンプリングで求めた。",
        )


def _slips(spec: Spec, analysis: Analysis) -> Iterator[Note]:
    """Warn of what is allowed, but is more often a mistake."""
    if unused := ", ".join(analysis.unused):
        yield Note("warning", tr("g does not use: {unused}.", unused=unused))
    if wide := ", ".join(name for name, quantity in spec.variables.items() if (quantity.cov or 0) > 1):
        text = tr("The cov is above 100 % for: {wide}. It is a fraction, so 8 % is written 0.08.", wide=wide)
        yield Note("warning", text)
    if max(answer.beta for answer in analysis.answers.values() if not answer.fault) < 0:
        text = tr(
            "Failure is more likely than not. Check that g is resistance less load, in one set of units."
        )
        yield Note("warning", text)


def _assumptions(spec: Spec) -> list[Note]:
    pairs = "; ".join(f"ρ({a}, {b}) = {rho:g}" for (a, b), rho in spec.correlation.items())
    joint = tr("The variables are independent.")
    if pairs:
        joint = tr("Correlation follows Nataf's model, with {pairs}.", pairs=pairs)
    failure = tr("Failure is g < 0, where g = {g}", g=spec.g)
    return [Note("assumption", failure), Note("assumption", joint)]
