"""φ, γ and ψ from design points: each case's member is sized to the target β, and its design values are read off."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError, msg
from phical.reliability.code.cases import Batch, Case, Cases, effects, margin
from phical.reliability.code.situations import Situation
from phical.reliability.design import design_for

_LOG_Z = (-1.0, 3.5)
"""The range of ln z that is searched, from the size at which the mean resistance equals the mean load."""


@dataclass(frozen=True)
class DesignPoint:
    """One case at the target. Each factor takes in the model errors that go with its variable.

    `gamma` is design over characteristic value, for the permanent loads and the `leading` one.
    `psi` is the factor that the leading load takes in the situation's other cases, or NaN if there are none.
    Unless it is `shared`, it covers that load's own design values, and not just the companions' total.
    """

    situation: int
    leading: str
    z: float
    phi: float
    gamma: Mapping[str, float]
    psi: float
    shared: bool


def design_points(situations: Sequence[Situation], target: float) -> list[DesignPoint]:
    """Return the design point of every case."""
    cases = Cases(situations)
    solved: dict[int, tuple[float, float, FloatArray]] = {}
    for batch in cases.batches:
        z, resistance, loads = _sized(batch, target)
        if np.isnan(z).any():
            name = situations[cases.owner[batch.cases[np.isnan(z).argmax()]]].name
            raise AnalysisError(
                msg("No member reaches β = {target:g} in the situation {name}.", target=target, name=name)
            )
        solved |= dict(zip(batch.cases.tolist(), zip(z, resistance, loads.T, strict=True), strict=True))
    points = []
    for position, group in groupby(enumerate(cases.cases), key=lambda item: item[1].situation):
        own = [(case, *solved[i]) for i, case in group]
        psis, shared = _psi(own[0][0], np.array([loads for *_, loads in own]))
        for (case, z_case, r_case, loads), psi in zip(own, psis, strict=True):
            gamma = {
                load.name: float(effect / (load.share * load.characteristic))
                for load, effect in zip(case.loads, loads, strict=True)
                if load is case.leading or not load.companion
            }
            phi, leading = r_case / situations[position].characteristic, case.leading
            name = leading.name if leading else ""
            points.append(DesignPoint(position, name, z_case, phi, gamma, psi, shared))
    return points


def _sized(batch: Batch, target: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return z, and the design values of the resistance and of the effects [load, case]."""
    means = {name: variable.mean for name, variable in batch.variables.items()}
    even = np.log(sum(effects(**means)) / (means["r"] * means.get("r_error", 1.0)))
    between = even + _LOG_Z[0], even + _LOG_Z[1]
    design = design_for(
        margin,
        lambda log_z: {**batch.variables, "z": np.exp(log_z)},
        target,
        between,
        restarts=batch.restarts,
    )
    x = design.form.design_point
    return np.exp(design.value), x["r"] * x.get("r_error", 1.0), np.array(effects(**x))


def _psi(case: Case, design: FloatArray) -> tuple[FloatArray, bool]:
    """Return the one ψ for each variable load that gives every case its companions' total design effect.

    For case i, Σ ψ_j q_jj = Σ q_ij over j ≠ i, where `design` holds q[case, load]. A slight load's ψ can then be far
    outside 0 to 1, as it has to make up for the others. In that event return False, and max q_ij / q_jj for each.
    """
    if len(design) == 1:
        return np.full(1, np.nan), True
    q = design[:, [bool(load.companion) for load in case.loads]]
    others = 1 - np.eye(len(q))
    psi = np.linalg.solve(others * q.diagonal(), (others * q).sum(axis=1))
    if len(q) == 2 or ((psi >= 0) & (psi <= 1)).all():
        return np.asarray(psi), True
    return (others * q).max(axis=0) / q.diagonal(), False
