import numpy as np
import pandas as pd
import pytest
from edited_studies import edited, notes, run, shipped

from phical.errors import AnalysisError, InputError
from phical.studies import pier
from phical.studyfile.rc_section import RcLayout


def study(**changes):
    """P1 by its margins and S1 by its section."""
    values = shipped("pier") | {"samples": 1000}
    del values["by_margins"][1:]
    return run(pier, edited(values, changes))


def margins(ductility, strength):
    return {"by_margins.0.margins.II": {"ductility": ductility, "strength": strength}}


def test_model_errors_alone_by_equations_6_to_12():
    result = study(
        **{"by_margins.0.like": None, "by_section": [], "samples": 200_000, "by_margins.0.ground": "III"}
    )
    mu_r = (1.284**2 - 1) / (2 * (1.284**2 - 1.583))
    mu_u = 1 + 1.5 * (1.583 * mu_r - 1)
    zeta = np.sqrt(np.log(1 + 0.319**2) + np.log(1 + 0.144**2))
    medians = 1.10 / np.hypot(1, 0.319) / (1.11 / np.hypot(1, 0.144))
    row = result.table("table_3").set_index("motion").loc["II"]
    assert [row["beta"], row["beta_paired"]] == pytest.approx(
        [np.log(medians * mu_u / mu_r) / zeta] * 2, rel=5e-3
    )
    assert row["beta_low"] < row["beta"] < row["beta_high"]
    phi = result.table("table_4").query("motion == 'II'")
    assert phi["phi"].to_numpy() == pytest.approx(
        medians * np.exp(-zeta * phi["beta_t"].to_numpy()), rel=5e-3
    )
    assert "keep their nominal strengths" in notes(result, "assumption")


def test_overstrength_is_the_same_as_a_stronger_design():
    fixed = {"statistics.concrete.cov": 0, "statistics.steel.cov": 0, "by_margins": []}
    stronger = {"statistics.concrete.bias": 1, "statistics.steel.bias": 1, "by_section.0.fc_mpa": 24 * 1.2}
    stronger |= {"by_section.0.ec_mpa": 25_000 * 1.2 ** (1 / 3), "by_section.0.fy_mpa": 345 * 1.14}
    betas = [study(**changes).table("table_3")["beta"].to_numpy() for changes in (fixed, fixed | stronger)]
    assert betas[0] == pytest.approx(betas[1])


def test_a_section_and_its_own_margins_agree():
    design = study().table("sections").set_index("motion").loc["II"]
    mu_a = 1 + (design["delta_u_mm"] / design["delta_y_mm"] - 1) / 1.5
    mu_r = ((1.75 * 7800 / design["p_a_kn"]) ** 2 + 1) / 2
    result = study(**margins(mu_a / mu_r, design["p_a_kn"] * np.sqrt(2 * mu_a - 1) / (1.75 * 7800)))
    by_margins, by_section = result.table("table_3").query("motion == 'II'")["beta"]
    assert by_margins == pytest.approx(by_section)
    assert list(result.table("means")["n"]) == [1] * 24


def test_the_curve_ends_at_the_ultimate_moment():
    result = study()
    last = result.table("moment_curvature").groupby("motion")["moment_knm"].last()
    assert last.to_numpy() == pytest.approx(11.5 * result.table("sections")["p_a_kn"].to_numpy())


def test_results_follow_the_seed_alone():
    first = study().table("table_3")
    pd.testing.assert_frame_equal(first, study().table("table_3"), check_exact=True)
    alone = study(by_margins=[]).table("table_3")["beta"]
    assert list(alone) == list(first["beta"][2:])
    assert (study(by_margins=[], seed=1).table("table_3")["beta"] != alone).all()


def test_a_ring_of_bars_has_the_inertia_of_a_hoop():
    section = RcLayout(
        diameter_mm=2000, rings=[{"diameter_mm": 1700, "count": 36, "bar_area_mm2": 800}]
    ).build()
    assert section.bar_areas @ (section.bar_depths - 1000) ** 2 == pytest.approx(36 * 800 * 850**2 / 2)
    assert section.steel_ratio == pytest.approx(36 * 800 / (np.pi * 1000**2))


@pytest.mark.parametrize(("given", "status"), [((3.0, 1.06), "no_solution"), ((1.2095, 1.1), "rounding")])
def test_margins_that_determine_nothing(given, status):
    result = study(**margins(*given))
    row = result.table("table_3").iloc[1]
    assert row["status"] == status
    assert np.isnan(row["beta"])
    assert "P1, type II, is undetermined" in notes(result, "exclusion")
    assert "II" not in set(result.table("means").query("basis == 'margins'")["motion"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"by_section.0.weight_kn": 780}, "stays elastic"),
        ({"by_section.0.weight_kn": 20_000}, "more likely than not"),
        ({"by_section.0.hoops.spacing_mm": 50}, "counts only up to"),
        (margins(1.05, 1.04) | {"rounding": 0.005, "safety.II": 3}, "rounding of its margins"),
    ],
)
def test_warnings(changes, message):
    assert message in notes(study(**changes), "warning")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"by_section.0.axial_kn": 2e5},
            'Pier "S1", type I motion: At nominal strengths the concrete crushes',
        ),
        ({"statistics.concrete.cov": 0.6}, "statistics.concrete are negative"),
        (
            {"by_section": [], "by_margins.0.like": None, "by_margins.0.margins.I": None} | margins(3, 1.06),
            "by section",
        ),
    ],
)
def test_no_answer(changes, message):
    with pytest.raises(AnalysisError, match=message):
        study(**changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ground": "IV"}, "needs statistics.response.I.IV"),
        ({"by_margins.0.like": "S2"}, "not a pier by section"),
        ({"by_margins.0.name": "S1"}, "more than once"),
        ({"safety.II": None}, "needs safety.II"),
        ({"targets": [2]}, r"key by_margins\[1\]: .*one printed phi for each"),
        ({"by_section.0.hoops.length_mm": 1}, r"key by_section\[1\].hoops: .*in mm"),
        ({"by_section.0.section.layers": [{"depth_mm": 2280, "area_mm2": 310}]}, "areas in mm²"),
        (
            {"by_section.0.section.rings": [{"diameter_mm": 2, "count": 8, "bar_area_mm2": 800}]},
            "do not fit round",
        ),
        ({"by_margins": [], "by_section": []}, "at least one pier"),
        ({"statistics.ultimate.cov": 31.9}, "write 0.319"),
        ({"statistics.ultimate.cov": 0}, "cov above 0"),
        ({"by_section.0.ec_mpa": 25}, "ec_mpa"),
        ({"by_section.0.height_m": 2}, "must exceed the section's depth"),
        ({"by_section.0.section.depth_mm": 2.4}, "inside the section"),
        ({"by_section.0.section.diameter_mm": 2400}, "either width_mm and depth_mm, or diameter_mm"),
        ({"by_section.0.section.layers": []}, "layers or rings"),
        (
            {"by_section.0.section.rings": [{"diameter_mm": 3000, "count": 8, "bar_area_mm2": 800}]},
            "does not fit",
        ),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        study(**changes)


def test_a_fault_is_also_japanese():
    with pytest.raises(InputError) as raised:
        study(ground="IV")
    assert '橋脚 "S1" には、地震動タイプと地盤種別に対応する statistics.response.I.IV' in raised.value.text.ja
