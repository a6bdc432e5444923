"""The beam and flange studies, on rows worked by hand and on the synthetic stand-ins."""

import runpy
import sys

import numpy as np
import pandas as pd
import pytest
from files import PIPELINES, RAW, ROOT, said

import phical
from phical import InputError

BEAM = {
    "fabrication": "welded",
    "loading": "uniform",
    "depth_mm": 500,
    "tw_mm": 6,
    "bfc_mm": 125,
    "tfc_mm": 10,
    "lb_mm": 2500,
    "fy_mpa": 300,
    "mu_knm": 190,
}


@pytest.fixture
def beams(tmp_path):
    def run(*changes):
        rows = [{"specimen_id": f"B{i}", **BEAM, **change} for i, change in enumerate(changes)]
        pd.DataFrame(rows).to_csv(tmp_path / "beams.csv", index=False)
        return phical.run_study(PIPELINES / "beams.toml", data=tmp_path / "beams.csv", report=False)

    return run


def test_the_worked_beam(beams):
    row = beams({}).table("specimens").iloc[0]
    assert row.section_class == "II"
    assert list(row[["my_knm", "mp_knm", "mn_knm", "me_knm"]]) == pytest.approx(
        [246.46, 287.43, 280.60, 270.11], abs=0.006
    )
    assert list(row[["r_f", "r_w", "alpha", "lambda_b", "p_jshb", "p_guideline"]]) == pytest.approx(
        [0.3696, 0.6667, 1.0048, 1.0192, 1.1534, 1.0170], abs=6e-5
    )


def test_loading_and_load_height_move_the_elastic_moment(beams):
    point = {"loading": "1点集中"}
    rows = beams({}, point, point | {"load_height_mm": 250}, point | {"load_height_mm": -250}).table(
        "specimens"
    )
    uniform, central, top, bottom = rows.me_knm
    assert central == pytest.approx(1.361 * uniform)
    assert rows.alpha[1] == pytest.approx(rows.alpha[0] / np.sqrt(1.361))
    # The three-factor formula is (√(a + u²) ∓ u), so the two heights multiply to the square of the middle one.
    assert top < central and top * bottom == pytest.approx(central**2)


def test_the_testers_own_values_win(beams):
    rows = beams({}, {"my_knm": 200, "mp_knm": 200, "me_knm": 800, "cb": 4}).table("specimens")
    assert (rows.lambda_b[1], rows.alpha[1]) == pytest.approx((0.5, 1.0048 / 2), abs=1e-4)
    assert rows.my_knm[0] == pytest.approx(246.46, abs=0.006)


def test_every_row_is_listed_with_why_it_is_left_out(beams):
    result = beams(
        {}, {"tw_mm": 3}, {"lb_mm": 4000, "mu_knm": 110}, {"exclude": "the rig slipped", "mu_knm": None}
    )
    reasons = list(result.table("specimens").left_out)
    assert reasons == [
        "",
        "section class IV",
        "table_3_4, table_3_5: alpha is out of range (0 to 1.41421)",
        "exclude: the rig slipped",
    ]
    assert [result.table(name).n.iloc[-1] for name in ("table_3_4", "table_3_6")] == [1, 2]


def test_every_fault_is_listed_in_one_pass(beams):
    with pytest.raises(InputError) as caught:
        beams(
            {"mu_knm": "12o.5"},
            {"loading": "three_point"},
            {"depth_mm": 15},
            {"fy_mpa": 3000, "specimen_id": "B0"},
        )
    places = [fault.split(", ", 1)[1].split(" is ")[0].split(" leaves ")[0] for fault in caught.value.faults]
    assert places == [
        'line 2, column mu_knm: "12o.5"',
        'line 3, column loading: "three_point"',
        'line 4, column depth_mm: "15"',
        'line 5, column specimen_id: "B0"',
        'line 5, column fy_mpa: "3000"',
    ]


SLENDER = {"loading": "one_point", "depth_mm": 400, "tw_mm": 8, "bfc_mm": 160, "tfc_mm": 12, "lb_mm": 8000}


def test_fixed_ends_agree_with_a_rayleigh_ritz_solution(beams):
    ends = ({}, {"load_height_mm": 200}, {"k": 0.5}, {"k": 0.5, "kw": 0.5})
    result = beams(*(SLENDER | change for change in ends))
    rows = result.table("specimens")
    assert list(rows.me_knm) == pytest.approx([115.9, 83.1, 183.8, 256.5], rel=0.002)
    assert list(rows.cb) == [1.361] * 4
    assert "line 4 (2 such rows): k or kw fixes an end" in said(result, "warning")


def test_a_load_anywhere_has_the_factor_of_its_diagram(beams):
    pair = {"loading": "two_point"}
    places = ({}, pair | {"load_position": 0.002}, pair | {"load_position": 0.5}, {"loading": "one_point"})
    high = pair | {"load_position": 0.5, "load_height_mm": 250, "k": 0.5, "me_knm": 500}
    rows = beams(*places, high).table("specimens")
    assert list(rows.cb) == pytest.approx([1, 1, 1.361, 1.361, 1.361], rel=0.005)
    assert list(rows.me_knm[:4]) == pytest.approx(list(270.11 * rows.cb[:4]), rel=1e-4)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"k": 0.8}, 'column k: "0.8" is not 1, 0.7 or 0.5'),
        ({"kw": 2}, "column kw: "),
        ({"loading": "one_point", "load_position": 1}, "puts the load on a support"),
        ({"k": 0.5, "cb": 1.75}, "may or may not allow for the fixed ends"),
        ({"loading": "one_point", "load_height_mm": 250_000}, "Check the units"),
    ],
)
def test_a_beam_with_no_solution_needs_its_own_moment(beams, change, fault):
    with pytest.raises(InputError, match=f"line 2.*{fault}.*me_knm") as caught:
        beams(change)
    assert len(caught.value.faults) == 1
    rows = beams(change | {"me_knm": 300, "cb": 1.75}, change | {"exclude": "rig"}).table("specimens")
    assert rows.me_knm[0] == 300


def test_a_faulty_row_does_not_stop_the_solver(beams):
    fixed = {"k": 0.5, "loading": "one_point", "exclude": "unreadable"}
    broken = ({"lb_mm": None}, {"lb_mm": 0}, {"tw_mm": -90}, {"bfc_mm": 0}, {"load_position": 7})
    assert beams({}, *(fixed | change for change in broken)).table("table_3_6").n.iloc[-1] == 1


def test_an_own_cb_scales_the_moment_between_fork_ends_only(beams):
    result = beams({"cb": 1.75}, SLENDER | {"k": 0.5, "cb": 1.32})
    assert list(result.table("specimens").me_knm) == pytest.approx([1.75 * 270.11, 183.8], rel=0.002)
    assert "scaled" not in said(result, "warning")
    assert "M_E is scaled" in said(beams({"cb": 1.75, "bft_mm": 100}), "warning")


def test_the_choice_of_a_fixed_end_is_said_where_it_matters(beams):
    assert "which end" in said(beams(SLENDER | {"kw": 0.7, "load_position": 0.3}), "warning")
    assert "which end" not in said(beams(SLENDER | {"kw": 0.7}), "warning")


def test_defaults_are_counted_where_they_matter(beams):
    point = {"loading": "one_point"}
    unused = (point | {"exclude": "rig"}, point | {"tw_mm": 3})
    result = beams({}, point | {"load_height_mm": 250}, point, point | {"me_knm": 300}, *unused)
    warned, assumed = said(result, "warning"), said(result, "assumption")
    assert "load_height_mm takes its default in 1 of 4 rows used: 0, the shear centre." in warned
    assert warned.count("its default") == 1
    for name, count in {
        "load_position": 3,
        "k": 3,
        "kw": 3,
        "bft_mm": 4,
        "tft_mm": 4,
        "fy_web_mpa": 4,
    }.items():
        assert f" {name} takes its default in {count} of 4 rows" in assumed
    assert "root_radius_mm" not in warned + assumed


def test_a_unit_slip_is_warned_of_and_kept(beams):
    result = beams({}, {}, {"mu_knm": 190_000})
    assert "line 4 (B2)" in said(result, "warning") and "unit slip" in said(result, "warning")
    assert result.table("table_3_6").n.iloc[-1] == 3


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"fabrication": "rolled"}, "no root_radius_mm"),
        ({"lb_mm": 2.5}, "in m rather than mm"),
        ({"fy_web_mpa": 100}, "M_y exceeds M_p"),
        ({"K": 2}, 'column "K" is not used'),
    ],
)
def test_a_doubtful_beam_is_warned_of(beams, change, warning):
    assert warning in said(beams(change), "warning")
    assert warning not in said(beams({}), "warning")


def test_columns_that_are_not_read_are_named_and_change_nothing(beams):
    result = beams({"K": 2, "r_mm": 18, "exclude": "FALSCH"})
    assert result.headline.notes[-1].en.endswith("not used: K, r_mm.")
    assert result.table("specimens").p_guideline[0] == pytest.approx(1.0170, abs=6e-5)


def test_a_study_takes_a_data_frame():
    tests = pd.DataFrame([{"specimen_id": "A", **BEAM}])
    assert phical.run_study(PIPELINES / "beams.toml", data=tests).table("specimens").p_jshb[
        0
    ] == pytest.approx(1.1534, abs=6e-5)


def test_synthetic_and_real_rows_do_not_mix(beams):
    with pytest.raises(InputError, match=r"line 3.*delete the rows whose origin is synthetic"):
        beams({"origin": "synthetic"}, {})


def test_simulations_are_warned_of(beams):
    assert "1 of 2 rows are simulations" in said(beams({"origin": "simulation"}, {}), "warning")


def test_flanges_against_the_three_curves(tmp_path):
    r = np.array([0.6, 0.705, 1.2])
    b = r * 10 * np.pi * np.sqrt(200_000 * 0.43 / (300 * 12 * 0.91))
    pd.DataFrame(
        {"specimen_id": list("abc"), "b_mm": b, "t_mm": 10, "fy_mpa": 300, "sigma_u_mpa": 300}
    ).to_csv(tmp_path / "f.csv", index=False)
    rows = phical.run_study(PIPELINES / "flanges.toml", data=tmp_path / "f.csv", report=False).table(
        "specimens"
    )
    assert list(rows.r) == pytest.approx(r)
    assert list(1 / rows.p_jshb) == pytest.approx([1, *0.5 / r[1:] ** 2])
    assert list(1 / rows.p_kaken) == pytest.approx([1, *(0.7 / r[1:]) ** 0.64])
    assert list(1 / rows.p_ec3) == pytest.approx([1, 1, 1.012 / 1.44])


@pytest.mark.parametrize(("study", "table"), [("beams", "table_3_7"), ("flanges", "table_4_3")])
def test_the_stand_ins_fill_the_bins_they_were_built_for(study, table):
    result, printed = (
        phical.run_study(PIPELINES / f"{study}.toml", report=False),
        pd.read_csv(RAW / "printed" / f"{table}.csv"),
    )
    assert result.synthetic
    columns = ["n", "p_m", "sigma_p"]
    assert result.table(table)[columns].to_numpy() == pytest.approx(
        printed[columns].to_numpy(), abs=1e-3, nan_ok=True
    )


def test_the_generator_gives_the_shipped_stand_ins(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["stand_ins.py", str(tmp_path)])
    runpy.run_path(str(ROOT / "tools" / "stand_ins.py"), run_name="__main__")
    for name in ("beam_tests.csv", "flange_tests.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name), pd.read_csv(RAW / name))
    counts = pd.read_csv(tmp_path / "beam_tests.csv").groupby(["fabrication", "loading"], sort=False).size()
    assert list(counts) == [135, 154, 60, 103, 127]
