"""From reliability to design: partial factors by the design-value method, and the design that reaches a target β."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from phical.arrays import FloatArray
from phical.errors import AnalysisError, InputError, msg, suggestion
from phical.reliability.first_order import FormResult, form, solve
from phical.reliability.nataf import Correlation
from phical.reliability.problem import Function, Problem
from phical.reliability.search import Settings
from phical.reliability.space import Variables
from phical.reliability.variables import Values, Variable, common_shape, finite, plain, require


@dataclass(frozen=True)
class PartialFactors:
    """`ratio` is the design value over the characteristic value, as φ is.

    `gamma` is the same for a load, and its inverse for a resistance, which is divided by its γ.
    """

    design_values: Mapping[str, Values]
    ratio: Mapping[str, Values]
    gamma: Mapping[str, Values]
    form: FormResult


@dataclass(frozen=True)
class Design:
    """The `value` of the design parameter that reaches the target, NaN in a batch where none does, and FORM there."""

    value: Values
    converged: Values
    form: FormResult


def design_value(variable: Variable, alpha: ArrayLike, beta: ArrayLike) -> Values:
    """Return x_d = F⁻¹(Φ(−αβ)), α being positive for a resistance."""
    alpha = finite("alpha", alpha)
    require(np.abs(alpha) <= 1, lambda: msg("alpha must lie between -1 and 1"), alpha)
    return variable.from_standard(-alpha * finite("beta", beta))


@np.errstate(all="ignore")
def partial_factors(
    g: Function,
    variables: Variables,
    characteristic: Mapping[str, ArrayLike],
    *,
    beta: ArrayLike | None = None,
    correlation: Correlation = None,
) -> PartialFactors:
    """Compare FORM's design values with characteristic values, such as `variable.fractile(0.05)`.

    Given a target `beta`, the design values keep FORM's sensitivities and move to that distance.
    """
    problem = Problem(g, variables, correlation)
    space = problem.space
    solution = solve(problem, Settings())
    result = solution.result(space, problem.evaluations)
    distance = solution.point.beta if beta is None else finite("beta", beta)
    if beta is not None and space.shape:
        if common_shape(distance.shape, space.shape) != space.shape:
            raise InputError(
                msg(
                    "beta must be one number, or one for each problem of the batch {shape}.",
                    shape=space.shape,
                )
            )
        distance = np.broadcast_to(distance, space.shape).ravel()
    shape = space.shape or np.shape(0 if beta is None else beta)
    found = np.isfinite(solution.point.g)
    x = space.values(np.where(found, -distance.ravel() * solution.point.normal, 0.0))
    values = {name: plain(np.where(found, x[name], np.nan).reshape(shape)) for name in x}
    ratio, gamma = {}, {}
    for name, given in characteristic.items():
        if name not in values:
            raise InputError(
                msg(
                    '"{name}" has a characteristic value but is not a variable.{hint}',
                    name=name,
                    hint=suggestion(name, values),
                )
            )
        subject = msg("The characteristic value of {name}", name=name)
        x_k = finite(subject, given)
        require(x_k != 0, msg("{subject} must differ from 0", subject=subject), x_k)
        ratio[name] = plain(values[name] / x_k)
        # A variable resists if more of it, counted in the sign of its characteristic value, is safer.
        gamma[name] = plain(np.where(result.alpha[name] * x_k > 0, x_k / values[name], ratio[name]))
    return PartialFactors(values, ratio, gamma, result)


@np.errstate(all="ignore")
def design_for(
    g: Function,
    variables: Callable[[Values], Variables],
    beta: ArrayLike,
    between: tuple[ArrayLike, ArrayLike],
    *,
    correlation: Correlation = None,
    tolerance: float = 1e-6,
    restarts: Sequence[Mapping[str, float]] = (),
) -> Design:
    """Return the value of a design parameter or factor, within `between`, at which FORM gives the target `beta`.

    `variables(value)` returns the variables of that design. Arrays anywhere make a batch, and `value` is then an array.
    """
    target, a, b = finite("beta", beta), finite("between", between[0]), finite("between", between[1])

    def miss(value: FloatArray) -> tuple[FloatArray, FormResult]:
        result = form(g, variables(plain(value)), correlation=correlation, restarts=restarts)
        return np.asarray(result.beta - target), result

    (miss_a, _), (miss_b, result) = miss(a), miss(b)
    a, b, miss_a, miss_b = np.broadcast_arrays(a, b, miss_a, miss_b)
    bracketed = miss_a * miss_b <= 0
    if not bracketed.shape and not bracketed:
        raise out_of_reach(target, (a, b), (miss_a + target, miss_b + target))
    # The Illinois form of false position: b is the latest value, and a lies on the other side of the root.
    for _ in range(60):
        going = bracketed & (np.abs(miss_b) > tolerance)
        if not going.any():
            break
        value = np.where(going, b - miss_b * (b - a) / (miss_b - miss_a), b)
        miss_value, result = miss(value)
        crossed = miss_value * miss_b < 0
        a, miss_a = np.where(crossed, b, a), np.where(crossed, miss_b, miss_a / 2)
        b, miss_b = value, miss_value
    reached = np.abs(miss_b) <= tolerance
    if not reached.shape and not reached:
        raise jumped(target, b)
    return Design(plain(np.where(reached, b, np.nan)), plain(reached), result)


def out_of_reach(
    target: Values, between: tuple[Values, Values], betas: tuple[Values, Values]
) -> AnalysisError:
    """Return the error for a range of designs whose ends lie on one side of the target."""
    (a, b), (beta_a, beta_b) = between, betas
    return AnalysisError(
        msg(
            "No design between {a:g} and {b:g} reaches β = {target:g}: they give {beta_a:.3f} and {beta_b:.3f}.",
            a=a,
            b=b,
            target=target,
            beta_a=beta_a,
            beta_b=beta_b,
        )
    )


def jumped(target: Values, value: Values) -> AnalysisError:
    """Return the error for a β that steps over the target."""
    return AnalysisError(
        msg(
            "β jumps across {target:g} at {value:g}, so no design reaches it exactly.",
            target=target,
            value=value,
        )
    )
