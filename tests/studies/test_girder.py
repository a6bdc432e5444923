"""A girder that is not the report's."""

from itertools import product

import numpy as np
import pytest

from phical.errors import AnalysisError, InputError
from phical.studies.girder import Spec, run
from phical.studyfile import parse_spec
from phical.studyfile.spec import Context

STATISTICS = {
    "fy": {"bias": 1.2, "sd": 0.1},
    "thickness": {"bias": 1, "sd": 0},
    "lateral_buckling": {"bias": 1.2, "sd": 0.1},
    "flange_buckling": {"bias": 1.1, "sd": 0.08},
    "dead": {"bias": 1.05, "sd": 0.06},
    "live": {"bias": 1, "sd": 0.2},
}
STEEL = {
    "fy_mpa": 355,
    "allowable_bending_mpa": 210,
    "allowable_shear_mpa": 120,
    "web_limit": 123,
    "outstand_limit": 10.5,
    "max_thickness_mm": 20,
}
SECTION = {"hw_mm": 1000, "tw_mm": 10, "bf_mm": 400, "tf_mm": 20}
NARROW = {**SECTION, "bf_mm": 100}
DECK = {"girders": 5, "spacing_m": 2, "roadway_m": 9, "slab_mm": 200, "steel_kn_m2": 0.1}
BRIDGE = {
    "kind": "girder",
    "span_m": 16,
    "bracing_m": 4,
    "divisions": 4,
    "max_web_height_mm": 1400,
    "line_loads": {"dead_kn_m": 20, "p1_bending_kn_m": 0, "p1_shear_kn_m": 0, "p2_kn_m": 25},
    "steel": STEEL,
    "section": SECTION,
    "statistics": STATISTICS,
}


def solve(**changes):
    return run(parse_spec(Spec, {**BRIDGE, **changes}, "girder.toml"), Context())


def beta(result, state):
    return result.table("beta_along_span")[f"beta_{state}"].to_numpy()


def warnings(result):
    return " ".join(note.text.en for note in result.notes if note.kind == "warning")


def modulus(hw, tw, bf, tf):
    return (tw * hw**3 / 12 + bf * tf**3 / 6 + bf * tf * (hw + tf) ** 2 / 2) / (hw / 2 + tf)


def test_linear_limit_states_match_the_closed_form():
    def closed_form(capacity, dead, live):
        return (1.2 * capacity - 1.05 * dead - live) / np.linalg.norm(
            [0.1 * capacity, 0.06 * dead, 0.2 * live]
        )

    result = solve()
    assert beta(result, "bending")[2] == pytest.approx(
        closed_form(355e-6 * modulus(*SECTION.values()), 640, 800)
    )
    assert beta(result, "shear")[1] == pytest.approx(closed_form(3550 / 3**0.5, 80, 112.5))
    assert not any(name.startswith("printed") for table in result.tables for name in table.frame)


def test_the_search_matches_trying_every_section():
    redesign = {
        "target_beta": 3,
        "gamma_d": 1.1,
        "gamma_a": 1.05,
        "limit_states": ["bending"],
        "cases": [{"gamma_l": 1.5}],
    }
    found = solve(redesign=redesign).table("designs").iloc[-1]
    gamma_r = 1.1 - 3 * 0.08**2 / np.linalg.norm([0.08, 0.06, 0.2])
    needed = (1.1 * 640 + 1.5 * 800) * 1e6 * 1.05 / (gamma_r * 355)
    least = min(
        hw * tw + 2 * bf * tf
        for hw, tw, bf, tf in product(range(300, 1401, 20), range(8, 21), range(100, 451, 10), range(8, 21))
        if hw <= 123 * tw and bf - tw <= 21 * tf and modulus(hw, tw, bf, tf) >= needed
    )
    assert (found.design, found.area_mm2) == ("gamma_l_1.5_lightest", least)


def test_with_no_section_the_lightest_is_studied():
    result = solve(section=None)
    assert list(result.table("designs").design) == ["allowable_stress"]
    assert (result.table("checks").verdict == "passes").all()


def test_a_search_that_finds_nothing():
    assert "found none" in warnings(solve(max_web_height_mm=300))
    with pytest.raises(AnalysisError, match="max_web_height_mm = 300"):
        solve(max_web_height_mm=300, section=None)


def test_an_inner_girder_carries_one_spacing_of_deck():
    result = solve(deck=DECK, line_loads={}, girder="inner", traffic={"impact": 0.3})
    loads = result.table("loads").query("girder == 'inner'").set_index("quantity").value
    np.testing.assert_allclose(loads[["dead", "p1_bending", "p2"]], [2 * 5.0, 2 * 13, 2 * 3.5 * 1.3])
    assert "raise steel_kn_m2" in warnings(result)


def test_a_line_load_far_from_the_deck_is_warned_of():
    assert "[line_loads] replaces it with 20" in warnings(solve(deck=DECK))


def test_strengths_that_cannot_reach_zero_have_no_beta_at_the_supports():
    laws = {
        name: {**ratio, "distribution": "lognormal"}
        for name, ratio in STATISTICS.items()
        if name != "thickness"
    }
    found = beta(solve(statistics={**STATISTICS, **laws}), "flange_buckling")
    assert np.isnan(found).tolist() == [True, False, False, False, True]


def test_a_slender_flange_takes_its_own_statistics():
    section, r = {**SECTION, "tf_mm": 15}, 13 * np.sqrt(355 * 10.92 / (200_000 * np.pi**2 * 0.43))
    slender = solve(
        section=section, statistics={**STATISTICS, "slender_flange": {"bias": [0.2, 1], "sd": [0, 0.1]}}
    )
    ratio = slender.table("design_point").set_index("variable").loc["σ_cr/f_y"]
    assert (ratio["mean"], ratio.sd) == pytest.approx(((0.2 + r) * 0.5 / r**2, 0.05 / r))
    assert any("statistics of a stocky flange" in note.text.en for note in solve(section=section).notes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bracing_m": 16}, "key section: its buckling parameter"),
        ({"bracing_m": 17}, "key bracing_m: .*may not exceed span_m"),
        ({"deck": {**DECK, "slab_mm": 22}}, "key deck.slab_mm"),
        ({"deck": {**DECK, "pavement_mm": 0.08}}, "too thin to be in mm"),
        ({"stiffeners": {"spacing_mm": 1.5}}, "key stiffeners.spacing_mm"),
        ({"steel": {**STEEL, "e_mpa": 2.1e6}}, "key steel.e_mpa"),
        ({"statistics": {**STATISTICS, "fy": {"bias": 1.2, "cov": 0.1}}}, "sd in place of cov"),
        ({"span_m": 16_000}, "key span_m"),
        ({"divisions": 5}, "key divisions"),
        ({"line_loads": {"dead_kn_m": 20}}, "or all of"),
        ({"section": {**SECTION, "tf_mm": 0.02}}, "key section.tf_mm"),
        ({"section": {**SECTION, "bf_mm": 10}}, "wider than"),
        ({"deck": {**DECK, "spacing_m": 5}}, "outside the deck"),
        ({"deck": {**DECK, "girders": 2}, "girder": "inner"}, "two girders"),
        ({"steel": {**STEEL, "allowable_bending_mpa": 2100}}, "may not exceed fy_mpa"),
        ({"statistics": {**STATISTICS, "fy": {"bias": 355, "sd": 30}}}, "key statistics.fy.bias"),
        ({"printed": {"beta": {"shear": [1, 2]}}}, "5 values"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        solve(**changes)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        (
            {"redesign": {"target_beta": 3, "gamma_d": 1, "cases": [{"gamma_l": 1, "section": NARROW}]}},
            ("redesign", "cases", 0, "section"),
        ),
        (
            {
                "section": {**SECTION, "tf_mm": 10},
                "statistics": {**STATISTICS, "slender_flange": {"bias": [0, -1], "sd": [0.1, 0]}},
            },
            ("statistics", "slender_flange"),
        ),
    ],
)
def test_a_fault_carries_its_key_and_its_japanese(changes, key):
    with pytest.raises(InputError) as raised:
        solve(**changes)
    assert raised.value.faults[0].key == key
    assert "ます。" in raised.value.text.ja or "ください。" in raised.value.text.ja
