import numpy as np
import pytest
from edited_studies import edited, notes, run, shipped
from scipy.integrate import quad
from scipy.special import ndtr

from phical.errors import InputError
from phical.reliability import Estimate
from phical.result import Text
from phical.studies import moving_load


def beam(**changes):
    values = {
        "kind": "moving_load",
        "load": {"axles_kn": [100]},
        "strength": {"mean_mpa": 250, "v_r": 0.1},
        "beam": {"span_m": 10, "section_modulus_mm3": 2e6, "steps": 20},
        "cases": [{"name": "a", "structure": "beam"}],
        "samples": 20_000,
    }
    return run(moving_load, edited(values, changes))


def king_post(**changes):
    """A load P at B gives 2P/3 in the ties, 5P/6 of compression in the rafters and P in the post."""
    members = [{"ends": list(ends), "area_mm2": 900} for ends in ("AB", "BC", "AD", "DC", "BD")]
    truss = {
        "nodes_m": {"A": [0, 0], "B": [4, 0], "C": [8, 0], "D": [4, 3]},
        "members": members,
        "supports": {"A": "pin", "C": "roller"},
        "deck": ["A", "B", "C"],
        "steps": 7,
    }
    return beam(**{"truss": truss, "beam": None, "cases.0.structure": "truss"} | changes)


def total(result, column="f_z"):
    return result.table("cases")[column].item()


def test_a_truss_with_its_own_areas_dead_load_and_buckling():
    result = king_post(**{"truss.dead_load_kn_per_m": 10, "truss.members.2.compression_ratio": 0.7})
    k = 140 * np.array([2 / 3, 2 / 3, 5 / 6 / 0.7, 5 / 6, 1]) / 225
    pf = ndtr((k - 1) / 0.1)
    members = result.table("contributions")
    assert members["pf"].to_numpy() == pytest.approx(pf, abs=0, rel=1e-9)
    assert members["peak_position_m"].to_numpy() == pytest.approx(4)
    assert members["share"].to_numpy() == pytest.approx(pf / pf.sum())
    assert total(result) == pytest.approx(1 - np.prod(1 - pf))
    assert not notes(result, "warning")


def test_the_steps_follow_equations_18_to_22():
    along = king_post(**{"cases.0.k_w": 2.2, "truss.dead_load_kn_per_m": 10}).table("crossing")
    assert along["f_step"].cumsum().to_numpy() == pytest.approx(along["f_z"].to_numpy())
    assert (1 - along["h_z"]).cumprod().to_numpy() == pytest.approx(1 - along["f_z"].to_numpy())
    assert (along["p_s"] <= along["f_z"]).all()


def test_two_axles_on_a_beam():
    result = beam(**{"load.axles_kn": [100, 100], "load.spacings_m": [3]})
    assert total(result) == pytest.approx(ndtr((100 / 20 * 8.5**2 / 500 - 1) / 0.1), rel=1e-3)
    assert result.table("crossing")["position_m"].max() == pytest.approx(13)


def test_a_random_load_on_a_beam_is_the_papers_v_c():
    """Section 4(2)a(8): with one member, the scatter of the load can stand in for that of the stress."""
    assert total(beam(**{"cases.0.v_w": 0.15})) == pytest.approx(ndtr(-0.5 / np.hypot(0.1, 0.075)), rel=1e-5)


def test_a_random_load_leaves_the_dead_load_alone():
    result = beam(**{"cases.0.v_w": 0.2, "beam.dead_load_kn_per_m": 8})
    assert total(result) == pytest.approx(ndtr(-0.3 / np.hypot(0.1, 0.1)), rel=1e-5)
    assert "standard errors" in notes(result, "finding")


def test_a_shared_gumbel_load_by_quadrature():
    result = king_post(
        **{"cases.0.v_w": 0.3, "cases.0.v_c": 0.1, "cases.0.k_w": 1.4, "load.distribution": "gumbel"}
    )
    scale = 0.42 * np.sqrt(6) / np.pi

    def integrand(z):
        k = (1.4 + scale * (z - np.euler_gamma)) * np.array([2 / 3, 2 / 3, 5 / 6, 5 / 6, 1]) / 2.25
        return np.exp(-z - np.exp(-z)) * (1 - ndtr((1 - k) / np.hypot(0.1, 0.1 * k)).prod())

    row = result.table("simulation").iloc[0]
    assert row["f_z"] == pytest.approx(quad(integrand, -3, 40)[0], rel=1e-4)
    assert row["pf_simulated"] == pytest.approx(row["f_z"], abs=4 * row["standard_error"])
    assert row["pf_if_independent"] > 1.2 * row["f_z"]


def test_every_step_against_trucks_driven_over_the_warren_truss():
    """The forces come from the method of sections, and each sample is followed until a member fails."""
    changes = {"load.axles_kn": [80, 140], "load.spacings_m": [7], "truss.steps": 10, "sweep": None}
    changes |= {"strength.distribution": "lognormal", "samples": 1000}
    changes["cases"] = [{"name": "a", "structure": "truss", "k_w": 0.7, "v_c": 0.1, "v_w": 0.2}]
    along = run(moving_load, edited(shipped("moving_load"), changes)).table("crossing")

    nodes, joints = np.arange(6) * 14.0, np.arange(11) * 7.0
    moments = np.minimum(np.outer(joints, 70 - nodes), np.outer(70 - joints, nodes)) / 70
    lines = np.vstack(
        [moments[1:-1], np.diff(moments, axis=0)]
    )  # Nine chords and ten diagonals, each to some scale.
    x = along["position_m"].to_numpy()
    forces = np.abs([80 * np.interp(x, nodes, line) + 140 * np.interp(x - 7, nodes, line) for line in lines])
    rng, n, zeta = np.random.default_rng(1), 40_000, np.sqrt(np.log(1.01))
    r, c = rng.lognormal(-(zeta**2) / 2, zeta, (2, n, 19, 1))
    failed = (rng.normal(0.7, 0.14, (n, 1, 1)) * c * forces / forces.max(axis=1, keepdims=True) > r).any(
        axis=1
    )
    assert along["p_s"].to_numpy() == pytest.approx(failed.mean(axis=0), abs=0.008)
    assert along["f_z"].to_numpy() == pytest.approx(
        np.maximum.accumulate(failed, axis=1).mean(axis=0), abs=0.008
    )


def test_the_dead_load_acts_before_an_axle_relieves_it():
    """The deck starts on an overhang, where the axle lifts the span."""
    nodes = {"A": [0, 1], "B": [2, 0], "C": [8, 0], "D": [14, 0], "E": [8, 3]}
    members = [{"ends": list(ends), "area_mm2": 900} for ends in ("AB", "BC", "CD", "AE", "BE", "CE", "DE")]
    truss = {
        "nodes_m": nodes,
        "members": members,
        "supports": {"B": "pin", "D": "roller"},
        "deck": list("ABCD"),
    }
    along = king_post(truss=truss | {"dead_load_kn_per_m": 20}, **{"load.axles_kn": [30]}).table("crossing")
    assert along["f_z"].iloc[0] > along["p_s"].iloc[0]


def test_a_member_without_an_area_among_real_ones_is_warned_of():
    assert "1 of the 5" in notes(king_post(**{"truss.members.4.area_mm2": None}), "warning")


def test_a_negative_strength_that_matters_is_warned_of():
    assert "lognormal" in notes(beam(**{"strength.v_r": 0.3, "cases.0.k_w": 0.2}), "warning")


def test_a_simulation_with_no_failure_is_only_a_bound():
    result = beam(**{"cases.0.v_w": 0.1, "cases.0.k_w": 0.5})
    assert result.table("simulation")["bound"].item() == "upper"
    assert "only bounds" in notes(result, "finding")


def test_a_simulation_that_disagrees_is_warned_of(monkeypatch):
    monkeypatch.setattr(moving_load, "simulate", lambda *_: Estimate(0.2, 0.01, Text("", "")))
    assert "disagrees" in notes(beam(**{"cases.0.v_w": 0.1}), "warning")


def test_a_survival_too_small_to_resolve_has_no_beta():
    result = beam(**{"cases.0.k_w": 40, "cases.0.v_w": 0.1, "load.distribution": "lognormal"})
    assert total(result) == 1
    assert np.isnan([total(result, "beta"), total(result, "h_z_max")]).all()


def test_a_slip_in_units_is_warned_of():
    """The post carries the whole 100 kN: 11,111 MPa on 9 mm², against a strength of 250."""
    assert "in member B-D, is 44.4 times" in notes(king_post(**{"truss.members.4.area_mm2": 9}), "warning")
    assert "is 0.0005 times" in notes(beam(**{"load.axles_kn": [0.1]}), "warning")
    assert not notes(king_post(), "warning")


def test_a_probability_below_the_smallest_float_has_no_beta():
    result = king_post(**{"strength.distribution": "lognormal", "cases.0.k_w": 1e-6})
    assert total(result) == 0
    assert np.isnan([total(result, "beta"), total(result, "ratio")]).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"truss.members.4": None}, "key truss: The truss is a mechanism: node B"),
        ({"truss.supports.C": "pin"}, "key truss: The truss is statically indeterminate"),
        ({"truss.deck": ["A", "C"]}, "reaches no member"),
        ({"truss.deck": ["A", "X"]}, 'no node "X"'),
        ({"truss.members.0.name": "B-C"}, 'member "B-C" is given more than once'),
        ({"cases.0.structure": "beam"}, r"key cases\[1\].structure: .*needs a \[beam\] table"),
        ({"strength.mean_mpa": 2400}, "key strength.mean_mpa"),
        ({"cases.0.v_c": 10}, "write 0.1 for 10 %"),
        ({"load.axles_kn": [50, 50]}, "one gap between each two axles"),
        ({"load.axles_kn": [50, 50], "load.spacings_m": [1300]}, "in metres"),
        ({"sweep": {"structure": "truss", "k_w": [1, 1]}}, "more than once"),
        ({"sweep": {"structure": "truss", "k_w": [1], "printed": [{"k_w": 2, "v_c": 0}]}}, "is not swept"),
        ({"table_names": {"sweep": "crossing"}}, "table name"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        king_post(**changes)
