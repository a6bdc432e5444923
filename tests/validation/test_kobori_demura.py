"""Kobori and Demura, The effect of loading point on the reliability of bridges: Tables 1-3.

The printed figures are in pipelines/moving_load.toml.
"""

import numpy as np
import pytest
from edited_studies import run_shipped
from scipy.special import ndtr
from stated import assert_stated


@pytest.fixture(scope="module")
def result():
    return run_shipped("moving_load")


def misses(rows, column):
    return (rows[column] / rows[f"printed_{column}"] - 1).abs().to_numpy()


def test_table_1(result):
    members = result.table("table_1").set_index("member")
    assert members["area_mm2"].to_numpy() == pytest.approx(members["area_mm2"].to_numpy()[::-1])
    printed = members.dropna().drop("5")
    assert len(printed) == 9
    assert printed["area_mm2"].to_numpy() == pytest.approx(printed["printed_area_mm2"].to_numpy(), abs=0.1)


def test_member_5_is_a_misprint(result):
    """It carries the same shear as member 7, at the same slope."""
    members = result.table("table_1").set_index("member")
    assert members.loc["5", "area_mm2"] == pytest.approx(members.loc["7", "printed_area_mm2"], abs=0.1)


def test_table_2_beam(result):
    beam = result.table("table_2").query("structure == 'beam' and v_w == 0")
    assert list(beam["case"]) == list("ABCDEF")
    assert misses(beam, "f_z").max() < 1e-4
    assert misses(beam, "p_s_max").max() < 1e-4
    assert misses(beam, "f_step_max").max() < 5e-3
    assert misses(beam.query("case != 'C'"), "h_z_max").max() < 1e-3


def test_the_hazard_of_beam_c_by_its_closed_form(result):
    """The paper prints 0.82."""
    k = 8 * np.linspace(0, 0.5, 201) * (1 - np.linspace(0, 0.5, 201))
    survival = ndtr((1 - k) / np.hypot(0.1, 0.1 * k))
    computed = result.table("table_2").query("case == 'C'")["h_z_max"].item()
    assert computed == pytest.approx((1 - survival[1:] / survival[:-1]).max())


def test_table_2_truss(result):
    truss = result.table("table_2").query("structure == 'truss' and case in ['A', 'E']")
    assert misses(truss, "f_z").max() < 5e-4
    assert misses(truss, "p_s_max").max() < 5e-4


@pytest.mark.parametrize(("rows", "tolerance"), [("v_c == 0", 5e-4), ("v_c == 0.1 and k_w >= 0.6", 1e-2)])
def test_table_3(result, rows, tolerance):
    chosen = result.table("table_3").query(rows)
    for column in ("f_z", "p_s_max", "ratio"):
        assert misses(chosen, column).max() < tolerance


@pytest.mark.parametrize("k_w", [0.3, 0.4])
def test_table_3_in_the_tail_by_its_closed_form(result, k_w):
    """All 19 members reach the same stress ratio. The paper's figures are 16 % and 7 % lower."""
    row = result.table("table_3").query(f"k_w == {k_w} and v_c == 0.1")
    assert row["f_z"].item() == pytest.approx(
        19 * ndtr((k_w - 1) / np.hypot(0.1, 0.1 * k_w)), rel=1e-6, abs=0
    )
    assert misses(row, "ratio").item() < 1e-3


def test_the_hazard_of_beam_a_peaks_where_the_text_says(result):
    along = result.table("crossing").query("structure == 'beam' and case == 'A'").set_index("position_m")
    assert along["h_z"].idxmax() == pytest.approx(3.65, abs=0.1)
    assert along["f_step"].idxmax() < along["h_z"].idxmax()
    assert not along.loc[5.01:, "h_z"].any()


def test_the_hazard_of_truss_a_peaks_where_the_text_says(result):
    along = result.table("crossing").query("structure == 'truss' and case == 'A'").set_index("position_m")
    assert (along["h_z"].idxmax(), along["f_step"].idxmax()) == pytest.approx((0.4 * 70, 0.2 * 70))
    assert not along.loc[56.01:, "h_z"].any()


def test_the_docs_figures(result):
    page, cases = "docs/moving-load.md", result.table("table_2").set_index(["structure", "case"])
    loads = result.table("table_3").query("v_c == 0.1").set_index("k_w")
    assert_stated(page, "worst position", loads.ratio.max())
    assert_stated(page, "Member 5", result.table("table_1").set_index("member").area_mm2["5"] / 100)
    assert_stated(page, "Beam C", *cases.loc[("beam", "C"), ["h_z_max", "printed_h_z_max"]])
    for k_w in (0.3, 0.4):
        assert_stated(page, f"K_W = {k_w}", loads.f_z[k_w], loads.printed_f_z[k_w])
    for structure in ("beam", "truss"):
        assert_stated(page, f"| {structure} |", cases.f_z[structure, "W"])
