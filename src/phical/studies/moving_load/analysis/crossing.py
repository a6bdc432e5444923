"""The probability that a structure fails as a load crosses it (Kobori and Demura, eqs 11-24).

A member that has survived a stress survives any smaller one, so F_Z follows each member's largest stress
ratio so far, and the static P_s its present one.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc, ndtr, ndtri_exp

from phical.arrays import BoolArray, FloatArray
from phical.reliability import Estimate, Variable, monte_carlo
from phical.reliability.series import LEAST_SURVIVAL, average_log_survival, failure, member_log_survival
from phical.studies.moving_load.analysis.structures import Structure
from phical.studies.moving_load.spec import Loading, Strength
from phical.studyfile.laws import LAWS, OpenLaw

_CHANCE = 1e-4


class Curves(NamedTuple):
    """h_Z (eq. 20), f_Z (eq. 18), F_Z and P_s at the end of each step."""

    h_z: FloatArray
    f_step: FloatArray
    f_z: FloatArray
    p_s: FloatArray


@dataclass(frozen=True)
class Crossing:
    """Log-survivals at each position of the load: of the whole so far, of the whole there, and of each member there.

    `members` is each member's over the whole crossing.
    """

    structure: Structure
    strength: Strength
    loading: Loading
    size: Variable
    so_far: FloatArray
    static: FloatArray
    members_static: FloatArray
    members: FloatArray

    @property
    def f_z(self) -> float:
        """F_Z(l), the probability of failure anywhere in the crossing."""
        return float(failure(self.so_far[-1]))

    @property
    def beta(self) -> float:
        """−Φ⁻¹(F_Z), or NaN where F_Z cannot be told from 0 or 1."""
        beta = float(ndtri_exp(self.so_far[-1]))
        return np.nan if np.isinf(beta) or self._unknown(self.so_far[-1]) else beta

    @property
    def p_s_max(self) -> float:
        """The probability of failure with the load standing at its worst position."""
        return float(failure(self.static[self.worst]))

    @property
    def ratio(self) -> float:
        """F_Z over the largest P_s, or NaN if that is 0."""
        return self.f_z / (self.p_s_max or np.nan)

    @property
    def worst(self) -> int:
        """The row of the worst position; the first, if symmetry makes several equal."""
        return int(np.argmax(self.static <= self.static.min() * (1 - 1e-9)))

    @property
    def member_pfs(self) -> tuple[FloatArray, FloatArray]:
        """Each member's probability of failure over the crossing, and with the load at its worst position."""
        return failure(self.members), failure(self.members_static[self.worst])

    @cached_property
    def along(self) -> Curves:
        ends = self.structure.ends
        after = self.so_far[ends]
        before = np.append(0.0, after[:-1])
        hazard = failure(np.minimum(after - before, 0.0))
        known = np.where(self._unknown(after), np.nan, hazard)
        return Curves(known, hazard * np.exp(before), failure(after), failure(self.static[ends]))

    def _unknown(self, log_survival: FloatArray) -> BoolArray:
        """Return where a survival, being an average over a random load, is too small to have been resolved."""
        return np.asarray((log_survival < np.log(LEAST_SURVIVAL)) & (self.loading.v_w > 0))


def cross(structure: Structure, strength: Strength, loading: Loading, law: OpenLaw) -> Crossing:
    """Follow one crossing. A random size of load is shared by all members, and integrated out."""
    size = LAWS[law](loading.k_w, cov=loading.v_w)
    rows, count = len(structure.positions), len(structure.members)

    def survival(ratios: FloatArray) -> FloatArray:
        return member_log_survival(ratios, strength.v_r, loading.v_c, strength.distribution)

    def given(u: float) -> FloatArray:
        now = survival(structure.ratios(max(size.from_standard(u), 0.0)))
        least = np.minimum(np.minimum.accumulate(now), survival(structure.at_rest))
        return np.concatenate([least.sum(axis=1), now.sum(axis=1), least[-1], now.ravel()])

    logs = average_log_survival(given) if loading.v_w else given(0.0)
    so_far, static, members, each = np.split(logs, np.cumsum([rows, rows, count]))
    return Crossing(structure, strength, loading, size, so_far, static, each.reshape(rows, count), members)


def simulate(crossing: Crossing, samples: int, seed: int) -> Estimate:
    """Return F_Z(l) by Monte Carlo: each sample has one size of load, and its own R and C for each member."""
    structure, size, law = crossing.structure, crossing.size, LAWS[crossing.strength.distribution]
    # Each member's peak is convex in the size of the load, and straight but for the dead load.
    sizes = np.unique(np.maximum(size.from_standard(np.linspace(-6, 6, 97)), 0.0))
    peaks = np.array([structure.peaks(w) for w in sizes])

    def g(w: FloatArray, **x: FloatArray) -> FloatArray:
        margins = [x[f"r{i}"] - x[f"c{i}"] * np.interp(w, sizes, peak) for i, peak in enumerate(peaks.T)]
        return np.asarray(np.min(margins, axis=0))

    variables, v_r, v_c = {"w": size}, crossing.strength.v_r, crossing.loading.v_c
    for i in range(len(structure.members)):
        variables |= {f"r{i}": law(1.0, cov=v_r), f"c{i}": law(1.0, cov=v_c)}
    return monte_carlo(g, variables, samples, seed=seed)


def disagrees(failed: int, samples: int, f_z: float) -> bool:
    """Return whether so few or so many simulated failures are beyond chance, were F_Z right."""
    return bool(min(bdtr(failed, samples, f_z), bdtrc(failed - 1, samples, f_z)) < _CHANCE)


def negative_tail(crossing: Crossing) -> float:
    """Return the probability of a negative strength if it makes over 1 % of F_Z, and otherwise 0."""
    floor = float(ndtr(-1 / crossing.strength.v_r)) if crossing.strength.distribution == "normal" else 0.0
    return floor if floor * len(crossing.members) > 0.01 * crossing.f_z else 0.0
