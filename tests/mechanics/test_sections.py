"""Section constants against sectionproperties' finite-element analysis."""

import pytest
from sectionproperties.analysis import Section
from sectionproperties.pre.library import mono_i_section

from phical.mechanics.sections import ISection

SECTIONS = {
    "rolled IPE 330": (330, 7.5, 160, 11.5, 160, 11.5, 18),
    "rolled H 200x100": (200, 5.5, 100, 8, 100, 8, 11),
    "welded": (500, 6, 125, 10, 125, 10, 0),
    "large flange on top": (620, 10, 300, 20, 150, 20, 0),
    "neutral axis in the bottom flange": (300, 6, 100, 10, 250, 20, 0),
}


@pytest.mark.parametrize("name", SECTIONS)
def test_constants_agree_with_finite_elements(name):
    depth, tw, bfc, tfc, bft, tft, r = SECTIONS[name]
    geometry = mono_i_section(d=depth, b_t=bfc, b_b=bft, t_ft=tfc, t_fb=tft, t_w=tw, r=r, n_r=12)
    mesh = Section(geometry.create_mesh(mesh_sizes=[2 * tw * tfc]))
    mesh.calculate_geometric_properties()
    mesh.calculate_plastic_properties()
    mesh.calculate_warping_properties()
    ours = ISection(*SECTIONS[name])

    assert ours.area == pytest.approx(mesh.get_area(), rel=1e-3)
    assert (ours.i_major, ours.i_minor) == pytest.approx(mesh.get_ic()[:2], rel=1e-3)
    assert ours.w_elastic == pytest.approx(min(mesh.get_z()[:2]), rel=1e-3)
    assert ours.plastic_moment(1, 1) == pytest.approx(mesh.get_s()[0], rel=1e-3)
    # Thin-walled theory against the solid section.
    assert ours.j == pytest.approx(mesh.get_j(), rel=0.05)
    assert ours.i_warping == pytest.approx(mesh.get_gamma(), rel=0.03)
    assert ours.shear_centre == pytest.approx(mesh.get_sc()[1], abs=0.003 * depth)
    assert ours.z_j == pytest.approx(mesh.get_beta()[0] / 2, abs=0.003 * depth)


def test_fillets_are_a_quarter_of_an_ipe_330s_torsion_constant():
    assert ISection(330, 7.5, 160, 11.5, 160, 11.5, 18).j == pytest.approx(28.1e4, abs=0.06e4)
    assert ISection(330, 7.5, 160, 11.5, 160, 11.5).j == pytest.approx(20.5e4, abs=0.05e4)


def test_a_weaker_web_lowers_only_its_share_of_the_plastic_moment():
    expected = 125 * 10 * 490 * 400 + 6 * 480**2 / 4 * 250
    assert ISection(500, 6, 125, 10, 125, 10).plastic_moment(400, 250) == pytest.approx(expected)
