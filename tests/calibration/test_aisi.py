"""AISI S100-16 K2.1: the constants of each case, Ω, and the route from tests alone."""

from math import exp, sqrt

import numpy as np
import pytest

from phical.calibration import groups
from phical.calibration.aisi import Aisi
from phical.calibration.factors import Method
from phical.calibration.format import Plausible
from phical.calibration.groups import Group, Summary
from phical.calibration.sgst import Sgst
from phical.result import say

ALONE = Aisi(route="tests")


def group_of(*tested):
    return Group.of(groups.Tests(np.array(tested, dtype=float), np.ones(len(tested))), slice(None))


@pytest.mark.parametrize(
    ("component", "design", "constants"),
    [
        ("flexure", "lrfd", (1.52, 2.5, 0.21)),
        ("bolt", "lrfd", (1.52, 3.5, 0.21)),
        ("through_fastened", "lrfd", (1.6, 1.5, 0.43)),
        ("through_fastened", "lsd", (1.42, 3.0, 0.21)),
        ("bolt", "lsd", (1.42, 4.0, 0.21)),
    ],
)
def test_the_constants_of_k2_1_1(component, design, constants):
    aisi = Aisi(component=component, design=design)
    assert (aisi.c_phi, aisi.beta_0, aisi.v_q) == constants


def test_a_component_takes_the_place_of_the_studys_material():
    assert Aisi.following({"m_m": 1.3, "v_m": 0.2}, {"v_m": 0.1}) == {"m_m": 1.3, "v_m": 0.1}
    assert Aisi.following({"m_m": 1.3}, {"component": "bolt"}) == {"component": "bolt"}


def test_omega_is_that_of_lrfd_under_lsd_unless_the_constants_were_set_by_hand():
    scatter = sqrt(0.1**2 + 0.05**2 + 2.4 * 0.1**2 + 0.21**2)
    tabulated, by_hand = (
        Method(Sgst(), (Aisi(design="lsd", **keys),)).row([Group(5, 1.2, 0.12)])
        for keys in ({}, {"v_q": 0.2})
    )
    assert tabulated["phi_aisi"] == pytest.approx(1.42 * 1.1 * 1.2 * exp(-3 * scatter))
    assert tabulated["omega_aisi"] == pytest.approx(1.6 / (1.52 * 1.1 * 1.2 * exp(-2.5 * scatter)))
    assert np.isnan(by_hand["omega_aisi"])


def test_tests_alone_are_measured_against_their_own_mean():
    group = group_of(160, 210, 230)
    found = ALONE.statistics(group)
    assert (found.n, found.p_m, found.sigma_p) == pytest.approx((3, 1, sqrt(1300) / 200))
    assert ALONE.checks([group]) == pytest.approx({"r_n_aisi": 200, "deviation_aisi": 0.2})
    drawn = Plausible([group], Summary(*np.array([[3.0], [180], [30]])), False, 0)
    assert np.ravel(ALONE.plausible(Summary.of([found]), drawn)) == pytest.approx([3, 0.9, 0.15])


@pytest.mark.parametrize("group", [group_of(160, 210), Group(5, 200, 20)])
def test_a_nominal_strength_needs_three_tests_at_hand(group):
    assert ALONE.checks([group]) == pytest.approx({"r_n_aisi": np.nan, "deviation_aisi": np.nan}, nan_ok=True)


def test_only_tests_alone_refuse_specimens_of_several_kinds():
    for aisi, refused in ((Aisi(), False), (ALONE, True)):
        others = Method(Sgst(), (aisi,)).factors([group_of(1.6, 2.1, 2.3)], mixed=True).others
        assert np.isnan(others["phi_aisi"]) == refused


def test_the_description_names_the_case_and_the_route():
    assert "(LSD, weld)" in say(Aisi(component="weld", design="lsd").describe(), "en")
    assert "R_n is the mean" in say(ALONE.describe(), "en") and "C_c" in say(Aisi().describe(), "en")
