import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import invweibull, norm

from phical.errors import InputError
from phical.pipeline.report.achieved import achieved, assumption
from phical.pipeline.spec import LoadModel
from phical.studyfile import parse_spec

ROWS = pd.DataFrame(
    {
        "label": ["a", "b", "c"],
        "n": [5, 40, 12],
        "psi": [1.3, 1.5, 1.1],
        "v_r": [0.13, 0.2, 0.15],
        "phi": [1.0, 1.02, 0.8],
    }
)
RATIOS = np.array([0.25, 0.5, 1, 2, 4])
ALL_NORMAL = {"resistance": "normal", "live": {"distribution": "normal"}}


def solve(rows=ROWS, **model):
    (table,), figures, notes = achieved(LoadModel(**model), "t", "T", rows)
    return table.frame, figures, notes


def normal_beta(phi):
    mean = ROWS.psi.to_numpy()[:, None] * (1.2 * RATIOS + 1.6) / phi
    sd = np.sqrt((mean * ROWS.v_r.to_numpy()[:, None]) ** 2 + (0.105 * RATIOS) ** 2 + 0.25**2)
    return (mean - 1.05 * RATIOS - 1) / sd


@pytest.mark.parametrize("target", [0.5, 3.0, 4.8])
def test_normal_variables_match_the_closed_form(target):
    frame, _, _ = solve(**ALL_NORMAL, target_beta=target)
    own = frame[[f"beta_{ratio:g}" for ratio in RATIOS]]
    np.testing.assert_allclose(own, normal_beta(ROWS.phi.to_numpy()[:, None]), atol=1e-6)
    best = minimize_scalar(
        lambda phi: ROWS.n @ ((normal_beta(phi) - target) ** 2).sum(axis=1),
        bounds=(0.01, 3),
        options={"xatol": 1e-9},
    ).x
    np.testing.assert_allclose(frame.phi_single, best, rtol=1e-4)
    np.testing.assert_allclose(frame.beta_single_min, normal_beta(best).min(axis=1), atol=1e-3)


def test_one_lognormal_case_reaches_the_target_exactly():
    frame, _, _ = solve(ROWS[:1], live={"distribution": "lognormal"}, dead_to_live=[0], target_beta=3.5)
    r, q = 1 + 0.13**2, 1 + 0.25**2
    assert frame.phi_single[0] == pytest.approx(
        1.6 * 1.3 * np.sqrt(q / r) * np.exp(-3.5 * np.sqrt(np.log(r * q))), rel=1e-5
    )
    assert frame.beta_single_max[0] == pytest.approx(3.5, abs=1e-4)


def test_the_default_model_matches_openturns():
    ot = pytest.importorskip("openturns")
    laws = [
        ot.LogNormalMuSigma(1.3, 1.3 * 0.13).getDistribution(),
        ot.Normal(1.05, 0.105),
        ot.GumbelMuSigma(1, 0.25).getDistribution(),
    ]
    joint = ot.JointDistribution(laws)
    g = ot.CompositeRandomVector(
        ot.SymbolicFunction(list("rdl"), ["r * 4 - 2 * d - l"]), ot.RandomVector(joint)
    )
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    reference = ot.FORM(solver, ot.ThresholdEvent(g, ot.Less(), 0))
    reference.run()
    assert solve()[0].beta_2[0] == pytest.approx(reference.getResult().getHasoferReliabilityIndex(), abs=1e-4)


def test_a_frechet_load_gives_the_nearer_of_two_design_points():
    """The reference scans the two loads' normal scores for the nearest point of g = 0."""
    rows = ROWS[:1].assign(psi=1.2, v_r=0.1, phi=0.75)
    frame = solve(rows, live={"distribution": "frechet"}, resistance="normal", dead_to_live=[5])[0]
    shape = brentq(lambda a: invweibull.std(a) / invweibull.mean(a) - 0.25, 3, 30)
    u_d, u_l = np.ogrid[0:5:0.02, 0:5:0.02]
    load = 5 * 1.05 * (1 + 0.1 * u_d) + invweibull.isf(norm.sf(u_l), shape) / invweibull.mean(shape)
    u_r = (load * 0.75 / (5 * 1.2 + 1.6) - 1.2) / 0.12
    assert frame.beta_5[0] == pytest.approx(np.sqrt(u_d**2 + u_l**2 + u_r**2).min(), abs=1e-3)


def test_a_further_combination_sizes_the_member_where_it_is_larger():
    """1.4 D passes 1.2 D + 1.6 L at D/L = 8."""
    ratios = np.array([2, 8, 20])
    model = {**ALL_NORMAL, "dead_to_live": ratios.tolist(), "combinations": [{"dead": 1.4}]}
    mean = 1.3 * np.array([4, 11.2, 28])
    exact = (mean - 1.05 * ratios - 1) / np.sqrt((0.13 * mean) ** 2 + (0.105 * ratios) ** 2 + 0.25**2)
    np.testing.assert_allclose(
        solve(**model)[0].loc[0, ["beta_2", "beta_8", "beta_20"]].tolist(), exact, atol=1e-6
    )
    assert "max(1.2 D + 1.6 L, 1.4 D)" in assumption(LoadModel(**model)).text.en


def test_a_row_without_phi_counts_and_a_row_without_statistics_does_not():
    rows = pd.concat(
        [ROWS.assign(phi=[np.nan, 1.02, -0.1]), pd.DataFrame({"label": ["d"], "n": [1], "psi": [9.0]})]
    )
    frame, _, _ = solve(rows)
    assert frame.beta_1.isna().tolist() == [True, False, True, True]
    assert frame.phi_single[0] == pytest.approx(solve()[0].phi_single[0])


def test_no_usable_row_gives_an_empty_answer():
    frame, figures, notes = solve(ROWS.assign(v_r=np.nan))
    assert frame.phi_single.isna().all() and not figures and not notes


def test_a_target_out_of_reach_is_a_warning_not_a_number():
    frame, _, notes = solve(**ALL_NORMAL, target_beta=9)
    assert frame.phi_single.isna().all()
    assert notes[-1].kind == "warning"


def test_the_assumption_states_the_model():
    text = assumption(LoadModel(live={"cov": 0.18, "factor": 1.75})).text
    assert all("1.2 D + 1.75 L" in words and "0.18" in words for words in (text.en, text.ja))


@pytest.mark.parametrize(
    "values", [{"dead_to_live": [1, 1]}, {"dead_to_live": []}, {"live": {"cov": 25}}, {"combinations": [{}]}]
)
def test_bad_models_name_their_key(values):
    with pytest.raises(InputError, match=next(iter(values))):
        parse_spec(LoadModel, values, "study.toml")


def test_it_imports_no_heavy_part_of_scipy():
    code = (
        "import sys, numpy; from phical.pipeline.checks.achieved import LoadModel, solve;"
        "solve(LoadModel(), *numpy.array([(5, 40), (1.3, 1.5), (0.13, 0.2), (1, 1)]));"
        "print({'scipy.stats', 'scipy.optimize'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_released_module_keeps_its_names():
    from phical.studies import achieved as old

    model = old.LoadModel(dead=old.DeadLoad(factor=1.25), live=old.LiveLoad(factor=1.75))
    assert "1.25 D + 1.75 L" in old.assumption(model).text.en
    assert old.achieved(model, "t", "T", ROWS)[0][0].name == "beta_t"
