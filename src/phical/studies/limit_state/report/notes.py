"""The warnings, findings and assumptions of a limit state's analysis."""

from collections.abc import Iterator
from math import inf

from phical.reliability import CheckedDesign
from phical.result import Note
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
        text = tr("There are no partial factors, since they need FORM. {fault}", fault=fault)
        short = tr("There are no partial factors, since FORM gave no answer.")
        yield Note("warning", text, short)
    if spec.design and analysis.design:
        yield from _design(spec.design.constant, analysis.design)


def _remarks(analysis: Analysis) -> Iterator[Note]:
    for method, answer in analysis.answers.items():
        name = NAMES[method]
        if answer.fault:
            text = tr("{name} gave no answer. {fault}", name=name, fault=answer.fault)
            short = tr("{name} gave no answer.", name=name)
            yield Note("warning", text, short)
        if answer.account:
            text = answer.account
            if method == "auto":
                text = tr("{method} method. {account}", method=name, account=text)
            if answer.bound:
                yield Note("warning", text, tr("{name} gives only a bound on P_f.", name=name))
            else:
                yield Note("finding", text)


def _doubts(analysis: Analysis) -> Iterator[Note]:
    """Say what the automatic method makes of the other methods' answers."""
    if (check := analysis.check) is None:
        return
    for method, ratio in analysis.disagreements.items():
        name = NAMES[method]
        text = tr(
            "{name} gives {ratio:.2g} times the P_f of the automatic method, whose β = {beta:.3f} is the one to "
            "trust: the limit state is strongly curved or has several design points.",
            name=name,
            ratio=ratio,
            beta=check.beta,
        )
        short = tr("{name} is off: trust the automatic method's β = {beta:.3f}.", name=name, beta=check.beta)
        yield Note("warning", text, short, "grave")
    if analysis.factors and analysis.factors.by_mode and "form" in analysis.disagreements:
        text = tr("The design point and any partial factors rest on FORM, and share its error.")
        yield Note("warning", text, gravity="grave")
    if check.fault and (calls := ", ".join(analysis.unsplit)):
        text = tr(
            "β may be too high: g has corners ({calls}) that can hide a failure mode, and sampling could not check it. {fault}",
            calls=calls,
            fault=check.fault,
        )
        short = tr("β may be too high: a corner of g can hide a failure mode.")
        yield Note("warning", text, short, "grave")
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
        if mode.fault:
            text = tr("Mode {number}, {g}, has no β. {fault}", number=number, g=g, fault=mode.fault)
            short = tr("Mode {number} has no β.", number=number)
            yield Note("warning", text, short, "grave")
        elif mode.beta == inf:
            text = tr(
                "Mode {number}, {g}, adds nothing to P_f: neither sampling nor a search found it to fail.",
                number=number,
                g=g,
            )
            yield Note("finding", text)
        elif not mode.form:
            text = tr(
                "Mode {number}, {g}, has no design point, and so no partial factors. Sampling gives it β = {beta:.3f}.",
                number=number,
                g=g,
                beta=mode.beta,
            )
            short = tr("Mode {number} has no design point, and so no partial factors.", number=number)
            yield Note("warning", text, short)


def _design(name: str, design: CheckedDesign) -> Iterator[Note]:
    value = f"{name} = {design.value:.5g}"
    text = tr("The design {value} gives β = {beta:.3f}.", value=value, beta=design.beta)
    yield Note("finding", text, table="design", pinned=True)
    if design.check is None:
        text = tr(
            "The design {value} rests on FORM alone, since sampling could not check it. {fault}",
            value=value,
            fault=design.fault,
        )
        short = tr("The design {value} rests on FORM alone, unchecked.", value=value)
        yield Note("warning", text, short, "grave")
    elif design.fault:
        text = tr(
            "The design {value} was found by sampling, since FORM found none. {fault}",
            value=value,
            fault=design.fault,
        )
        short = tr("The design {value} was found by sampling, not by FORM.", value=value)
        yield Note("warning", text, short)
    elif design.method == "auto":
        rejected = f"{name} = {design.form_value:.5g}"
        text = tr(
            "FORM's design, {rejected}, has β = {form_beta:.3f} by sampling. So {value} was found by sampling.",
            rejected=rejected,
            form_beta=design.form_beta,
            value=value,
        )
        short = tr("The design {value} was found by sampling, not by FORM.", value=value)
        yield Note("warning", text, short)


def _slips(spec: Spec, analysis: Analysis) -> Iterator[Note]:
    """Warn of what is allowed, but is more often a mistake."""
    if unused := ", ".join(analysis.unused):
        text = tr("g does not use: {unused}.", unused=unused)
        yield Note("warning", text, gravity="grave")
    if wide := ", ".join(name for name, quantity in spec.variables.items() if (quantity.cov or 0) > 1):
        text = tr("The cov is above 100 % for: {wide}. It is a fraction, so 8 % is written 0.08.", wide=wide)
        yield Note("warning", text, gravity="grave")
    if max(answer.beta for answer in analysis.answers.values() if not answer.fault) < 0:
        text = tr(
            "Failure is more likely than not. Check that g is resistance less load, in one set of units."
        )
        yield Note("warning", text, tr("β is negative: check the sign and the units of g."), "grave")


def _assumptions(spec: Spec) -> list[Note]:
    pairs = "; ".join(f"ρ({a}, {b}) = {rho:g}" for (a, b), rho in spec.correlation.items())
    joint = tr("The variables are independent.")
    if pairs:
        joint = tr("Correlation follows Nataf's model, with {pairs}.", pairs=pairs)
    failure = tr("Failure is g < 0, where g = {g}", g=spec.g)
    return [Note("assumption", failure), Note("assumption", joint)]
