"""Worked examples of elastic buckling moments and design curves from Access Steel, SCI and AISC."""

import numpy as np
import pytest

from phical.mechanics.buckling import elastic_moment
from phical.mechanics.curves import aisc_f2, en1993_beam, en1993_ltb, guideline_beam
from phical.mechanics.sections import ISection


def test_access_steel_sx001():
    m_e = elastic_moment(
        5700, 210000 * 788.1e4, 80770 * 28.15e4, 210000 * 199100e6, c1=1.127, c2=0.454, z_g=165
    )
    assert m_e / 1e6 == pytest.approx(113.9, abs=0.05)
    assert en1993_ltb(1.288, 0.49, 0.4, 0.75) == pytest.approx(0.480, abs=0.0005)


def test_sci_p387():
    m_e = elastic_moment(6000, 210000 * 2350e4, 81000 * 121e4, 210000 * 1.18e12, c1=1.127)
    assert m_e / 1e6 == pytest.approx(534.0, abs=0.05)


@pytest.mark.parametrize(
    ("top", "bottom", "z_j", "expected"), [(300, 150, 216.4, 993.1), (150, 300, -216.4, 282.8)]
)
def test_singly_symmetric_beam(top, bottom, z_j, expected):
    s = ISection(620, 10, top, 20, bottom, 20)
    m_e = elastic_moment(8000, 210000 * s.i_minor, 81000 * s.j, 210000 * s.i_warping, z_j=s.z_j)
    # The reference figures are given for thin walls; ours integrate over the plates' thickness too.
    assert s.z_j == pytest.approx(z_j, rel=0.002)
    assert m_e / 1e6 == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize(("lb", "cb", "expected"), [(140.4, 1.01, 4060), (210, 1.30, 3840), (60, 1.0, 5050)])
def test_aisc_w18x50(lb, cb, expected):
    assert aisc_f2(lb, 50, 101, 88.9, 1.65, 1.24, 1.98, 17.4, cb, 29000) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("welded", "h_over_b", "a"), [(0, 2, 0.21), (0, 2.1, 0.34), (1, 2, 0.49), (1, 2.1, 0.76)]
)
def test_en1993_general_case_picks_its_curve(welded, h_over_b, a):
    f = (1 + a * 0.8 + 1) / 2
    assert en1993_beam(1.0, welded, h_over_b) == pytest.approx(1 / (f + np.sqrt(f * f - 1)))


def test_guideline_curve_is_equation_3_8_and_holds_at_zero():
    lam = np.linspace(0.05, 2, 40)
    z = 1 + 0.25 * (lam - 0.4) + lam**2
    assert guideline_beam(lam, 0.25) == pytest.approx(
        np.minimum(1, (z - np.sqrt(z * z - 4 * lam**2)) / (2 * lam**2))
    )
    assert guideline_beam(0.0, 0.25) == 1
