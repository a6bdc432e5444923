"""[material]: every format follows it, and a default that stands in for it is said."""

from math import exp, hypot, sqrt

import pandas as pd
import pytest

import phical
from phical.errors import InputError
from phical.result import say

TESTS = pd.DataFrame({"test": [96.0, 208, 312, 400, 540], "calc": [100.0, 200, 300, 400, 500]})
P_M = (TESTS.test / TESTS.calc).mean()
V_P = (TESTS.test / TESTS.calc).std() / P_M
TIMBER = {"m_m": 1.2, "v_m": 0.2, "f_m": 0.95, "v_f": 0.03}
ALL = ["aisi", "lrfd", "en1990"]


def calibrate(**keys):
    return phical.calibrate(TESTS, tested="test", predicted="calc", report=False, **keys)


def row(**keys):
    return calibrate(**keys).table("factors").iloc[0]


def pinned(**keys):
    return " ".join(say(note.text, "en") for note in calibrate(**keys).notes if note.pinned)


def test_every_format_follows_the_material():
    found, v_r = row(material=TIMBER, formats=ALL), sqrt(0.2**2 + 0.03**2 + V_P**2)
    assert found.phi == pytest.approx(1.14 * P_M * (1 - 1.65 * v_r))
    assert found.phi_lrfd == pytest.approx(1.14 * P_M * exp(-0.55 * 3 * v_r))
    assert found.phi_aisi == pytest.approx(
        1.52 * 1.14 * P_M * exp(-2.5 * sqrt(0.2**2 + 0.03**2 + 2.4 * 0.065**2 + 0.21**2))
    )
    own = row(en1990={"v_j": [0.2, 0.03], "mean_over_nominal": 1.14})
    assert found.gamma_m_star_en1990 == pytest.approx(own.gamma_m_star_en1990)


def test_a_formats_own_table_wins_and_the_material_asks_for_no_format():
    found = row(material=TIMBER, sgst={"m_m": 1}, lrfd={"v_m": 0.1})
    assert (found.psi, found.v_r) == pytest.approx((0.95 * P_M, hypot(0.2, 0.03, V_P)))
    assert found.phi_lrfd == pytest.approx(1.14 * P_M * exp(-1.65 * hypot(0.1, 0.03, V_P)))
    assert "phi_aisi" not in found


@pytest.mark.parametrize(
    ("material", "bias", "cov"),
    [
        ("none", 1, 0),
        ("steel", 1.15, hypot(0.11, 0.05)),
        ({"preset": "cold_formed_steel"}, 1.1, hypot(0.1, 0.05)),
        ({"preset": "none", "v_f": 0.04}, 1, 0.04),
        ({"m_m": 1}, 1, hypot(0.11, 0.05)),
    ],
)
def test_presets_and_single_keys(material, bias, cov):
    found = row(material=material)
    assert (found.psi, found.v_r) == pytest.approx((bias * P_M, hypot(cov, V_P)))


def test_steels_overstrength_is_said_until_it_is_chosen():
    assert "M_m = 1.15, V_M = 0.11, F_m = 1, V_F = 0.05" in pinned() and "[material]" in pinned()
    assert "overstrength" in pinned(material={"v_m": 0.2})
    assert pinned(material="steel") == pinned(material={"m_m": 1}) == pinned(sgst={"m_m": 1.15}) == ""


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"aisi": {"v_q": 21}}, "aisi.v_q.*fraction"),
        ({"lrfd": {"v_f": 5}}, "lrfd.v_f.*fraction"),
        ({"en1990": {"v_j": [5.5]}}, "en1990.v_j.*fraction"),
        ({"aisi": {"design": "ASD"}}, "aisi.design.*take Ω"),
    ],
)
def test_a_constant_that_cannot_be_meant(keys, words):
    with pytest.raises(InputError, match=words):
        calibrate(**keys)


def test_formats_on_different_statistics_are_named():
    said = pinned(sgst={"m_m": 1}, formats="lrfd")
    assert "SGST: M_m = 1, " in said and "LRFD: M_m = 1.15, " in said
    assert "different" in pinned(material=TIMBER, en1990={"v_j": [0.1]})
    assert "different" not in pinned(material=TIMBER, formats=ALL) + pinned(formats="lrfd")


@pytest.mark.parametrize(
    ("material", "words"),
    [({"v_m": 11}, "material.v_m.*fraction"), ("timber", "steel"), ({"v_m": 0.7}, "under 1")],
)
def test_a_material_that_cannot_be_used(material, words):
    with pytest.raises(InputError, match=words):
        calibrate(material=material)
