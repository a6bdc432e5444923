from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from phical.errors import AnalysisError
from phical.mechanics.concrete import Hoops
from phical.mechanics.fibres import RcSection
from phical.mechanics.piers import Capacity, Pier, ductilities_from_margins, response_displacement

RING = 1200 - 1080 * np.cos(np.arange(48) * np.pi / 24)
SECTIONS = {
    "rectangle": RcSection(
        "rectangle",
        5000,
        2400,
        np.array([120.0, 220, 1200, 2180, 2280]),
        np.array([30974, 15884, 23826, 15884, 30974.0]),
    ),
    "circle": RcSection("circle", 2400, 2400, RING, np.full(48, 1340.0)),
}


def pier(shape="rectangle"):
    return Pier(SECTIONS[shape], Hoops(286.5, 150, 1000, 345), 11_500, 9.5e6, 24, 25_000, 345)


class Strips:
    """An independent analysis: 6,000 fixed strips, the laws as the specification writes them, one root at a time."""

    def __init__(self, shape, motion, fc=24.0, ec=25_000.0, fy=345.0):
        a, b = (0.2, 0.4) if shape == "rectangle" else (1, 1)
        pressure = 4 * 286.5 / (150 * 1000) * fy
        self.section, self.ec, self.fy = SECTIONS[shape], ec, fy
        self.scc, self.ecc = fc + 3.8 * a * pressure, 0.002 + 0.033 * b * pressure / fc
        self.edes = 11.2 * fc**2 / pressure
        self.ecu = self.ecc + (motion == "II") * 0.2 * self.scc / self.edes
        self.y = (np.arange(6000) + 0.5) * 0.4
        self.areas = 0.4 * (5000 if shape == "rectangle" else 2 * np.sqrt(self.y * (2400 - self.y)))

    def forces(self, face, curvature):
        e = np.maximum(face - curvature * self.y, 0)
        n = self.ec * self.ecc / (self.ec * self.ecc - self.scc)
        rising = self.ec * e * (1 - (e / self.ecc) ** (n - 1) / n)
        concrete = self.areas * np.select(
            [e <= self.ecc, e <= self.ecu], [rising, self.scc - self.edes * (e - self.ecc)]
        )
        depths = self.section.bar_depths
        bars = self.section.bar_areas * np.clip(2e5 * (face - curvature * depths), -self.fy, self.fy)
        return concrete.sum() + bars.sum(), concrete @ (1200 - self.y) + bars @ (1200 - depths)

    def state(self, strain, depth, most):
        k = brentq(lambda k: self.forces(strain + k * depth, k)[0] - 9.5e6, 1e-9, most, xtol=1e-16)
        return k, self.forces(strain + k * depth, k)[1]


@pytest.mark.parametrize("motion", ["I", "II"])
@pytest.mark.parametrize("shape", SECTIONS)
class TestAgainstFixedStrips:
    def test_moment_curvature(self, shape, motion):
        strips = Strips(shape, motion)
        curve = pier(shape).moment_curvature(motion, points=12)
        assert len(curve.moment) >= 10
        strains = strips.ecu * (np.arange(1, 13)[-len(curve.moment) :] / 12) ** 2
        expected = [strips.state(strain, 120, 1e-3) for strain in strains]
        assert np.transpose(curve) == pytest.approx(np.array(expected), rel=2e-3)

    def test_capacity_with_overstrength(self, shape, motion):
        strips = Strips(shape, motion, 24 * 1.2, 25_000 * 1.2 ** (1 / 3), 345 * 1.14)
        k_y0, m_y0 = strips.state(-strips.fy / 2e5, 2280, 2e-6)
        k_u, m_u = strips.state(strips.ecu, 120, 1e-3)
        k_c, m_c = SECTIONS[shape].cracking(strips.ec, 0.23 * 28.8 ** (2 / 3), 9.5e6)
        y = np.linspace(0, 11_500, 2001)
        delta_y = (
            m_u / m_y0 * np.trapezoid(np.interp(m_y0 * y / 11_500, [0, m_c, m_y0], [0, k_c, k_y0]) * y, y)
        )
        delta_u = delta_y + (k_u - k_y0 * m_u / m_y0) * 1200 * (11_500 - 600)
        capacity = pier(shape).capacity(motion, np.array([1.2]), np.array([1.14]))
        assert np.concatenate(capacity) == pytest.approx([m_u / 11_500, delta_y, delta_u], rel=2e-3)


@pytest.mark.parametrize(("height", "length"), [(2000, 240), (6000, 960), (11_500, 1200)])
def test_hinge_length(height, length):
    assert replace(pier(), height=height).hinge_length == pytest.approx(length)


def test_hoops_beyond_the_cap_add_nothing():
    capped, heavy = (replace(pier(), hoops=Hoops(area, 100, 1000, 345)).capacity("II") for area in (450, 900))
    assert np.concatenate(heavy) == pytest.approx(np.concatenate(capped))


@pytest.mark.parametrize("axial", [2e8, 1e9])
def test_a_pier_that_crushes_is_refused(axial):
    with pytest.raises(AnalysisError, match="crushes before"):
        replace(pier(), axial=axial).capacity("I")


def test_a_pier_that_fails_on_cracking_is_refused():
    bare = replace(SECTIONS["rectangle"], bar_areas=np.full(5, 100.0))
    with pytest.raises(AnalysisError, match="too few bars"):
        replace(pier(), section=bare, axial=1e6).capacity("I")


def test_equation_3_is_equation_13():
    delta_r = response_displacement(2500.0, Capacity(1000.0, 40.0, 300.0))
    mu, elastic = delta_r / 40, 2.5 * 40
    assert delta_r == pytest.approx(mu / np.sqrt(2 * mu - 1) * elastic)


def test_margins_give_back_the_design_that_made_them():
    mu_u, overload = 9.4, 2.2
    mu_a, mu_r = 1 + (mu_u - 1) / 1.5, (overload**2 + 1) / 2
    margins = mu_a / mu_r, np.sqrt(2 * mu_a - 1) / overload
    assert ductilities_from_margins(*margins, 1.5) == pytest.approx((mu_r, mu_a, mu_u))


@pytest.mark.parametrize("margins", [(3.593, 1.057), (1.0, 1.0), (1.44, 1.2), (1.1, 2.0)])
def test_margins_that_no_ductile_pier_has(margins):
    assert ductilities_from_margins(*margins, 3.0) is None
