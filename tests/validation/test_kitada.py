"""Kitada, Yamaguchi, Matsumura and Mineyama, "Fundamental study on evaluation method for ultimate strength of
steel structural members considering various kinds of uncertainties", against the shipped plate study.

The paper states neither the plate's size nor its in-plane restraint, which matter most at R = 1. That R is held
while f_y varies was inferred from its printed answers, so the comparison of β is a reconstruction.
"""

import numpy as np
import pytest
from files import PIPELINES
from scipy.special import ndtri
from stated import assert_stated

from phical.mechanics.plate import Solver
from phical.reliability import response_surface
from phical.studies.plate.analysis import sensitivity
from phical.studies.plate.analysis.beta import LimitState, nominal_strength
from phical.studyfile import load_study

SPEC = load_study(PIPELINES / "plate.toml")
PRINTED = {(each.r, each.method): each.beta for each in SPEC.reliability.printed}


@pytest.fixture(scope="module")
def solver():
    with Solver(workers=1) as solver:
        yield solver


@pytest.mark.parametrize(("method", "design"), [("ccd", "ccd"), ("vp", "projection")])
@pytest.mark.parametrize(("r", "fy", "tolerance"), [(0.3, 137.4, 0.02), (1.0, 121.0, 0.1), (1.6, 129.9, 0.1)])
def test_table_5_beta_and_design_point(solver, r, fy, tolerance, method, design):
    g = LimitState(SPEC.plate, SPEC.reliability, r, solver)
    found = response_surface(g, SPEC.reliability.variables(), design, vectorized=True)
    beta, name = (
        (found.beta_sorm, "Central composite") if method == "ccd" else (found.beta, "Vector projection")
    )
    assert beta == pytest.approx(PRINTED[r, method], rel=tolerance)
    assert_stated("docs/plate.md", name, beta, PRINTED[r, method])
    assert found.design_point["fy_mpa"] == pytest.approx(fy, rel=tolerance)


def test_table_3_strength_at_r_1(solver):
    """Its mean of 263.226 MPa and sd of 23.801, with Table 5's β of 6.832 for them, imply the nominal strength."""
    assert nominal_strength(SPEC.plate, 1.0, solver) == pytest.approx(
        1.7 * (263.226 - 6.832 * 23.801), rel=0.03
    )

    g = LimitState(SPEC.plate, SPEC.reliability, 1.0, solver)
    u = ndtri((np.arange(30) + 0.5) / 30)
    w, fy = (values.ravel() for values in np.meshgrid(0.16 + 0.28 * u, 293.75 + 23.5 * u / u.std()))
    strength = g(w_mm=w, fy_mpa=fy, load=0 * w)
    assert strength.mean() == pytest.approx(263.226, rel=0.03)
    assert strength.std() == pytest.approx(23.801, rel=0.05)
    assert_stated("docs/plate.md", "free edges give", nominal_strength(SPEC.plate, 1.0, solver))


def test_section_3_2_the_exponent_goes_from_2_through_2_3_to_1(solver):
    sweep = SPEC.sweep.model_copy(update={"r": (0.3, 0.9, 1.2, 1.6), "epsilon": SPEC.sweep.epsilon[::3]})
    curves = sensitivity.analyse(SPEC.plate, sweep, solver, lambda _: None)
    assert [curve.rho for curve in curves] == pytest.approx([2, 2 / 3, 2 / 3, 1], rel=0.1)
    assert max(curve.error for curve in curves) < 0.01
