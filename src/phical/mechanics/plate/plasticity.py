"""Elastic–perfectly plastic steel in plane stress: von Mises yield, associated flow, backward Euler.

Stress is in units of f_y and strain in units of f_y/E. Both are held on the axes (x + y)/√2, (x − y)/√2
and √2 xy, on which the elastic law and the yield function are diagonal.
"""

from typing import NamedTuple

import numpy as np

from phical.arrays import FloatArray

TO_AXES = np.array([[1, 1, 0], [1, -1, 0], [0, 0, 1]]) / np.sqrt(2)
"""Turns the strains (ε_x, ε_y, γ_xy) onto those axes; its transpose turns stress back to (σ_x, σ_y, τ)."""

_MISES = np.array([[0.5], [1.5], [1.5]])
_DIAGONAL = np.arange(3)


class Response(NamedTuple):
    """The state of each point after a step. `energy` is the potential whose gradient is `stress`."""

    stress: FloatArray
    elastic_strain: FloatArray
    energy: FloatArray
    tangent: FloatArray


def respond(trial_strain: FloatArray, nu: float) -> Response:
    """Return the response to strains of shape (3, points), from which the earlier plastic strain is taken."""
    moduli = 1 / np.array([[1 - nu], [1 + nu], [1 + nu]])
    rates = moduli * _MISES
    squares = _MISES * (moduli * trial_strain) ** 2
    mises = np.sqrt(squares.sum(axis=0))
    yielding = mises > 1

    # Newton's method on 1/σ_Mises is almost linear in the multiplier: three steps reach rounding error.
    over = squares[:, yielding]
    found = (mises[yielding] - 1) * over.sum(axis=0) / (rates * over).sum(axis=0)
    for _ in range(3):
        shrink = 1 / (1 + rates * found)
        terms = over * shrink * shrink
        total = terms.sum(axis=0)
        found += (np.sqrt(total) - 1) * total / (rates * shrink * terms).sum(axis=0)
    multiplier = np.zeros_like(mises)
    multiplier[yielding] = found

    softened = moduli / (1 + rates * multiplier)
    stress = softened * trial_strain
    elastic_strain = stress / moduli
    normal = _MISES * stress
    flow = softened * normal
    flow *= yielding / np.sqrt(np.where(yielding, (flow * normal).sum(axis=0), 1.0))
    tangent = -flow[:, None] * flow
    tangent[_DIAGONAL, _DIAGONAL] += softened
    energy = (stress * (trial_strain - elastic_strain / 2)).sum(axis=0)
    return Response(stress, elastic_strain, energy, tangent)
