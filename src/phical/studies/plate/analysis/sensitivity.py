"""Imperfection sensitivity: the loss of strength, fitted by powers of ε (Kitada et al. eqs 3–6)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from phical.arrays import FloatArray
from phical.errors import msg
from phical.mechanics.plate import Solver
from phical.progress import Announce
from phical.studies.plate.analysis.plates import Strength, strengths
from phical.studies.plate.spec import POWERS, Law, PlateSpec, Power, Sweep

_SMALLEST_LOSS = 1e-3  # of f_y; a smaller loss is too near the solver's resolution to have an exponent
POOR_FIT = 0.03


@dataclass(frozen=True)
class Curve:
    """The analyses at one R, and the law σ_u/f_y = σ_0 − Σ a ε^power. σ_0 is the value at the smallest ε."""

    r: float
    strengths: tuple[Strength, ...]
    ratio: FloatArray
    a: Mapping[Power, float]
    error: float
    rho: float

    @property
    def loss(self) -> float:
        """The share of the strength that is lost over the range of ε."""
        return float(1 - self.ratio[-1] / self.ratio[0])

    def law(self, epsilon: FloatArray) -> FloatArray:
        """Return the fitted σ_u/f_y."""
        return np.asarray(self.ratio[0] - _terms(epsilon, list(self.a)) @ list(self.a.values()))


@dataclass(frozen=True)
class Formula:
    """A law over a range of R. `quadratics` has a row (R², R, 1) for σ_0, then one for each of `powers`."""

    r_from: float
    r_to: float
    powers: tuple[Power, ...]
    quadratics: FloatArray
    error: float


def analyse(plate: PlateSpec, sweep: Sweep, solver: Solver, progress: Announce) -> tuple[Curve, ...]:
    """Return the strength at every R and ε, with the law that least squares fits at each R."""
    epsilon, curves = np.array(sweep.epsilon), []
    for r in sweep.r:
        progress(msg("sweep: R = {r:g}", r=r))
        found = strengths(plate, [plate.model(r, each) for each in sweep.epsilon], solver)
        ratio = np.array([each.strength_ratio for each in found])
        powers = _rising([power for law in sweep.laws if law.covers(r) for power in law.powers] or [*POWERS])
        terms = _terms(epsilon, powers)
        a = np.linalg.lstsq(terms, ratio[0] - ratio)[0]
        error = np.abs((ratio[0] - terms @ a) / ratio - 1).max()
        curves.append(Curve(r, found, ratio, dict(zip(powers, a, strict=True)), error, _rho(epsilon, ratio)))
    return tuple(curves)


def formula(plate: PlateSpec, law: Law, curves: Sequence[Curve], solver: Solver) -> Formula:
    """Fit σ_0 and each coefficient as a quadratic in R, and try them between the sweep's values of R too."""
    inside, powers = [curve for curve in curves if law.covers(curve.r)], _rising([*law.powers])
    fitted = [each for curve in inside for each in curve.strengths]
    midway = [(low.r + high.r) / 2 for low, high in pairwise(inside)]
    trials = product(midway, np.quantile([each.epsilon for each in inside[0].strengths], [0, 0.5, 1]))
    tried = [*fitted, *strengths(plate, [plate.model(*trial) for trial in trials], solver)]
    r, epsilon, ratio = np.array([(each.r, each.epsilon, each.strength_ratio) for each in tried]).T.copy()
    terms = np.column_stack([np.ones_like(r), -_terms(epsilon, powers)])
    design = (terms[:, :, None] * np.vander(r, 3)[:, None, :]).reshape(r.size, -1)
    found = np.linalg.lstsq(design[: len(fitted)], ratio[: len(fitted)])[0]
    error = np.abs(design @ found / ratio - 1).max()
    return Formula(inside[0].r, inside[-1].r, powers, found.reshape(-1, 3), error)


def _rising(powers: list[Power]) -> tuple[Power, ...]:
    return tuple(power for power in POWERS if power in powers)


def _terms(epsilon: FloatArray, powers: Sequence[Power]) -> FloatArray:
    return np.asarray(epsilon[:, None] ** np.array([POWERS[power] for power in powers]))


def _rho(epsilon: FloatArray, ratio: FloatArray) -> float:
    """Return the ρ of σ_u = σ_0 − a ε^ρ that fits best, or NaN where next to no strength is lost."""
    from scipy.optimize import minimize_scalar

    if np.ptp(ratio) < _SMALLEST_LOSS:
        return np.nan
    found = minimize_scalar(
        lambda rho: np.corrcoef(epsilon**rho, ratio)[0, 1], bounds=(0.05, 4), method="bounded"
    )
    return float(found.x)
