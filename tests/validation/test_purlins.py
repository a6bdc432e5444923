"""19 purlins of Perry, Golovin, Montague, LaBoube and Wilson (1987), MBMA report 8703.

The expected values were computed with plain pandas; the means round to the printed 1.02, 0.99 and 1.00.
"""

from math import exp, sqrt

import pytest
from files import PIPELINES
from stated import assert_stated

import phical


def test_the_shipped_study():
    table = (
        phical.run_study(PIPELINES / "purlins.toml", report=False).table("by_profile").set_index("profile")
    )
    expected = {
        "zee": (14, 0.99241, 0.09045, 0.85627),
        "cee": (5, 1.02349, 0.08459, 0.89271),
        "all": (19, 1.00059, 0.08773, 0.86724),
    }
    for profile, figures in expected.items():
        assert tuple(table.loc[profile, ["n", "p_m", "sigma_p", "phi"]]) == pytest.approx(figures, abs=5e-6)
    assert_stated("docs/printed.md", "purlins", *table.loc["all", ["n", "p_m", "sigma_p", "phi"]])


def test_aisi_takes_them_as_through_fastened_beams():
    curves = phical.run_study(PIPELINES / "purlins.toml", report=False).table("curves")
    c_p, v_p = 20 / 19 * 18 / 16, 0.08773 / 1.00059
    phi = 1.6 * 1.1 * 1.00059 * exp(-1.5 * sqrt(0.1**2 + 0.05**2 + c_p * v_p**2 + 0.43**2))
    assert (curves.phi_aisi[0], curves.omega_aisi[0]) == pytest.approx((phi, 1.6 / phi), abs=2e-5)
    assert list(curves.c_c_aisi) == pytest.approx([0.9581, 0.8142], abs=5e-5)


def test_aisi_does_not_accept_the_draft_for_the_cees():
    file, keys = PIPELINES.parent / "data/raw/purlin_uplift.csv", {"group": "profile", "formats": "aisi"}
    result = phical.calibrate(file, tested="tested_lb_ft", predicted="aisi_draft_lb_ft", report=False, **keys)
    assert result.table("factors").c_c_aisi[0] == pytest.approx(0.7549, abs=5e-5)
    assert ["cee (0.755)" in note.short.en for note in result.notes if note.gravity == "grave"] == [True]
