"""The lateral-torsional buckling eigenvalue of many single spans at once, by finite elements.

With x over the span L, the twist φ and the moment diagram m scaled to a peak of 1, a beam buckles at the least λ > 0 where

    ∫ w φ″² + (1 − w) φ′² dx + λ (2 ζ_j ∫ m φ′² dx − ζ_g Σ p φ²) − λ² ∫ (m φ)² dx

stops being positive. The loads p are the kinks of m. With T = GJ + EI_w/L², the share of warping is w = EI_w/(L² T),
a height is ζ = z √(EI_z/T)/L, and M_E = λ √(EI_z T)/L. The lateral deflection has been eliminated: its curvature is m φ,
less the straight line that the moments at laterally fixed ends take out of it.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.legendre import leggauss

from phical.arrays import FloatArray, IntArray

_BATCH = 64
"""Spans solved together. It bounds the memory."""
_CUBICS = ([1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1])
_BUBBLES = ([0, 0, 1, -2, 1], [0, 0, -1, 4, -5, 2])
_SHAPES = [Polynomial(c) for c in (*_CUBICS[:2], *_BUBBLES, *_CUBICS[2:])]
"""A quintic element: twist and its rate at the left node, two inner shapes, and the same at the right node."""
_POINTS, _WEIGHTS = (leggauss(7)[0] + 1) / 2, leggauss(7)[1] / 2


class Spans(NamedTuple):
    """Spans without dimensions, one a row. `moments` is m at the `knots`, which run from 0 to 1.

    `lateral_ends` and `warping_ends` count the fixed ends. A single one is at x = 0.
    """

    knots: FloatArray
    moments: FloatArray
    w: FloatArray
    zeta_g: FloatArray
    zeta_j: FloatArray
    lateral_ends: IntArray
    warping_ends: IntArray


def eigenvalues(spans: Spans) -> FloatArray:
    """Return λ for each span."""
    found = np.empty(len(spans.w))
    # The less warping resists, the more the twist gathers in short lengths, above all with unequal flanges.
    unequal = np.abs(spans.zeta_j) / np.sqrt(spans.w)
    elements = np.select([unequal > 6, (unequal > 3) | (spans.w < 0.003)], [7, 3], 2)
    for count in np.unique(elements):
        group = np.flatnonzero(elements == count)
        for start in range(0, len(group), _BATCH):
            rows = group[start : start + _BATCH]
            found[rows] = _least_root(*_matrices(Spans._make(values[rows] for values in spans), count))
    return found


def _mesh(s: Spans, count: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the elements' lengths, and x and m at their Gauss points.

    `count` elements lie between two knots: two halves, or an odd number that shrink towards the knots, to the length
    over which warping dies away from a load or a fixed end.
    """
    gaps, layers = np.diff(s.knots), count // 2
    layer = 4 * np.sqrt(s.w / (1 + (6 * np.maximum(s.zeta_j, 0)) ** 2))
    edges = np.geomspace(np.minimum(layer[:, None] / gaps, 4.0**-layers), 1, layers, endpoint=False, axis=-1)
    cuts = np.concatenate([edges, 1 - edges[..., ::-1]], axis=-1) if count > 2 else np.full_like(edges, 0.5)
    shares = np.diff(cuts, prepend=0, append=1)
    along = (shares.cumsum(-1) - shares)[..., None] + shares[..., None] * _POINTS
    x, m = (
        (values[:, :-1, None, None] + np.diff(values)[..., None, None] * along).reshape(len(gaps), -1, 1)
        for values in (s.knots, s.moments)
    )
    return (shares * gaps[..., None]).reshape(len(gaps), -1), x, m


def _samples(h: FloatArray, order: int) -> FloatArray:
    """Return a derivative of every shape at every Gauss point, times the root of the point's weight."""
    count, elements = h.shape
    shapes = np.array([shape.deriv(order)(_POINTS) * np.sqrt(_WEIGHTS) for shape in _SHAPES]).T
    local = shapes * h[..., None, None] ** (np.array([0, 1, 0, 0, 0, 1]) + 0.5 - order)
    samples = np.zeros((count, elements, len(_POINTS), 4 * elements + 2))
    for element in range(elements):
        samples[:, element, :, 4 * element : 4 * element + 6] = local[:, element]
    return samples.reshape(count, elements * len(_POINTS), -1)


def _matrices(s: Spans, count: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return K, G and C of the energy K + λ G − λ² CᵀC."""
    h, x, m = _mesh(s, count)
    twist, rate, warp = (_samples(h, order) for order in range(3))
    w, zeta_j = s.w[:, None, None], s.zeta_j[:, None, None]
    stiffness = w * (warp.mT @ warp) + (1 - w) * (rate.mT @ rate)
    geometric = 2 * zeta_j * (rate.mT @ (m * rate))
    loads = -np.diff(np.diff(s.moments) / np.diff(s.knots))
    loaded = 4 * count * np.arange(1, loads.shape[1] + 1)  # An element adds four unknowns.
    geometric[:, loaded, loaded] -= s.zeta_g[:, None] * loads

    # Two orthonormal lines: that of a moment at x = 0, and what a moment at x = 1 adds to it.
    lines = np.concatenate([np.sqrt(3) * (1 - x), 3 * x - 1], axis=-1)
    lines *= np.sqrt(h[..., None] * _WEIGHTS).reshape(x.shape)
    lines *= s.lateral_ends[:, None, None] > np.arange(2)
    curvature = m * twist
    curvature -= lines @ (lines.mT @ curvature)

    held = np.zeros((len(h), twist.shape[-1]), dtype=bool)
    held[:, [0, -2]] = True
    held[:, 1], held[:, -1] = s.warping_ends > 0, s.warping_ends > 1
    either = held[:, None] | held[..., None]
    return (
        np.where(either, np.eye(held.shape[1]), stiffness),
        np.where(either, 0, geometric),
        np.where(held[:, None], 0, curvature),
    )


def _least_root(stiffness: FloatArray, geometric: FloatArray, curvature: FloatArray) -> FloatArray:
    """Return the least positive root of K + λ G − λ² CᵀC, whose inverse is the largest eigenvalue of a symmetric matrix."""
    unit = np.linalg.inv(np.linalg.cholesky(stiffness))
    coupling = np.asarray(np.linalg.qr(curvature @ unit.mT, mode="r"))
    matrix = np.block([[-unit @ geometric @ unit.mT, coupling.mT], [coupling, np.zeros_like(coupling)]])
    return np.asarray(1 / np.linalg.eigvalsh(matrix)[:, -1])
