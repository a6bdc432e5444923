"""A design for a target β that is found by FORM, checked by sampling, and moved if the check contradicts it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import exp, isfinite, nan, pi, sqrt

import numpy as np

from phical.errors import AnalysisError
from phical.reliability.design import design_for
from phical.reliability.estimate import Estimate, NoFailureError
from phical.reliability.methods import Method
from phical.reliability.nataf import Correlation
from phical.reliability.problem import Function
from phical.reliability.space import Variables
from phical.reliability.system import Mode, Modes, System
from phical.reliability.variables import finite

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

    def first_order(value: float) -> float:
        # A mode with no design point is passed over here; the check counts it.
        at = system(value)
        return at.combine(Mode(result.beta, "form", result) for result in at.forms.values())

    def sampled(value: float) -> float:
        try:
            return float(system(value).auto().beta)
        except NoFailureError:
            return _FAR

    def by_sampling(form_value: float = nan, form_beta: float = nan, fault: str = "") -> CheckedDesign:
        value, reached = _search(sampled, target, a, b, 0.005, agreement)
        check = system(value, seed + 1).auto()
        if _contradicts(check, target, agreement):
            raise AnalysisError(
                f"Two samplings at {value:g} disagree: β is {reached:.3f} and {check.beta:.3f}."
            )
        return CheckedDesign(value, reached, "auto", check, form_value, form_beta, fault)

    try:
        if callable(g):
            found = design_for(g, variables, target, (a, b), correlation=correlation)
            value, reached = found.value, found.form.beta
        else:
            value, reached = _search(first_order, target, a, b, 1e-6, 1e-3)
    except AnalysisError as error:
        try:
            return by_sampling(fault=str(error))
        except AnalysisError as second:
            raise AnalysisError(f"By FORM: {error} By sampling: {second}") from None
    try:
        check = system(value).auto()
    except AnalysisError as error:
        return CheckedDesign(value, reached, "form", None, fault=str(error))
    if not _contradicts(check, target, agreement):
        return CheckedDesign(value, reached, "form", check)
    try:
        return by_sampling(value, check.beta)
    except AnalysisError as error:
        raise AnalysisError(
            f"FORM gives β = {target:g} at {value:g}, but sampling gives {check.beta:.3f} there. {error}"
        ) from None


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
        raise AnalysisError(
            f"No design between {a:g} and {b:g} reaches β = {target:g}: they give {beta(a):.3f} and {beta(b):.3f}."
        )
    value = float(brentq(miss, a, b, xtol=1e-12 * abs(b - a) or 1e-12, rtol=aim / 100, disp=False))
    if abs(beta(value) - target) > allowed:
        raise AnalysisError(f"β jumps across {target:g} at {value:g}, so no design reaches it exactly.")
    return value, beta(value)
