"""Section classes and nominal moments of steel I-beams (the bridge report, Table 3.1 and eq. 3.11)."""

import numpy as np

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.mechanics.curves import aisc_f2
from phical.mechanics.sections import ISection

Limits = tuple[float, float]
"""The plastic and the yield limit of a width-thickness parameter."""


def section_class(r_f: FloatArray, r_w: FloatArray, flange: Limits, web: Limits) -> IntArray:
    """Return the class, 1 to 4, from the width-thickness parameters of the flange and the web."""
    plastic_flange, elastic_web = r_f <= flange[0], r_w <= web[1]
    cases = [plastic_flange & (r_w < web[0]), plastic_flange & elastic_web, (r_f <= flange[1]) & elastic_web]
    return np.select(cases, [1, 2, 3], 4)


def nominal_moment(
    classes: IntArray, m_y: FloatArray, m_p: FloatArray, r_w: FloatArray, web: Limits
) -> FloatArray:
    """Return M_n (eq. 3.11); NaN for class IV, whose reduction Q_b the bridge report does not give."""
    between = m_p - (m_p - m_y) * (r_w - web[0]) / (web[1] - web[0])
    return np.select([classes == 1, classes == 2, classes == 3], [m_p, between, m_y], np.nan)


def aisc_applies(section: ISection, fy: FloatArray, e: float) -> BoolArray:
    """Return whether AISC 360 F2 covers the section: compact, with flanges alike within 5 % as measured."""
    s, root = section, np.sqrt(e / fy)
    symmetric = np.isclose(s.bfc, s.bft, rtol=0.05) & np.isclose(s.tfc, s.tft, rtol=0.05)
    return np.asarray(
        symmetric & (s.bfc / (2 * s.tfc) <= 0.38 * root) & ((s.hw - 2 * s.root_radius) / s.tw <= 3.76 * root)
    )


def aisc_moment(
    section: ISection, lb: FloatArray, fy: FloatArray, m_p: FloatArray, cb: FloatArray, e: float
) -> FloatArray:
    """Return M_n by AISC 360 F2 in N·mm, from M_p in N·mm."""
    s = section
    r_y, r_ts = np.sqrt(s.i_minor / s.area), np.sqrt(np.sqrt(s.i_minor * s.i_warping) / s.w_elastic)
    return aisc_f2(lb, fy, m_p / fy, s.w_elastic, r_y, s.j, r_ts, s.h0, cb, e)
