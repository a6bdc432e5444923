"""Design curves: nominal strength over its plateau value, against slenderness.

A function marked `@curve` can be called by its name in any formula. NaN in gives NaN out.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from phical.arrays import FloatArray
from phical.mechanics.buckling import Value

_Curve = TypeVar("_Curve", bound=Callable[..., FloatArray])
CURVES: dict[str, Callable[..., FloatArray]] = {}


def curve(function: _Curve) -> _Curve:
    """Make a function of arrays available to formulas."""
    CURVES[function.__name__] = function
    return function


@curve
def jshb_beam(alpha: Value) -> FloatArray:
    """Return M_u/M_y by the highway bridge specification, which holds up to α = √2 (the bridge report, eq. 3.5)."""
    return np.asarray(np.minimum(1.0, 1 - 0.412 * (alpha - 0.2)))


@curve
def guideline_beam(lambda_b: Value, eta: Value, lambda_b0: Value = 0.4) -> FloatArray:
    """Return M_u/M_n by the buckling design guideline (the bridge report, eq. 3.8, in a form that holds at λ_b = 0)."""
    return en1993_ltb(lambda_b, eta, lambda_b0)


@curve
def en1993_ltb(slenderness: Value, a: Value, plateau: Value = 0.2, b: Value = 1.0) -> FloatArray:
    """Return χ_LT for imperfection factor a (EN 1993-1-1:2005, 6.3.2; 6.3.2.3 has plateau 0.4 and b 0.75)."""
    f = (1 + a * np.maximum(slenderness - plateau, 0) + b * slenderness**2) / 2
    chi = 1 / (f + np.sqrt(np.maximum(f**2 - b * slenderness**2, 0)))
    return np.asarray(np.minimum(chi, 1 / np.maximum(slenderness**2, 1)))


@curve
def en1993_beam(slenderness: Value, welded: Value, h_over_b: Value) -> FloatArray:
    """Return χ_LT of an I-section in the general case: curves a, b if rolled and c, d if welded (6.3.2.2)."""
    deep = np.heaviside(h_over_b - 2, 0)
    return en1993_ltb(slenderness, np.interp(2 * welded + deep, range(4), (0.21, 0.34, 0.49, 0.76)))


@curve
def aisc_f2(
    lb: Value,
    fy: Value,
    z_x: Value,
    s_x: Value,
    r_y: Value,
    j: Value,
    r_ts: Value,
    h_0: Value,
    cb: Value,
    e: Value,
) -> FloatArray:
    """Return M_n of a compact, doubly symmetric I-section, in any consistent units (AISC 360, F2)."""
    ratio, limit = j / (s_x * h_0), 0.7 * fy / e
    l_p = 1.76 * r_y * np.sqrt(e / fy)
    l_r = 1.95 * r_ts / limit * np.sqrt(ratio + np.sqrt(ratio**2 + 6.76 * limit**2))
    m_p = fy * z_x
    inelastic = cb * (m_p - (m_p - 0.7 * fy * s_x) * (lb - l_p) / (l_r - l_p))
    elastic = cb * np.pi**2 * e * s_x / (lb / r_ts) ** 2 * np.sqrt(1 + 0.078 * ratio * (lb / r_ts) ** 2)
    return np.asarray(np.minimum(m_p, np.where(lb <= l_p, m_p, np.where(lb <= l_r, inelastic, elastic))))


@curve
def jshb_flange(r: Value) -> FloatArray:
    """Return σ_u/f_y of an outstand (the bridge report, eq. 4.1). As printed, it exceeds 1 for 0.7 < R < 0.707."""
    return np.where(r <= 0.7, 1.0, 0.5 / np.maximum(r, 0.7) ** 2)


@curve
def kaken_flange(r: Value, exponent: Value = 0.64, limit: Value = 0.7) -> FloatArray:
    """Return σ_u/f_y of an outstand by the Kaken curve (the bridge report, eq. 4.3)."""
    return np.asarray((limit / np.maximum(r, limit)) ** exponent)


@curve
def ec3_flange(r: Value) -> FloatArray:
    """Return σ_u/f_y of an outstand by Eurocode 3 Part 1-5 (the bridge report, eq. 4.4)."""
    return np.where(r <= 0.749, 1.0, (r - 0.188) / np.maximum(r, 0.749) ** 2)
