"""A design for a target β that is found by FORM, checked by sampling, and moved if the check contradicts it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from math import exp, isfinite, nan, pi, sqrt

import numpy as np

from phical.errors import AnalysisError, msg
from phical.reliability.design import design_for, jumped, out_of_reach
from phical.reliability.estimate import Estimate, NoFailureError
from phical.reliability.methods import Method
from phical.reliability.nataf import Correlation
from phical.reliability.problem import Function
from phical.reliability.space import Variables
from phical.reliability.system import Mode, Modes, System
from phical.reliability.variables import finite
from phical.words import Message

_FAR = 40.0
"""Stands in a search for a β too large to be computed."""


@dataclass(frozen=True)
class CheckedDesign:
    """The `value` at which `method`, "form" or "auto", gives `beta`, and the `check` by `auto` at that value.

    Where FORM's own design was rejected, it was `form_value` and sampling gave it `form_beta`. `fault` says why FORM
    found none, or why there is no check.
    """

    value: float
    beta: float
    method: Method
    check: Estimate | None
    form_value: float = nan
    form_beta: float = nan
    fault: str = ""


def checked_design(
    g: Function | Modes,
    variables: Callable[[float], Variables],
    beta: float,
    between: tuple[float, float],
    *,
    correlation: Correlation = None,
    seed: int = 0,
    agreement: float = 0.05,
) -> CheckedDesign:
    """Return the value within `between` at which one g, or a series system of several, reaches the target `beta`.

    FORM's value stands if `auto` gives a β there within `agreement` and three standard errors of the target.
    Otherwise the value is sought by `auto`, and checked with other random numbers.
    """
    target, (a, b) = float(finite("beta", beta)), finite("between", between).tolist()

    def system(value: float, seed: int = seed) -> System:
        return System([g] if callable(g) else g, variables(value), correlation, seed)

    def by_sampling() -> CheckedDesign:
        value, reached = _search(lambda value: _sampled(system(value)), target, a, b, 0.005, agreement)
        check = system(value, seed + 1).auto()
        if _contradicts(check, target, agreement):
            raise AnalysisError(
                msg(
                    "Two samplings at {value:g} disagree: β is {reached:.3f} and {beta:.3f}.",
                    value=value,
                    reached=reached,
                    beta=check.beta,
                )
            )
        return CheckedDesign(value, reached, "auto", check)

    def by_form() -> tuple[float, float]:
        if callable(g):
            found = design_for(g, variables, target, (a, b), correlation=correlation)
            return found.value, found.form.beta
        return _search(lambda value: _first_order(system(value)), target, a, b, 1e-6, 1e-3)

    return _choose(by_form, by_sampling, system, target, agreement)


def _choose(
    by_form: Callable[[], tuple[float, float]],
    by_sampling: Callable[[], CheckedDesign],
    system: Callable[[float], System],
    target: float,
    agreement: float,
) -> CheckedDesign:
    """Return FORM's design unless there is none or its check contradicts it, and otherwise sampling's."""
    try:
        value, reached = by_form()
    except AnalysisError as error:
        try:
            return replace(by_sampling(), fault=Message(error.text))
        except AnalysisError as second:
            raise AnalysisError(
                msg("By FORM: {first} By sampling: {second}", first=error.text, second=second.text)
            ) from None
    try:
        check = system(value).auto()
    except AnalysisError as error:
        return CheckedDesign(value, reached, "form", None, fault=Message(error.text))
    if not _contradicts(check, target, agreement):
        return CheckedDesign(value, reached, "form", check)
    try:
        return replace(by_sampling(), form_value=value, form_beta=check.beta)
    except AnalysisError as error:
        raise AnalysisError(
            msg(
                "FORM gives β = {target:g} at {value:g}, but sampling gives {beta:.3f} there. {cause}",
                target=target,
                value=value,
                beta=check.beta,
                cause=error.text,
            )
        ) from None


def _first_order(system: System) -> float:
    """A mode with no design point is passed over here; the check counts it."""
    return system.combine(Mode(result.beta, "form", result) for result in system.forms.values())


def _sampled(system: System) -> float:
    try:
        return float(system.auto().beta)
    except NoFailureError:
        return _FAR


def _contradicts(check: Estimate, beta: float, agreement: float) -> bool:
    error = check.cov * check.pf * sqrt(2 * pi) / exp(-(check.beta**2) / 2) if isfinite(check.cov) else 0.0
    return bool(abs(check.beta - beta) > agreement + 3 * error)


def _search(
    beta_at: Callable[[float], float], target: float, a: float, b: float, aim: float, allowed: float
) -> tuple[float, float]:
    """Return a value whose β is within `aim` of the target, or within `allowed` where β is rough, and that β."""
    from scipy.optimize import brentq

    beta = cache(lambda value: float(np.clip(beta_at(value), -_FAR, _FAR)))

    def miss(value: float) -> float:
        return 0.0 if abs(beta(value) - target) <= aim else beta(value) - target

    if miss(a) * miss(b) > 0:
        raise out_of_reach(target, (a, b), (beta(a), beta(b)))
    value = float(brentq(miss, a, b, xtol=1e-12 * abs(b - a) or 1e-12, rtol=aim / 100, disp=False))
    if abs(beta(value) - target) > allowed:
        raise jumped(target, value)
    return value, beta(value)
