"""Solve the limit state by each method that is asked for, and find its partial factors and its design."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import nan
from typing import TYPE_CHECKING, Any

from phical.arrays import FloatArray
from phical.errors import AnalysisError, Fault, msg
from phical.expressions import Expression
from phical.mechanics.curves import CURVES
from phical.reliability import CheckedDesign, Mode, PartialFactors, checked_design, partial_factors
from phical.reliability.methods import APPROXIMATIONS, SAMPLERS, SURFACES, Method
from phical.reliability.planes import equal_beta
from phical.reliability.system import System
from phical.studies.limit_state.analysis import modes
from phical.studies.limit_state.spec import Search, Spec

if TYPE_CHECKING:
    from phical.words import Text

_AGREEMENT, _UNSPLIT_AGREEMENT = 1.5, 1.2
"""The factor on P_f beyond which a method disagrees with `auto`; it is less where a mode may hide behind a corner."""
_SMOOTH_DESIGN, _CORNERED_DESIGN = 0.1, 0.05
"""How far the check of a design may lie from the target β, where g is smooth and where it has corners."""


@dataclass(frozen=True)
class Answer:
    """One method's result for the whole limit state, or the `fault` that left it with none."""

    beta: float = nan
    pf: float = nan
    cov: float = nan
    evaluations: int | None = None
    bound: str = ""
    account: "Text | None" = None
    fault: str = ""


@dataclass(frozen=True)
class Factors:
    """The design point and partial factors of each mode that has them, likeliest first, or the `fault`.

    The design values lie at `beta`, or at each mode's own if that is None.
    """

    by_mode: Mapping[str, PartialFactors]
    beta: float | None = None
    fault: str = ""


@dataclass(frozen=True)
class Modes:
    """Several modes by number: each alone, the same at the design's value, and the correlations of those with a `form`."""

    alone: Mapping[str, Mode]
    designed: Mapping[str, Mode]
    correlation: FloatArray


@dataclass(frozen=True)
class Analysis:
    """`check` is the answer of `auto`, which runs unasked if g has corners. `unsplit` are those left within a mode.

    `disagreements` holds each stray method's P_f over the check's.
    """

    formulas: Mapping[str, Expression]
    unused: tuple[str, ...]
    unsplit: tuple[str, ...]
    answers: Mapping[Method, Answer]
    check: Answer | None
    disagreements: Mapping[Method, float]
    modes: Modes | None
    factors: Factors | None
    design: CheckedDesign | None


def analyse(spec: Spec, progress: Callable[[Method], object]) -> Analysis:
    """A method that finds no answer is kept with its fault; if none finds one, raise AnalysisError."""
    formula = Expression(spec.g, CURVES)
    laws = {name: quantity.law() for name, quantity in spec.variables.items()}
    random = {name for name, law in laws.items() if law.sd}
    parts = modes.split(formula, {name: law.fractile(0.5) for name, law in laws.items()}, random)
    formulas = {str(number): part for number, part in enumerate(parts, 1)}
    functions = {number: modes.function(part, formula) for number, part in formulas.items()}
    system = System(functions, laws, spec.correlation, spec.seed)
    unsplit = tuple(sorted({kind for part in parts for kind in modes.corners(part, random)}))
    cornered = bool(modes.corners(formula, random))

    answers: dict[Method, Answer] = {}
    for method in spec.methods:
        progress(method)
        answers[method] = _answer(method, system, spec.cov, spec.samples)
    _require_one(answers)
    check = answers.get("auto") or (_answer("auto", system, spec.cov) if cornered else None)
    design, designed = None, {}
    if spec.design and spec.target_beta:
        design = _design(
            system, spec.design, spec.target_beta, _CORNERED_DESIGN if cornered else _SMOOTH_DESIGN
        )
        designed = {spec.design.constant: design.value}
    by_form = any(method in answers and not answers[method].fault for method in ("form", "sorm"))
    return Analysis(
        formulas,
        tuple(name for name in laws if name not in formula.names),
        unsplit,
        answers,
        check,
        _disagreements(answers, check, _UNSPLIT_AGREEMENT if unsplit else _AGREEMENT),
        _modes(system, designed) if len(parts) > 1 else None,
        _factors(system, spec.characteristic, spec.target_beta) if by_form or spec.characteristic else None,
        design,
    )


def _answer(method: Method, system: System, cov: float | None, samples: int | None = None) -> Answer:
    options: dict[str, Any] = {"vectorized": True} if method in SURFACES else {}
    if method in SAMPLERS:
        options["cov"] = cov
        if samples and method != "auto":
            options["samples"] = samples
    g, *others = system.functions.values()
    try:
        if others:
            found = system.solve(method, **options)
            return Answer(found.beta, found.pf, found.cov, found.evaluations, found.bound, found.account)
        if method in SAMPLERS:
            drawn = SAMPLERS[method](
                g, system.variables, correlation=system.correlation, seed=system.seed, **options
            )
            return Answer(drawn.beta, drawn.pf, drawn.cov, drawn.evaluations, drawn.bound, drawn.account)
        solved = APPROXIMATIONS[method](g, system.variables, correlation=system.correlation, **options)
        return Answer(solved.beta, solved.pf, evaluations=solved.evaluations)
    except AnalysisError as error:
        return Answer(fault=Fault(error.text))


def _require_one(answers: Mapping[Method, Answer]) -> None:
    faults = [
        msg("{method}: {cause}", method=method, cause=a.fault) for method, a in answers.items() if a.fault
    ]
    if faults and all(answer.fault or answer.bound for answer in answers.values()):
        advice = [] if "auto" in answers else [msg('Try methods = ["auto"], which needs no design point.')]
        raise AnalysisError(*faults, *advice)


def _disagreements(
    answers: Mapping[Method, Answer], check: Answer | None, agreement: float
) -> dict[Method, float]:
    if check is None or check.fault or check.bound:
        return {}
    found = {}
    for method, answer in answers.items():
        ratio, margin = answer.pf / check.pf, agreement + (3 * answer.cov if method in SAMPLERS else 0)
        if not (answer.fault or answer.bound or 1 / margin < ratio < margin):
            found[method] = ratio
    return found


def _modes(system: System, design: Mapping[str, float]) -> Modes:
    laws = {**system.variables, **design}
    designed = System(system.functions, laws, system.correlation, system.seed).modes if design else {}
    normals = system.normals(system.forms.values()).reshape(-1, system.space.n)
    return Modes(system.modes, designed, (normals @ normals.T).clip(-1, 1))


def _factors(system: System, characteristic: Mapping[str, float], beta: float | None) -> Factors:
    """Modes that each just reach the target fall short of it together, so their design values lie further out."""
    numbers = list(system.functions)
    if len(numbers) > 1 and system.forms:
        numbers = sorted(system.forms, key=lambda number: system.forms[number].beta)
        beta = beta and equal_beta(beta, system.normals(system.forms.values()))
    try:
        by_mode = {
            number: partial_factors(
                system.functions[number],
                system.variables,
                characteristic,
                beta=beta,
                correlation=system.correlation,
            )
            for number in numbers
        }
    except AnalysisError as error:
        return Factors({}, fault=Fault(error.text))
    return Factors(by_mode, beta)


def _design(system: System, search: Search, beta: float, agreement: float) -> CheckedDesign:
    g, *others = system.functions.values()
    try:
        return checked_design(
            system.functions if others else g,
            lambda value: {**system.variables, search.constant: value},
            beta,
            search.between,
            correlation=system.correlation,
            seed=system.seed,
            agreement=agreement,
        )
    except AnalysisError as error:
        cause = msg('searching for "{name}". {cause}', name=search.constant, cause=error.text)
        raise AnalysisError(Fault(cause, key=("design",))) from None
