"""Elastic buckling of plates and beams, and the slenderness parameters built on it. N, mm and MPa."""

from typing import TypeAlias

import numpy as np

from phical.arrays import FloatArray

Value: TypeAlias = FloatArray | float


def plate_slenderness(
    width: Value, thickness: Value, fy: Value, k: Value, e: float = 200_000.0, nu: float = 0.3
) -> FloatArray:
    """Return the width-thickness parameter R of a plate with buckling coefficient k (the bridge report, eq. 4.2)."""
    return np.asarray(width / thickness * np.sqrt(fy * 12 * (1 - nu**2) / (e * np.pi**2 * k)))


def jshb_alpha(
    a_w: Value, a_fc: Value, lb: Value, bfc: Value, fy: Value, cb: Value = 1.0, e: float = 200_000.0
) -> FloatArray:
    """Return the highway bridge specification's buckling parameter α (the bridge report, eqs 3.6 and 3.7)."""
    k = np.sqrt(3 + np.maximum(a_w / a_fc, 2) / 2)
    return np.asarray(2 * k / (np.pi * np.sqrt(cb)) * lb / bfc * np.sqrt(fy / e))


def elastic_moment(
    length: Value,
    ei_minor: Value,
    gj: Value,
    ei_warping: Value,
    *,
    c1: Value = 1.0,
    c2: Value = 0.0,
    c3: Value = 1.0,
    z_g: Value = 0.0,
    z_j: Value = 0.0,
    k: Value = 1.0,
    kw: Value = 1.0,
) -> FloatArray:
    """Return the lateral-torsional buckling moment M_E in N·mm, by the three-factor formula.

    z_g is positive for a load above the shear centre, and z_j when the larger flange is compressed.
    The factors must be those for this k and kw: `moment_factors` holds for fork ends only. `spans.Beams` needs none.
    """
    p = np.pi**2 * ei_minor / (k * length) ** 2
    u = c2 * z_g - c3 * z_j
    return np.asarray(c1 * p * (np.sqrt((k / kw) ** 2 * ei_warping / ei_minor + gj / p + u**2) - u))


# C_1, C_2, C_3 for fork ends from an eigenvalue solution, by loading and by the distance from a support
# to the nearest load over the span. The first entry of a loading is its default.
MOMENT_FACTORS = {
    ("uniform", 0.0): (1.0, 0.0, 1.0),
    ("one_point", 1 / 2): (1.361, 0.568, 0.40),
    ("two_point", 1 / 4): (1.039, 0.425, 0.53),
    ("two_point", 1 / 3): (1.094, 0.500, np.nan),
}


def moment_factors(loading: np.typing.NDArray[np.str_], position: FloatArray) -> FloatArray:
    """Return C_1, C_2, C_3 for fork ends as three rows. A NaN position takes the default; an unknown case gives NaN."""
    factors = np.full((len(loading), 3), np.nan)
    for (name, at), values in reversed(MOMENT_FACTORS.items()):
        here = np.isnan(position) | (np.abs(position - at) < 0.005) | (name == "uniform")
        factors[(loading == name) & here] = values
    return factors.T
