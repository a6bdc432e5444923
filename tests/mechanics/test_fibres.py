import numpy as np
import pytest

from phical.errors import InputError
from phical.mechanics.concrete import confined, parabola_rectangle
from phical.mechanics.fibres import RcSection

CONCRETE, FY = parabola_rectangle(np.array(30.0)), np.array(400.0)


def rectangle(depths, areas):
    return RcSection("rectangle", 400, 600, np.array(depths, float), np.array(areas, float))


def test_singly_reinforced_beam_by_the_stress_block():
    """The block's mean stress is 17/21 of its peak, and acts 99/238 of the way to the neutral axis."""
    x = 1500 * 400 / (17 / 21 * 25.5 * 400)
    assert rectangle([550], [1500]).capacity(CONCRETE, FY, 0.0) == pytest.approx(
        1500 * 400 * (550 - 99 / 238 * x)
    )


def test_balanced_point():
    x = 550 * 0.0035 / 0.0055
    force = 17 / 21 * 25.5 * 400 * x
    expected = force * (300 - 99 / 238 * x) + 1500 * 400 * 500
    assert rectangle([50, 550], [1500, 1500]).capacity(CONCRETE, FY, force) == pytest.approx(expected)


def test_capacity_falls_to_zero_at_either_axial_limit():
    tension, squash = -3000 * 400, 25.5 * 400 * 600 + 3000 * 400
    axial = np.array([1.01 * tension, 0.999 * tension, 0.999 * squash, 1.01 * squash])
    moments = rectangle([50, 550], [1500, 1500]).capacity(CONCRETE, FY, axial)
    assert moments[[0, 3]].tolist() == [0, 0]
    assert np.all((moments[1:3] > 0) & (moments[1:3] < 3e6))


@pytest.mark.parametrize("confine", [False, True])
def test_the_closed_form_capacity_is_the_one_that_the_search_finds(confine):
    """From tension that breaks it to compression that does, with bars that can and cannot yield in compression."""
    rng, section = np.random.default_rng(0), rectangle([40, 200, 420, 550], [900, 300, 0, 2500])
    fc, fy, axial = rng.uniform(20, 40, 600), rng.uniform(200, 1200, 600), rng.uniform(-4e6, 1e7, 600)
    law = confined(fc, 28_000.0, 1.5, "rectangle", "II") if confine else parabola_rectangle(fc)
    searched = np.fmax(section.bend(law, fy, axial, law.ultimate_strain, 0.0).moment, 0)
    assert 0 < (searched == 0).sum() < 300
    assert section.capacity(law, fy, axial) == pytest.approx(searched, rel=1e-10, abs=1e-2)


def test_a_circle_under_uniform_stress_down_to_its_centre():
    """With a vanishing peak strain the block is uniform: a half disc, whose centroid is 4r/3π from the centre."""
    circle = RcSection("circle", 1000, 1000, np.array([900.0]), np.array([0.0]))
    rigid = CONCRETE._replace(peak_strain=np.array(1e-12))
    force, moment = circle.resultants(rigid, FY, np.array(0.003), np.array(0.003 / 500))
    assert force == pytest.approx(25.5 * np.pi * 500**2 / 2)
    assert moment / force == pytest.approx(4 * 500 / (3 * np.pi))


def test_cracking_of_an_unsymmetric_section_by_its_stiffness_matrix():
    strain, curvature = np.linalg.solve(
        [[25_000 * 240_000 + 2e5 * 3000, -2e5 * 3000 * 250], [1, -300]], [5e5, -2.0 / 25_000]
    )
    moment = 25_000 * 400 * 600**3 / 12 * curvature - 2e5 * 3000 * (strain - 250 * curvature) * 250
    state = rectangle([550], [3000]).cracking(np.array(25_000.0), np.array(2.0), 5e5)
    assert state == pytest.approx((curvature, moment))


@pytest.mark.parametrize(
    ("depths", "areas", "message"),
    [([50, 650], [1, 1], "inside"), ([50], [1500], "tension side"), ([550], [90_000], "fill 38%")],
)
def test_impossible_bars(depths, areas, message):
    with pytest.raises(InputError, match=message):
        rectangle(depths, areas)
