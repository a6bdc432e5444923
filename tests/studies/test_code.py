"""With one lognormal resistance and one lognormal load, β is linear in ln φ, so most answers have a closed form."""

import re
from pathlib import Path

import numpy as np
import pytest
from files import SHIPPED
from scipy.stats import chi2, gumbel_r, norm
from stated import assert_stated

from phical import run_study
from phical.errors import AnalysisError, InputError
from phical.studies.code.spec.laws import Variable

STUDY = """kind = "code"
target_beta = 3.0
reference_years = 50
combinations = ["gamma * live"]
factors = { phi = 1.0, gamma = 1.6 }
free = { phi = [0.1, 2] }
variable.live = { distribution = "lognormal", cov = 0.25 }
mixes = [{ name = "alone", shares = { live = 1 } }]
[[members]]
name = "tight"
weight = 3
resistance = { mean = 1.2, cov = 0.1 }
phi = "phi"
[[members]]
name = "loose"
resistance = { mean = 1.1, cov = 0.3 }
phi = "phi"
"""
MEAN, COV, WEIGHT = np.array([(1.2, 1.1), (0.1, 0.3), (0.75, 0.25)])
TESTS = {"resistance = { mean = 1.2, cov = 0.1 }": 'tests = { study = "tests.toml" }'}
ONLY_TESTS = TESTS | {STUDY[STUDY.rindex("[[members]]") :]: ""}
WITH_DEAD = {"live = 1": "live = 1, dead = 1", "mixes =": "permanent.dead = { cov = 0.1 }\nmixes ="}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solve(edits=None, **overrides):
    text = STUDY
    for old, new in (edits or {}).items():
        assert old in text
        text = text.replace(old, new)
    Path("rule.toml").write_text(text, encoding="utf-8")
    return run_study("rule.toml", overrides=overrides)


def phi_of(result):
    return result.table("code_factors").set_index("factor").loc["phi"]


def line(mean, cov):
    """Return a and s in β = (a − ln φ) / s."""
    r, q = 1 + cov**2, 1 + 0.25**2
    return np.log(1.6 * mean * np.sqrt(q / r)), np.sqrt(np.log(r * q))


def best(mean, cov, weight):
    a, s = line(mean, cov)
    return np.exp(np.average(a - 3 * s, weights=weight / s**2, axis=-1))


def warnings(result):
    return " ".join(note.text.en for note in result.notes if note.kind == "warning")


def calibration(rows, keys=""):
    Path("tests.csv").write_text("\n".join(rows), encoding="utf-8")
    study = f'tested = "t"\npredicted = "1"\ndata.file = "tests.csv"\nsgst = {{ m_m = 1, v_m = 0, v_f = 0 }}\n{keys}'
    Path("tests.toml").write_text(study, encoding="utf-8")


def ratios(n, mean, sd):
    scores = norm.ppf((np.arange(n) + 0.5) / n)
    return mean + sd * scores / scores.std(ddof=1)


def test_the_best_phi_and_every_beta_match_the_closed_form():
    result, (a, s), phi = solve(), line(MEAN, COV), best(MEAN, COV, WEIGHT)
    assert phi_of(result).value == pytest.approx(phi, rel=1e-6)
    each, beta = result.table("beta_situations"), (a - np.log(phi)) / s
    np.testing.assert_allclose(each[["beta_before", "beta_after"]].T, [a / s, beta], atol=1e-5)
    spread = result.table("beta_spread").iloc[1]
    expected = WEIGHT @ beta, np.ptp(beta) * np.sqrt(WEIGHT.prod()), beta.min(), WEIGHT @ (beta - 3) ** 2
    assert (spread.beta_mean, spread.beta_sd, spread.beta_min, spread.misfit) == pytest.approx(
        expected, abs=1e-5
    )
    assert not warnings(result)


def test_a_floor_holds_the_weakest_member():
    result, (a, s) = solve(floor_beta=2.8), line(MEAN[1], COV[1])
    assert phi_of(result).value == pytest.approx(np.exp(a - 2.8 * s), rel=1e-4)
    assert 2.8 <= result.table("beta_situations").beta_after.min() < 2.801


def test_a_factor_held_by_its_bound_is_a_warning():
    edits = {'cov = 0.3 }\nphi = "phi"': 'cov = 0.3 }\nphi = "own"', "free = {": "free = { own = [0.6, 1],"}
    result = solve(edits | {"factors = {": "factors = { own = 1, idle = 1,"})
    assert result.table("code_factors").status.tolist() == ["at_bound", "free", "fixed"]
    assert "own stops at its bound of 0.600" in warnings(result)
    assert "No design situation uses idle" in warnings(result)


def test_a_member_shares_its_weight_among_its_mixes_and_its_sweep():
    mixes = '[{ name = "a", shares = { live = "x" } }, { name = "b", weight = 2, shares = { live = 1 } }]'
    edits = {
        '[{ name = "alone", shares = { live = 1 } }]': f"{mixes}\nsweep.x = {{ values = [1, 2], weights = [1, 4] }}",
        'name = "loose"': 'name = "loose"\nmixes = "b"',
    }
    np.testing.assert_allclose(solve(edits).table("beta_situations").weight, [0.05, 0.2, 0.5, 0.25])


def test_a_formula_is_multiplied_out():
    result = solve({"gamma * live": "gamma * (1 + 0.5) * (live / 3)"})
    assert phi_of(result).value == pytest.approx(best(MEAN, COV, WEIGHT) / 2, rel=1e-6)


def test_the_laws_are_listed_with_their_defaults():
    laws = solve({"cov = 0.3": "cov = 0.3, error = { sd = 0.1, mean = 2 }"}).table("laws")
    assert laws.role.tolist() == ["variable", "resistance", "resistance", "error"]
    assert laws.iloc[-1][["member", "distribution", "cov"]].tolist() == ["loose", "lognormal", 0.05]


def test_repeats_raise_the_cdf_to_a_power_and_leave_the_characteristic_value():
    load, scale = Variable(sd=0.2, repeats=50, fractile=0.98), 0.2 * np.sqrt(6) / np.pi
    annual, (family, mean, sd) = gumbel_r(1 - np.euler_gamma * scale, scale), load.law()
    assert annual.cdf(family(mean, sd).fractile(0.7)) ** 50 == pytest.approx(0.7)
    assert load.x_k() == pytest.approx(annual.ppf(0.98))


@pytest.mark.parametrize(
    ("edits", "error", "words"),
    [
        ({"[0.1, 2]": "[1.2, 2]"}, AnalysisError, "target β = 3 is out of reach: at the bounds phi = 1.2"),
        ({"[0.1, 2]": "[0.1, 0.2]"}, AnalysisError, "target β = 3 is out of reach: at the bounds phi = 0.2"),
        (
            {"[0.1, 2] }": "[0.7, 2] }\nfloor_beta = 2.9"},
            AnalysisError,
            "floor β = 2.9 is out of reach.*loose",
        ),
        ({"free = {": "free = { gamma = [1, 2],"}, InputError, "gamma, phi have no unique answer"),
        (
            {"free = {": "free = { x = [1, 2],", "factors = {": "factors = { x = 1,"},
            InputError,
            "x is free, but",
        ),
        (
            {
                'live"]': 'live", "x * live"]',
                "free = {": "free = { x = [0.1, 1],",
                "factors = {": "factors = { x = 1,",
            },
            AnalysisError,
            "x has no unique value",
        ),
        ({"free = { phi": "free = { psi"}, InputError, r"line 6.*\[factors\]"),
        ({"[0.1, 2]": "[2, 0.1]"}, InputError, "line 6.*lower bound first"),
        ({"free = { phi = [0.1, 2] }": "floor_beta = 2"}, InputError, "line 6.*a floor needs"),
        ({"gamma * live": "gama * live"}, InputError, 'line 4.*Did you mean "gamma"'),
        ({"gamma * live": "gamma + live"}, InputError, "line 4.*one load times"),
        ({"gamma * live": "max(gamma * live, live)"}, InputError, "line 4.*list each combination"),
        ({"gamma * live": "gamma * live + live"}, InputError, "line 4.*one term only"),
        ({'combinations = ["gamma * live"]': ""}, InputError, "line 5.*need the combinations"),
        (WITH_DEAD, InputError, "line 9.*no combination holds this load"),
        ({"live = 1": 'live = "x"'}, InputError, 'line 8.*has no "x"'),
        (
            {"live = 1": 'live = "1 - x"', "mixes =": "sweep.x = [0, 2]\nmixes ="},
            InputError,
            "x = 2, live = -1",
        ),
        (
            WITH_DEAD | {"permanent.": "variable.", "gamma * live": "gamma * live + dead"},
            InputError,
            "line 9.*needs a companion",
        ),
        ({'0.1 }\nphi = "phi"': "0.1 }"}, InputError, "line 9.*either gamma_m or phi"),
        ({"cov = 0.3": "cov = 30"}, InputError, "line 16.*write 0.3"),
        ({"mean = 1.1, cov = 0.3": "mean = 300, sd = 30"}, InputError, "line 16.*same unit"),
        ({"cov = 0.25": "cov = 0.25, characteristic = 40"}, InputError, "line 7.*same unit"),
        ({"cov = 0.3": "cov = 0.3, error = { mean = 110, cov = 0 }"}, InputError, "line 16.*equal to 5"),
        (TESTS, InputError, "line 12.*cannot be used.\ntests.toml: No such file"),
        (TESTS | {"tests.toml": "rule.toml"}, InputError, "it is a code study"),
    ],
)
def test_a_refusal_names_its_cause(edits, error, words):
    with pytest.raises(error, match=words):
        solve(edits)


def test_a_faulty_member_is_not_also_called_missing():
    with pytest.raises(InputError) as raised:
        solve({STUDY[STUDY.rindex("[[members]]") :]: "", "mean = 1.2": "bias = 1.2"})
    assert len(raised.value.faults) == 1


def test_validate_refuses_free_factors_with_no_unique_answer(phical):
    Path("rule.toml").write_text(STUDY.replace("free = {", "free = { gamma = [1, 2],"), encoding="utf-8")
    done = phical("validate", "rule.toml")
    assert done.code == 1 and "no unique answer" in done.err


def test_a_slight_third_load_gets_its_own_psi():
    """The companion of c is its maximum, so its design value is near its median in every case, and its ψ near 1."""
    laws = {"a": (0.2, 0.2), "b": (0.3, 0.8), "c": (0.4, 1)}
    loads = (
        f"variable.{k} = {{ sd = {sd}, companion = {{ mean = {m}, sd = {sd} }} }}\n"
        for k, (sd, m) in laws.items()
    )
    Path("rule.toml").write_text(
        'kind = "code"\ntarget_beta = 4.8\nreference_years = 1\nmembers = [{ name = "r", resistance.cov = 0.15 }]\n'
        'mixes = [{ name = "m", shares = { a = 1, b = 0.5, c = 0.002 } }]\n' + "".join(loads)
    )
    result = run_study("rule.toml", report=False)
    psi = result.table("design_points").psi
    assert psi.min() > 0 and psi[2] == pytest.approx(1, abs=0.02)
    assert result.table("beta_situations").beta_after.min() >= 4.8
    assert any(note.pinned and "no ψ from 0 to 1" in note.text.en for note in result.notes)


def test_what_the_calibration_leaves_out_or_doubts_stands_beside_the_result():
    rows = ["t,x,exclude", "1.1,1,slipped", "1.3,9,", *(f"{t},1," for t in ratios(4, 1.2, 0.1))]
    calibration(rows, 'by = "x"\nbins = [0, 2]')
    result = solve(ONLY_TESTS | {"free = { phi = [0.1, 2] }": ""})
    pinned = " ".join(note.text.en for note in result.notes if note.pinned)
    assert pinned.count("tests.toml: 1 of 6 specimens left out") == 2
    assert "Too thin to trust" in warnings(result) and "(N = 4)" in warnings(result)


def test_no_design_point_names_the_situation():
    """With no scatter at all, a member never fails."""
    with pytest.raises(AnalysisError, match="no design point in the situation loose"):
        solve({"mean = 1.1, cov = 0.3": "cov = 0", "cov = 0.25": "cov = 0"})


def test_the_interval_matches_that_of_normal_theory():
    """The reference draws σ from χ² and then the mean, for 30 tests with a scatter small enough to be nearly normal."""
    calibration(["t", *map(str, ratios(30, 1.2, 0.06))])
    rng = np.random.default_rng(1)
    sigma = 0.06 * np.sqrt(29 / chi2.rvs(29, size=100_000, random_state=rng))
    mean = rng.normal(1.2, sigma / np.sqrt(30))
    a, s = line(mean, sigma / mean)
    result = solve(ONLY_TESTS, draws=200)
    found = phi_of(result)
    assert found.value == pytest.approx(best(np.array([1.2]), np.array([0.05]), 1), rel=1e-6)
    ends = np.quantile(np.exp(a - 3 * s), [0.05, 0.95])
    assert (found.value_low, found.value_high) == pytest.approx(ends, abs=0.06 * np.ptp(ends))
    assert {path.name for path in result.inputs} == {"rule.toml", "tests.toml", "tests.csv"}


def test_series_widen_the_interval_and_synthetic_tests_mark_the_result():
    rows = ["t,lab,origin", *(f"{t},{i // 10},synthetic" for i, t in enumerate(ratios(50, 1.2, 0.1)))]
    widths = []
    for keys in ("", 'series = "lab"'):
        calibration(rows, keys)
        result = solve(ONLY_TESTS, draws=100)
        widths.append(phi_of(result).value_high - phi_of(result).value_low)
        assert any("take tests as independent" in str(note.text) for note in result.notes) == (not keys)
    assert widths[1] > 2 * widths[0] and result.synthetic


def test_bins_weigh_by_their_tests_and_those_left_out_are_counted():
    bins = ratios(20, 1.5, 0.1), ratios(30, 1.2, 0.12), ratios(10, 1.1, 0.33), [1.0]
    calibration(
        ["t,x", *(f"{t},{x + 0.5}" for x, each in enumerate(bins) for t in each)],
        'by = "x"\nbins = [0, 1, 2, 3, 4]',
    )
    result = solve(ONLY_TESTS | {'"tests.toml"': '"tests.toml", within = [1, 4]'}, draws=100)
    assert phi_of(result).value == pytest.approx(best(MEAN, COV, WEIGHT), rel=1e-6)
    assert ["21 of" in note.text.en for note in result.notes if note.kind == "exclusion"] == [True]
    with pytest.raises(InputError, match=re.escape("[0, 1, 2, 3, 4]")):
        solve(ONLY_TESTS | {'"tests.toml"': '"tests.toml", within = [1.5, 4]'})


def test_a_floor_that_the_tests_cannot_vouch_for_is_an_error():
    calibration(["t", "1.1", "1.2", "1.3"])
    with pytest.raises(AnalysisError, match="too few to bound"):
        solve(ONLY_TESTS | {"[0.1, 2]": "[0.8, 2]"}, floor_beta=2.9, draws=100)


def test_the_published_beams_agree_with_the_simple_front():
    result = run_study(SHIPPED / "pipelines/beam_code.toml", report=False)
    found = result.table("code_factors")
    simple = run_study(SHIPPED / "pipelines/published.toml", overrides={"loads.target_beta": 3}, report=False)
    single = [simple.table(name).phi_single[0] for name in ("beta_table_3_5", "beta_table_3_7")]
    np.testing.assert_allclose(found.value, single, atol=1e-4)
    for row in found.itertuples():
        assert_stated("docs/code.md", row.factor, row.value, row.value_low, row.value_high)


def test_diff_watches_the_factors_and_the_report_has_japanese(phical):
    solve()
    assert phical("run", "rule.toml", "--out", "old", "--no-report").code == 0
    assert phical("run", "rule.toml", "--out", "new", "--set", "target_beta=3.1", "--lang", "ja").code == 0
    assert "部材ごとの β" in Path("new/rule/report.html").read_text(encoding="utf-8")
    done = phical("diff", "old/rule", "new/rule")
    assert done.code == 3 and "| code_factors | phi |" in done.out and "| beta_situations |" in done.out
