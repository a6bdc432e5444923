"""The least M = Σ w (β − β_T)² on interpolated curves of β, within bounds and above a floor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from phical.arrays import FloatArray
from phical.errors import InputError, msg
from phical.reliability.code.cases import Cases
from phical.reliability.code.curves import Curves
from phical.reliability.code.situations import Situation
from phical.reliability.code.sizing import Sizing

ACCURACY = 1e-4
"""How near FORM's own β the curves must come. The search keeps this far above a floor."""
_NOUGHT = 1e-9
"""Stands for a bound of 0, at which a product's derivative could not be taken by division."""


@dataclass(frozen=True)
class Aim:
    """The target β, the factors that are `free` with their bounds, and the `floor` below which no β may fall."""

    target: float
    free: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    floor: float | None = None


class Search:
    """A rule's problem in the free factors y. The others keep their present values."""

    def __init__(self, situations: Sequence[Situation], factors: Mapping[str, float], aim: Aim) -> None:
        self.aim, self.sizing, self.cases = aim, Sizing(situations), Cases(situations)
        if idle := [name for name in aim.free if name not in self.sizing.names]:
            raise InputError(
                msg("{name} is free, but the rule does not use it, so it has no unique value.", name=idle[0])
            )
        self.present = self.sizing.vector(factors)
        self.free = [self.sizing.names.index(name) for name in aim.free]
        self.lower, self.upper = np.maximum(np.reshape(list(aim.free.values()), (-1, 2)), _NOUGHT).T
        start = np.clip(self.present[self.free], self.lower, self.upper)
        self.start = np.where(start > _NOUGHT, start, self.upper / 2)
        weights = np.array([situation.weight for situation in situations])
        self.weights = weights / weights.sum()

    def x(self, y: FloatArray) -> FloatArray:
        """Return all the factors."""
        x = self.present.copy()
        x[self.free] = y
        return x

    def log_z(self, y: FloatArray) -> FloatArray:
        """Return ln z of each case."""
        return np.asarray(self.sizing.log_z(self.x(y))[self.cases.owner])

    def corner(self, strong: bool) -> FloatArray:
        """Return the bounds that make the members largest, or smallest."""
        enlarges = self.sizing.powers[:, self.free].sum(axis=0) > 0
        return np.asarray(np.where(enlarges == strong, self.upper, self.lower))

    def at_bound(self, y: FloatArray) -> np.ndarray:
        """Return which factors lie on a bound."""
        return np.asarray(np.minimum(y - self.lower, self.upper - y) < 1e-6 * self.start)

    def least(self, curves: Curves, starts: Sequence[FloatArray]) -> FloatArray | None:
        """Return the best of the minima that these starts lead to, if any does."""
        objective = _Objective(self, curves)
        ends = [end for y in starts if (end := self._open(objective, y) or self._descend(objective, y))]
        return min(ends, key=lambda end: end[0])[1] if ends else None

    def _open(self, objective: "_Objective", y: FloatArray) -> tuple[float, FloatArray] | None:
        """Gauss–Newton in ln y. It finds a minimum that no bound, floor or kink touches, and spares the import of SLSQP."""
        last = np.inf
        for _ in range(40):
            miss, slopes = objective.misses(y / self.start)
            slopes *= y / self.start
            weighted = slopes.T * self.weights
            step = np.linalg.lstsq(weighted @ slopes, weighted @ miss)[0]
            size = np.abs(step).max()
            if size < 1e-11:
                clear = self.aim.floor is None or objective.clearance(y / self.start).min() > 0
                return (float(self.weights @ miss**2), y) if clear else None
            y = y * np.exp(-np.clip(step, -2, 2))
            if size >= last or (y < self.lower).any() or (y > self.upper).any():
                break
            last = size
        return None

    def _descend(self, objective: "_Objective", start: FloatArray) -> tuple[float, FloatArray] | None:
        """At a kink SLSQP may stop without claiming success. It has then converged if a fresh run gains nothing."""
        from scipy.optimize import minimize

        floor = {"type": "ineq", "fun": objective.clearance, "jac": objective.clearance_slopes}
        settings: dict[str, Any] = {
            "bounds": list(zip(self.lower / self.start, self.upper / self.start, strict=True)),
            "constraints": [] if self.aim.floor is None else [floor],
            "options": {"ftol": 1e-13, "maxiter": 300},
        }
        scaled, last = start / self.start, np.inf
        for _ in range(4):
            end = minimize(objective.misfit, scaled, jac=True, method="SLSQP", **settings)
            allowed = self.aim.floor is None or objective.clearance(end.x).min() > -ACCURACY / 100
            if allowed and (end.success or abs(last - end.fun) < 1e-10):
                return float(end.fun), np.clip(end.x * self.start, self.lower, self.upper)
            scaled, last = end.x, end.fun
        return None


@dataclass(frozen=True)
class _Objective:
    """M and the floor, as functions of the free factors over their starting values."""

    search: Search
    curves: Curves

    def _beta(self, scaled: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return β[case] and its derivatives [case, factor]."""
        search, owner = self.search, self.search.cases.owner
        y = np.maximum(scaled * search.start, search.lower)
        log_z, slopes = search.sizing.linearised(search.x(y), search.free)
        beta, slope = self.curves.at(log_z[owner])
        return beta, slope[:, None] * slopes[owner] * search.start

    def misses(self, scaled: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return each situation's β − β_T, and its derivatives."""
        (beta, slopes), of = self._beta(scaled), self.search.cases.of
        worst = of[np.arange(len(of)), beta[of].argmin(axis=1)]
        return beta[worst] - self.search.aim.target, slopes[worst]

    def misfit(self, scaled: FloatArray) -> tuple[float, FloatArray]:
        miss, slopes = self.misses(scaled)
        return float(self.search.weights @ miss**2), 2 * (self.search.weights * miss) @ slopes

    def clearance(self, scaled: FloatArray) -> FloatArray:
        return self._beta(scaled)[0] - (self.search.aim.floor or 0) - ACCURACY

    def clearance_slopes(self, scaled: FloatArray) -> FloatArray:
        return self._beta(scaled)[1]
