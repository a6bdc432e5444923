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


class Response(NamedTuple):
    """The state of each point after a step. `energy` is the potential whose gradient is `stress`."""

    stress: FloatArray
    elastic_strain: FloatArray
    energy: FloatArray
    tangent: FloatArray


class Factored(NamedTuple):
    """A `Response` with its consistent tangent in parts: `softened` on the diagonal, less `flow` times itself."""

    stress: FloatArray
    elastic_strain: FloatArray
    energy: FloatArray
    softened: FloatArray
    flow: FloatArray


def respond(trial_strain: FloatArray, nu: float) -> Response:
    """Return the response to strains of shape (3, points), from which the earlier plastic strain is taken."""
    stress, elastic_strain, energy, softened, flow = factored(trial_strain, nu)
    return Response(stress, elastic_strain, energy, np.eye(3)[:, :, None] * softened - flow[:, None] * flow)


def factored(trial_strain: FloatArray, nu: float) -> Factored:
    """Return the same without forming the tangent."""
    moduli = 1 / np.array([[1 - nu], [1 + nu], [1 + nu]])
    rates = moduli * _MISES
    squares = trial_strain * trial_strain
    squares *= rates * moduli
    squares[1] += squares[2]  # The last two axes share their constants.
    yielding = np.flatnonzero(squares[0] + squares[1] > 1)
    multiplier = np.zeros(trial_strain.shape[1])
    if yielding.size:
        multiplier[yielding] = _multiplier(squares[:2].take(yielding, axis=1), rates[:2])

    shrink = rates * multiplier
    shrink += 1
    softened = np.divide(moduli, shrink, out=shrink)
    stress = softened * trial_strain
    elastic_strain = stress * (1 / moduli)
    normal = _MISES * stress
    flow = softened * normal
    scale = np.zeros_like(multiplier)
    scale[yielding] = 1 / np.sqrt(_dot(flow, normal).take(yielding))
    flow *= scale
    energy = _dot(stress, trial_strain) - _dot(stress, elastic_strain) / 2
    return Factored(stress, elastic_strain, energy, softened, flow)


def _dot(a: FloatArray, b: FloatArray) -> FloatArray:
    return np.asarray(np.einsum("ip,ip->p", a, b))


def _multiplier(squares: FloatArray, rates: FloatArray) -> FloatArray:
    """Return the plastic multiplier of points whose trial σ_Mises² is the sum of the two rows of `squares`.

    Newton's method on 1/σ_Mises is almost linear in the multiplier: four steps reach rounding error.
    """
    found, shrink = np.zeros(squares.shape[1]), np.ones((2, 1))
    for step in range(4):
        if step:
            shrink = 1 / (1 + rates * found)
        terms = squares * shrink * shrink
        total = terms[0] + terms[1]
        terms *= shrink
        found += (np.sqrt(total) - 1) * total / (rates[:, 0] @ terms)
    return found
