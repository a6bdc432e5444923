"""The factors that bring a rule nearest its target β, checked by FORM itself, or the reason that there are none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError, InputError, msg
from phical.reliability.code.curves import Curves, nodes
from phical.reliability.code.search import ACCURACY, Search
from phical.reliability.code.search import Aim as Aim
from phical.reliability.code.situations import Situation
from phical.reliability.first_order import ConvergenceError

_WINDOW, _NODES = 0.5, 7
"""Half the range of ln z over which β is interpolated at a time, and through how many points."""
_ROUNDS = 16
_STARTS = 6
"""Further starts for each free factor, where the largest of several combinations gives M local minima."""


@dataclass(frozen=True)
class Optimum:
    """Every factor that the rule uses, those of the free ones that are `held` at a bound, and each situation's z and β.

    Where factors were free, `curves` are those on which the search ended.
    """

    factors: Mapping[str, float]
    held: tuple[str, ...]
    z: FloatArray
    beta: FloatArray
    curves: Curves | None


def optimise(
    situations: Sequence[Situation], factors: Mapping[str, float], aim: Aim, accuracy: float = ACCURACY
) -> Optimum:
    """Return the factors that minimise Σ w (β − β_T)². With none free, return the rule as it stands.

    The search ends on curves that come within `accuracy` of FORM's own β, which is the one returned.
    """
    search = Search(situations, factors, aim)
    if search.free:
        _require_unique(search)
        _require_floor(search)
        y, beta, curves = _settle(search, accuracy)
        if search.at_bound(y).any():
            _require_target(search)
        _require_effect(search, search.sizing.linearised(search.x(y), search.free)[1], governing=True)
    else:
        y, curves = search.start, None
        beta = search.cases.beta(search.sizing.log_z(search.present))
    x, held = search.x(y), zip(aim.free, search.at_bound(y), strict=True)
    return Optimum(
        dict(zip(search.sizing.names, x.tolist(), strict=True)),
        tuple(name for name, at_bound in held if at_bound),
        np.exp(search.sizing.log_z(x)),
        beta,
        curves,
    )


def require_posed(situations: Sequence[Situation], factors: Mapping[str, float], aim: Aim) -> None:
    """Refuse what `optimise` would before any FORM solve: a member with no size, or free factors with no unique answer."""
    search = Search(situations, factors, aim)
    search.sizing.log_z(search.present)
    if search.free:
        _require_unique(search)


def curves_about(search: Search, y: FloatArray, window: float = _WINDOW) -> Curves:
    """Return the curves of β about the sizes that these factors give."""
    centre = search.log_z(y)
    return Curves.through(centre, window, search.cases.converged(centre + window * nodes(_NODES)[:, None]))


def _settle(search: Search, accuracy: float) -> tuple[FloatArray, FloatArray, Curves | None]:
    """Move the window until it holds the minimum, and narrow it until FORM agrees with the curves there."""
    y, window = search.start, _WINDOW
    for _ in range(_ROUNDS):
        curves = curves_about(search, y, window)
        found = search.least(curves, _starts(search, y))
        if found is None:
            break
        # A tangent is a poor guide far off, so no member's size moves by much more than e² at a time.
        move = np.abs(search.log_z(found) - curves.centre).max()
        y = found if move < 2 else y * (found / y) ** (2 / move)
        if curves.cover(search.log_z(y)):
            beta = search.cases.converged(search.log_z(y))
            if np.abs(beta - curves.at(search.log_z(y))[0]).max() < 0.9 * accuracy:
                return y, search.cases.worst(beta), curves
            window /= 2
    _require_target(search)
    raise ConvergenceError(
        msg("The search for the factors did not converge. Narrow their bounds, or free fewer of them.")
    )


def _starts(search: Search, y: FloatArray) -> list[FloatArray]:
    if search.sizing.combinations(search.present).shape[1] == 1:
        return [y]
    low, high = np.maximum(search.lower, y / 1.6), np.minimum(search.upper, np.maximum(y, search.start) * 1.6)
    return [y, *np.random.default_rng(0).uniform(low, high, (_STARTS * len(y), len(y)))]


def _require_unique(search: Search) -> None:
    """Refuse free factors that can make up for one another whichever combination governs."""
    _require_effect(search, search.sizing.every_slope(search.x(search.start), search.free), governing=False)


def _require_effect(search: Search, slopes: FloatArray, governing: bool) -> None:
    scaled = slopes * search.start
    values, vectors = np.linalg.eigh(scaled.T @ scaled)
    flat = vectors[:, values <= 1e-13 * values[-1]]
    names = [name for name, parts in zip(search.aim.free, flat, strict=True) if (np.abs(parts) > 1e-4).any()]
    if len(names) == 1:
        cause = msg(
            "{name} has no unique value: no combination that holds it governs in any situation. Fix it.",
            name=names[0],
        )
    else:
        cause = msg(
            "The free factors {names} have no unique answer: they can change together and leave every member's size "
            "as it is. Fix one of them, or add situations that tell them apart.",
            names=", ".join(names),
        )
    if names:
        raise AnalysisError(cause) if governing else InputError(cause)


def _at_corner(search: Search, strong: bool) -> FloatArray:
    """Return each situation's β at the bounds; NaN where they lie too far off for FORM."""
    return search.cases.worst(search.cases.solve(search.log_z(search.corner(strong))))


def _require_floor(search: Search) -> None:
    if search.aim.floor is None:
        return
    beta = _at_corner(search, strong=True)
    if (beta < search.aim.floor + ACCURACY).any():
        raise AnalysisError(
            msg(
                "The floor β = {floor:g} is out of reach: with the free factors at their safest bounds, "
                "the situation {name} has β = {beta:.2f}.",
                floor=search.aim.floor,
                name=search.cases.situations[int(np.nanargmin(beta))].name,
                beta=np.nanmin(beta),
            )
        )


def _require_target(search: Search) -> None:
    """Refuse a target that the mean β, of the situations that the free factors move, cannot reach within the bounds."""
    slopes = search.sizing.every_slope(search.x(search.start), search.free)
    moved = slopes.reshape(len(search.weights), -1).any(axis=1)
    for strong, sign in ((True, 1), (False, -1)):
        mean = np.average(_at_corner(search, strong)[moved], weights=search.weights[moved])
        if sign * (search.aim.target - mean) > ACCURACY:
            bounds = zip(search.aim.free, search.corner(strong), strict=True)
            raise AnalysisError(
                msg(
                    "The target β = {target:g} is out of reach: at the bounds {bounds}, the mean β is {mean:.2f}.",
                    target=search.aim.target,
                    bounds=", ".join(f"{name} = {value:.4g}" for name, value in bounds),
                    mean=mean,
                )
            )
