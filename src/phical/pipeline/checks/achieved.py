"""The β that a calibrated φ gives under a load model, and the single φ that comes closest to a target β.

Each row at each ratio of dead to live load is a design situation of `reliability.code`, with φ the only free factor.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from phical.arrays import BoolArray, FloatArray
from phical.errors import AnalysisError
from phical.pipeline.factors import FactorRow, FactorTable
from phical.pipeline.spec import LoadModel
from phical.reliability.code import Aim, Cases, Law, Load, Product, Situation, Sizing, optimise
from phical.studyfile.laws import LAWS

_REACH = 150
"""The single φ is sought within this factor of a first guess."""
_ACCURACY, _STEP = 1e-3, 5e-7
"""β under the single φ is read from the search's curves, to this accuracy, and ln φ is rounded to this step.

The search's last digits then never show in `phical diff`.
"""


class Betas(NamedTuple):
    """β[row, dead-to-live ratio] under each row's `own` φ, and under the `single` φ that is best for all. NaN where there is none.

    `known` marks the rows that have a ψ and a V_R.
    """

    own: FloatArray
    phi_single: float
    single: FloatArray
    known: BoolArray


class Achieved(NamedTuple):
    """The β of a table's bins or finest groups."""

    table: FactorTable
    rows: list[FactorRow]
    betas: Betas


def achieved(tables: Sequence[FactorTable], model: LoadModel) -> list[Achieved]:
    """Return the β of each table that has a row with scatter, binned tables first."""
    found = []
    for table in sorted(tables, key=lambda table: not table.spec.bins):
        if rows := [row for row in table.leaves if row.n > 1]:
            columns = np.array([(row.n, row.factors.psi, row.factors.v_r, row.phi) for row in rows]).T
            found.append(Achieved(table, rows, solve(model, *columns)))
    return found


def solve(model: LoadModel, n: FloatArray, psi: FloatArray, v_r: FloatArray, phi: FloatArray) -> Betas:
    """Return the β of some rows. One with no φ has no β of its own, but counts towards the single φ."""
    known = (n > 0) & (psi > 0) & (v_r >= 0) & np.isfinite(psi + v_r)
    ratios = len(model.dead_to_live)
    (own, single), best = np.full((2, len(n), ratios), np.nan), np.nan
    if known.any():
        n, psi, v_r, phi = (values[known] for values in (n, psi, v_r, phi))
        situations = _situations(model, n, psi, v_r)
        own[known] = _own(situations, phi.repeat(ratios)).reshape(-1, ratios)
        guess = float(np.exp(np.average(np.log(psi) - 0.55 * model.target_beta * v_r, weights=n)))
        best, beta = _single(situations, guess, model.target_beta)
        single[known] = beta.reshape(-1, ratios)
    return Betas(own, best, single, known)


def _situations(model: LoadModel, n: FloatArray, psi: FloatArray, v_r: FloatArray) -> list[Situation]:
    dead, live = (Law(LAWS[x.distribution], x.bias, x.bias * x.cov) for x in (model.dead, model.live))
    mixes = [(Load("dead", dead, ratio), Load("live", live)) for ratio in model.dead_to_live]
    rule = [{"dead": Product(each.dead), "live": Product(each.live)} for each in model.rule]
    family, gamma_m = LAWS[model.resistance], Product(below=("phi",))
    return [
        Situation("", Law(family, mean, mean * cov), loads, rule, gamma_m, weight=count)
        for count, mean, cov in zip(n, psi, v_r, strict=True)
        for loads in mixes
    ]


def _own(situations: Sequence[Situation], phi: FloatArray) -> FloatArray:
    """Return each situation's β under a φ of its own."""
    log_z = Sizing(situations).log_z(np.ones(1)) - np.log(np.where(phi > 0, phi, 1))
    return np.where(phi > 0, Cases(situations).solve(log_z), np.nan)


def _single(situations: Sequence[Situation], guess: float, target: float) -> tuple[float, FloatArray]:
    """The factors stand without a single φ, so the want of one gives NaN and does not end the calibration."""
    aim = Aim(target, {"phi": (guess / _REACH, guess * _REACH)})
    with suppress(AnalysisError):
        found = optimise(situations, {"phi": guess}, aim, _ACCURACY)
        if found.curves and not found.held:
            phi = guess * np.exp(_STEP * np.round(np.log(found.factors["phi"] / guess) / _STEP))
            return float(phi), found.curves.at(np.log(found.z * found.factors["phi"] / phi))[0]
    return np.nan, np.full(len(situations), np.nan)
