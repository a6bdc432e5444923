"""The Ritz series of a simply supported plate, tabulated at the integration points of one quarter.

The origin is the plate's centre, x runs along the load, and lengths are in units of the width. The
deflection is a double cosine series. The in-plane displacements are harmonics along the load, which keep
the loaded edges straight, times Legendre polynomials across it, which leave the other edges free.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, TypeAlias

import numpy as np
from numpy.polynomial import legendre

from phical.arrays import FloatArray
from phical.mechanics.plate.plasticity import TO_AXES

Edges: TypeAlias = Literal["free", "straight"]
"""The unloaded edges in the plate's plane: free to wave, or kept straight while free to move."""


@dataclass(frozen=True)
class Series:
    """What each term contributes at each point: arrays of (point, component, term).

    `stretch` is the linear membrane strain of the terms of u and v; `slope` and `curvature` are those of the terms of w.
    `area` and `thickness` are integration weights that sum to 1; `levels` run from −½ to ½.
    """

    stretch: FloatArray
    slope: FloatArray
    curvature: FloatArray
    area: FloatArray
    levels: FloatArray
    thickness: FloatArray

    @cached_property
    def in_plane(self) -> FloatArray:
        """`stretch`, with the shortening as its first term."""
        shortening = np.broadcast_to(-TO_AXES[:, :1], (len(self.stretch), 3, 1))
        return np.concatenate([shortening, self.stretch], axis=2)

    @cached_property
    def bend(self) -> FloatArray:
        """The two slopes and then the three curvatures."""
        return np.concatenate([self.slope, self.curvature], axis=1)


def _products(along: FloatArray, across: FloatArray) -> FloatArray:
    """Return every product of a function of x and a function of y, as (point, term)."""
    return np.kron(along, across).astype(np.float64)


def _polynomials(y: FloatArray, coefficients: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the values and the slopes of Legendre series in 2y, one series to a column."""
    values, slopes = (legendre.legval(2 * y, c).T for c in (coefficients, 2 * legendre.legder(coefficients)))
    return values.astype(np.float64), slopes.astype(np.float64)


def _stretch(x: FloatArray, y: FloatArray, aspect_ratio: float, edges: Edges, terms: int) -> FloatArray:
    """Return the linear strains of the in-plane terms."""
    waves = 2 * np.pi * np.arange(1, terms + 1) / aspect_ratio
    sin, cos = np.sin(np.outer(x, waves)), np.cos(np.outer(x, waves))
    degrees = np.eye(2 * terms + 4)
    even, odd = degrees[:, 0::2], degrees[:, 1::2]
    u, u_y = _polynomials(y, even)
    _, mean_v_y = _polynomials(y, odd)
    v, v_y = _polynomials(y, odd if edges == "free" else odd[:, 1:] - odd[:, :1])

    u_x = _products(waves * cos, u)
    spread = np.hstack([_products(np.ones((x.size, 1)), mean_v_y), _products(cos, v_y)])
    shear = [_products(sin, u_y), np.zeros((len(u_x), odd.shape[1])), _products(-waves * sin, v)]
    strains = [np.hstack([u_x, 0 * spread]), np.hstack([0 * u_x, spread]), np.hstack(shear)]
    stretch = TO_AXES @ np.stack(strains, axis=1)
    return np.asarray(stretch / np.abs(stretch).max(axis=(0, 1)))


@lru_cache(maxsize=16)
def series(aspect_ratio: float, edges: Edges, terms: int) -> Series:
    """Return the series with `terms` harmonics of deflection each way. The integration refines with it."""
    along, across = 2 * terms, 2 * terms + 2
    x = (np.arange(along) + 0.5) * aspect_ratio / (2 * along)
    nodes, weights = legendre.leggauss(2 * across)
    y, y_weights = nodes[across:] / 2, weights[across:]

    n = np.pi * np.arange(1, 2 * terms, 2)
    m = n / aspect_ratio
    cos_x, cos_y = np.cos(np.outer(x, m)), np.cos(np.outer(y, n))
    slope_x, slope_y = -m * np.sin(np.outer(x, m)), -n * np.sin(np.outer(y, n))
    slopes = np.stack([_products(slope_x, cos_y), _products(cos_x, slope_y)], axis=1)
    bends = [_products(m**2 * cos_x, cos_y), _products(cos_x, n**2 * cos_y), -2 * _products(slope_x, slope_y)]

    layers = 2 * terms + 2
    simpson = np.array([1, *[4, 2] * (layers // 2 - 1), 4, 1]) / (3 * layers)
    return Series(
        stretch=_stretch(x, y, aspect_ratio, edges, terms),
        slope=slopes,
        curvature=TO_AXES @ np.stack(bends, axis=1),
        area=np.tile(y_weights, along) / along,
        levels=np.linspace(-0.5, 0.5, layers + 1),
        thickness=simpson,
    )
