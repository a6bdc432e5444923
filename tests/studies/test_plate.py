"""The plate study on plates other than the paper's, with the coarsest series for speed."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr, ndtri

from phical.errors import AnalysisError, InputError
from phical.mechanics.plate import Plate, Solver, batch, load_path
from phical.result import Text
from phical.studies.plate.analysis import beta
from phical.studyfile import load_study, run_study

PLATE = """
kind = "plate"
workers = 1
[plate]
width_mm = 600
fy_mpa = 355
thickness_mm = [10]
terms = 2
"""
SWEEP = """
[sweep]
r = [1.4, 1.0, 1.2]
epsilon = [0.001, 0.01, 0.05, 0.1, 0.2, 0.3]
laws = [{ r_from = 1.0, r_to = 1.4, powers = ["1", "2/3"] }]
"""
RELIABILITY = """
[reliability]
w_mm = { mean = 4, sd = 0 }
fy_mpa = { mean = 400, sd = 30 }
safety_factor = 1.25
r_follows_fy = false
"""
R = 60 * (355 * 12 * 0.91 / (200_000 * 4 * np.pi**2)) ** 0.5


@pytest.fixture
def study(tmp_path):
    def write(text, *changes):
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "plate.toml").write_text(text, encoding="utf-8")
        return tmp_path / "plate.toml"

    return write


@pytest.fixture
def law(monkeypatch):
    """Put a known σ_u/f_y in the solver's place."""
    return lambda ratio: monkeypatch.setattr(
        batch, "_strengths", lambda plates, _terms: [ratio(plate.r, plate.epsilon) for plate in plates]
    )


def warnings(result):
    return " ".join(note.text.en for note in result.notes if note.kind == "warning")


def test_a_plate_given_by_its_thickness(study):
    result = run_study(study(PLATE))
    row = result.table("plates").iloc[0]
    assert (row["r"], row["thickness_mm"], row["w_mm"], row["epsilon"]) == pytest.approx((R, 10, 4, 0.4))
    assert row["sigma_cr_mpa"] == pytest.approx(4 * np.pi**2 * 200_000 / (12 * 0.91) / 60**2)
    # Winter's effective width, a fit to tests, is near it.
    assert row["sigma_u_mpa"] == pytest.approx(355 * (1 - 0.22 / R) / R, rel=0.1)
    assert [figure.name for figure in result.figures] == ["load_paths"]
    assert run_study(study(PLATE), report=False).figures == ()


def test_a_coarse_series_is_warned_of(study):
    assert "raise plate.terms" in warnings(run_study(study(PLATE, ("[10]", "[4.5]")), report=False))


def test_the_fits_recover_a_known_law(study, law):
    law(lambda r, e: 1.2 - 0.3 * r - 0.1 * r**2 * e ** (2 / 3) - (0.3 - 0.1 * r) * e)
    result = run_study(study(PLATE + SWEEP, ("0.001,", "1e-12,")), report=False)
    fits = result.table("sensitivity")
    expected = [[r, 1.2 - 0.3 * r, 0.1 * r**2, 0.3 - 0.1 * r, np.nan] for r in (1.0, 1.2, 1.4)]
    assert fits[["r", "sigma_0", "a_2_3", "a_1", "a_2"]].to_numpy() == pytest.approx(
        np.array(expected), rel=1e-5, nan_ok=True
    )
    formula = result.table("table_1").set_index("term")[["r2", "r1", "r0"]]
    assert formula.loc[["sigma_0", "a_2_3", "a_1"]].to_numpy() == pytest.approx(
        np.array([[0, -0.3, 1.2], [0.1, 0, 0], [0, -0.1, 0.3]]), abs=1e-9
    )
    assert not warnings(result)


@pytest.mark.parametrize(("loss", "rho"), [(0.2, 1.37), (0.0, np.nan)])
def test_the_exponent_of_a_single_power(study, law, loss, rho):
    law(lambda r, e: 0.9 - loss * e**1.37)
    fits = run_study(study(PLATE + SWEEP)).table("sensitivity")
    assert fits["rho"].tolist() == pytest.approx([rho] * 3, abs=1e-3, nan_ok=True)


def test_a_formula_that_is_wrong_between_the_sweeps_points_is_warned_of(study, law):
    law(lambda r, e: 0.8 + 0.1 * np.sin(5 * np.pi * r) - 0.1 * e)
    assert "use a narrower range" in warnings(run_study(study(PLATE + SWEEP), report=False))


def test_specimens_are_distinct_and_marked_as_simulated(study, law):
    law(lambda r, e: 1 / (r + e))
    specimens = run_study(study(PLATE + SWEEP), report=False).table("specimens")
    assert specimens["specimen_id"].nunique() == len(specimens) == 1 + 3 * 6
    assert set(specimens["origin"]) == {"simulation"}
    assert specimens["sigma_u_mpa"].tolist() == pytest.approx(355 / (specimens["r"] + specimens["epsilon"]))


def test_calibrate_reads_the_specimens(study, tmp_path, monkeypatch, phical):
    """The command is the manual's own."""
    manual = (Path(__file__).parents[2] / "docs" / "plate.md").read_text(encoding="utf-8")
    command = manual.split("```console\n$ phical ")[1].split("```")[0].replace("\\\n", "")
    monkeypatch.chdir(tmp_path)
    for arguments in (["run", study(PLATE + SWEEP)], [*shlex.split(command), "--out", "factors"]):
        assert phical(*arguments, "--no-report").code == 0
    specimens = pd.read_csv(tmp_path / "data/processed/plate/specimens.csv")
    pooled = pd.read_csv(tmp_path / "factors/factors.csv").set_index("row").loc["all"]
    winter = (1 - 0.22 / specimens["r"]) / specimens["r"]
    assert (pooled["n"], pooled["p_m"]) == pytest.approx((19, (specimens["strength_ratio"] / winter).mean()))


@pytest.mark.parametrize(
    ("load", "exact"),
    [("", (400 - 284) / 30), ("load = { mean = 0.9, sd = 0.1 }", (400 - 0.9 * 284) / np.hypot(30, 28.4))],
)
def test_beta_has_a_closed_form_at_the_permitted_deflection(study, load, exact):
    """With R held, σ_u is in proportion to f_y, and the plate fails at f_y = load × 355/1.25."""
    table = run_study(study(PLATE + RELIABILITY + load), report=False).table("table_5").set_index("method")
    assert table.loc[["ccd", "vp"], "beta"].tolist() == pytest.approx([exact] * 2, abs=1e-3)
    assert table.loc["importance", "beta_low"] - 0.02 < exact < table.loc["importance", "beta_high"] + 0.02
    assert table["pf"].tolist() == pytest.approx(ndtr(-table["beta"]), rel=1e-9, abs=0)
    assert (table["analyses"] > 0).all()


def test_beta_on_the_solver_against_quadrature(study):
    changes = (
        ("mean = 4, sd = 0", 'distribution = "lognormal", mean = 2, cov = 0.4'),
        ("= 1.25", "= 1.25\nsamples = 200"),
    )
    result = run_study(study(PLATE + RELIABILITY, *changes))

    u, weights = np.polynomial.hermite_e.hermegauss(9)
    w = 2 / 1.16**0.5 * np.exp(np.log(1.16) ** 0.5 * u)
    nominal, *ratios = (load_path(Plate(R, each / 10), terms=2).strength for each in (4, *w))
    exact = -ndtri(weights @ ndtr((284 * nominal / np.array(ratios) - 400) / 30) / weights.sum())
    table = result.table("table_5").set_index("method")
    assert table.loc["ccd", "beta"] == pytest.approx(exact, abs=0.01)
    assert table.loc["vp", "beta"] == pytest.approx(exact, abs=0.05)
    assert table.loc["importance", "beta"] == pytest.approx(exact, abs=0.1)
    last = result.table("table_4").groupby("method")["beta"].last()
    assert last.tolist() == pytest.approx(table.loc[last.index, "beta_form"].tolist())
    assert all(isinstance(note.text, Text) and note.text.en != note.text.ja for note in result.notes)


def test_r_follows_the_yield_stress_unless_it_is_held(study, law):
    """σ_u = f_y/R is von Kármán's. With R following, it goes as √f_y, and the plate fails at f_y = 355/1.25²."""
    law(lambda r, e: 1 / r)
    text = PLATE + RELIABILITY + 'alternatives = [{ name = "held", r_follows_fy = false }]'
    result = run_study(study(text, ("\nr_follows_fy = false", "")), report=False)
    follows, held = (400 - 355 / 1.25**2) / 30, (400 - 284) / 30
    assert result.table("table_5")["beta"].tolist() == pytest.approx([follows] * 3, abs=0.06)
    row = result.table("alternatives").iloc[0]
    assert (row["beta"], row["change"]) == pytest.approx((held, held - follows), abs=0.01)


def test_an_alternative_is_the_study_with_that_change(study, law):
    law(lambda r, e: 0.8 - 0.2 * e)
    text = PLATE.replace("thickness_mm = [10]", "r = [1.2]") + RELIABILITY
    listed = run_study(study(text + 'alternatives = [{ name = "wide", width_mm = 900 }]'), report=False)
    direct = run_study(study(text, ("600", "900")), report=False)
    assert (
        listed.table("alternatives")["beta"][0]
        == direct.table("table_5")["beta"][0]
        > listed.table("table_5")["beta"][0]
    )


def test_the_deflection_counts_either_way_and_g_is_undefined_beyond_the_solvers_range(study):
    spec = load_study(study(PLATE + RELIABILITY))
    g = beta.LimitState(spec.plate, spec.reliability, R, Solver(workers=1))
    up, down, beyond, no_steel = g(
        w_mm=np.array([2, -2, 31, 2]), fy_mpa=np.array([400, 400, 400, -5]), load=np.ones(4)
    )
    assert up == down > 0 > no_steel
    assert np.isnan(beyond)


def test_a_surface_that_misses_a_design_point_is_warned_of(study, law):
    """With a mean of 0, w and −w are equally likely, and each surface sees at most one of them."""
    law(lambda r, e: 0.9 / (1 + 2 * e))
    result = run_study(study(PLATE + RELIABILITY, ("mean = 4, sd = 0", "mean = 0, sd = 3")), report=False)
    w = 3 * np.linspace(-8, 8, 4001)
    density = np.exp(-(w**2) / 18)
    exact = -ndtri(density @ ndtr((284 * (1 + 0.2 * np.abs(w)) / 1.8 - 400) / 30) / density.sum())
    assert result.table("table_5")["beta"].iloc[-1] == pytest.approx(exact, abs=0.08)
    assert "use the sampled value" in warnings(result)


def refuse(*_, **__):
    raise AnalysisError("It did not settle.")


def test_a_method_with_no_answer_leaves_its_row_empty_and_says_why(study, monkeypatch):
    monkeypatch.setattr(beta, "response_surface", refuse)
    result = run_study(study(PLATE + RELIABILITY))
    assert result.table("table_5")["beta"].isna().tolist() == [True, True, False]
    assert "vector projection”. It did not settle." in warnings(result)

    monkeypatch.setattr(beta, "importance_sampling", refuse)
    with pytest.raises(AnalysisError, match="No method found β"):
        run_study(study(PLATE + RELIABILITY))


def test_the_solvers_range_is_given_only_where_a_method_left_it(study, law, monkeypatch):
    law(lambda r, e: 0.8)
    with pytest.raises(AnalysisError, match="covers R up to 3") as caught:
        run_study(study(PLATE + RELIABILITY, ("mean = 4, sd = 0", "mean = 40, sd = 1")))
    assert "板厚" in caught.value.text.ja

    monkeypatch.setattr(beta, "response_surface", refuse)
    assert "covers R" not in warnings(run_study(study(PLATE + RELIABILITY), report=False))


def test_surfaces_that_no_sampling_checks_are_warned_of(study, monkeypatch):
    monkeypatch.setattr(beta, "importance_sampling", refuse)
    assert "no sampling checks the surfaces" in warnings(run_study(study(PLATE + RELIABILITY)))


def test_the_seed_fixes_the_sampling(study):
    first, again, other = (
        run_study(study(f"seed = {seed}" + PLATE + RELIABILITY), report=False).table("table_5")
        for seed in (1, 1, 2)
    )
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert first["beta"].iloc[-1] != other["beta"].iloc[-1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("thickness_mm = [10]", "", "either r or thickness_mm"),
        ("[10]", "[10]\nr = [1]", "either r or thickness_mm"),
        ("[10]", "[]", "at least one value"),
        ("[10]", "[10, 10]", "more than once"),
        ("[10]", "[0.01]", "covers r from 0.02 to 3.*0.01 mm thick"),
        ("terms = 2", "width_over_deflection = 0.0067", "covers epsilon.*width_over_deflection"),
        ("terms = 2", "e_mpa = 10_000", "both in MPa"),
        ("terms = 2", "e_mpa = 2.1e6", "line 8, key plate.e_mpa"),
        ("= 1.25", "= 0.8", "key reliability.safety_factor"),
        ("terms = 2", "aspect_ratio = 3", "plate.aspect_ratio.*1.4"),
        ("terms = 2", 'edges = "strait"', 'Did you mean "straight"'),
        ("workers = 1", "workers = 0", "workers"),
        ("[1.4,", "[4,", r"sweep.r\[1\].*3"),
        ("0.05, 0.1,", "", "at least 5 values"),
        ("r_to = 1.4", "r_to = 1.3", "covers 2 of the sweep's values"),
        ('"2/3"] }', '"2/3"] }, { r_from = 0.9, r_to = 2, powers = ["2"] }', "same values of r"),
        ('"2/3"', '"3"', "powers"),
        ("sd = 30", "sd = 30, cov = 0.1", "fy_mpa.*either sd or cov"),
        ("sd = 30", "cov = 8", "write 0.08 for 8 %"),
        ("sd = 30", "sd = 0", "nothing is random"),
        ("mean = 400, sd = 30", "mean = 1.15, sd = 0.1", r"line \d+, key reliability.fy_mpa: .*in MPa"),
        ("r_follows_fy = false", "load = { mean = 150, sd = 10 }", "multiple of the allowable stress"),
        ("r_follows_fy = false", 'printed = [{ r = 1, method = "ccd", beta = 3 }]', "not in plate.r"),
        ("r_follows_fy = false", 'alternatives = [{ name = "a" }, { name = "a" }]', "more than once"),
    ],
)
def test_a_fault_in_the_study_file_is_named(study, old, new, message):
    with pytest.raises(InputError, match=message) as caught:
        load_study(study(PLATE + SWEEP + RELIABILITY, (old, new)))
    assert not caught.value.text.ja.isascii()
