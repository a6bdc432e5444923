"""The β that a calibrated φ gives under a load model, and the single φ that comes closest to a target β.

A member is sized so that φ R_n = γ_D D_n + γ_L L_n, and fails when R < D + L.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phical.arrays import BoolArray, FloatArray
from phical.pipeline.factors import FactorRow, FactorTable
from phical.pipeline.spec import LoadModel
from phical.reliability import form
from phical.studyfile.laws import LAWS

_WINDOW = 0.5
"""Half the range of ln φ over which β is interpolated at a time."""
_NODES = np.cos(np.linspace(0, np.pi, 7))
_MOVES = 10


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


def _betas(model: LoadModel, psi: FloatArray, v_r: FloatArray, phi: FloatArray) -> FloatArray:
    """Return β[k, row, ratio] for the factors phi[k, row]."""
    ratio = np.array(model.dead_to_live)
    factored = model.dead.factor * ratio + model.live.factor
    dead, live = (LAWS[load.distribution](load.bias, cov=load.cov) for load in (model.dead, model.live))
    variables = {
        "r": LAWS[model.resistance](psi[:, None], cov=v_r[:, None]),
        "dead": dead,
        "live": live,
        "r_n": factored / phi[..., None],
        "d_n": ratio,
    }
    return np.asarray(form(lambda r, dead, live, r_n, d_n: r * r_n - d_n * dead - live, variables).beta)


def solve(model: LoadModel, n: FloatArray, psi: FloatArray, v_r: FloatArray, phi: FloatArray) -> Betas:
    """Return the β of some rows. One with no φ has no β of its own, but counts towards the single φ."""
    known = (n > 0) & (psi > 0) & (v_r >= 0) & np.isfinite(psi + v_r)
    (own, single), best = np.full((2, len(n), len(model.dead_to_live)), np.nan), np.nan
    if known.any():
        own[known], best, single[known] = _solve(model, n[known], psi[known], v_r[known], phi[known])
    return Betas(own, best, single, known)


def _solve(
    model: LoadModel, n: FloatArray, psi: FloatArray, v_r: FloatArray, phi: FloatArray
) -> tuple[FloatArray, float, FloatArray]:
    """β is smooth in ln φ, so a polynomial through one batch of solves stands in for a search."""
    centre = np.average(np.log(psi) - 0.55 * model.target_beta * v_r, weights=n)
    for _ in range(_MOVES):
        trials = np.exp(centre + _WINDOW * _NODES)[:, None] * np.ones_like(phi)
        betas = _betas(model, psi, v_r, np.vstack([np.where(phi > 0, phi, 1.0), trials]))
        own = np.where(phi[:, None] > 0, betas[0], np.nan)
        if np.isnan(betas[1:]).any():
            break
        misses = np.linalg.solve(np.vander(_NODES), (betas[1:] - model.target_beta).reshape(_NODES.size, -1))
        products = (misses * n.repeat(own.shape[1])) @ misses.T
        grid = np.linspace(-1, 1, 201)
        for _ in range(3):
            powers = np.vander(grid, _NODES.size)
            x = grid[((powers @ products) * powers).sum(axis=1).argmin()]
            grid = x + (grid - grid[100]) / 100
        centre += _WINDOW * x
        if abs(x) < 1:
            return (own, float(np.exp(centre)), model.target_beta + np.polyval(misses, x).reshape(own.shape))
    return own, np.nan, np.full_like(own, np.nan)
