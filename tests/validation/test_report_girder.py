"""§2 of the report on partial factors for steel members: the 30 m plate girder."""

import numpy as np
import pytest
from files import PIPELINES
from stated import assert_stated

from phical.studyfile import run_study


@pytest.fixture(scope="module")
def result():
    return run_study(PIPELINES / "girder.toml")


def betas(result, state):
    return (
        result.table("beta").query("design == 'allowable_stress' and limit_state == @state").beta.to_numpy()
    )


def test_table_2_1_2_follows_from_the_deck(result):
    loads = result.table("loads").dropna()
    inner_dead = (loads.girder == "inner") & loads.quantity.str.contains("dead")
    assert len(loads) == 16
    np.testing.assert_allclose(loads.value[~inner_dead], loads.printed_value[~inner_dead], rtol=2e-4)
    # The report does not show how it sums its dead loads.
    np.testing.assert_allclose(loads.value[inner_dead], loads.printed_value[inner_dead], rtol=0.025)


def test_section_2_3(result):
    section = result.table("section").set_index("quantity").value
    np.testing.assert_allclose(
        section[["w", "sigma", "tau", "r", "alpha"]], [0.05713, 138.2, 32.8, 0.696, 0.291], rtol=1e-3
    )
    checks = result.table("checks").query("design == 'allowable_stress'").set_index("check")
    np.testing.assert_allclose(
        checks.demand[["combined", "web_buckling", "end_stiffener"]], [1.14, 0.610, 125.23], rtol=3e-3
    )
    # The report takes α_K as 0.10, and so misses this.
    assert list(checks.index[checks.verdict == "fails"]) == ["lateral_buckling"]


def test_flange_buckling_along_the_span(result):
    half = [12.186, 9.500, 7.369, 6.155]
    np.testing.assert_allclose(betas(result, "flange_buckling"), [*half, 5.772, *half[::-1]], atol=1e-3)


def test_the_other_limit_states_match_an_independent_recomputation(result):
    found = betas(result, "shear")[0], betas(result, "bending")[4], betas(result, "lateral_buckling")[4]
    assert found == pytest.approx((9.707, 6.130, 4.465), abs=1e-3)
    assert any("5.674" in note.text.en for note in result.notes)


def test_the_iterations_of_table_2_4_3(result):
    steps = result.table("iterations")
    np.testing.assert_allclose(steps.beta[:5], [5.356, 5.773, 5.773, 5.772, 5.772], atol=1e-3)
    np.testing.assert_allclose(steps.x_f_y[:4], [257644.6, 194366.4, 183485.4, 181459.2], rtol=1e-4)


def test_table_2_5_1(result):
    np.testing.assert_allclose(result.table("gamma_r").gamma_r, [0.840, 0.807, 0.775], atol=1e-3)


def test_table_2_6_1(result):
    designs = result.table("designs").set_index("design")
    found = designs.beta_flange_buckling[["gamma_l_1.0", "gamma_l_1.2", "gamma_l_1.6"]]
    np.testing.assert_allclose(found, [3.448, 4.262, 5.311], atol=2e-3)  # recomputed independently
    np.testing.assert_allclose(found, [3.432, 4.221, 5.227], atol=0.09)
    assert (designs.filter(like="lightest", axis=0).utilisation <= 1).tolist() == [True] * 4


def test_the_docs_comparison_with_the_report(result):
    loads = result.table("loads").set_index("quantity").value
    section = result.table("section").set_index("quantity").value
    redesigns = result.table("designs").dropna(subset=["gamma_l", "printed_beta_flange_buckling"])
    rows = {
        "Live moment": loads["m_live"],
        "Dead load from the deck": (loads["dead_from_deck"], loads["dead"].iloc[1]),
        "σ_b, τ": section[["sigma", "tau"]],
        "α_K": section[["alpha"]],
        "β, flange buckling, support": betas(result, "flange_buckling")[:5],
        "β, bending": betas(result, "bending")[[4]],
        "β, lateral buckling": betas(result, "lateral_buckling")[[4]],
        "β, shear": betas(result, "shear")[[0]],
        "γ_R for": result.table("gamma_r").gamma_r,
        "three redesigns": redesigns.beta_flange_buckling,
    }
    for words, values in rows.items():
        assert_stated("docs/girder.md", words, *values)


@pytest.mark.parametrize("design", ["allowable_stress", "gamma_l_1.0", "gamma_l_1.2", "gamma_l_1.6"])
def test_the_docs_lightest_sections(result, design):
    designs, sizes = result.table("designs").set_index("design"), ["hw_mm", "tw_mm", "bf_mm", "tf_mm"]
    printed, lightest = designs.loc[design], designs.loc[f"{design}_lightest"]
    found = *lightest[sizes], lightest.area_mm2 / printed.area_mm2, lightest.filter(regex="^beta_").min()
    assert_stated("docs/girder.md", "×", *printed[sizes], printed.utilisation, *found)
