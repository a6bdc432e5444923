"""Nataf's model: correlated variables as functions of correlated standard normal ones."""

from collections.abc import Mapping
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from phical.arrays import FloatArray
from phical.errors import InputError, msg, suggestion
from phical.reliability.variables import Variable, common_shape, finite, require

Correlation: TypeAlias = Mapping[tuple[str, str], ArrayLike] | ArrayLike | None
"""Pearson coefficients of the variables themselves: by pair of names, or a matrix in the variables' order."""

_TERMS = 40
_COEFFICIENT = msg("A correlation")


@cache
def _quadrature() -> tuple[FloatArray, FloatArray]:
    """Return Gauss–Hermite nodes, and the weights that give a function's orthonormal Hermite coefficients."""
    from numpy.polynomial.hermite_e import hermegauss, hermevander

    nodes, weights = hermegauss(96)
    norms = np.sqrt(np.cumprod(np.arange(1.0, _TERMS + 1)))
    basis = hermevander(nodes, _TERMS)[:, 1:] / norms * (weights / weights.sum())[:, None]
    # Nodes further out weigh under 1e-40, and some scipy laws are not finite there.
    inner = np.abs(nodes) < 13.5
    return nodes[inner], np.asarray(basis[inner], dtype=np.float64)


def _coefficients(name: str, variable: Variable) -> FloatArray:
    """Return the Hermite coefficients of the standardised variable, along the last axis."""
    nodes, basis = _quadrature()
    x = variable.from_standard(nodes.reshape(-1, *[1] * len(variable.shape)))
    sd = np.asarray(variable.sd)
    if not (np.isfinite(sd).all() and np.isfinite(x).all()):
        raise InputError(
            msg('"{name}" cannot be correlated: its variance or its far tails are not finite.', name=name)
        )
    return np.asarray(np.moveaxis((x - variable.mean) / np.where(sd > 0, sd, np.inf), 0, -1) @ basis)


def _normal_correlation(pair: tuple[str, str], series: FloatArray, rho: FloatArray) -> FloatArray:
    """Return the ρ₀ of the normal variables that gives ρ = Σ series_k ρ₀ᵏ (Mehler's formula)."""
    powers = np.arange(1, _TERMS + 1)
    lowest, highest, rho = np.broadcast_arrays(series @ (-1.0) ** powers, series.sum(axis=-1), rho)
    random = highest > 0
    if (bad := ((rho <= lowest) | (rho >= highest)) & random).any():
        (first, second), given = pair, rho[bad][0]
        extreme, limit = (
            (msg("lowest"), lowest[bad][0]) if given <= lowest[bad][0] else (msg("highest"), highest[bad][0])
        )
        raise InputError(
            msg(
                'The correlation of "{first}" and "{second}" cannot be {given:g}: with their laws the {extreme} '
                "possible is {limit:.4g}, where one variable is a function of the other.",
                first=first,
                second=second,
                given=given,
                extreme=extreme,
                limit=limit,
            )
        )
    low, high = np.full(rho.shape, -1.0), np.ones(rho.shape)
    terms = np.moveaxis(series, -1, 0)[::-1]
    for _ in range(50):
        middle = (low + high) / 2
        short = middle * np.polyval(terms, middle) < rho
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.where(random, (low + high) / 2, 0.0)


def _pairs(correlation: Correlation, names: list[str]) -> dict[tuple[str, str], FloatArray]:
    if not isinstance(correlation, Mapping):
        matrix = finite("correlation", np.asarray(correlation))
        if (
            matrix.shape != (len(names),) * 2
            or not np.allclose(matrix, matrix.T)
            or not np.allclose(matrix.diagonal(), 1)
        ):
            raise InputError(
                msg(
                    "A correlation matrix must be symmetric, {size} by {size}, with ones on its diagonal.",
                    size=len(names),
                )
            )
        correlation = {(a, b): matrix[i, j] for i, a in enumerate(names) for j, b in enumerate(names[:i])}
    pairs: dict[tuple[str, str], FloatArray] = {}
    for pair, value in correlation.items():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise InputError(
                msg("A correlation is between two different variables, not {pair!r}.", pair=pair)
            )
        for name in pair:
            if name not in names:
                raise InputError(
                    msg(
                        'The correlation names "{name}", which is not a variable.{hint}',
                        name=name,
                        hint=suggestion(str(name), names),
                    )
                )
        if pair[::-1] in pairs:
            raise InputError(
                msg(
                    'The correlation of "{first}" and "{second}" is given twice.',
                    first=pair[0],
                    second=pair[1],
                )
            )
        pairs[pair] = finite(_COEFFICIENT, value)
        require(np.abs(pairs[pair]) <= 1, lambda: msg("A correlation must lie between -1 and 1"), pairs[pair])
    return pairs


def cholesky(
    correlation: Correlation, variables: Mapping[str, Variable], random: list[str]
) -> FloatArray | None:
    """Return the L that makes z = L·u for the variables in `random`, on the last two axes; None if they are independent."""
    if correlation is None:
        return None
    pairs = {
        pair: rho
        for pair, rho in _pairs(correlation, list(variables)).items()
        if rho.any() and set(pair) <= set(random)
    }
    if not pairs:
        return None
    series = {
        name: _coefficients(name, variables[name]) for name in random if any(name in pair for pair in pairs)
    }
    shape = common_shape(*(rho.shape for rho in pairs.values()), *(variables[name].shape for name in series))
    matrix = np.tile(np.eye(len(random)), (*shape, 1, 1))
    for (a, b), rho in pairs.items():
        i, j = random.index(a), random.index(b)
        matrix[..., i, j] = matrix[..., j, i] = _normal_correlation((a, b), series[a] * series[b], rho)
    try:
        return np.asarray(np.linalg.cholesky(matrix), dtype=np.float64)
    except np.linalg.LinAlgError:
        raise InputError(
            msg("The correlations contradict each other: their matrix is not positive definite.")
        ) from None
